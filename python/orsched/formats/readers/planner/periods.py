"""When a row of the Hours table holds: its days and its times."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import partial

from orsched.errors import InputError
from orsched.formats.readers import languages
from orsched.formats.readers.cells import as_datetime, as_text, as_time_or_moment, is_date, quoted
from orsched.formats.readers.grid import Value
from orsched.formats.readers.planner.dates import range_ends
from orsched.formats.readers.planner.durations import read_minutes
from orsched.formats.readers.planner.recurrence import (
    EVERY_WEEK,
    Weeks,
    as_weekdays_in_weeks,
    as_weeks,
)
from orsched.formats.readers.planner.table import Record
from orsched.formats.readers.planner.week import (
    DAY_NAMES,
    EVERY_DAY,
    as_session,
    as_times,
    as_weekdays,
    overnight,
)
from orsched.messages import refusal
from orsched.model import DAY

WEEK_FIELDS = ("week of cycle", "week of month")
_MINUTE = timedelta(minutes=1)


@dataclass(frozen=True)
class Period:
    """From `start` to `end` on the wall clock, on each of `weekdays` from `first` to `last`."""

    weekdays: frozenset[int] = EVERY_DAY
    start: int = 0
    end: int = DAY
    first: date | None = None
    last: date | None = None
    weeks: Weeks = EVERY_WEEK

    @property
    def weekly(self) -> bool:
        return self.first is None or self.first != self.last

    @property
    def precedence(self) -> tuple[bool, ...]:
        """One date goes before a range of dates, and that before hours for good."""
        return not self.weekly, self.last is not None, self.first is not None

    def includes(self, day: date) -> bool:
        is_within = (self.first or day) <= day <= (self.last or day)
        return day.weekday() in self.weekdays and is_within and self.weeks.include(day)

    def spans(self, first: date, last: date) -> Iterator[tuple[datetime, datetime]]:
        """Each time that it begins by `last` and may still last on `first`."""
        reach = timedelta(days=(self.end - 1) // DAY)
        first, last = max(first - reach, self.first or date.min), min(last, self.last or date.max)
        for ordinal in range(first.toordinal(), last.toordinal() + 1):
            if self.includes((day := datetime.fromordinal(ordinal)).date()):
                yield day + self.start * _MINUTE, day + self.end * _MINUTE


def read_period(record: Record) -> Period | None:
    """None if the row is wrong, which the findings then say."""
    errors = record.table.findings.errors
    before = len(errors)
    weekdays, dates, weeks = _days(record)
    order = record.table.date_order
    start, end = (record.get(f, lambda v: as_time_or_moment(v, order)) for f in ("start", "end"))
    session = record.get("session", as_session)
    times = session if isinstance(session, tuple) else record.get("times", as_times)
    if isinstance(start, int) and (length := read_minutes(record, "duration")):
        times = start, start + length
    if len(errors) > before:
        return None
    if isinstance(start, datetime) and isinstance(end, datetime):
        midnight = datetime.combine(start.date(), time())
        if start.time() == end.time() == time():
            dates = [start.date(), end.date()]  # Whole days, the last included.
        elif end <= start:
            record.fail("end", "the end is not after the start: correct one of them")
        else:
            dates = [start.date()] * 2
            times = (start - midnight) // _MINUTE, (end - midnight) // _MINUTE
    elif isinstance(start, int) and isinstance(end, int):
        times = overnight(start, end)
        if times[1] > DAY:
            record.warn("an end that is not after its start was taken to be on the next day")
    elif times is None and (start is not None or end is not None):
        record.fail(
            "start" if start is None else "end",
            "fill in both the start and the end, as two times or as two dates",
        )
    first, last = dates
    if first and last and last < first:
        record.fail(None, f"the last date, {last}, is before the first, {first}: correct one")
    elif first and first == last and weekdays and first.weekday() not in weekdays:
        day = DAY_NAMES[first.weekday()].title()
        record.fail("weekdays", f"{first} is a {day}: correct the date or the weekday")
    if len(errors) > before:
        return None
    return Period(weekdays or EVERY_DAY, *(times or (0, DAY)), first, last, weeks)


def _days(record: Record) -> tuple[frozenset[int] | None, list[date | None], Weeks]:
    said: list[Weeks] = []

    def day(value: Value) -> date:
        return as_datetime(value, record.table.date_order).date()

    def weekdays_or_dates(value: Value) -> frozenset[int] | list[date]:
        if weekdays := as_weekdays(value):
            return weekdays
        if both := isinstance(value, str) and as_weekdays_in_weeks(value):
            said.append(both[1])
            return both[0]
        if not re.search(r"\d{2}", as_text(value)) or len(range_ends(value)) > 2:
            raise InputError(
                f"{quoted(value)} is neither weekdays nor a date: write it like Mon-Fri, "
                "first Monday, 2027-01-04 or 2027-01-04 to 2027-01-08"
            )
        return [day(end) for end in range_ends(value)]

    found = [record.get(field, weekdays_or_dates) for field in ("weekdays", "date")]
    weekdays = next((days for days in found if isinstance(days, frozenset)), None)
    dated = next((days for days in reversed(found) if isinstance(days, list)), None)
    first, last = record.get("from", day), record.get("until", day)
    if dated and first:
        record.fail("from", "the row has both a date and a first date: keep one")
    if dated:
        first, last = dated[0], last or (dated[-1] if dated[1:] else None)
    elif isinstance(week := record.raw("week of cycle"), str | date) and is_date(week):
        first = record.get("week of cycle", day)
        return weekdays, [first, first and first + timedelta(days=6)], EVERY_WEEK
    said += _stated_weeks(record, is_dated=bool(dated))
    if len(some_weeks := set(said) - {EVERY_WEEK}) > 1:
        record.fail(None, "the row says in two ways in which weeks it holds", "keep one")
    weeks = next(iter(some_weeks), EVERY_WEEK)
    if said and first and not weekdays and (dated or not last):
        weekdays = frozenset({first.weekday()})  # A date that repeats.
    if (
        weeks.cycle_length
        and weeks.of_cycle == {1}
        and first
        and first.weekday() in (weekdays or ())
    ):
        weeks = weeks.from_week_of(first)
    is_once = not said and (dated or not weekdays)
    return weekdays, [first, last or (first if is_once else None)], weeks


def _stated_weeks(record: Record, *, is_dated: bool) -> list[Weeks]:
    """Beside a date, `Week A` only describes it, but `Fortnightly` repeats it."""

    def weeks(value: Value, field: str) -> Weeks | None:
        text = as_text(value)
        found = as_weeks(text, of_month=field == "week of month")
        if is_dated and (text.isdecimal() or not _repeats_a_date(text, found)):
            return None
        is_count = text.isdecimal() and re.search("freq|often|repeat", record.table.headed(field))
        if languages.means(text, "once") and record.has("from"):
            return None
        if found is None or is_count:
            raise refusal(
                f"{quoted(value)} does not say in which weeks the row holds",
                'write it like "every week", "week A", "fortnightly" or "1st and 3rd of the month"',
            )
        return found

    found = [record.get(field, partial(weeks, field=field)) for field in WEEK_FIELDS]
    if record.table.week and not is_dated:
        found.append(as_weeks(record.table.week))
    return [each for each in found if each is not None]


def _repeats_a_date(text: str, weeks: Weeks | None) -> bool:
    if weeks is None:
        return languages.mentions(text, "month", "every week", "every other week")
    is_label = weeks != EVERY_WEEK and (
        not weeks.cycle_length or languages.mentions(text, "odd", "even")
    )
    return not is_label or languages.mentions(text, "month")
