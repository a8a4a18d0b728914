"""A booking lies inside one window of its resource, and in no block of others."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence

from orsched.checker.bookings import Booking
from orsched.checker.violation import Violation
from orsched.model import Problem, Window


def window_around(windows: Sequence[Window], start: int, end: int) -> Window | None:
    opened = bisect_right(windows, start, key=lambda window: window.start)
    if opened == 0:
        return None
    window = windows[opened - 1]
    return window if window.end is None or end <= window.end else None


def check_windows(
    problem: Problem, noun: str, id_: str, booked: Sequence[Booking]
) -> Iterator[Violation]:
    if noun == "room":
        windows = problem.room_by_id[id_].windows
    elif noun == "person":
        windows = problem.person_by_id[id_].windows
    else:
        windows = problem.equipment_by_id[id_].windows
    for start, end, surgery in booked:
        window = window_around(windows, start, end)
        if window is None:
            rule, why = "window", "which is not inside one of its windows"
        elif window.specialty is not None and window.specialty != surgery.specialty:
            rule, why = "block", f"in a block reserved for {window.specialty}"
        elif window.surgeon is not None and window.surgeon != surgery.surgeon:
            rule, why = "block", f"in a block reserved for {window.surgeon}"
        else:
            continue
        span = f"from {problem.format_time(start)} to {problem.format_time(end)}"
        message = f"surgery {surgery.id} books {noun} {id_} {span}, {why}"
        yield Violation(rule, message, (surgery.id,), id_, start)
