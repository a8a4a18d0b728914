"""The default search's second stage: lists that overlap are annealed until they do not."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from orsched import _core
from orsched.engine.decoder.encoding import Encoding
from orsched.engine.run import Run
from orsched.makespan.methods.cooling import has_nights
from orsched.makespan.methods.stretches import in_stretches, is_long, stretch_size

# The share of the budget that goes to annealing orders first, unless the list is long.
_ORDERS_FIRST = 0.25
# With fewer surgeries, or fewer evaluations for each, annealing orders does better alone.
_FEWEST_SURGERIES, _FEWEST_EVALUATIONS = 30, 100
# The last stretch decides where the discharges fall, and gets the time of so many others.
_LAST_STRETCH = 2
# Of one thread, for each surgery.
_EVALUATIONS_A_ROUND = 2_000
_MOST_EVALUATIONS_A_TURN = 3_000


class _Aim(NamedTuple):
    heat: float
    ambition: float
    least_end: int


class _Variant(NamedTuple):
    """In a round, the ambition falls to 0, and the heat, in mean operating times, to its last."""

    ambition: float
    first_heat: float
    last_heat: float


# Threads and rounds take turns with these. Only a bold target saves a whole day.
_WITH_NIGHTS = (_Variant(0.7, 0.06, 0.02), _Variant(0.25, 0.06, 0.02), _Variant(1, 0.025, 0.015))
# Where rooms never close, beds often decide. A modest target then does better.
_WITHOUT_NIGHTS = (_Variant(0.15, 0.1, 0.04), _Variant(0.3, 0.07, 0.015))
# A stretch of a long list has too little time to cool down from any heat.
_IN_A_LONG_LIST = (_Variant(1, 0.015, 0.005), _Variant(0.7, 0.015, 0.005))

Turn = tuple[int, int | None]
"""A surgery, and its operating room unless the decoder is to choose that."""


class Tightening:
    """Goes through the run's best order stretch by stretch, once a share of `after` is spent."""

    def __init__(self, encoding: Encoding, run: Run, core: _core.Tighteners, threads: int) -> None:
        self._encoding, self._run, self._core, self._threads = encoding, run, core, threads
        surgeries = encoding.free
        self._size, self._is_long = stretch_size(encoding), is_long(encoding)
        self._unit = sum(surgery.operating_minutes for surgery in surgeries) / len(surgeries)
        nightly = _IN_A_LONG_LIST if self._is_long else _WITH_NIGHTS
        self._variants = nightly if has_nights(encoding.problem) else _WITHOUT_NIGHTS
        self.after = 0.0 if self._is_long else _ORDERS_FIRST

    @classmethod
    def of(cls, encoding: Encoding, run: Run, seeds: list[int]) -> Tightening | None:
        """None where it would not help: it cannot mend lateness, or weigh priorities together."""
        assert run.best is not None
        size, cost = len(encoding.free), run.best[0]
        is_ranked = len({surgery.priority for surgery in encoding.free}) > 1
        if (
            size < _FEWEST_SURGERIES
            or run.evaluations_left < _FEWEST_EVALUATIONS * size * len(seeds)
            or (cost.unscheduled_minutes or cost.late_minutes)
            or (is_ranked and not is_long(encoding))
        ):
            return None
        core = _core.Tighteners.of(encoding.instance, seeds)
        return core and cls(encoding, run, core, len(seeds))

    def search(self, until: float) -> None:
        """Until this share of the budget is spent."""
        run, core = self._run, self._core
        stretches = list(self._stretches())
        for number, turns in enumerate(stretches):
            is_last = number == len(stretches) - 1
            far_back = core.begin(turns, is_last)
            gone = set(far_back)
            rest = [turn for turn in turns if turn not in gone]
            later = sum(map(len, stretches[number + 1 :])) + (_LAST_STRETCH - 1) * self._size
            share = (until - run.fraction) * (1 if is_last else len(turns) / (len(turns) + later))
            for rest in self._improvements(len(turns), share, is_last=is_last):
                if not self._is_long:
                    self._record([far_back, rest])
            stretches[number] = [*far_back, *rest]
            if is_last or run.done:
                return self._record(stretches)
            core.book(rest)

    def _stretches(self) -> Iterator[list[Turn]]:
        assert self._run.best is not None
        rooms = dict(self._core.turns(self._encoding.instance, self._run.best[1]))
        for own in in_stretches(self._encoding, rooms, self._size if self._is_long else len(rooms)):
            yield [(number, rooms[number]) for number in own]

    def _improvements(self, size: int, share: float, *, is_last: bool) -> Iterator[list[Turn]]:
        """Each better order of the stretch, within a `share` of the budget."""
        run, core, threads = self._run, self._core, self._threads
        began, before, best = run.fraction, run.evaluations, core.best()
        rounds, round_ = 1, 0
        while best and not run.done and share > 0 and (spent := (run.fraction - began) / share) < 1:
            if 0 < spent < 0.02:
                budget = (run.evaluations - before) / spent / threads
                rounds = max(round(budget / (_EVALUATIONS_A_ROUND * size)), 1)
            if int(spent * rounds) > round_:
                round_ = int(spent * rounds)
                core.restart()
            least = int(max(run.optimum, 0)) if is_last else 0
            aims = [
                self._aim(round_ * threads + thread, spent * rounds % 1, least)
                for thread in range(threads)
            ]
            run.spend(core.advance(aims, *run.turn(threads, _MOST_EVALUATIONS_A_TURN, share)))
            if (found := core.best()) and found[0] < best[0]:
                best = found
                yield found[1]

    def _aim(self, number: int, cooled: float, least_end: int) -> _Aim:
        ambition, first, last = self._variants[number % len(self._variants)]
        heat = self._unit * first * math.pow(last / first, cooled)
        return _Aim(heat, ambition * (1 - cooled), least_end)

    def _record(self, stretches: list[list[Turn]]) -> None:
        keys = self._core.keys([*chain(*stretches)])
        self._run.record(0, self._encoding.instance.cost(keys), keys)
