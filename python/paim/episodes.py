"""Simulated runs, from `paim episodes`."""

from __future__ import annotations

import json
import os
import sys
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .policy import Policy, answer
from .process import Child, Json, PaimError, flags

# A scenario's content, the path of a scenario or of a .sumocfg, or None for the reference junction.
Model = Mapping[str, Any] | str | os.PathLike[str] | None


@dataclass(frozen=True)
class Result:
    """`summary` is what `--json` prints. `pandas.DataFrame(trips)` has a row for each trip."""

    summary: Json
    trips: list[Json]


class Episodes:
    """One `paim` process, which runs one model as often as it is asked to."""

    def __init__(self, model: Model, sumo_args: Sequence[str], options: Mapping[str, object]) -> None:
        # A policy in a .py file is run by the `python3` on the PATH, which should be this one.
        env = {"PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])}
        with tempfile.TemporaryDirectory() as folder:
            if isinstance(model, Mapping):
                (path := Path(folder, "scenario.json")).write_text(json.dumps(dict(model)))
                model = path
            paths = [] if model is None else [os.path.abspath(model)]
            self._child = Child(["episodes", *flags(**options), "--", *paths, *map(str, sumo_args)], env=env)
            self.junctions: list[Json] = self._receive()["junctions"]

    def send(self, message: Json) -> Json:
        """Returns the next view, or the run's result."""
        self._child.send(message)
        reply = self._receive()
        if fault := reply.get("result", {}).get("policyFault"):
            raise PaimError(fault)
        return reply

    def close(self) -> None:
        self._child.close()

    def _receive(self) -> Json:
        if (message := self._child.receive()) is None:
            raise PaimError("paim has ended")
        return message


def simulate(
    model: Model = None,
    *,
    policy: Policy | str | os.PathLike[str] | None = None,
    sumo_args: Sequence[str] = (),
    **options: object,
) -> Result:
    """Runs a scenario or a SUMO model to its end.

    `policy` is a name, a file, or a function from a view to proposals. The options are the flags of
    `paim simulate` or `paim sumo`, as in `flow=800, duration=600, platoon_size=3, seed=2`. A collision or a
    gridlock raises nothing, so look at the summary. A policy that fails does.
    """
    episodes = Episodes(
        model, sumo_args, {**options, **({"link": True} if callable(policy) else {"policy": policy})}
    )
    try:
        reply = episodes.send({"reset": {}})
        while callable(policy) and "view" in reply:
            reply = episodes.send(answer(policy(reply["view"])))
        return Result(reply["result"]["summary"], reply["result"]["trips"])
    finally:
        episodes.close()
