"""A problem with a trial makespan: when each operation may start, and what that start books."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np

from orsched.makespan.bounds.cbc import UnfinishedError
from orsched.makespan.bounds.demand import HELD, Demand, FreeSurgery, Pool
from orsched.makespan.bounds.open_time import Capacity, Minutes
from orsched.makespan.bounds.wording import TOO_LARGE

_SLICES_PER_OPERATION = 3
_SLICES_PER_STAY = 20
_MOST_SLICES = 400
_MOST_STARTS = 30_000_000


@dataclass(frozen=True)
class Lane:
    """A pool over time. Slice `i` is `[edges[i], edges[i + 1])` and has `room[i]` open minutes.

    If the operation of case `c` starts at `s`, each `k` books `lengths[k, c]` minutes, perhaps 0,
    from `s + shifts[k, c]`.
    """

    name: str
    shifts: Minutes
    lengths: Minutes
    edges: Minutes
    room: Minutes

    def users(self, cases: Minutes) -> Minutes:
        """The positions of those of `cases` that book anything here."""
        return np.flatnonzero(self.lengths[0, cases])

    def usage(self, cases: Minutes, starts: Minutes, slices: Minutes) -> Minutes:
        """The minutes that each start books in each of `slices`."""
        first = (starts + self.shifts[:, cases])[..., None]
        last = first + self.lengths[:, cases, None]
        inside = np.minimum(last, self.edges[slices + 1]) - np.maximum(first, self.edges[slices])
        usage: Minutes = np.maximum(inside, 0).sum(axis=0)
        return usage


class Timeline:
    """`starts[c]` are the minutes at which the operation of case `c` can start, were it alone."""

    def __init__(self, demand: Demand, makespan: int) -> None:
        if len(demand.cases) * makespan > _MOST_STARTS:
            raise UnfinishedError(TOO_LARGE)
        self._demand, self._makespan = demand, makespan
        self.starts = [self._starts(case) for case in demand.cases]

    def lanes(self, fineness: int = 1) -> list[Lane]:
        """With `fineness` times as many slices."""
        demand = self._demand
        typical = np.median([case.surgery.steps[case.anchor].duration for case in demand.cases])
        width = max(1, int(typical / _SLICES_PER_OPERATION), self._makespan // _MOST_SLICES)
        runs = [_runs(starts) for starts in self.starts]
        pools = demand.room_pools + demand.equipment + demand.people
        lanes = (self._lane(pool, runs, width, fineness) for pool in pools)
        return [lane for lane in lanes if lane is not None]

    def _starts(self, case: FreeSurgery) -> Minutes:
        anchor = case.offsets[case.anchor]
        starts = np.arange(case.earliest[case.anchor], self._makespan - case.stay + anchor + 1)
        possible = np.ones(len(starts), bool)
        for index, calendar, length in case.fits if len(starts) else ():
            # Waiting lets an earlier step start sooner, and a later one later.
            drift = self._demand.problem.max_wait * (index - case.anchor)
            drift = max(-self._makespan, min(drift, self._makespan))
            first = starts[0] + case.offsets[index] - anchor + min(drift, 0)
            fits = calendar.fits(np.arange(first, first + len(starts) + abs(drift)), length)
            seen = np.append(0, fits.cumsum())
            possible &= seen[abs(drift) + 1 :] > seen[: len(starts)]
        return starts[possible]

    def _lane(self, pool: Pool, runs: list[Minutes], width: int, fineness: int) -> Lane | None:
        cases, max_wait = self._demand.cases, self._demand.problem.max_wait
        layers = np.bincount(pool.cases).max()
        shifts, lengths = np.zeros((2, layers, len(cases)), np.int64)
        used: Counter[int] = Counter()
        reach = []
        for number, index, length in zip(pool.cases, pool.steps, pool.lengths, strict=True):
            case = cases[number]
            shift = -case.offsets[case.anchor]
            if index != HELD:
                # Only the minutes that are booked however long the patient waits.
                drift = max_wait * (index - case.anchor)
                shift, length = shift + case.offsets[index] + max(drift, 0), length - abs(drift)
            if length > 0:
                shifts[used[number], number], lengths[used[number], number] = shift, length
                used[number] += 1
                reach.append(runs[number] + (shift, shift + length))
        if len(reach) <= min(1, pool.units):
            return None
        capacity = pool.capacity.at_most(Capacity.of(np.vstack(reach)))
        turns = np.array(capacity.open_spans(), np.int64).ravel()
        end = max(spans[-1, 1] for spans in reach)
        width = max(width, int(np.median(pool.lengths)) // _SLICES_PER_STAY, fineness) // fineness
        # Counted back from the end, where the deadlines are.
        edges = np.unique(np.concatenate([np.arange(end, 0, -width), turns, [0]]))
        return Lane(pool.name, shifts, lengths, edges, np.diff(capacity.minutes_until(edges)))


def _runs(starts: Minutes) -> Minutes:
    """The first and the last of each run of consecutive minutes."""
    breaks = np.flatnonzero(np.diff(starts) > 1)
    return np.column_stack([starts[np.append(0, breaks + 1)], starts[np.append(breaks, -1)]])
