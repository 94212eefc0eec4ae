"""Policies in Python: the types of the policy link, and the loop that speaks it."""

from __future__ import annotations

import contextlib
import json
import sys
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, TypedDict

from .process import Json


class Candidate(TypedDict):
    """A vehicle that has asked to cross. A slot is a time at the stop line, on the clock of `nowS`."""

    vin: str
    id: str  # Its arrival's, or SUMO's.
    index: int  # Its row and column in `lagsS`.
    platoon: str
    lane: str
    arm: str
    turn: Literal["left", "straight", "right", "uturn"]
    movement: str
    exitLane: str
    vehicleClass: str
    priority: Literal["normal", "transit", "emergency"]
    distanceM: float
    speedMps: float
    idealS: float  # Its slot on an empty road.
    earliestS: float  # The soonest slot that it can still reach.
    freeS: float  # The soonest that the reservations leave free.
    zoneS: float


class View(TypedDict):
    """What a policy is asked with. docs/policies.md lists the fields of the lists."""

    nowS: float
    junction: str
    lanes: list[list[Candidate]]
    lagsS: list[list[float | None]]  # How soon [b] may follow [a]; None if they never meet.
    trips: list[Json]
    drivers: list[Json]
    lamps: list[Json]
    crossings: list[Json]
    people: list[Json]
    exits: list[Json]
    demand: list[Json]


# A proposal is anything with a "vin", so a candidate will do.
Policy = Callable[[View], Iterable[Mapping[str, Any]]]


def answer(proposals: Iterable[Mapping[str, Any]]) -> Json:
    """The link's answer. `float` lets a time be one of NumPy's numbers."""
    times = ("atS", "notBeforeS", "latestS")
    return {
        "proposals": [
            {"vin": one["vin"], **{key: float(one[key]) for key in times if one.get(key) is not None}}
            for one in proposals
        ]
    }


def serve(policy: Policy) -> None:
    """Answers `paim` until it has no more to ask. Whatever the policy prints goes to stderr."""
    link = sys.stdout
    if sys.stdin.isatty():
        sys.exit(f"This is a policy. Run it with: paim simulate --policy {sys.argv[0]}")
    with contextlib.redirect_stdout(sys.stderr), contextlib.suppress(KeyboardInterrupt):
        for line in sys.stdin:
            print(json.dumps(answer(policy(json.loads(line)["view"]))), file=link, flush=True)
