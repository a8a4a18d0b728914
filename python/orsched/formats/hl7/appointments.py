"""A case's bookings as appointments. One lasts from its offer until its date is kept or lost."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta

from orsched.formats.readers.planner.columns import CASES, match
from orsched.model import BookedDate, BookingEntry, Problem, Schedule
from orsched.model.booking import CONFIRMED, DONE, OFFERED
from orsched.model.booking_log import (
    CANCELLED,
    DECLINED,
    MOVED,
    NOT_ATTENDED,
    PROPOSED,
    WITHDRAWN,
)
from orsched.report.changes import operations

_STATES = {
    **{OFFERED: OFFERED, MOVED: OFFERED, CONFIRMED: CONFIRMED, DONE: DONE},
    **{DECLINED: CANCELLED, WITHDRAWN: CANCELLED, CANCELLED: CANCELLED, NOT_ATTENDED: NOT_ATTENDED},
}


@dataclass(frozen=True, slots=True)
class Appointment:
    """`start` is None where only the `day` is known. It has a zone if the plan has one.

    One that `is_placed` has its time and theatre from the plan, and not only from what was told.
    `cause` and `reason` are those of its loss.
    """

    id: str
    surgery: str
    state: str
    was_confirmed: bool
    day: date
    start: datetime | None
    minutes: int | None
    theatre: str | None
    surgeon: str | None
    procedure: str | None
    specialty: str | None
    is_placed: bool = False
    is_exported: bool = False
    cause: str | None = None
    reason: str | None = None

    @property
    def is_lost(self) -> bool:
        return self.state in (CANCELLED, NOT_ATTENDED)

    @property
    def end(self) -> datetime | None:
        """In elapsed minutes, also where the clocks change."""
        if self.start is None or self.minutes is None:
            return None
        length, zone = timedelta(minutes=self.minutes), self.start.tzinfo
        return (self.start.astimezone() + length).astimezone(zone) if zone else self.start + length


def histories(schedule: Schedule) -> Iterator[list[Appointment]]:
    """Of each case that has any, those too that have left the list."""
    problem = schedule.problem
    ids = dict.fromkeys([*problem.surgery_by_id, *problem.histories])
    return filter(None, (history(schedule, id_) for id_ in ids))


def history(schedule: Schedule, id_: str) -> list[Appointment]:
    """A case's appointments as they stood after each step, the last as it stands now.

    Only a plan in which nobody has been told a date has appointments that are proposed.
    """
    problem, found, number = schedule.problem, list[Appointment](), 1
    logged = problem.histories.get(id_)
    for entry in logged.having(*_STATES) if logged else ():
        found.append(_logged(problem, entry, f"{id_}-{number}", found))
        number += found[-1].is_lost
    surgery, steps = problem.surgery_by_id.get(id_), schedule.by_surgery.get(id_)
    if surgery is None:
        return found
    if not found and (surgery.booking or (steps and not problem.has_bookings)):
        assert problem.clock is not None
        booking, day = surgery.booking, problem.clock.start.date()
        state, told = (
            (booking.state, BookedDate.of(booking, problem.clock))
            if booking
            else (PROPOSED, BookedDate(day))
        )
        own = _as_told(problem, f"{id_}-1", id_, state, told)
        found.append(replace(own, is_exported=booking is not None))
    if found and not found[-1].is_lost:
        found[-1] = replace(
            found[-1],
            minutes=surgery.operating_minutes,
            surgeon=schedule.surgeon_of(id_) if steps else surgery.surgeon,
            procedure=surgery.procedure,
            specialty=surgery.specialty,
        )
        if steps and problem.clock:
            operation = operations(problem, steps)[0]
            start = _zoned(problem, problem.clock.to_datetime(operation.start))
            timed = start if problem.times_of_day else None
            place = {"day": start.date(), "start": timed, "theatre": operation.room}
            found[-1] = replace(found[-1], is_placed=True, **place)  # type: ignore[arg-type]
    return found


def patient_header(problem: Problem) -> str | None:
    """The first shown column that the readers know as a patient's identifier."""
    known = ((header, match(header, CASES)) for header in problem.shown_headers)
    return next((header for header, own in known if own and own.field == "patient"), None)


def whole_day(problem: Problem, day: date) -> tuple[datetime, datetime]:
    first, last = (datetime.combine(day + timedelta(days), time()) for days in (0, 1))
    return _zoned(problem, first), _zoned(problem, last)


def _logged(
    problem: Problem, entry: BookingEntry, id_: str, earlier: list[Appointment]
) -> Appointment:
    assert entry.booked is not None
    own = _as_told(problem, id_, entry.surgery, _STATES[entry.action], entry.booked)
    before = earlier[-1] if earlier and earlier[-1].id == id_ else None
    return replace(
        own,
        was_confirmed=own.was_confirmed or bool(before and before.was_confirmed),
        minutes=entry.minutes,
        surgeon=entry.surgeon,
        procedure=entry.procedure,
        specialty=entry.specialty,
        is_exported=entry.exported,
        cause=entry.by,
        reason=entry.text if own.is_lost else None,
    )


def _as_told(problem: Problem, id_: str, surgery: str, state: str, told: BookedDate) -> Appointment:
    start = told.start or (told.session[0] if told.session else None)
    zoned, is_firm = start and _zoned(problem, start), state in (CONFIRMED, DONE)
    return Appointment(
        id_, surgery, state, is_firm, told.day, zoned, None, told.room, None, None, None
    )


def _zoned(problem: Problem, local: datetime) -> datetime:
    clock = problem.clock
    return local.replace(tzinfo=clock.zone) if clock and clock.timezone else local
