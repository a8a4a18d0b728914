"""The work that a pool must do has to fit into the time for which it is open."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from orsched.makespan.bounds import wording
from orsched.makespan.bounds.demand import Pool
from orsched.makespan.bounds.finding import Finding
from orsched.makespan.bounds.open_time import FOREVER, Minutes, distinct


def busiest(pools: Sequence[Pool], if_none: str) -> Finding:
    """The highest bound of any of `pools`."""
    if not pools:
        return Finding(None, if_none)
    best, name = -1, ""
    for ceiling, pool in sorted(((_ceiling(p), p) for p in pools), key=lambda pair: -pair[0]):
        if ceiling > best and (minutes := max(_by_minutes(pool), _by_count(pool))) > best:
            best, name = minutes, pool.name
    if best > FOREVER // 2:
        return Finding(None, wording.too_much_work(name))
    return Finding(best, name)


def _ceiling(pool: Pool) -> int:
    """More than either bound can give, to pass over the many pools that have little to do."""
    work = pool.lengths.sum(keepdims=True) + (pool.units - 1) * pool.lengths.max()
    capacity = pool.capacity.while_open(1) if pool.units > 1 else pool.capacity
    work = -(-work // pool.units) if (pool.capacity.units % pool.units == 0).all() else work
    return int(capacity.finish(pool.heads.max(keepdims=True), work)[0] + pool.tails.max())


def _by_minutes(pool: Pool) -> int:
    """The work that can neither be done before a head `h` nor after the makespan less a tail `q`.

    Every pair is valid. Trying all would take quadratic time, so each is chosen in turn as the
    best for the other.
    """
    heads, lengths, tails = pool.heads, pool.lengths, pool.tails
    every_head, every_tail = distinct(heads), distinct(tails)
    head, tail, best = every_head[:1], every_tail[:1], 0
    for turn in range(4):
        if turn % 2:
            head, work = every_head, _work_beyond(every_head, heads, lengths, tail - tails)
        else:
            tail, work = every_tail, _work_beyond(every_tail, tails, lengths, head - heads)
        ends = np.where(work > 0, pool.capacity.finish(head, np.maximum(work, 1)) + tail, 0)
        at = int(ends.argmax())
        if turn > 1 and ends[at] <= best:
            break
        best = max(best, int(ends[at]))
        head, tail = (head[at : at + 1], tail) if turn % 2 else (head, tail[at : at + 1])
    return best


def _work_beyond(limits: Minutes, margins: Minutes, lengths: Minutes, cut: Minutes) -> Minutes:
    """For each limit, how much of `[margin, margin + length - cut)` lies beyond it in all."""
    lengths = np.maximum(lengths - np.maximum(cut, 0), 0)
    return _excess(margins + lengths, limits) - _excess(margins, limits)


def _excess(values: Minutes, limits: Minutes) -> Minutes:
    values = np.sort(values)
    sums = np.concatenate([(0,), values.cumsum()])
    below = values.searchsorted(limits)
    excess: Minutes = sums[-1] - sums[below] - limits * (len(values) - below)
    return excess


def _by_count(pool: Pool) -> int:
    work = np.array([fullest_unit(pool.lengths, pool.units)])
    end = pool.capacity.while_open(1).finish(pool.heads.min(keepdims=True), work)
    return int(end[0] + pool.tails.min())


def fullest_unit(lengths: Minutes, units: int) -> int:
    """Minutes that some unit must take, however whole bookings are shared out.

    Of the `k * units + r` longest, the `r` units that take the most take `r * (k + 1)` or more.
    """
    sums = np.append(0, np.sort(lengths)[::-1].cumsum())
    longest = np.arange(1, len(lengths) + 1)
    k, r = (longest - 1) // units, (longest - 1) % units + 1
    return int((-((sums[longest - r * (k + 1)] - sums[longest]) // r)).max())
