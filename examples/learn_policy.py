"""Learns a policy in the Gymnasium environment, by random search over a few weights.

    pip install "./python[gym]"
    python examples/learn_policy.py

It writes learnt.py, a policy that any command can run, and tries that on traffic which it has not seen.
"""

import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import paim
from paim.gym import FEATURES, JunctionEnv, as_policy

FLOW = 1000
ROUNDS, TRIES = 12, 12
EXPLORATION, STEP = 0.08, 0.15
FRESH_SEEDS = range(1001, 1005)
# A lane's action is a weighted sum of these. Every lane has the same weights.
COLUMNS = [FEATURES.index(name) for name in ("waiting", "straight0", "right0", "straight1")]

POLICY = """from paim import serve
from paim.gym import as_policy

serve(as_policy(lambda observation: observation[:, {columns}] @ {weights}))
"""


def play(env: JunctionEnv, weights: np.ndarray, seed: int) -> tuple[float, int]:
    """An episode's total delay, and its steps."""
    observation, _ = env.reset(seed=seed)
    delay_s, steps, over = 0.0, 0, False
    while not over:
        observation, reward, ended, cut_short, _ = env.step(observation[:, COLUMNS] @ weights)
        delay_s, steps, over = delay_s - reward, steps + 1, ended or cut_short
    return delay_s, steps


def learn(pool: ThreadPoolExecutor) -> np.ndarray:
    """Tries a change and its opposite on the same traffic, one on each core, and moves toward the better."""
    random = np.random.default_rng(1)
    weights, steps, started_s = np.zeros(len(COLUMNS)), 0, time.monotonic()
    with JunctionEnv(flow=FLOW, duration=60) as one, JunctionEnv(flow=FLOW, duration=60) as other:
        for turn in range(ROUNDS):
            changes, gains = random.normal(size=(TRIES, len(COLUMNS))), []
            for seed, change in enumerate(changes, start=turn * TRIES):
                pair = [weights + EXPLORATION * change, weights - EXPLORATION * change]
                (up_s, up), (down_s, down) = pool.map(play, [one, other], pair, [seed, seed])
                gains.append(np.log(down_s / up_s))
                steps += up + down
            weights += STEP * (gains @ changes) / TRIES
            print(f"round {turn + 1} of {ROUNDS}: weights {weights.round(2)}", flush=True)
    print(f"{steps} steps, {steps / (time.monotonic() - started_s):.0f} a second")
    return weights


def delay_s(policy: object, seed: int) -> float:
    return paim.simulate(policy=policy, flow=FLOW, duration=600, seed=seed).summary["delayMeanS"]


if __name__ == "__main__":
    with ThreadPoolExecutor(2) as pool:
        Path("learnt.py").write_text(POLICY.format(columns=COLUMNS, weights=learn(pool).round(3).tolist()))
        untrained = as_policy(lambda observation: np.zeros(len(observation)))
        for policy in ("fcfs", untrained, "learnt.py", "horizon"):
            delays_s = list(pool.map(delay_s, [policy] * len(FRESH_SEEDS), FRESH_SEEDS))
            print(
                f"{'untrained' if callable(policy) else policy:10} {np.mean(delays_s):.2f} s, of {delays_s}"
            )
