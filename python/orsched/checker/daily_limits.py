"""A person has at most so many cases, minutes and operating rooms on a day."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from orsched.checker.bookings import StepBooking
from orsched.checker.violation import Violation
from orsched.model import OPERATING_ROOM, Person, Problem
from orsched.wording import counted, day_name


def check_daily_limits(
    problem: Problem, person: Person, booked: Sequence[StepBooking]
) -> Iterator[Violation]:
    days = defaultdict(list)
    for booking in booked if any(person.daily_limits) else ():
        days[problem.day_of(booking.start)].append(booking)
    for day, own in days.items():
        ids = tuple(dict.fromkeys(booking.surgery.id for booking in own))
        theatres = {b.step.room for b in own if b.surgery.steps[b.step.step].kind == OPERATING_ROOM}
        for rule, noun, count, limit in (
            ("cases per day", "case", len(ids), person.cases_per_day),
            (
                "minutes per day",
                "minute",
                sum(b.end - b.start for b in own),
                person.minutes_per_day,
            ),
            ("rooms per day", "operating room", len(theatres), person.rooms_per_day),
        ):
            if limit is not None and count > limit:
                message = (
                    f"{person.id} has {counted(count, noun)} on {day_name(problem, day)}, "
                    f"with {', '.join(ids)}; the limit is {limit:,}"
                )
                yield Violation(rule, message, ids, person.id, own[0].start, count - limit)
