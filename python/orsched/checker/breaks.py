"""A person whose operations of a day span more than a stated time has a break between two."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from orsched.checker.bookings import StepBooking
from orsched.checker.violation import Violation
from orsched.model import ALWAYS, Break, Person, Problem
from orsched.wording import day_name, lasting


def check_breaks(
    problem: Problem, person: Person, booked: Sequence[StepBooking]
) -> Iterator[Violation]:
    """`booked` is in the order of the starts."""
    if (wanted := person.breaks) is None:
        return
    days = defaultdict(list)
    for booking in booked:
        if booking.step.step in booking.surgery.operations:
            days[problem.day_of(booking.start)].append(booking)
    for day, own in days.items():
        first, last = own[0].start, max(booking.end for booking in own)
        if len(own) < 2 or last - first <= wanted.after:
            continue
        longest = _longest_break(own, wanted)
        if longest >= wanted.minutes:
            continue
        message = (
            f"{person.id} operates from {_time(problem, first)} to {_time(problem, last)} on "
            f"{day_name(problem, day)} without a break of {lasting(wanted.minutes)}"
            f"{_hours(problem, wanted, day)}, which is due on a day of more than "
            f"{lasting(wanted.after, in_days=False)}"
        )
        if longest:
            message += f"; the longest is {lasting(longest)}, not counting turnover"
        ids = tuple(dict.fromkeys(booking.surgery.id for booking in own))
        yield Violation("break", message, ids, person.id, first)


def _longest_break(operations: Sequence[StepBooking], wanted: Break) -> int:
    """The most minutes of one gap that lie inside one of the break's windows."""
    longest, free = 0, operations[0].start
    for booking in operations:
        for window in wanted.windows if booking.start > free else ():
            end = booking.start if window.end is None else min(booking.start, window.end)
            longest = max(longest, end - max(free, window.start))
        cleaning = booking.surgery.steps[booking.step.step].cleaning
        free = max(free, booking.end + cleaning)
    return longest


def _hours(problem: Problem, wanted: Break, day: int) -> str:
    if wanted.windows == ALWAYS:
        return ""
    spans = [
        f"between {_time(problem, window.start)} and {_time(problem, window.end)}"
        for window in wanted.windows
        if window.end is not None and problem.day_of(window.start) == day
    ]
    return f" {' or '.join(spans) or 'within the hours for breaks'}"


def _time(problem: Problem, minute: int) -> str:
    return f"{problem.time_of_day(minute):%H:%M}"
