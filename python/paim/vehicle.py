"""Drives a body of your own through a junction. `paim vehicle --link` does the talking and the control."""

from __future__ import annotations

import contextlib
import math
import os
import re
import signal
import sys
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from queue import Empty, SimpleQueue
from typing import NamedTuple, Protocol

from .process import Child, InputError, Json, PaimError, flags

STEP_S = 0.1
"""How long each command, and each entry of its fallback, is meant to last."""


class Reading(NamedTuple):
    """Of the point midway between the axles. The heading is counter-clockwise from +x."""

    x_m: float
    y_m: float
    heading_rad: float
    speed_mps: float


@dataclass(frozen=True)
class Command:
    """Use the acceleration or the speed, whichever your motor takes. Steering is positive to the left."""

    acceleration_mps2: float
    speed_mps: float
    steering_rad: float
    fallback: tuple[Command, ...] = ()
    """What to do, `STEP_S` each, if no other command follows. It ends at rest on the path."""


class Body(Protocol):
    """Your vehicle. Both methods are called ten times a second from one thread, and must return at once.

    A body may also have `enter(start: Reading)`. That is called when a vehicle that was given an `approach`
    may enter its lane.
    """

    def read(self) -> Reading | None:
        """Where it is now, or None if that is not known."""

    def drive(self, command: Command) -> None: ...


@dataclass(frozen=True)
class Trip:
    """A trip's result. The errors are the furthest that the body was from its plan and from its path."""

    completed: bool
    delay_s: float | None = None
    lag_s: float | None = None
    worst_along_m: float | None = None
    worst_across_m: float | None = None
    kept_out: str | None = None
    body: Json | None = None
    """The figures to declare next time, if it has learnt flaws that it did not declare."""


_READING_KEYS = ("xM", "yM", "headingRad", "speedMps")
_TRIP_KEYS = ("delayS", "lagS", "worstAlongM", "worstAcrossM", "keptOut", "body")


def _command(fields: Json) -> Command:
    fallback = tuple(_command(entry) for entry in fields.get("fallback", ()))
    return Command(fields["accelerationMps2"], fields["speedMps"], fields["steeringRad"], fallback)


def _trip(fields: Json) -> Trip:
    return Trip(fields["completed"], *(fields.get(key) for key in _TRIP_KEYS))


def _in_camel_case(fields: Mapping[str, object]) -> Json:
    return {re.sub(r"_(.)", lambda match: match[1].upper(), key): value for key, value in fields.items()}


