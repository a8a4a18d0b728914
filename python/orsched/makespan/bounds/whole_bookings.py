"""A booking cannot be split over two windows, so it may count for more than its minutes."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from orsched.makespan.bounds.demand import Pool
from orsched.makespan.bounds.finding import Finding
from orsched.makespan.bounds.open_time import FOREVER, Minutes, distinct
from orsched.makespan.bounds.wording import NO_HIGHER, unsplit

# Rounding seldom doubles what a pool must do.
_LEAST_LOAD = 0.5
_MOST_STEPS, _MOST_LENGTHS = 1_440, 300


def whole_bookings(pools: Sequence[Pool], low: int) -> Finding:
    """Only a bound above `low` is looked for."""
    found = Finding(None, NO_HIGHER)
    for pool in pools:
        open_minutes = pool.capacity.minutes_until(np.array([low]))[0]
        if pool.lengths.sum() > _LEAST_LOAD * open_minutes and (own := _bound(pool, low)) > low:
            low, found = own, Finding(own, unsplit(pool.name))
    return found


def rounded(minutes: Minutes, step: Minutes | int, rest: Minutes | int) -> Minutes:
    """Gomory's mixed-integer rounding: of each `step`, only the minutes after `rest` count.

    The parts of a span never count for more than the whole, and more minutes never for less.
    """
    found: Minutes = (step - rest) * (minutes // step) + np.maximum(minutes % step - rest, 0)
    return found


def _bound(pool: Pool, low: int) -> int:
    opens, closes = np.array(pool.spans, np.int64).reshape(-1, 2).T
    opens, tail = np.maximum(opens, pool.heads.min()), pool.tails.min()

    def widths(makespan: int) -> Minutes:
        return np.asarray(np.maximum(np.minimum(closes, makespan - tail) - opens, 0))

    if not (whole := (closes - opens)[(opens < closes) & (closes < low)]).size:
        return 0
    width = int(_counted(whole)[0][0])
    steps = np.arange(2, min(width, _MOST_STEPS) + 2)[:, None]

    def worth(minutes: Minutes) -> Minutes:
        values, counts = _counted(minutes)
        each = rounded(values[:_MOST_LENGTHS], steps, width % steps)
        return np.asarray(each @ counts[:_MOST_LENGTHS])

    step = int(steps[(worth(pool.lengths) / np.maximum(worth(widths(low)), 1)).argmax(), 0])
    needed = int(rounded(pool.lengths, step, width % step).sum())

    def holds(makespan: int) -> bool:
        return int(rounded(widths(makespan), step, width % step).sum()) >= needed

    # Where it never does, the other bounds say that better.
    last = FOREVER >> 12
    return bisect_left(range(last), True, low, key=holds) if low < last and holds(last) else 0


def _counted(minutes: Minutes) -> tuple[Minutes, Minutes]:
    """The different values, the most frequent first, and how often each occurs."""
    values = distinct(minutes)
    counts = np.bincount(values.searchsorted(minutes))
    order = np.argsort(-counts, kind="stable")
    return values[order], counts[order]
