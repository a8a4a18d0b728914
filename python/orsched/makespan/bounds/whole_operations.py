"""An operation cannot be split over two windows, so the end of a window often goes to waste."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import lru_cache, partial

import numpy as np

from orsched.makespan.bounds.bisection import Refutation, raise_bound
from orsched.makespan.bounds.demand import Demand, Pool
from orsched.makespan.bounds.finding import Finding
from orsched.makespan.bounds.open_time import Minutes
from orsched.makespan.bounds.packing import MOST_CELLS, Bins, overfull
from orsched.makespan.bounds.timeline import Timeline
from orsched.model import OPERATING_ROOM

_PRECISION = 1 / 1000


def whole_operations(
    demand: Demand, low: int, high: int | None, deadline: float, exact: bool
) -> Iterator[Finding]:
    pools = [*demand.rooms.get(OPERATING_ROOM, []), *demand.equipment, *demand.people]
    pools = [pool for pool in pools if any(end < low for _, end in pool.spans)]
    if not pools:
        yield Finding(None, "no operating room, person or equipment closes before the end")
        return

    starts = lru_cache(maxsize=1)(lambda makespan: Timeline(demand, makespan).starts)

    def refute(pool: Pool, makespan: int) -> Refutation | None:
        bins = _bins(demand, pool, starts(makespan), makespan)
        small = all(len(b.items) * b.limits.max() <= MOST_CELLS for b in bins)
        if small and overfull(pool.lengths, bins, deadline):
            return Refutation(f"{pool.name}, given that operations cannot be split")
        return None

    for pool in pools:
        for finding in raise_bound(partial(refute, pool), low, high, 0 if exact else _PRECISION):
            low = finding.minutes or low
            yield finding


def _bins(demand: Demand, pool: Pool, starts: list[Minutes], makespan: int) -> list[Bins]:
    spans = Counter(span for span in pool.spans if span[0] < makespan)
    opens, closes = np.array(list(spans), np.int64).reshape(-1, 2).T
    # By booking and span, the earliest and the latest start inside.
    first = np.maximum(opens, pool.heads[:, None])
    last = np.minimum(closes, makespan - pool.tails[:, None]) - pool.lengths[:, None]
    for item, (case, step) in enumerate(zip(pool.cases, pool.steps, strict=True)):
        if step == demand.cases[case].anchor:
            own = np.concatenate([[-1], starts[case], [makespan]])
            first[item] = own[own.searchsorted(first[item]).clip(max=len(own) - 1)]
            last[item] = own[own.searchsorted(last[item].clip(min=0), "right") - 1].clip(
                max=last[item]
            )
    bins = []
    for number, copies in enumerate(spans.values()):
        if len(items := np.flatnonzero(first[:, number] <= last[:, number])):
            limits = last[items, number] + pool.lengths[items] - first[items, number].min()
            bins.append(Bins(copies, items, limits))
    return bins
