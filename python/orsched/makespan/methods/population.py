"""BRKGA-QL's population: its evolution, and the local search in its elite."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain
from random import Random

import numpy as np

from orsched._core import Solution
from orsched.engine.decoder.keys import Keys
from orsched.makespan.methods.clustering import communities
from orsched.makespan.methods.key_space import KeySpace, Piece
from orsched.makespan.methods.operators import Operators


class Population:
    """`members` are ranked, the best first. `best` also outlives restarts."""

    best: Solution

    def __init__(self, space: KeySpace, operators: Operators) -> None:
        self.members: list[Solution] = []
        self._space = space
        self._do = operators

    def fill(self, size: int, start: Keys | None = None) -> None:
        """Start afresh with random members, and `start` if there is one."""
        is_first, self.members = not self.members, []
        given = [] if start is None else [self._do.given(start)]
        shares = self._space.shares(size - len(given))
        members = self._gather([*given, *map(self._do.random, shares)])
        if is_first:
            self.best = members[0]
        self._rank(members)
        self._do.offer(members)

    def evolve(self, size: int, elite_share: float, mutation: float, inheritance: float) -> None:
        """Resize the population, keep its elite, and replace the rest by offspring."""

        def offspring(count: int) -> list[Solution]:
            elite, others = self._split(elite_share)
            return self._gather(
                self._do.blend(elite, others, inheritance, mutation, share)
                for share in self._space.shares(count)
            )

        if size > len(self.members):
            self._rank(self.members + offspring(size - len(self.members)))
        elif size < len(self.members):
            elite, others = self._split(elite_share)
            kept = _elite_count(size, elite_share)
            self.members = elite[:kept] + others[: size - kept]
        elite, others = self._split(elite_share)
        self._rank(elite + offspring(len(others)))

    def intensify(
        self,
        elite_share: float,
        correlation: float,
        most: int | None,
        shaking: tuple[float, float],
        rng: Random,
    ) -> None:
        """RVND on the best member not yet searched of each community; shake the other elite."""
        members = self.members
        elite, _ = self._split(elite_share)
        groups = communities(np.array([member.keys for member in elite]), correlation, rng)
        fresh = ([i for i in group if not elite[i].searched] for group in groups)
        promising = sorted(group[0] for group in fresh if group)[:most]
        ends = self._space.complete(self._do.rvnd(elite[i]) for i in promising)
        for index, end in zip(promising, ends, strict=True):
            members[index] = end

        others = sorted(set(range(1, len(elite))) - set(promising))
        threads = min(self._space.threads, len(others))
        parts = [others[part::threads] for part in range(threads)]
        shaken = self._gather(self._do.shake([elite[i] for i in part], shaking) for part in parts)
        for index, solution in zip(chain(*parts), shaken, strict=True):
            members[index] = solution
        self._rank(members)

    def _split(self, elite_share: float) -> tuple[list[Solution], list[Solution]]:
        count = _elite_count(len(self.members), elite_share)
        return self.members[:count], self.members[count:]

    def _gather(self, broods: Iterable[Piece[list[Solution]]]) -> list[Solution]:
        return list(chain(*self._space.complete(broods)))

    def _rank(self, members: list[Solution]) -> None:
        self.members = Solution.ranked(members)
        if self.members[0].cost < self.best.cost:
            self.best = self.members[0]


def _elite_count(size: int, share: float) -> int:
    """Blending needs a parent on each side."""
    return min(max(int(size * share), 1), size - 1)
