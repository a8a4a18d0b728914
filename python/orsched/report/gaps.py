"""Stretches of time in which a resource, or several at once, could take a booking."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import accumulate

from orsched.model import MAX_MINUTE, Window

Span = tuple[int, int]


class Gaps:
    """Spans that may overlap, as those of several rooms do. A booking must lie inside one."""

    def __init__(self, spans: Iterable[Span]) -> None:
        self.starts: list[int] = []
        self.ends: list[int] = []
        # Leaving out each span that lies inside another keeps the ends sorted as well.
        for start, end in sorted(spans):
            if start >= end or (self.ends and end <= self.ends[-1]):
                continue
            if self.starts and start == self.starts[-1]:
                self.ends[-1] = end
            else:
                self.starts.append(start)
                self.ends.append(end)
        lengths = [end - start for start, end in self]
        self._longest_from = [*accumulate(reversed(lengths), max, initial=0)][::-1]

    def __iter__(self) -> Iterator[Span]:
        return zip(self.starts, self.ends, strict=True)

    def __bool__(self) -> bool:
        return bool(self.starts)

    def __and__(self, other: Gaps) -> Gaps:
        spans, mine, theirs = [], 0, 0
        while mine < len(self.ends) and theirs < len(other.ends):
            start = max(self.starts[mine], other.starts[theirs])
            if self.ends[mine] < other.ends[theirs]:
                spans.append((start, self.ends[mine]))
                mine += 1
            else:
                spans.append((start, other.ends[theirs]))
                theirs += 1
        return Gaps(spans)

    def longest(self, since: int = 0) -> int:
        """The longest booking that can start at `since` or later."""
        later = bisect_right(self.starts, since)
        return max(self._longest_from[later], self.ends[later - 1] - since if later else 0)

    def earliest(self, since: int, minutes: int) -> int | None:
        """The first start, from `since`, of a booking of `minutes`."""
        first = bisect_left(self.ends, since + minutes)
        if self._longest_from[first] >= minutes:
            for index in range(first, len(self.ends)):
                if self.ends[index] - self.starts[index] >= minutes:
                    return max(since, self.starts[index])
        return None


def opened(windows: Iterable[Window]) -> Gaps:
    return Gaps((window.start, window.end or MAX_MINUTE) for window in windows)


def spare(booked: Iterable[Span], most: int = 0) -> Gaps:
    """The times at which no more than `most` of the `booked` spans run."""
    changes: Counter[int] = Counter()
    for start, end in booked:
        changes[start] += 1
        changes[end] -= 1
    spans, running, since = [], 0, 0
    for time in sorted(changes):
        before, running = running, running + changes[time]
        if before <= most < running:
            spans.append((since, time))
        elif running <= most < before:
            since = time
    return Gaps([*spans, (since, MAX_MINUTE)])
