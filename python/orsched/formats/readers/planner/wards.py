"""The Wards table: each ward's usual beds, and those of certain weekdays or dates."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from orsched.errors import InputError
from orsched.formats.readers.cells import as_text, as_whole
from orsched.formats.readers.grid import Value
from orsched.formats.readers.planner.bays import Bays
from orsched.formats.readers.planner.columns import BAYS, WARDS
from orsched.formats.readers.planner.findings import ASSUMED, UNUSED, Findings
from orsched.formats.readers.planner.names import Names
from orsched.formats.readers.planner.options import MAX_DAYS
from orsched.formats.readers.planner.periods import Period, read_period
from orsched.formats.readers.planner.sexes import Sexes
from orsched.formats.readers.planner.table import Record, Table
from orsched.formats.readers.planner.ward_headers import WEEKEND, weekdays_of
from orsched.formats.readers.planner.week import DAY_NAMES, EVERY_DAY
from orsched.model import Bay, Ward
from orsched.model.wards import MAX_BAY_BEDS, MAX_BEDS


class _Beds(NamedTuple):
    """What one cell says: so many beds on the nights of a period."""

    number: int
    period: Period
    record: Record


class WardNames(Names):
    """`Ward 7` is a table's `7` or `W7`, and `Ward Ash` its `Ash`."""

    def __init__(self, findings: Findings) -> None:
        super().__init__("ward", findings)

    def candidates(self, name: str) -> list[str]:
        return super().candidates(name) or [own for own in self if _bare(own) == _bare(name)]


class Wards:
    def __init__(self, tables: Sequence[Table], findings: Findings) -> None:
        """`tables` are all of the input. A ward that has bays needs no row of its own."""
        self.findings = findings
        self.names = WardNames(findings)
        self.sexes = Sexes(tables)
        self.bays: dict[str, Bays] = {}
        self.rows: dict[str, list[Record]] = {}
        self._beds: dict[str, list[_Beds]] = {}
        for kind, list_row in ((WARDS, self._list), (BAYS, self._list_bay)):
            for table in (table for table in tables if table.kind == kind):
                if not table.rows:
                    table.warn(f"there are no {kind.lower()} below the headers")
                for record in table:
                    list_row(record)

    def named(self, value: Value) -> str:
        return self.names.require(as_text(value), "Wards")

    def of(self, record: Record, *, has_bays: bool) -> str | None:
        """The ward that a row names, or else the only one that it can mean."""
        if record.has("ward"):
            return record.get("ward", self.named)
        if len(possible := self.bays if has_bays else self.rows) == 1:
            return next(iter(possible))
        record.fail("ward", "the ward is missing: fill it in, or delete the row")
        return None

    def on_the_calendar(self, start: date) -> list[Ward]:
        """Still without the patients who are in. Night 0 follows the day of `start`."""
        return [self._ward(name, start) for name in self.rows]

    def _list(self, record: Record) -> None:
        if (name := record.text("ward")) is None:
            record.fail("ward", "the ward has no name: fill it in, or delete the row")
            return
        name = self.names.add(name)
        self.rows.setdefault(name, []).append(record)
        self._beds.setdefault(name, []).extend(_beds_in(record))

    def _list_bay(self, record: Record) -> None:
        if "ward" not in record.table.columns and not self.rows:
            self.findings.note(ASSUMED, 'one ward, called "Ward", for the bays')
            self.rows[self.names.add("Ward")] = []
        if record.has("ward"):
            ward = record.get("ward", lambda v: self.names.find(as_text(v)) or as_text(v))
        else:
            ward = self.of(record, has_bays=False)
        name, beds = record.text("bay"), record.get("beds", lambda v: as_count(v, MAX_BAY_BEDS))
        for field in (field for field in ("bay", "beds") if not record.has(field)):
            record.fail(field, "a bay needs a name and its beds: fill this in, or delete the row")
        if ward is not None and name is not None:
            self.rows.setdefault(self.names.add(ward), []).append(record)
            bays = self.bays.setdefault(ward, Bays(ward, self.findings))
            bays.list_bay(Bay(name, beds or 0, sex=self.sexes.read(record)), record)

    def _ward(self, name: str, start: date) -> Ward:
        usual: dict[int, _Beds] = {}
        by_weekday: dict[int, _Beds] = {}
        by_range: dict[int, _Beds] = {}
        by_date: dict[int, _Beds] = {}
        for beds in self._beds.get(name, ()):
            period = beds.period
            if period.first or period.last:
                nights = nights_of(period, start)
                if not nights:
                    beds.record.note(UNUSED, f"beds before the start on {start}")
                _put(by_range if period.weekly else by_date, nights, beds, name)
            elif period.weekdays == EVERY_DAY:
                _put(usual, [0], beds, name)
            else:
                _put(by_weekday, sorted(period.weekdays), beds, name)
        weekly = {day: beds.number for day, beds in by_weekday.items()}
        bays = self.bays[name].listed if name in self.bays else []
        in_bays = sum(bay.beds for bay in bays)
        count = usual[0].number if usual else in_bays if bays else self._usual_of(weekly, name)
        if bays and count > in_bays:
            self.findings.warn(
                f"{name} has {count} beds, but cases can use only its bays' {in_bays}"
            )
        return Ward(
            name,
            count,
            beds_by_weekday={day: beds for day, beds in weekly.items() if beds != count},
            beds_by_night={night: beds.number for night, beds in (by_range | by_date).items()},
            bays=bays,
        )

    def _usual_of(self, weekly: dict[int, int], name: str) -> int:
        if len(weekly) == len(DAY_NAMES):
            return Counter(weekly.values()).most_common(1)[0][0]
        lacking = [day[:3].title() for n, day in enumerate(DAY_NAMES) if n not in weekly]
        what = f"beds for {', '.join(lacking)}" if weekly else "usual number of beds"
        self.rows[name][0].fail(
            "beds",
            f'"{name}" has no {what}: give the usual number under "Beds" in a row that has no day '
            "or date, and write 0 for days on which the ward is closed",
        )
        return 0


