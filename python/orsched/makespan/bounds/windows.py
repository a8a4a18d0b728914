"""The windows of one pool as bins, for a trial makespan."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from orsched.makespan.bounds.demand import Demand, Pool
from orsched.makespan.bounds.open_time import Minutes
from orsched.makespan.bounds.packing import Bins, Packing, Ways

_Limit = tuple[int, int]
"""A time, and the shared thing that a booking takes if it reaches beyond that."""


def windows_of(demand: Demand, pool: Pool, starts: Sequence[Minutes], makespan: int) -> Packing:
    """`starts` are the minutes at which each case's operation could start, were it alone."""
    parts = pool.parts or [0] * len(pool.spans)
    places = pool.places or [0] * len(pool.cases)
    takes = {bit: tuple(not bit or bool(own & bit) for own in places) for bit in {*parts}}
    spans = Counter(
        (*span, takes[bit])
        for span, bit in zip(pool.spans, parts, strict=True)
        if span[0] < makespan
    )
    opens, closes = np.array([own[:2] for own in spans], np.int64).reshape(-1, 2).T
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
    fits = (first <= last) & np.array([own[2] for own in spans], bool).reshape(-1, len(places)).T
    earliest, latest = np.where(fits, first, makespan), np.where(fits, last, -1)
    units, early, late = _shared(
        demand, pool, earliest.min(1, initial=makespan), latest.max(1, initial=-1)
    )
    bins = []
    for number, copies in enumerate(spans.values()):
        if items := np.flatnonzero(fits[:, number]).tolist():
            origin, ways, firsts = int(first[items, number].min()), [], []
            for item in items:
                soonest, final = int(first[item, number]), int(last[item, number])
                shift = int(pool.lengths[item]) - origin
                ways += [
                    (item, t + shift, s) for t, s in _options(final, late[item]) if t >= soonest
                ]
                backwards = _options(-soonest, [(-time, thing) for time, thing in early[item]])
                firsts += [(item, shift - t, s) for t, s in backwards if -t <= final]
            is_plain = all(end == pool.lengths[item] and not shared for item, end, shared in firsts)
            bins.append(Bins(copies, _ways(ways), None if is_plain else _ways(firsts)))
    return Packing(pool.lengths, bins, units)


def _shared(
    demand: Demand, pool: Pool, earliest: Minutes, latest: Minutes
) -> tuple[list[int], list[list[_Limit]], list[list[_Limit]]]:
    """Only one of a surgeon's operations can start before any could have ended, and only one can
    end after all must have started. The same holds for the units of equipment.

    Returns the units of each such thing, and each booking's limits on an early and a late start.
    """
    units = [0]
    early: list[list[_Limit]] = [[] for _ in pool.cases]
    late: list[list[_Limit]] = [[] for _ in pool.cases]
    numbers = {own: item for item, own in enumerate(zip(pool.cases, pool.steps, strict=True))}
    for other in (*demand.people, *demand.equipment) if pool.parts else ():
        bookings = zip(other.cases, other.steps, other.lengths.tolist(), strict=True)
        lengths = {numbers[case, step]: n for case, step, n in bookings if (case, step) in numbers}
        if len(lengths) > other.units:
            first_end = min(int(earliest[item]) + length for item, length in lengths.items())
            last_start = int(latest[[*lengths]].max())
            for item, length in lengths.items():
                early[item].append((first_end, len(units)))
                late[item].append((last_start - length, len(units) + 1))
            units += [other.units] * 2
    return units, early, late


def _options(latest: int, limits: Sequence[_Limit]) -> Iterator[tuple[int, list[int]]]:
    """Each latest start that is worth telling apart, with the things that it takes."""
    for start in {latest, *(time for time, _ in limits if time < latest)}:
        yield start, [thing for time, thing in limits if time < start]


def _ways(rows: Sequence[tuple[int, int, list[int]]]) -> Ways:
    items, ends, shared = zip(*rows, strict=True)
    width = max(map(len, shared))
    table = np.array([own + [0] * (width - len(own)) for own in shared], np.int64)
    return Ways(np.array(items), np.array(ends), table.reshape(len(items), width).T)
