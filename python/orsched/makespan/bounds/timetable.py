"""All resources at once: a linear program spreads each surgery over its possible starts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from orsched.makespan.bounds.bisection import Refutation, raise_bound
from orsched.makespan.bounds.cbc import PRICE_SCALE, TOLERANCE
from orsched.makespan.bounds.demand import Demand
from orsched.makespan.bounds.finding import Finding
from orsched.makespan.bounds.open_time import Minutes
from orsched.makespan.bounds.overload import OverloadProgram
from orsched.makespan.bounds.timeline import Lane, Timeline

_PRECISION = 1 / 1000
_RANDOM_STARTS = 4
FINENESS = (1, 3, 8)


def timetable(
    demand: Demand, low: int, high: int | None, deadline: float, exact: bool
) -> Iterator[Finding]:
    if not demand.cases:
        yield Finding(None, "no surgery is left to place")
        return
    trials = Trials(demand, deadline)
    for fineness in FINENESS if exact else FINENESS[:1]:
        refute = partial(trials.refute, fineness=fineness)
        for finding in raise_bound(refute, low, high, 0 if exact else _PRECISION, thorough=True):
            low = finding.minutes or low
            yield finding


class Trials:
    """Tries one makespan after another, each from the starts and slices of the one before."""

    def __init__(self, demand: Demand, deadline: float) -> None:
        self._demand, self._deadline = demand, deadline
        self._rng = np.random.default_rng(0)
        self._chosen: list[tuple[int, int]] = []
        self._priced: dict[str, Minutes] = {}
        self.proof: list[tuple[Lane, Minutes]] = []
        """The lanes of the last refutation, each with the slices that have a price."""

    def refute(self, makespan: int, fineness: int = 1) -> Refutation | None:
        """CBC only suggests a price for each minute of each pool. The proof, in whole numbers, is
        that the surgeries cost more at their cheapest starts than all open minutes are worth.
        """
        timeline = Timeline(self._demand, makespan)
        starts = timeline.starts
        for case, own in zip(self._demand.cases, starts, strict=True):
            if not len(own):
                return Refutation(f"surgery {case.surgery.id}, which cannot end any sooner")
        lanes = timeline.lanes(fineness)
        program = OverloadProgram(lanes, len(starts))
        program.add_starts(list(self._first_starts(starts)))
        for number, lane in enumerate(lanes):
            slices = lane.edges[1:-1].searchsorted(self._priced.get(lane.name, []), "right")
            program.add_slices(number, np.unique(slices))
        while True:
            overload = program.solve(self._deadline)
            self._chosen = program.chosen()
            better = []
            if overload > TOLERANCE:
                prices = program.prices()
                cheapest = list(self._cheapest(lanes, prices, starts))
                worth: Counter[str] = Counter()
                for lane, price in zip(lanes, prices, strict=True):
                    worth[lane.name] += int(price @ lane.room)
                if sum(cost for _, cost in cheapest) > worth.total():
                    self._priced = {
                        lane.name: (lane.edges[:-1] + lane.edges[1:])[price > 0] // 2
                        for lane, price in zip(lanes, prices, strict=True)
                    }
                    self.proof = [
                        (lane, np.flatnonzero(price))
                        for lane, price in zip(lanes, prices, strict=True)
                    ]
                    return Refutation(_bottleneck(worth), overload)
                offers = enumerate(zip(cheapest, program.paid(), strict=True))
                better = [
                    (case, start)
                    for case, ((start, cost), paid) in offers
                    if cost / PRICE_SCALE < paid - TOLERANCE
                ]
            if not program.add_overloaded_slices() + program.add_starts(better):
                return None

    def _first_starts(self, starts: list[Minutes]) -> Iterator[tuple[int, int]]:
        for case, start in self._chosen:
            at = int(starts[case].searchsorted(start, "right"))
            yield case, int(starts[case][max(0, at - 1)])
        for case, own in enumerate(starts):
            for start in (own[0], own[-1], *self._rng.choice(own, _RANDOM_STARTS)):
                yield case, int(start)

    def _cheapest(
        self, lanes: Sequence[Lane], prices: Sequence[Minutes], starts: Sequence[Minutes]
    ) -> Iterator[tuple[int, int]]:
        """Each case's cheapest start of all, and its cost."""
        costs = [np.zeros(own[-1] - own[0] + 1, np.int64) for own in starts]
        for lane, price in zip(lanes, prices, strict=True):
            if not price.any():
                continue
            until = np.append(0, np.repeat(price, np.diff(lane.edges)).cumsum())
            for layer, case in zip(*lane.lengths.nonzero(), strict=True):
                cost = costs[case]
                first = starts[case][0] + lane.shifts[layer, case]
                last = first + lane.lengths[layer, case]
                cost += until[last : last + len(cost)] - until[first : first + len(cost)]
        for own, every in zip(starts, costs, strict=True):
            cost = every[own - own[0]]
            # Always the first of equal starts would send all surgeries to the same minute.
            at = self._rng.choice(np.flatnonzero(cost == cost.min()))
            yield int(own[at]), int(cost[at])


def _bottleneck(worth: Counter[str]) -> str:
    """The pools whose time carries most of the proof."""
    top = worth.most_common(2)
    return " together with ".join(name for name, value in top if 4 * value >= top[0][1])
