import math
from collections import Counter
from random import Random

import pytest

from orsched.makespan.methods.q_learning import Agent, epsilon, learning_rate, reward


def test_updates_match_those_worked_out_by_hand():
    agent = Agent({"elite": [0.1, 0.2], "mutation": [0.01]}, discount=0.8)
    agent.credit({"elite": 0.1}, 2)
    agent.learn(0.5)  # 0 + 0.5 (2 + 0.8 * 0 - 0)
    assert agent.table == {"elite": {0.1: 1, 0.2: 0}, "mutation": {0.01: 0}}

    agent.credit({"elite": 0.2}, 1)
    agent.credit({"elite": 0.2}, 3)
    agent.credit({"elite": 0.1}, 0)
    agent.learn(0.25)  # 1 + 0.25 (0 + 0.8 - 1), and 0 + 0.25 (4 + 0.8 - 0)
    assert agent.table["elite"] == pytest.approx({0.1: 0.95, 0.2: 1.2})

    agent.learn(1)  # The rewards were used up.
    assert agent.table["elite"] == pytest.approx({0.1: 0.95, 0.2: 1.2})


@pytest.mark.parametrize(("chance", "share"), [(0, 1), (0.4, 0.7), (1, 0.25)])
def test_the_best_value_is_chosen_but_for_epsilon(chance, share):
    agent, rng = Agent({"population": [1, 2, 3, 4]}, discount=0.8), Random(1)
    agent.table["population"][3] = 0.5
    chosen = Counter(agent.choose(chance, rng)["population"] for _ in range(4000))
    assert chosen[3] / 4000 == pytest.approx(share, abs=0.025)


def test_ties_are_broken_at_random():
    agent, rng = Agent({"population": [1, 2, 3]}, discount=0.8), Random(1)
    assert {agent.choose(0, rng)["population"] for _ in range(50)} == {1, 2, 3}


@pytest.mark.parametrize(
    ("before", "after", "gain"),
    [(110, 100, 0.1), (100, 100, 0), (90, 100, 0), (-90, -100, 0.1), (5, 0, 1), (math.inf, 5, 1)],
)
def test_the_reward_is_the_relative_gain_per_member(before, after, gain):
    assert reward(before, after, 200) == pytest.approx(gain / 200)


def test_epsilon_restarts_lower_in_each_tenth_of_the_budget():
    fractions = [0, 0.05, 0.09999, 0.10001, 0.50001, 0.95, 1]
    expected = [1, 0.55, 0.1, 0.9, 0.5, 0.1, 0.1]
    assert [epsilon(f, 0.1, 1) for f in fractions] == pytest.approx(expected, abs=1e-5)


def test_the_learning_rate_falls_in_a_line():
    assert [learning_rate(f, 0.1, 1) for f in (0, 0.5, 1)] == pytest.approx([1, 0.55, 0.1])
