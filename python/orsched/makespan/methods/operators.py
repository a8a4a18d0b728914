"""The components that the paper's three methods share, and their pool of elite solutions."""

from __future__ import annotations

from random import Random

from orsched._core import Job, Solution
from orsched.engine.decoder.keys import Keys
from orsched.makespan.methods.key_space import Piece


class Operators:
    """Each operator draws on `rng`, and offers the best that it finds to the pool."""

    def __init__(self, size: int, pool_size: int, rng: Random) -> None:
        self.pool: list[Solution] = []
        self.size = size
        self._pool_size = pool_size
        self._rng = rng

    def first(self, start: Keys | None) -> Piece[Solution]:
        """The solution that a chain starts from. Random ones then fill the pool."""
        [solution] = yield from (self.random(1) if start is None else self.given(start))
        self.offer((yield from self.random(self._pool_size)))
        return solution

    def given(self, keys: Keys) -> Piece[list[Solution]]:
        return self._do(Job.given(keys))

    def random(self, count: int) -> Piece[list[Solution]]:
        return self._do(Job.random(self.size, count, self._seed()))

    def shake(self, solutions: list[Solution], rates: tuple[float, float]) -> Piece[list[Solution]]:
        return self._do(Job.shaken(solutions, rates, self._seed()))

    def blend(
        self,
        elite: list[Solution],
        others: list[Solution],
        inheritance: float,
        mutation: float,
        count: int,
    ) -> Piece[list[Solution]]:
        return self._do(Job.blended(elite, others, inheritance, mutation, count, self._seed()))

    def metropolis(
        self, start: Solution, rates: tuple[float, float], temperature: float, steps: int
    ) -> Piece[Solution]:
        [end] = yield from self._do(Job.walk(start, rates, temperature, steps, self._seed()))
        return end

    def rvnd(self, start: Solution) -> Piece[Solution]:
        [end] = yield from self._do(Job.descent(start, self.pool, self._seed()))
        return end

    def offer(self, solutions: list[Solution]) -> None:
        """The pool keeps the best, but only the latest of each cost, so that they differ."""
        pool: list[Solution] = []
        for solution in Solution.ranked(solutions + self.pool):
            if len(pool) < self._pool_size and (not pool or pool[-1].cost < solution.cost):
                pool.append(solution)
        self.pool = pool

    def _do(self, job: Job) -> Piece[list[Solution]]:
        made = yield job
        if best := job.best:
            self.offer([best])
        return made

    def _seed(self) -> int:
        return self._rng.getrandbits(64)
