"""An operation cannot be split over two windows, so the end of a window often goes to waste."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache, partial

from orsched.makespan.bounds.bisection import Refutation, raise_bound
from orsched.makespan.bounds.demand import Demand, Pool
from orsched.makespan.bounds.finding import Finding
from orsched.makespan.bounds.packing import MOST_CELLS, Packing, overfull
from orsched.makespan.bounds.timeline import Timeline
from orsched.makespan.bounds.windows import windows_of
from orsched.makespan.bounds.wording import unsplit
from orsched.model import OPERATING_ROOM

_PRECISION = 1 / 1000


def whole_operations(
    demand: Demand, low: int, high: int | None, deadline: float, exact: bool
) -> Iterator[Finding]:
    # Rooms that never close are slow to pack and gain only minutes, so the timetable comes first.
    pools = [p for p in pools_to_pack(demand, low) if exact or _closes_before(p, low)]
    if not pools:
        yield Finding(None, "no operating room, person or equipment closes before the end")
        return

    starts = lru_cache(maxsize=1)(lambda makespan: Timeline(demand, makespan).starts)

    def refute(pool: Pool, makespan: int) -> Refutation | None:
        packing = windows_of(demand, pool, starts(makespan), makespan)
        if is_small(packing) and overfull(packing, deadline):
            return Refutation(unsplit(pool.name))
        return None

    for pool in pools:
        for finding in raise_bound(partial(refute, pool), low, high, 0 if exact else _PRECISION):
            low = finding.minutes or low
            yield finding


def pools_to_pack(demand: Demand, makespan: int) -> list[Pool]:
    closing = (p for p in (*demand.equipment, *demand.people) if _closes_before(p, makespan))
    return [*demand.rooms.get(OPERATING_ROOM, [])[:1], *closing]


def _closes_before(pool: Pool, minute: int) -> bool:
    return any(end < minute for _, end in pool.spans)


def is_small(packing: Packing) -> bool:
    return all(len(own.ways.items) * own.ways.ends.max() <= MOST_CELLS for own in packing.bins)
