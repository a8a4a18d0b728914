"""The agent that picks BRKGA-QL's parameters for each generation."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from random import Random

_PERIODS = 10


class Agent:
    """Each parameter is a state, and each of its values an action."""

    def __init__(self, choices: Mapping[str, Sequence[float]], discount: float) -> None:
        self.table = {name: dict.fromkeys(values, 0.0) for name, values in choices.items()}
        self._discount = discount
        self._rewards: defaultdict[tuple[str, float], float] = defaultdict(float)

    def choose(self, epsilon: float, rng: Random) -> dict[str, float]:
        """For each parameter any value, with probability `epsilon`, or else one of the best."""
        chosen = {}
        for name, row in self.table.items():
            least = -math.inf if rng.random() < epsilon else max(row.values())
            chosen[name] = rng.choice([value for value, q in row.items() if q >= least])
        return chosen

    def credit(self, chosen: Mapping[str, float], reward: float) -> None:
        for action in chosen.items():
            self._rewards[action] += reward

    def learn(self, rate: float) -> None:
        """The paper's Equation 1, for each action taken since the last time."""
        future = {name: self._discount * max(row.values()) for name, row in self.table.items()}
        for (name, value), reward in self._rewards.items():
            row = self.table[name]
            row[value] += rate * (reward + future[name] - row[value])
        self._rewards.clear()


def reward(before: float, after: float, population: int) -> float:
    """The paper's Equation 2, in a form that also holds for costs that are not positive."""
    if after >= before:
        return 0.0
    gain = (before - after) / abs(after) if after else math.inf
    return (gain if math.isfinite(gain) else 1.0) / population


def epsilon(fraction: float, least: float, most: float) -> float:
    """Falls on a cosine to `least` in each tenth of the budget, from an ever lower peak."""
    period, phase = divmod(min(fraction * _PERIODS, math.nextafter(_PERIODS, 0)), 1)
    height = (most - least) * (1 - period / (_PERIODS - 1))
    return least + height * (1 + math.cos(math.pi * phase)) / 2


def learning_rate(fraction: float, least: float, most: float) -> float:
    return most - (most - least) * fraction