def nights_of(period: Period, start: date) -> list[int]:
    """The nights of a period that has a date, from night 0 to the limit of a plan."""
    first = 0 if period.first is None else max((period.first - start).days, 0)
    last = MAX_DAYS if period.last is None else min((period.last - start).days, MAX_DAYS)
    return [n for n in range(first, last + 1) if (start.weekday() + n) % 7 in period.weekdays]


def as_count(value: Value, most: int = MAX_BEDS) -> int:
    """Of beds or patients: `24`, `24 beds` or `closed`."""
    text = as_text(value).lower()
    if text in ("closed", "shut"):
        return 0
    with suppress(InputError):
        return as_whole(re.sub(r" ?(beds?|patients?)$", "", text), 0, most)
    return as_whole(value, 0, most)


def _beds_in(record: Record) -> Iterator[_Beds]:
    period = read_period(record)
    if period is None:
        return
    if record.has("from") and not record.has("until"):
        period = replace(period, last=None)
    if (count := record.get("beds", as_count)) is not None:
        yield _Beds(count, period, record)
    for field in ("weekend beds", "weekday beds"):
        for column in record.table.columns.get(field, ()):
            named = weekdays_of(column.header) if field == "weekday beds" else None
            weekdays = named or WEEKEND
            if (count := record.in_column(field, column, as_count)) is not None:
                own = Period(weekdays & period.weekdays, first=period.first, last=period.last)
                yield _Beds(count, own, record)


def _put(known: dict[int, _Beds], keys: Sequence[int], beds: _Beds, name: str) -> None:
    """Within one row, a column for some weekdays replaces the row's own number."""
    for key in keys:
        other = known.get(key, beds)
        if other.number != beds.number and other.record != beds.record:
            beds.record.fail(
                "beds",
                f'"{name}" has {beds.number} beds here, but {other.number} for the same nights in '
                f"{other.record.place()}: keep one row, or give each its own days",
            )
            return
        known[key] = beds


def _bare(name: str) -> str:
    return re.sub(r"^(?:ward|w(?=\W*\d))|ward$|\W", "", name.casefold()) or name
