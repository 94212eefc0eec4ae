"""A Gymnasium environment in which the agent is the policy. It needs the extra `paim[gym]`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import gymnasium
import numpy as np
from numpy.typing import ArrayLike, NDArray

from .episodes import Episodes, Model, Result
from .policy import Candidate, Policy, View, answer
from .process import Json

Array = NDArray[np.float32]

# An action of 1 puts a lane's vehicles before others that could go up to this much sooner.
HEAD_START_S = 5
# The columns of an observation: two of the lane, then six for each of its first three vehicles.
OF_VEHICLE = ("present", "arrival", "lost", "wait", "straight", "right")
SHOWN = 3
FEATURES = ("waiting", "drivers", *(f"{name}{place}" for place in range(SHOWN) for name in OF_VEHICLE))
_SEEDS = 2**32


def _rows(view: View) -> dict[str, int]:
    return {lane["lane"]: row for row, lane in enumerate(view["demand"])}


def observe(view: View, lanes: int) -> Array:
    """A row of FEATURES for each inbound lane, each from -1 to 1."""
    observation = np.zeros((lanes, len(FEATURES)), np.float32)
    rows = _rows(view)
    for driver in view["drivers"]:
        observation[rows[driver["lane"]], 1] += 1 / 20
    for lane in view["lanes"]:
        row = observation[rows[lane[0]["lane"]]]
        row[0] = len(lane) / 20
        for place, vehicle in enumerate(lane[:SHOWN]):
            start = 2 + place * len(OF_VEHICLE)
            row[start : start + len(OF_VEHICLE)] = (
                1,
                (vehicle["earliestS"] - view["nowS"]) / 30,
                (vehicle["earliestS"] - vehicle["idealS"]) / 30,
                (vehicle["freeS"] - vehicle["earliestS"]) / 10,
                vehicle["turn"] == "straight",
                vehicle["turn"] == "right",
            )
    return observation.clip(-1, 1)


def order(view: View, action: ArrayLike) -> list[Candidate]:
    """Again and again, takes the front vehicle that could go soonest, counting its lane's head start."""
    starts_s = (HEAD_START_S * np.clip(action, -1, 1)).tolist()
    rows = _rows(view)
    queues = [list(lane) for lane in view["lanes"]]
    slots_s = [vehicle["freeS"] for lane in queues for vehicle in lane]
    ordered = []
    while queues := [queue for queue in queues if queue]:
        first = min(queues, key=lambda q: slots_s[q[0]["index"]] - starts_s[rows[q[0]["lane"]]]).pop(0)
        ordered.append(first)
        at_s, lags_s = slots_s[first["index"]], view["lagsS"][first["index"]]
        slots_s = [s if lag is None else max(s, at_s + lag) for s, lag in zip(slots_s, lags_s, strict=True)]
    return ordered


def as_policy(act: Callable[[Array], ArrayLike], lanes: int = 0) -> Policy:
    """A trained agent as a policy, for `serve` or `simulate`. `lanes` pads observations to that many rows."""
    return lambda view: order(view, act(observe(view, max(lanes, len(view["demand"])))))


class JunctionEnv(gymnasium.Env[Array, Array]):
    """An episode is one run, and a step is one question of the manager to its policy.

    It takes the arguments of `paim.simulate`. A step's reward is minus the seconds that all vehicles together
    lost during it. `view` is the whole of the last question, and `result` the last episode's. To see or act
    in another way, set your own spaces and override `observe` and `propose`.
    """

    def __init__(self, model: Model = None, *, sumo_args: Sequence[str] = (), **options: object) -> None:
        if options.pop("render_mode", None) is not None:
            raise ValueError("this environment draws nothing; `paim replay` shows a recorded run")
        self._episodes = Episodes(model, sumo_args, {**options, "link": True})
        self._lanes = max(len(junction["lanes"]) for junction in self._episodes.junctions)
        self.observation_space = gymnasium.spaces.Box(-1, 1, (self._lanes, len(FEATURES)), np.float32)
        self.action_space = gymnasium.spaces.Box(-1, 1, (self._lanes,), np.float32)
        self.view: View | None = None
        self.result: Result | None = None
        self._reply: Json | None = None
        self._charged_s = 0.0

    def observe(self, view: View) -> Array:
        return observe(view, self._lanes)

    def propose(self, view: View, action: Array) -> list[Any]:
        if np.shape(action) != (self._lanes,) or np.isnan(action).any():
            raise ValueError(f"an action is {self._lanes} numbers, one for each lane; got {action}")
        return order(view, action)

    def reset(self, *, seed: int | None = None, options: Json | None = None) -> tuple[Array, Json]:
        """`reset(seed=N)` brings the traffic of `--seed N`."""
        super().reset(seed=seed)
        traffic = int(self.np_random.integers(_SEEDS) if seed is None else seed % _SEEDS)
        self._reply = self._episodes.send({"reset": {"seed": traffic}})
        self._charged_s = 0.0
        return self._seen(self._reply)

    def step(self, action: Array) -> tuple[Array, float, bool, bool, Json]:
        if self._reply is None:
            raise gymnasium.error.ResetNeeded("no episode is under way; call reset()")
        # A run in which no vehicle ever asked has its result at once.
        if "view" in self._reply:
            self._reply = self._episodes.send(answer(self.propose(self._reply["view"], action)))
        observation, info = self._seen(self._reply)
        result = self._reply.get("result")
        delay_s = float((result or self._reply)["delayS"])
        reward, self._charged_s = self._charged_s - delay_s, delay_s
        if result is None:
            return observation, reward, False, False, info
        self.result, self._reply = Result(result["summary"], result["trips"]), None
        return observation, reward, result["drained"], not result["drained"], {"summary": result["summary"]}

    def close(self) -> None:
        self._episodes.close()

    def _seen(self, reply: Json) -> tuple[Array, Json]:
        self.view = reply.get("view")
        if self.view is None:
            return np.zeros(self.observation_space.shape or (), self.observation_space.dtype), {}
        return self.observe(self.view), {"timeS": self.view["nowS"], "junction": self.view["junction"]}


gymnasium.register("paim/Junction-v0", entry_point="paim.gym:JunctionEnv")
