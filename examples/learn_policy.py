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
from paim.gym import FEATURES, JunctionEnv

FLOW = 800
ROUNDS, TRIES = 8, 5
EXPLORATION, STEP = 0.7, 0.7
FRESH_SEEDS = range(1001, 1006)
# A lane's head start is a weighted sum of these. Every lane has the same weights.
COLUMNS = [FEATURES.index(name) for name in ("waiting", "arrival0", "wait0", "present1", "arrival1")]
SCALES = np.array([3, 3, 3, 0.3, 1])

POLICY = """from paim.gym import as_policy
from paim.policy import serve

serve(as_policy(lambda observation: observation[:, {columns}] @ {weights}))
"""


def play(env: JunctionEnv, weights: np.ndarray, seed: int) -> tuple[float, int]:
    """An episode's total delay, and its steps."""
    observation, _ = env.reset(seed=seed)
    delay_s, steps, over = 0.0, 0, False
    while not over:
        observation, reward, ended, cut_short, _ = env.step(observation[:, COLUMNS] @ (weights * SCALES))
        delay_s, steps, over = delay_s - reward, steps + 1, ended or cut_short
    return delay_s, steps


def learn(envs: list[JunctionEnv], pool: ThreadPoolExecutor) -> tuple[np.ndarray, int]:
    """Tries a change and its opposite on the same traffic, one on each core, and moves toward the better."""
    random = np.random.default_rng(1)
    weights, steps = np.zeros(len(COLUMNS)), 0
    for turn in range(ROUNDS):
        changes, gains = random.normal(size=(TRIES, len(COLUMNS))), []
        for i, change in enumerate(changes):
            pair = [weights + EXPLORATION * change, weights - EXPLORATION * change]
            (up_s, up), (down_s, down) = pool.map(play, envs, pair, [turn * TRIES + i] * 2)
            gains.append(np.log(down_s / up_s))
            steps += up + down
        weights += STEP * (gains @ changes) / (TRIES * max(np.linalg.norm(gains) / TRIES**0.5, 0.1))
        print(f"round {turn + 1} of {ROUNDS}: weights {weights.round(2)}", flush=True)
    return weights * SCALES, steps


def main() -> None:
    started_s = time.monotonic()
    with (
        JunctionEnv(flow=FLOW, duration=60) as one,
        JunctionEnv(flow=FLOW, duration=60) as other,
        ThreadPoolExecutor(2) as pool,
    ):
        weights, steps = learn([one, other], pool)
    took_s = time.monotonic() - started_s
    print(f"{steps} steps in {took_s:.0f} s, or {steps / took_s:.0f} a second")

    Path("learnt.py").write_text(POLICY.format(columns=COLUMNS, weights=weights.round(3).tolist()))
    for policy in ("fcfs", "learnt.py", "horizon"):
        runs = [paim.simulate(policy=policy, flow=FLOW, duration=300, seed=seed) for seed in FRESH_SEEDS]
        print(f"{policy:10} {np.mean([run.summary['delayMeanS'] for run in runs]):.2f} s of delay")


if __name__ == "__main__":
    main()
