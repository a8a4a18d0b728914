"""A person whose operations of a day span more than a stated time has a break between two."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from orsched.checker.bookings import StepBooking
from orsched.checker.violation import Violation
from orsched.model import ALWAYS, Break, Person, Problem
from orsched.wording import day_name, lasting


class LongDay(NamedTuple):
    """A day on which a break is due. `gap` is the longest time that could count as one."""

    day: int
    operations: Sequence[StepBooking]
    wanted: Break
    gap: tuple[int, int]

    @property
    def has_break(self) -> bool:
        return self.gap[1] - self.gap[0] >= self.wanted.minutes


def long_days(problem: Problem, person: Person, booked: Sequence[StepBooking]) -> Iterator[LongDay]:
    """`booked` is in the order of the starts."""
    if (wanted := person.breaks) is None:
        return
    days = defaultdict(list)
    for booking in booked:
        if booking.step.step in booking.surgery.operations:
            days[problem.day_of(booking.start)].append(booking)
    for day, own in days.items():
        if len(own) > 1 and max(booking.end for booking in own) - own[0].start > wanted.after:
            yield LongDay(day, own, wanted, _longest_gap(own, wanted))


def check_breaks(
    problem: Problem, person: Person, booked: Sequence[StepBooking]
) -> Iterator[Violation]:
    lacking = (day for day in long_days(problem, person, booked) if not day.has_break)
    for day, own, wanted, gap in lacking:
        first, last = own[0].start, max(booking.end for booking in own)
        message = (
            f"{person.id} operates from {_time(problem, first)} to {_time(problem, last)} on "
            f"{day_name(problem, day)} without a break of {lasting(wanted.minutes)}"
            f"{_hours(problem, wanted, day)}, which is due on a day of more than "
            f"{lasting(wanted.after, in_days=False)}"
        )
        if longest := gap[1] - gap[0]:
            message += f"; the longest is {lasting(longest)}, not counting turnover"
        ids = tuple(dict.fromkeys(booking.surgery.id for booking in own))
        yield Violation("break", message, ids, person.id, first, wanted.minutes - longest)


def _longest_gap(operations: Sequence[StepBooking], wanted: Break) -> tuple[int, int]:
    """The longest part of one gap that lies inside one of the break's windows."""
    free = operations[0].start
    gaps = [(free, free)]
    for booking in operations:
        for window in wanted.windows if booking.start > free else ():
            end = booking.start if window.end is None else min(booking.start, window.end)
            gaps.append((max(free, window.start), end))
        cleaning = booking.surgery.steps[booking.step.step].cleaning
        free = max(free, booking.end + cleaning)
    return max(gaps, key=lambda gap: gap[1] - gap[0])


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
