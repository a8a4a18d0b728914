"""The paper's bed model: share the stays among the beds so that the fullest is emptiest."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from orsched.makespan.bounds.bisection import Refutation, raise_bound
from orsched.makespan.bounds.demand import HELD, Demand, Pool
from orsched.makespan.bounds.finding import Finding
from orsched.makespan.bounds.open_time import Minutes
from orsched.makespan.bounds.packing import MOST_CELLS, Bins, Packing, Ways, overfull
from orsched.makespan.bounds.workload import fullest_unit

_PRECISION = 1 / 2000


def beds(
    demand: Demand, low: int, high: int | None, deadline: float, exact: bool
) -> Iterator[Finding]:
    """Gives its own value even where that is below `low`, for comparison with the paper."""
    if not (held := held_pools(demand)):
        yield Finding(None, "no surgery to place holds a room for its whole stay")
    for pool in held:
        yield from _share(demand, pool, deadline)


def held_pools(demand: Demand) -> list[Pool]:
    return [pool for pool, *_ in demand.rooms.values() if (pool.steps == HELD).any()]


def stays_in(demand: Demand, pool: Pool, makespan: int) -> Packing:
    lengths, turns = _lengths_and_turns(demand, pool)
    return Packing(
        lengths, [Bins(pool.units, Ways.plain(np.arange(len(lengths)), makespan + turns))]
    )


def _lengths_and_turns(demand: Demand, pool: Pool) -> tuple[Minutes, Minutes]:
    cases = [demand.cases[number] for number in pool.cases[pool.steps == HELD]]
    # The paper counts a move after the last step. Only cleaning keeps a bed busy by then.
    turns = np.array([min(c.surgery.steps[-1].moving, c.surgery.held_cleaning) for c in cases])
    return np.array([case.stay for case in cases]) + turns, turns


def _share(demand: Demand, pool: Pool, deadline: float) -> Iterator[Finding]:
    lengths, turns = _lengths_and_turns(demand, pool)

    def refute(makespan: int) -> Refutation | None:
        return (
            Refutation(pool.name) if overfull(stays_in(demand, pool, makespan), deadline) else None
        )

    low = int(max((lengths - turns).max(), fullest_unit(lengths, pool.units) - turns.max()))
    yield Finding(low, pool.name)
    loads = np.zeros(pool.units, np.int64)
    for length in np.sort(lengths)[::-1]:
        loads[loads.argmin()] += length
    if len(lengths) * loads.max() <= MOST_CELLS:
        yield from raise_bound(refute, low, int(loads.max()), _PRECISION)
