"""Policies, `simulate` and the Gymnasium environment, against the built `paim`."""

import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import paim
from paim.gym import JunctionEnv, as_policy
from paim.policy import View
from paim.process import find_paim

EXAMPLES = Path(__file__).parents[2] / "examples"
BUSY = {"flow": 900, "duration": 30}


@pytest.fixture(scope="module")
def env() -> Iterator[JunctionEnv]:
    with gymnasium.make("paim/Junction-v0", **BUSY) as made:
        yield made.unwrapped


def play(env: JunctionEnv, seed: int, act) -> list[float]:
    observation, _ = env.reset(seed=seed)
    rewards, ended = [], False
    while not ended:
        observation, reward, ended, cut_short, _ = env.step(act(observation))
        assert not cut_short and observation in env.observation_space
        rewards.append(reward)
    return rewards


def test_passes_the_checks_of_gymnasium(env):
    check_env(env)


def test_rewards_come_as_the_time_is_lost_and_sum_to_minus_the_delay(env):
    env.action_space.seed(4)
    rewards = play(env, 4, lambda _: env.action_space.sample())
    total_s = sum(trip["delayS"] for trip in env.result.trips)
    assert total_s > 20
    assert sum(rewards) == pytest.approx(-total_s, abs=1e-6)
    assert min(rewards) > -total_s / 4 and max(rewards) < 0.5


def test_a_head_start_favours_its_lane(env):
    def north_s(start: float) -> float:
        play(env, 2, lambda _: np.array([start, 0, 0, 0]))
        return sum(trip["delayS"] for trip in env.result.trips if trip["approach"] == "north")

    assert north_s(1) < north_s(-1) / 2


def test_an_agent_does_as_a_policy_what_it_did_in_the_environment(env):
    def act(observation):
        return 3 * observation[:, 0] - 5 * observation[:, 5]

    # An abandoned episode must leave no trace.
    env.reset(seed=9)
    env.step(np.ones(4))
    play(env, 3, act)
    assert env.result.trips == paim.simulate(policy=as_policy(act), seed=3, **BUSY).trips


@pytest.mark.parametrize("mode", ["sync", "async"])
def test_runs_in_vector_environments(mode):
    envs = gymnasium.make_vec("paim/Junction-v0", 2, vectorization_mode=mode, flow=400, duration=10)
    envs.reset(seed=1)
    ends = sum(envs.step(envs.action_space.sample())[2].astype(int) for _ in range(60))
    envs.close()
    assert ends.min() >= 1


def test_an_empty_road_is_an_episode_of_one_step():
    with JunctionEnv(flow=0, duration=5) as empty:
        assert play(empty, 1, lambda _: np.zeros(4)) == [0]
        with pytest.raises(gymnasium.error.ResetNeeded):
            empty.step(np.zeros(4))


def test_the_same_rule_gives_the_same_run_in_both_languages():
    python, javascript = (
        paim.simulate(policy=EXAMPLES / name, **BUSY) for name in ("longest_queue.py", "longest-queue.js")
    )
    assert python.summary["policy"] == "longest_queue"
    assert len(python.trips) > 20 and python.trips == javascript.trips


def test_a_function_sees_the_ids_of_arrivals_and_may_hold_a_vehicle():
    arrivals = [{"id": "bus 7 é", "timeS": 0, "approach": "north", "turn": "left"}]

    def late(view: View):
        [[vehicle]] = view["lanes"]
        assert (view["junction"], vehicle["id"]) == ("main", "bus 7 é")
        return [{"vin": vehicle["vin"], "notBeforeS": np.float32(vehicle["idealS"] + 10)}]

    [trip] = paim.simulate({"version": 1, "demand": {"arrivals": arrivals}}, policy=late).trips
    assert trip["delayS"] == pytest.approx(10, abs=0.3)


def test_bad_options_and_bad_policies_raise():
    with pytest.raises(paim.InputError, match="--flow"):
        paim.simulate(flow=-1)
    with pytest.raises(paim.PaimError, match="ghost, which is not the next candidate"):
        paim.simulate(policy=lambda _: [{"vin": "ghost"}], duration=20)


@pytest.mark.skipif(not shutil.which("netconvert"), reason="needs SUMO")
def test_a_sumo_model_is_an_environment_too(tmp_path):
    writing = ["sumo", "--flow=700", "--duration=20", f"--write={tmp_path}"]
    subprocess.run([*find_paim(), *writing], check=True, capture_output=True)
    [model] = tmp_path.glob("*.sumocfg")
    with JunctionEnv(model, automated=0.8) as in_sumo:
        check_env(in_sumo, skip_render_check=True)
        rewards = play(in_sumo, 5, lambda _: np.zeros(4))
        summary = in_sumo.result.summary
    assert summary["completed"] == summary["offered"] > 5
    assert sum(rewards) == pytest.approx(-summary["delayMeanS"] * summary["completed"])
    assert sum(reward < 0 for reward in rewards) > 10
