"""Lagging 1:10 cars in examples/room.json, over a real broker and in real time."""

import json
import math
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from paim import Command, InputError, PaimError, Reading, Trip, Vehicle
from paim.process import find_paim

ROOT = Path(__file__).parents[2]
sys.path.insert(0, str(ROOT / "examples" / "python-car"))
from stand_in import StandIn  # noqa: E402

DECLARED = {"base": "road", "watchdog": "fallback"}
SOUTHWARD = -math.pi / 2


def until(holds: Callable[[], object], within_s: float = 60) -> None:
    deadline_s = time.monotonic() + within_s
    while not holds():
        assert time.monotonic() < deadline_s
        time.sleep(0.05)


def paim(*args: str) -> str:
    return subprocess.run([*find_paim(), *args], capture_output=True, text=True, check=True).stdout


@pytest.fixture
def room(monkeypatch: pytest.MonkeyPatch, tmp_path: Path) -> Iterator[None]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    monkeypatch.setenv("PAIM_BROKER", f"mqtt://127.0.0.1:{port}")
    monkeypatch.setenv("PAIM_WAIT", "60")
    scenario = str(ROOT / "examples" / "room.json")
    services = [
        subprocess.Popen([*find_paim(), *args])
        for args in (
            ["broker", f"--port={port}"],
            ["manager", scenario, "--fresh", f"--state-dir={tmp_path}"],
        )
    ]
    yield
    for service in reversed(services):
        service.terminate()
        service.wait()


@pytest.mark.usefixtures("room")
def test_a_parked_car_holds_the_next_back_until_it_drives_again(tmp_path: Path) -> None:
    trips: list[Trip] = []
    log = tmp_path / "first.jsonl"
    # The first stands just before a right turn into the north arm, which the second reaches straight on.
    first, second = StandIn(1.5, 0.175, math.pi), StandIn(0.175, -1.9, math.pi / 2)
    with (
        ThreadPoolExecutor() as pool,
        Vehicle(first, vin="first", declared=DECLARED, on_trip=trips.append, body_log=log) as leader,
        Vehicle(second, vin="second", declared=DECLARED) as follower,
    ):
        parking = pool.submit(leader.drive, "right")
        until(lambda: first.pose.y_m > 0.6)
        following = pool.submit(follower.drive, "straight")
        assert parking.result(60).completed
        parked = first.pose
        assert (parked.speed_mps, round(parked.y_m, 1)) == (0, 2.8)
        time.sleep(8)
        assert math.dist(second.pose[:2], parked[:2]) > 0.45
        assert not following.done()
        assert "first" in json.loads(paim("status", "--json"))["parked"]

        assert leader.drive("straight").completed
        assert following.result(60).completed
    assert [trip.completed for trip in trips] == [True, True]
    header, *entries = map(json.loads, log.read_text().splitlines())
    assert header["vin"] == "first"
    assert {key for entry in entries for key in entry} == {"timeS", "reading", "drive", "event", "result"}


@pytest.mark.usefixtures("room")
def test_an_exception_stops_the_car_which_keeps_its_ground_and_can_go_on() -> None:
    class Failing(StandIn):
        def drive(self, command: Command) -> None:
            super().drive(command)
            if self.pose.y_m < 0.5 and not failed:
                failed.append(self.pose)
                raise OSError("the serial port has gone")

    failed: list[Reading] = []
    car = Failing(-0.175, 1.6, SOUTHWARD)
    with Vehicle(car, vin="car", declared=DECLARED) as vehicle, pytest.raises(OSError, match="serial port"):
        vehicle.drive("straight")
    assert failed[0].speed_mps > 0.2
    assert car.pose.speed_mps == 0
    assert car.pose.y_m > 0.1
    until(lambda: json.loads(paim("status", "--json"))["unheard"] == ["car"])

    with Vehicle(car, vin="car", declared=DECLARED) as vehicle:
        with pytest.raises(InputError, match="turn"):
            vehicle.drive("sideways")
        assert vehicle.drive("straight").completed


@pytest.mark.usefixtures("room")
def test_the_example_obeys_a_stop_and_keeps_its_ground_on_a_signal() -> None:
    def speed_of_car() -> float:
        with subprocess.Popen(
            [*find_paim(), "tail", "--json", "--type=state"], stdout=subprocess.PIPE, text=True
        ) as tail:
            assert tail.stdout
            messages = (json.loads(line)["message"] for line in tail.stdout)
            speed_mps: float = next(each for each in messages if each["type"] == "state")["speedMps"]
            tail.terminate()
        return speed_mps

    script = ROOT / "examples" / "python-car" / "car.py"
    env = {**os.environ, "PYTHONPATH": str(ROOT / "python")}
    with subprocess.Popen(
        [sys.executable, script, "car", "-0.175", "1.8", str(SOUTHWARD)],
        env=env,
        # A job in the background ignores Ctrl-C, and so would its children.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as car:
        try:
            until(lambda: speed_of_car() > 1)
            assert "stopped" in paim("stop")
            until(lambda: speed_of_car() == 0, 10)
            paim("resume")
            until(lambda: speed_of_car() > 1)
        finally:
            car.send_signal(signal.SIGINT)
            try:
                car.wait(30)
            finally:
                car.kill()
    assert car.returncode == 0
    until(lambda: json.loads(paim("status", "--json"))["unheard"] == ["car"])


def test_says_why_it_cannot_start() -> None:
    car = StandIn(0, 0, 0)
    with Vehicle(car, declared={"lag_s": 1}, scale=10) as vehicle, pytest.raises(InputError, match="lagS"):
        vehicle.drive()
    with socket.create_server(("127.0.0.1", 0)) as probe:
        broker = f"mqtt://127.0.0.1:{probe.getsockname()[1]}"
    with Vehicle(car, broker=broker, wait=0.5) as vehicle, pytest.raises(PaimError, match="broker"):
        vehicle.drive()
