"""When a row of the Hours table holds: its days and its times."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from orsched.errors import InputError
from orsched.formats.readers.cells import as_datetime, as_text, as_time_or_moment, quoted
from orsched.formats.readers.grid import Value
from orsched.formats.readers.planner.dates import range_ends
from orsched.formats.readers.planner.durations import read_minutes
from orsched.formats.readers.planner.table import Record
from orsched.formats.readers.planner.week import (
    DAY_NAMES,
    EVERY_DAY,
    as_session,
    as_times,
    as_weekdays,
    overnight,
)
from orsched.model import DAY

_MINUTE = timedelta(minutes=1)


@dataclass(frozen=True)
class Period:
    """From `start` to `end` on the wall clock, on each of `weekdays` from `first` to `last`."""

    weekdays: frozenset[int] = EVERY_DAY
    start: int = 0
    end: int = DAY
    first: date | None = None
    last: date | None = None

    @property
    def weekly(self) -> bool:
        return self.first is None or self.first != self.last

    def includes(self, day: date) -> bool:
        return day.weekday() in self.weekdays and (self.first or day) <= day <= (self.last or day)

    def spans(self, first: date, last: date) -> Iterator[tuple[datetime, datetime]]:
        """Each time that it begins by `last` and may still last on `first`."""
        reach = timedelta(days=(self.end - 1) // DAY)
        first, last = max(first - reach, self.first or date.min), min(last, self.last or date.max)
        for ordinal in range(first.toordinal(), last.toordinal() + 1):
            if (day := datetime.fromordinal(ordinal)).weekday() in self.weekdays:
                yield day + self.start * _MINUTE, day + self.end * _MINUTE


def read_period(record: Record) -> Period | None:
    """None if the row is wrong, which the findings then say."""
    errors = record.table.findings.errors
    before = len(errors)
    weekdays, dates = _days(record)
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
    return Period(weekdays or EVERY_DAY, *(times or (0, DAY)), first, last)


def _days(record: Record) -> tuple[frozenset[int] | None, list[date | None]]:
    def day(value: Value) -> date:
        return as_datetime(value, record.table.date_order).date()

    def weekdays_or_dates(value: Value) -> frozenset[int] | list[date]:
        if weekdays := as_weekdays(value):
            return weekdays
        if not re.search(r"\d{2}", as_text(value)) or len(range_ends(value)) > 2:
            raise InputError(
                f"{quoted(value)} is neither weekdays nor a date: write it like Mon-Fri, "
                "2027-01-04 or 2027-01-04 to 2027-01-08"
            )
        return [day(end) for end in range_ends(value)]

    found = [record.get(field, weekdays_or_dates) for field in ("weekdays", "date")]
    weekdays = next((days for days in found if isinstance(days, frozenset)), None)
    dated = next((days for days in reversed(found) if isinstance(days, list)), None)
    first, last = record.get("from", day), record.get("until", day)
    if dated and first:
        record.fail("from", "the row has both a date and a first date: keep one")
    if dated:
        return weekdays, [dated[0], last or dated[-1]]
    return weekdays, [first, last or (None if weekdays else first)]
