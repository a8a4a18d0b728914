"""Chooses parts of the best schedule by what decides its makespan, and has each solved exactly."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from random import Random

from orsched import _core
from orsched.engine.decoder.encoding import Encoding
from orsched.engine.decoder.keys import Keys
from orsched.engine.run import Run
from orsched.makespan.methods.part_solver import Part, PartSolver, Placed, Solved

# A part grows while it is solved to the end, and shrinks while it is not.
_FIRST_SIZE, _SMALLEST_SIZE, _GROWTH = 14.0, 3.0, 1.15
# Only the last of a long list can move, so that a model stays small.
_MOST_MOVABLE = 250
_EFFORT, _MOST_SECONDS = 0.1, 0.5
# About as many of the search's take the time of one part.
_EVALUATIONS_A_PART = 50_000
# In mean operating times: how far the target lies below the makespan, and the others may slide.
_AMBITION, _SLIDES = 0.08, (0.0, 0.15, 0.6)

_Nearness = Callable[[Placed], float]
"""The surgeries with the lowest are freed."""


class Parts:
    """Only the least urgent surgeries move, as the decoder would undo any change to the others."""

    def __init__(
        self, encoding: Encoding, keys: _core.Tighteners, rng: Random, threads: int
    ) -> None:
        self._instance, self._keys, self._rng, self._threads = encoding.instance, keys, rng, threads
        self._pools, self._records = encoding.core_terms.records()
        self._nouns = [noun for noun, _ in encoding.core_terms.pool_numbers]
        self._unit = sum(own.operating_minutes for own in self._records) / len(self._records)
        self._kinds = [self._last_days, self._two_rooms, self._like_stays]
        self._kinds += [
            partial(self._busiest, own) for own in ("equipment", "person") if own in self._nouns
        ]
        self._sizes = [_FIRST_SIZE] * len(self._kinds)
        self._placed: list[Placed] = []

    @classmethod
    def of(cls, encoding: Encoding, rng: Random, threads: int) -> Parts | None:
        """None for a problem whose keys cannot name the rooms."""
        keys = _core.Tighteners.of(encoding.instance, [0])
        return keys and cls(encoding, keys, rng, threads)

    def improve(self, run: Run, solver: PartSolver, until: float) -> None:
        """Until this share of the budget is spent, or all that can move has its best place."""
        assert run.best is not None
        keys, is_finished = run.best[1], False
        self._placed = self._decoded(keys) or []
        while self._placed and not (is_finished or run.done) and run.fraction < until:
            movable, before = self._movable(), keys
            kinds = [self._rng.randrange(len(self._kinds)) for _ in range(self._threads)]
            seconds = _MOST_SECONDS if run.limits.evaluations is None else math.inf
            parts = [self._part(movable, self._free(kind, movable), seconds) for kind in kinds]
            if (answers := solver.solve(parts, run.is_cut_short)) is None:
                return
            for kind, part, solved in zip(kinds, parts, answers, strict=True):
                size = self._sizes[kind] * _GROWTH ** (1 if solved.is_optimal else -1)
                self._sizes[kind] = min(max(size, _SMALLEST_SIZE), len(movable))
                is_finished |= solved.is_optimal and len(part.free) == len(movable)
                run.spend(min(_EVALUATIONS_A_PART, run.evaluations_left))
                new = self._keys_of(before, movable, solved) if solved.places else None
                if new is not None and self._takes(new, part.target):
                    keys = new
                    run.record(0, self._instance.cost(keys), keys)

    def _takes(self, keys: Keys, target: int) -> bool:
        """An equal one too, as the next part may gain from it."""

        def score(placed: Sequence[Placed]) -> tuple[int, int, int]:
            late = sum(max(own.admission + own.operated - own.record.due, 0) for own in placed)
            ends = [own.discharge for own in placed]
            return late, max(ends), sum(max(end - target, 0) for end in ends)

        if (placed := self._decoded(keys)) is None or score(placed) > score(self._placed):
            return False
        self._placed = placed
        return True

    def _decoded(self, keys: Keys) -> list[Placed] | None:
        places = zip(self._records, self._instance.placements(keys), strict=True)
        placed = [Placed.of(record, place) for record, place in places if place]
        return placed if len(placed) == len(self._records) else None

    def _keys_of(self, keys: Keys, movable: Sequence[int], solved: Solved) -> Keys:
        """The others keep their order, and those that could move follow in the order of time."""
        in_time = sorted(solved.places, key=lambda own: own[1])
        rooms = {number: room for number, _, room in in_time if number in movable}
        others = [own for own in self._keys.turns(self._instance, keys) if own[0] not in rooms]
        return self._keys.keys([*others, *rooms.items()])

    def _movable(self) -> list[int]:
        level = max(own.level for own in self._records)
        numbers = (n for n, own in enumerate(self._records) if own.level == level)
        return sorted(numbers, key=lambda number: self._placed[number].operation)[-_MOST_MOVABLE:]

    def _part(self, movable: Sequence[int], free: set[int], seconds: float) -> Part:
        placed, end = self._placed, self._last().discharge
        first = placed[movable[0]].admission if len(movable) == _MOST_MOVABLE else 0
        slide, ranges = int(self._rng.choice(_SLIDES) * self._unit), {}
        for number, own in enumerate(placed):
            if own.admission + max(last for _, last in own.spans) > first:
                ranges[number] = own.admission, own.admission
        for number in movable:
            own, reach = placed[number], end if number in free else slide
            earliest = max(own.record.release, first, own.admission - reach)
            latest = min(end - own.stay, own.record.due - own.operated, own.admission + reach)
            ranges[number] = min(earliest, own.admission), max(latest, own.admission)
        target, seed = end - max(int(_AMBITION * self._unit), 1), self._rng.getrandbits(30)
        within = {number: placed[number] for number in ranges}
        return Part(self._pools, within, ranges, free, target, seed, _EFFORT, seconds)

    def _free(self, kind: int, movable: Sequence[int]) -> set[int]:
        """The two that end last are in every part."""
        nearness = self._kinds[kind]()
        nearest = sorted(movable, key=lambda number: nearness(self._placed[number]))
        last = sorted(movable, key=lambda number: self._placed[number].discharge)[-2:]
        return {*last, *nearest[: int(self._sizes[kind])]}

    def _last(self) -> Placed:
        return max(self._placed, key=lambda own: own.discharge)

    def _last_days(self) -> _Nearness:
        return lambda own: 2 * self._unit * self._rng.random() - own.operation

    def _two_rooms(self) -> _Nearness:
        rooms = self._last().room, self._rng.choice(self._placed).room
        return lambda own: (own.room not in rooms) + self._rng.random()

    def _like_stays(self) -> _Nearness:
        """Those could take each other's beds."""
        stay = self._last().stay
        return lambda own: abs(own.stay - stay) + 4 * self._unit * self._rng.random()

    def _busiest(self, noun: str) -> _Nearness:
        """The users of one of the fullest types of equipment, or of the busiest people."""
        end, work = self._last().discharge, Counter[int]()
        for need in (need for own in self._records for need in own.needs):
            work[need.pool] += (need.end - need.start) * (self._nouns[need.pool] == noun)

        def load(pool: int) -> float:
            open_minutes = sum(
                max(min(own.closes, end) - own.opens, 0) for own in self._pools[pool]
            )
            return work[pool] / max(open_minutes, 1) * self._rng.uniform(0.7, 1)

        pool = max(work, key=load)
        return lambda own: all(need.pool != pool for need in own.record.needs) + self._rng.random()
