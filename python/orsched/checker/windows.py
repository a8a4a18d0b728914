"""A booking lies inside one window of its resource, and in no block of others."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence

from orsched.checker.bookings import StepBooking
from orsched.checker.violation import Violation, span, with_cause
from orsched.model import Problem, Schedule, Window


def window_around(
    windows: Sequence[Window], start: int, end: int, overtime: int = 0
) -> Window | None:
    """With `overtime`, `end` may lie that far past the window's, until the next one opens."""
    opened = bisect_right(windows, start, key=lambda window: window.start)
    if opened == 0:
        return None
    window = windows[opened - 1]
    if window.end is None or end <= window.end:
        return window
    may_run_over = start < window.end and end <= window.end + overtime
    return window if may_run_over and all(end <= w.start for w in windows[opened:][:1]) else None


def windows_of(problem: Problem, noun: str, id_: str) -> Sequence[Window]:
    if noun == "room":
        return problem.room_by_id[id_].windows
    return (problem.person_by_id if noun == "person" else problem.equipment_by_id)[id_].windows


def check_windows(
    schedule: Schedule, noun: str, id_: str, booked: Sequence[StepBooking]
) -> Iterator[Violation]:
    problem = schedule.problem
    windows = windows_of(problem, noun, id_)
    for start, end, surgery, _, overtime in booked:
        window = window_around(windows, start, end, overtime)
        if window is None:
            rule, why = "window", "which is not inside one of its windows"
            why += f", even with {overtime} minutes of overtime" if overtime else ""
        elif window.specialty is not None and window.specialty != surgery.specialty:
            rule, why = "block", f"in a block reserved for {window.specialty}"
        elif window.surgeon is not None and window.surgeon != schedule.surgeon_of(surgery.id):
            rule, why = "block", f"in a block reserved for {window.surgeon}"
        else:
            continue
        message = with_cause(
            f"surgery {surgery.id} books {noun} {id_} {span(problem, start, end)}, ", why
        )
        yield Violation(rule, message, (surgery.id,), id_, start, _outside(windows, start, end))


def _outside(windows: Sequence[Window], start: int, end: int) -> int:
    inside = (min(w.end or end, end) - max(w.start, start) for w in windows)
    return end - start - sum(minutes for minutes in inside if minutes > 0)
