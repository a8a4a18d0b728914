"""The stretch of time that the chart covers, and what the hospital's clock shows in it."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from itertools import pairwise

from orsched.model import BED, OPERATING_ROOM, WARD, Clock, Problem, Schedule, Window
from orsched.report.changes import operations
from orsched.report.risk import USUAL, uncertain_lists

Span = tuple[int, int]

_EPOCH = datetime(1970, 1, 1)
_MINUTE = timedelta(minutes=1)
_LONGEST_VISIT = 4 * 60
_MARGIN = 30
_SHORTEST_FOLD = 3 * 60


def midnights(problem: Problem, spans: Sequence[Span]) -> list[int]:
    """The start of each day from the first of `spans` to the last, and the end of the last day."""
    first = problem.day_of(min((start for start, _ in spans), default=0))
    last = problem.day_of(max((end for _, end in spans), default=1) - 1)
    return [problem.start_of_day(day) for day in range(first, max(first, last) + 2)]


def origin(clock: Clock) -> int:
    """Minute 0, counted from the start of 1970 in UTC."""
    return (clock.start - _EPOCH) // _MINUTE - _offset(clock, 0)


def offsets(clock: Clock, days: Sequence[int]) -> list[tuple[int, int]]:
    """The UTC offset at the start, and from each minute at which the clocks change."""
    found = [(days[0], _offset(clock, days[0]))]
    for start, end in pairwise(days):
        if (new := _offset(clock, end)) != found[-1][1]:
            after = bisect_left(range(start, end), True, key=lambda m: _offset(clock, m) == new)
            found.append((start + after, new))
    return found


def clipped(windows: Iterable[Window], start: int, end: int) -> Iterator[tuple[int, int, Window]]:
    """The part of each window that lies in `[start, end)`."""
    for window in windows:
        if window.start >= end:
            return
        if (closes := min(window.end or end, end)) > start:
            yield max(window.start, start), closes, window


def uncovered(spans: Iterable[Span], start: int, end: int) -> Iterator[Span]:
    """The parts of `[start, end)` outside all of `spans`."""
    for opens, closes in [*sorted(spans), (end, end)]:
        if start < (until := min(opens, end)):
            yield start, until
        start = max(start, closes)


def folds(schedule: Schedule, start: int, end: int) -> list[Span]:
    """The long stretches in which every operating room is closed and patients only lie in bed."""
    problem = schedule.problem
    beds = {room.id for room in problem.rooms if room.kind in (BED, WARD)}
    # Admissions and short visits keep their width. The stays that follow run on into the night.
    shown = [
        p
        for p in schedule.placements
        if p.end - p.start <= _LONGEST_VISIT and (p.step == 0 or p.room not in beds)
    ]
    for placed in (*schedule.by_surgery.values(), *(c.before for c in schedule.changes or ())):
        shown += operations(problem, placed)
    if not shown:
        return []
    busy = {(p.start, p.end) for p in shown}
    busy.update((own.start, own.finish(USUAL[1])) for own in uncertain_lists(schedule))
    for room in problem.rooms:
        if room.kind == OPERATING_ROOM:
            busy.update((opens, closes) for opens, closes, _ in clipped(room.windows, start, end))
    quiet = uncovered(((a - _MARGIN, b + _MARGIN) for a, b in busy), start, end)
    return [(a, b) for a, b in quiet if b - a >= _SHORTEST_FOLD]


def _offset(clock: Clock, minute: int) -> int:
    local = clock.to_datetime(minute).replace(tzinfo=clock.zone)
    return (local.utcoffset() or timedelta()) // _MINUTE
