"""Without times of day, a surgeon's or a room's windows stand for so many minutes on their day."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from orsched.checker.bookings import StepBooking
from orsched.checker.violation import Violation, with_cause
from orsched.model import Person, Problem, Window
from orsched.wording import counted, day_name, series

SURGEON_MINUTES, THEATRE_MINUTES = "surgeon minutes", "theatre minutes"
_MOST_NAMED = 8


def check_surgeon_minutes(
    problem: Problem, person: Person, booked: Sequence[StepBooking]
) -> Iterator[Violation]:
    yield from _days_too_full(problem, SURGEON_MINUTES, person.id, person.windows, booked).values()


def as_theatre_minutes(
    problem: Problem, room: str, booked: Sequence[StepBooking], faults: Iterable[Violation]
) -> Iterator[Violation]:
    """A room's `faults`, with one in place of all those of a list that overruns for its minutes.

    That one concerns the surgeries that did not fit, though its message names the whole list.
    """
    of_day = defaultdict(list)
    for fault in faults:
        if fault.rule in ("window", "overlap") and fault.time is not None:
            of_day[problem.day_of(fault.time)].append(fault)
        else:
            yield fault
    windows = problem.room_by_id[room].windows
    too_full = _days_too_full(problem, THEATRE_MINUTES, room, windows, booked) if of_day else {}
    for day, own in of_day.items():
        if day in too_full and any(fault.rule == "window" for fault in own):
            ids = dict.fromkeys(id_ for fault in own for id_ in fault.surgeries)
            yield replace(too_full[day], surgeries=tuple(ids))
        else:
            yield from own


def _days_too_full(
    problem: Problem, rule: str, id_: str, windows: Sequence[Window], booked: Sequence[StepBooking]
) -> dict[int, Violation]:
    days, found = defaultdict(list), {}
    for booking in booked:
        days[problem.day_of(booking.start)].append(booking)
    for day, own in days.items():
        first, last = problem.start_of_day(day), problem.start_of_day(day + 1)
        limit = sum(max(min(w.end or last, last) - max(w.start, first), 0) for w in windows)
        if (minutes := sum(booking.end - booking.start for booking in own)) > limit:
            ids = tuple(booking.surgery.id for booking in own)
            message = with_cause(
                f"{id_} is booked on {day_name(problem, day)} with {series(ids, _MOST_NAMED)} ",
                f"for {counted(minutes, 'minute')}, "
                f"but has {f'only {limit:,}' if limit else 'none'}",
            )
            found[day] = Violation(rule, message, ids, id_, own[0].start, minutes - limit)
    return found
