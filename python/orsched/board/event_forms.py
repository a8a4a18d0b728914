"""Reads the forms in which a planner says what has happened. Dates are read as in the files."""

from __future__ import annotations

from collections.abc import Callable
from datetime import datetime, time, timedelta

from orsched.board import fields
from orsched.board.events import Absence, Cancellation, Closure, DayMinutes, Event, Opening, Period
from orsched.board.new_cases import Addition, Emergency
from orsched.board.times import Times, clock_of
from orsched.errors import InputError
from orsched.formats.readers.cells import as_datetime, as_minutes, as_time
from orsched.formats.readers.planner.week import overnight
from orsched.model import DAY, Problem
from orsched.model.booking_log import DUE, DURATION, PRIORITY, SURGEON
from orsched.planning.booking.edits import known_priority

# Further than this after the plan's last day, a date is more likely to have the wrong year.
_DAYS_FOR_A_SESSION, _DAYS_FOR_THE_REST = 91, 300


def from_form(form: fields.Fields, problem: Problem) -> Event:
    kind = fields.text(form, "kind")
    specialty, surgeon = (fields.optional_text(form, name) for name in ("specialty", "surgeon"))
    if kind == "cancellation":
        return Cancellation(fields.text(form, "case"))
    if kind in ("emergency", "addition"):
        id_, procedure = fields.typed_name(form, "case"), fields.optional_text(form, "procedure")
        sex, alerts = (fields.optional_name(form, name) for name in ("sex", "alerts"))
        about = (
            id_,
            procedure,
            specialty,
            surgeon,
            _operating_minutes(form),
            sex,
            alerts,
            _shown(form, problem),
        )
        if kind == "emergency":
            return Emergency(*about, straight="within" in form)
        return Addition(*about, _priority(form, problem), _due(form))
    if kind == "absence":
        return Absence(*_period(form, problem), fields.text(form, "person"))
    if kind == "closure":
        return Closure(*_period(form, problem), fields.text(form, "theatre"))
    if kind != "opening":
        raise InputError(f"{kind!r} is no kind of change")
    period, theatre = _period(form, problem, is_session=True), fields.text(form, "theatre")
    if "minutes" not in form:
        return Opening(*period, theatre, specialty, surgeon)
    minutes = round(as_minutes(fields.text(form, "minutes")))
    if not 0 < minutes <= DAY:
        raise InputError(f"a theatre has from 1 to {DAY:,} minutes on a day")
    return DayMinutes(*period, theatre, minutes)


def edited_values(form: fields.Fields, problem: Problem) -> dict[str, str]:
    """As an `Edit` has them. A field that is blank stays as it is."""
    readers: dict[str, Callable[[], str]] = {
        SURGEON: lambda: fields.text(form, SURGEON),
        DURATION: lambda: str(_operating_minutes(form)),
        PRIORITY: lambda: _priority(form, problem),
        DUE: lambda: _due(form),
    }
    return {field: read() for field, read in readers.items() if fields.optional_text(form, field)}


def remarks_on(event: Event, problem: Problem) -> list[str]:
    """A date after the plan's end may well be a slip."""
    ends = problem.start_of_day(problem.day_after_closing)
    if not isinstance(event, Period) or (start := event.span(problem)[0]) < ends:
        return []
    times = Times.of(problem)
    day = f"{times.local(start).day} {times.local(start):%B %Y}"
    return [f"Check the date: {day} is after the plan's last day, {times.day(ends - 1)}."]


def _shown(form: fields.Fields, problem: Problem) -> dict[str, str]:
    typed = {
        header: fields.optional_text(form, f"shown.{header}") for header in problem.shown_headers
    }
    return {header: cell.strip() for header, cell in typed.items() if cell}


def _operating_minutes(form: fields.Fields) -> int:
    minutes = round(as_minutes(fields.text(form, "duration")))
    if not 0 < minutes <= DAY:
        raise InputError("an operation takes from 1 minute to 24 hours")
    return minutes


def _priority(form: fields.Fields, problem: Problem) -> str:
    return known_priority(problem, fields.text(form, "priority"))


def _due(form: fields.Fields) -> str:
    typed = fields.optional_text(form, "due")
    return str(fields.plausible(as_datetime(typed)).date()) if typed else ""


def _period(form: fields.Fields, problem: Problem, *, is_session: bool = False) -> tuple[str, str]:
    """From the time on the first day to that on the last. Without times, the whole days.

    On one day, an end that is not after the start is on the next.
    """
    clock, last_date = clock_of(problem), fields.optional_text(form, "last date")
    first, opens = _day_and_time(form, problem, fields.text(form, "date"), "from")
    last, closes = _day_and_time(form, problem, last_date, "to") if last_date else (first, None)
    if not last_date and (typed := fields.optional_text(form, "to")):
        closes = as_time(typed)
    times = opens or 0, DAY if closes is None else closes
    times = overnight(*times) if first == last else times
    start, end = first + timedelta(minutes=times[0]), last + timedelta(minutes=times[1])
    if end <= start:
        raise InputError("the end must be after the start")
    furthest = _DAYS_FOR_A_SESSION if is_session else _DAYS_FOR_THE_REST
    beyond = (end if is_session else start).date() - clock.start.date()
    if beyond.days > problem.day_after_closing + furthest:
        last_day = problem.date_of(problem.day_after_closing - 1)
        raise InputError(
            f"{clock.start.date() + beyond} is long after the plan's last day, {last_day}: correct "
            "the year, or plan more days under Files and settings"
        )
    return start.isoformat(" ", "minutes"), end.isoformat(" ", "minutes")


def _day_and_time(
    form: fields.Fields, problem: Problem, typed: str, time_field: str
) -> tuple[datetime, int | None]:
    """The midnight, and the minutes after it. A date may bring its time, with an offset too."""
    moment, clock = fields.plausible(as_datetime(typed)), clock_of(problem)
    if moment.tzinfo and clock.timezone:
        moment = moment.astimezone(clock.zone)
    own = moment.hour * 60 + moment.minute or None
    given = fields.optional_text(form, time_field)
    if given and own not in (None, as_time(given)):
        raise InputError(f'"{typed}" has another time than "{given}": give only one')
    return datetime.combine(moment.date(), time()), as_time(given) if given else own
