"""Random draws that come out the same on every platform and version."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from math import fsum
from random import Random


class Draws:
    """One stream per `purpose`, so that changing one option leaves the rest of an instance alone.

    Of all that Python and NumPy offer, only `Random.random` promises to keep its sequence. Every
    draw is made from it with exactly rounded arithmetic: no logarithm, no cosine.
    """

    def __init__(self, seed: int, purpose: str) -> None:
        stream = Random()
        stream.seed(f"{seed} {purpose}", version=2)
        self._uniform = stream.random

    def happens(self, chance: float) -> bool:
        return self._uniform() < chance

    def below(self, count: int) -> int:
        return int(self._uniform() * count)

    def weighted(self, weights: Sequence[int]) -> int:
        totals = list(accumulate(weights))
        return bisect_right(totals, self.below(totals[-1]))

    def around(self, middle: float, spread: float) -> float:
        """Uniform within `spread` (0.15 is 15%) of `middle`."""
        return middle * (1 + spread * (2 * self._uniform() - 1))

    def minutes(self, mean: int, deviation: int) -> int:
        """Close to normal: twelve uniform draws add up to a mean of 6 and a variance of 1."""
        return round(mean + deviation * (fsum([self._uniform() for _ in range(12)]) - 6))
