"""Held rooms cannot all fill at once: only as fast as the operating rooms take patients."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from orsched.makespan.bounds.demand import HELD, Demand, Pool
from orsched.makespan.bounds.finding import Finding
from orsched.makespan.bounds.open_time import FOREVER, Capacity, Minutes
from orsched.makespan.bounds.workload import busiest
from orsched.model import OPERATING_ROOM


def ramp_in(demand: Demand) -> Finding:
    pools = []
    for operating in demand.rooms.get(OPERATING_ROOM, [])[:1]:
        anchors = np.array([case.anchor for case in demand.cases])
        leads = np.array([case.offsets[case.anchor] for case in demand.cases])
        first = _only(operating, np.flatnonzero(operating.steps == anchors[operating.cases]))
        operated = np.bincount(first.cases, minlength=len(anchors)) > 0
        for pool, *_ in demand.rooms.values():
            held = _only(pool, np.flatnonzero((pool.steps == HELD) & operated[pool.cases]))
            if not len(held.cases):
                continue
            holding = np.bincount(held.cases, minlength=len(anchors)) > 0
            starts = _operation_starts(_only(first, np.flatnonzero(holding[first.cases])))
            admissions = starts[: pool.units] - leads[held.cases].max()
            filled = Capacity.of([(admission, FOREVER) for admission in admissions])
            name = f"{pool.name}, which can fill only as fast as patients are operated on"
            pools.append(replace(held, name=name, capacity=pool.capacity.at_most(filled)))
    return busiest(pools, "no surgery holds a bed around its operation")


def _operation_starts(pool: Pool) -> Minutes:
    """The earliest time for the first start, the second, and so on."""
    starts, units = np.sort(pool.heads), pool.units
    shortest = np.sort(pool.lengths).cumsum()
    # Before a start, all but `units - 1` of the earlier operations have ended, and the room that
    # has had the most of them has ended all but its latest.
    earlier = np.arange(units, len(starts))
    in_all = pool.capacity.finish(starts[:1], shortest[earlier - units])
    in_one = pool.capacity.while_open(1).finish(starts[:1], shortest[earlier // units - 1])
    starts[units:] = np.maximum(starts[units:], np.maximum(in_all, in_one))
    return starts


def _only(pool: Pool, chosen: Minutes) -> Pool:
    columns = (pool.cases, pool.steps, pool.heads, pool.lengths, pool.tails)
    return Pool(
        pool.name, pool.units, pool.capacity, pool.spans, *(column[chosen] for column in columns)
    )