class Vehicle:
    """One car on a junction. Use it in a `with` block: however that ends, the car stops and keeps its ground.

    `declared` is the name of a body or its figures, and `placement` has `x_m`, `y_m` and `rotation_rad`.
    Any other keyword is a flag of `paim vehicle`, such as `vin`, `scale`, `username` or `body_log`.
    """

    def __init__(
        self,
        body: Body,
        *,
        broker: str | None = None,
        declared: str | Mapping[str, object] | None = None,
        placement: Mapping[str, float] | None = None,
        vehicle_class: str | None = None,
        park: bool = True,
        password: str | None = None,
        on_event: Callable[[Json], object] | None = None,
        on_trip: Callable[[Trip], object] | None = None,
        **options: str | float | os.PathLike[str] | None,
    ) -> None:
        self._body, self._on_event, self._on_trip = body, on_event, on_trip
        self._done: SimpleQueue[Json | BaseException] = SimpleQueue()
        self._failure: BaseException | None = None
        self._fallback: tuple[Command, ...] = ()
        words = flags(
            declared=_in_camel_case(declared) if isinstance(declared, Mapping) else declared,
            placement=_in_camel_case(placement) if placement else None,
            **{"class": vehicle_class, "log_level": "warn", **options},
        )
        # A URL may hold a password, and flags show in the list of processes.
        secrets = {"PAIM_BROKER": broker, "PAIM_PASSWORD": password}
        self._child = Child(
            ["vehicle", "--link", "--stay", "--park" if park else "--no-park", *words],
            env={name: value for name, value in secrets.items() if value is not None},
        )
        self._thread = threading.Thread(target=self._serve, name="paim vehicle", daemon=True)
        self._thread.start()

    def __enter__(self) -> Vehicle:
        # By default SIGTERM ends Python on the spot, with the motor running.
        self._hears_sigterm = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
        )
        if self._hears_sigterm:
            signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        if self._hears_sigterm:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)

    def drive(
        self,
        turn: str | Sequence[str] = "random",
        *,
        laps: float = 1,
        approach: str | None = None,
        exit: str | None = None,
    ) -> Trip:
        """Makes `laps` trips, which may be `math.inf`, and returns the last one's result.

        The car begins where it stands, unless it is off the road and `approach` names an arm to enter by.
        A list of turns gives one for each trip. Raises whatever your body raised, once the car has stopped.
        """
        trips = {
            "turn": turn if isinstance(turn, str) else list(turn),
            "laps": "endless" if laps == math.inf else laps,
            "approach": approach,
            "exit": exit,
        }
        self._child.send(
            {"call": "drive", **{key: value for key, value in trips.items() if value is not None}}
        )
        done = self._wait()
        if "error" in done:
            raise (InputError if done["badInput"] else PaimError)(done["error"])
        return _trip(done["result"])

    def stop(self) -> None:
        """Brakes to a halt and disconnects. Others keep clear of the place until `paim clear`."""
        self._child.send({"call": "stop"})
        if threading.current_thread() is not self._thread:
            self._thread.join(10)
            self._child.close()

    def leave(self) -> None:
        """Says that the car is off the road. Others will drive through the place where it was."""
        self._child.send({"call": "leave"})

    def break_down(self) -> None:
        """Brakes as hard as it can, and stays put until `repair`."""
        self._child.send({"call": "breakDown"})

    def repair(self) -> None:
        """Puts the car back in service, from where it stands."""
        self._child.send({"call": "repair"})

    def withdraw(self) -> None:
        """Asks to give up its reservation and cross later."""
        self._child.send({"call": "withdraw"})

    def _wait(self) -> Json:
        while True:
            # On Windows, Ctrl-C does not end a wait that has no timeout.
            with contextlib.suppress(Empty):
                done = self._done.get(timeout=0.5)
                if not isinstance(done, BaseException):
                    return done
                self._done.put(done)
                raise done

    def _serve(self) -> None:
        try:
            self._relay()
        except PaimError as error:
            self._failure = self._failure or error
        self._play_fallback()
        self._done.put(self._failure or PaimError("the vehicle has been stopped"))

    def _relay(self) -> None:
        """A command is answered as its step ends, or not at all if the next one is there before that."""
        owed: tuple[int, float] | None = None
        while True:
            try:
                message = self._child.receive(max(0, owed[1] - time.monotonic()) if owed else None)
            except TimeoutError:
                assert owed
                self._child.send({"reading": self._read(), "seq": owed[0]})
                owed = None
                continue
            if message is None:
                return
            if "drive" in message:
                owed = (message["seq"], time.monotonic() + message["readInS"])
            elif message.get("event", {}).get("type") == "left" or "error" in message.get("done", {}):
                self._play_fallback()
            self._hear(message)

    def _hear(self, message: Json) -> None:
        if "drive" in message:
            command = _command(message["drive"])
            self._fallback = command.fallback
            self._guarded(lambda: self._body.drive(command))
        elif "enter" in message and (enter := getattr(self._body, "enter", None)):
            self._guarded(lambda: enter(Reading(*(message["enter"][key] for key in _READING_KEYS))))
        elif "event" in message and (on_event := self._on_event):
            self._guarded(lambda: on_event(message["event"]))
        elif "result" in message and (on_trip := self._on_trip):
            self._guarded(lambda: on_trip(_trip(message["result"])))
        elif "done" in message and self._failure is None:
            self._done.put(message["done"])

    def _read(self) -> Json | None:
        fields: Json = {}

        def read() -> None:
            if (reading := self._body.read()) is not None:
                fields.update(zip(_READING_KEYS, map(float, reading), strict=True))

        self._guarded(read)
        return (
            fields if len(fields) == len(_READING_KEYS) and all(map(math.isfinite, fields.values())) else None
        )

    def _guarded(self, action: Callable[[], object]) -> None:
        """An exception in the user's code stops the car, which needs its commands until it stands."""
        try:
            action()
        except BaseException as error:
            if self._failure is None:
                self._failure = error
                self._child.send({"call": "stop"})

    def _play_fallback(self) -> None:
        """The last thing that a body is told is always to stand, even if `paim` was killed."""
        for command in self._fallback:
            self._guarded(partial(self._body.drive, command))
            time.sleep(STEP_S)
        self._fallback = ()
