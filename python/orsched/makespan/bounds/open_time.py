"""When resources are open: where one booking fits, and how much work fits by when."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from orsched.model import Window

Minutes = NDArray[np.int64]
Span = tuple[int, int]

FOREVER = 2**42
"""Later than any schedule ends, yet small enough to multiply by a number of rooms."""


def free_spans(windows: Iterable[Window], taken: Iterable[Span] = ()) -> list[Span]:
    """What remains of sorted `windows` around the `taken` spans."""
    ahead = sorted(taken, reverse=True)
    free = []
    for window in windows:
        start, end = window.start, FOREVER if window.end is None else window.end
        while ahead and ahead[-1][0] < end:
            free.append((start, ahead[-1][0]))
            start = max(start, ahead[-1][1])
            if start > end:
                break
            ahead.pop()
        free.append((start, end))
    return [(start, end) for start, end in free if start < end]


def distinct(values: Minutes) -> Minutes:
    """Like `np.unique`, whose first call imports `numpy.ma` and so slows every start."""
    values = np.sort(values)
    return np.concatenate([values[:1], values[1:][values[1:] > values[:-1]]])


class Calendar:
    """Spans, of one resource or of several, of which a booking must lie inside one."""

    def __init__(self, spans: Iterable[Span]) -> None:
        self._starts: list[int] = []
        self._ends: list[int] = []
        for start, end in sorted(spans, key=lambda span: (span[0], -span[1])):
            # Without the spans that lie inside another, the ends are sorted too.
            if not self._ends or end > self._ends[-1]:
                self._starts.append(start)
                self._ends.append(end)
        self.always = self._starts == [0] and self._ends == [FOREVER]

    def earliest(self, time: int, length: int) -> int:
        """The first start from `time` on at which `length` minutes fit, or `FOREVER`."""
        starts, ends = self._starts, self._ends
        for index in range(bisect_left(ends, time + length), len(ends)):
            if starts[index] + length <= ends[index]:
                return max(time, starts[index])
        return FOREVER

    def fits(self, starts: Minutes, length: int) -> NDArray[np.bool_]:
        ends = np.array([-FOREVER, *self._ends])
        fits: NDArray[np.bool_] = (
            starts + length <= ends[np.searchsorted(self._starts, starts, "right")]
        )
        return fits


@dataclass(frozen=True)
class Capacity:
    """`units[i]` resources are open from `times[i]` to the next time. The first time is 0."""

    times: Minutes
    units: Minutes

    @classmethod
    def of(cls, spans: Sequence[Span] | Minutes, units: Sequence[int] | int = 1) -> Capacity:
        """The sum of `spans`. Negative `units` take capacity away."""
        edges = np.maximum(np.array(spans, np.int64).reshape(-1, 2), 0)
        times = distinct(np.concatenate([edges.ravel(), (0, FOREVER)]))
        changes = np.zeros(len(times), np.int64)
        np.add.at(changes, times.searchsorted(edges[:, 0]), units)
        np.subtract.at(changes, times.searchsorted(edges[:, 1]), units)
        return cls(times, np.maximum(changes.cumsum(), 0))

    def at_most(self, other: Capacity) -> Capacity:
        times = distinct(np.concatenate([self.times, other.times]))
        return Capacity(times, np.minimum(self.units_at(times), other.units_at(times)))

    def while_open(self, units: int) -> Capacity:
        """`units` resources whenever any of these is open."""
        return Capacity(self.times, np.where(self.units > 0, units, 0))

    def scaled(self, factor: int) -> Capacity:
        return Capacity(self.times, self.units * factor)

    def open_spans(self) -> list[Span]:
        """The longest spans in which any unit is open."""
        is_open = self.units > 0
        turns = self.times[is_open != np.append(False, is_open[:-1])].tolist()
        return list(zip(turns[::2], turns[1::2], strict=True))

    def spans_by_unit(self, most: int) -> list[Span]:
        """Each open span, once for each unit of its busiest minute, up to `most`.

        Shorter spans for the units that close in between would not hold every schedule.
        """
        spans = self.open_spans()
        peaks = np.maximum.reduceat(self.units, self.times.searchsorted([s for s, _ in spans]))
        return [
            span for span, peak in zip(spans, peaks, strict=True) for _ in range(min(peak, most))
        ]

    def units_at(self, times: Minutes) -> Minutes:
        return self.units[self.times.searchsorted(times, "right") - 1]

    def minutes_until(self, times: Minutes) -> Minutes:
        """The open minutes of all units before each of `times`."""
        times = np.maximum(times, 0)
        index = self.times.searchsorted(times, "right") - 1
        return self._totals[index] + self.units[index] * (times - self.times[index])

    def finish(self, start: Minutes, work: Minutes) -> Minutes:
        """When `work` minutes, at least 1, begun at `start` can be done; `FOREVER` if never."""
        totals, needed = self._totals, self.minutes_until(start) + work
        index = totals.searchsorted(needed) - 1
        taken = -((totals[index] - needed) // np.maximum(self.units[index], 1))
        finish: Minutes = np.minimum(self.times[index] + taken, FOREVER)
        return finish

    @cached_property
    def _totals(self) -> Minutes:
        totals = np.zeros(len(self.times), np.int64)
        np.cumsum(self.units[:-1] * (self.times[1:] - self.times[:-1]), out=totals[1:])
        return totals
