"""The Nurses table: who is on duty on each ward in each shift."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

from orsched.errors import InputError
from orsched.formats.readers.cells import as_datetime, as_text, as_whole, quoted
from orsched.formats.readers.grid import Value
from orsched.formats.readers.planner.columns import SHIFT_NAMES
from orsched.formats.readers.planner.findings import ASSUMED, some
from orsched.formats.readers.planner.names import Names
from orsched.formats.readers.planner.nurse_headers import as_shifts
from orsched.formats.readers.planner.periods import Period, read_period
from orsched.formats.readers.planner.table import Column, Record, Table
from orsched.formats.readers.planner.wards import Wards, nights_of
from orsched.formats.readers.planner.week import as_weekdays
from orsched.model import Duty, Nurse, Surgery, Ward
from orsched.model.nursing import LAST_ROSTER_DAY, MAX_LOAD, MAX_SKILL

_SKILL = re.compile(r"(?:(?:band|grade|level|skill|b|l) ?)?(\d\d?)[a-d]?")


class _Entry(NamedTuple):
    """What one cell says: a nurse works these shifts on the days of a period."""

    nurse: str
    period: Period
    shifts: list[str]
    max_load: int | None
    record: Record


class Nurses:
    def __init__(self, tables: Sequence[Table], wards: Wards) -> None:
        self._findings = wards.findings
        self._names = Names("nurse", wards.findings)
        self._skills: dict[str, int] = {}
        self._entries: defaultdict[str, list[_Entry]] = defaultdict(list)
        self._wards_of: dict[tuple[str, int, str], str] = {}
        for table in tables:
            if not table.rows:
                table.warn("there are no nurses below the headers")
            for record in table:
                self._list(record, wards)
        self.shifts = {ward: _shifts_of(entries) for ward, entries in self._entries.items()}

    def on_duty(self, ward: Ward, surgeries: Sequence[Surgery], start: date, days: int) -> Ward:
        """`ward` with its nurses, for a plan of so many `days` and the stays that begin in it."""
        if not (shifts := self.shifts.get(ward.id)):
            return ward
        entries = self._entries[ward.id]
        table = entries[0].record.table
        nights = max(sum(stay.nights for stay in surgery.ward_stays) for surgery in surgeries)
        last = min(days + max(nights - 2, -1), LAST_ROSTER_DAY)
        duties = self._duties(ward.id, start, last)
        staffed = {(duty.day, duty.shift) for own in duties.values() for duty in own}
        covered = max((day + 1 for day, _ in staffed), default=0)
        holes = [
            f"the {shift} shift of {start + timedelta(days=day):%a %Y-%m-%d}"
            for day in range(covered)
            for shift in shifts
            if (day, shift) not in staffed
        ]
        if holes:
            self._findings.errors.append(
                f"{table.grid.place()}: {ward.id} has no nurse in {some(holes, 4)}: give each "
                "shift a nurse, from the plan's first day to the roster's last"
            )
            return ward
        if covered < days:
            uncovered = start + timedelta(days=covered)
            table.warn(f"the roster of {ward.id} ends, so its bays get no nurses from {uncovered}")
        for name in (name for name in duties if self._skills and name not in self._skills):
            table.warn("these nurses have no skill, and count as the least skilled", name)
        nurses = [Nurse(name, own, skill=self._skills.get(name, 0)) for name, own in duties.items()]
        _warn_of_other_scales(ward, nurses, surgeries, table)
        return replace(ward, nurses=nurses, shifts=shifts)

    def _list(self, record: Record, wards: Wards) -> None:
        if (name := record.text("name")) is None:
            record.fail("name", "the nurse has no name: fill it in, or delete the row")
            return
        if (ward := wards.of(record, has_bays=True)) not in wards.bays:
            if ward is not None:
                record.table.warn("these wards have no bays, so their nurses were not used", ward)
            return
        name, skill = self._names.add(name), record.get("skill", as_skill)
        if skill is not None and self._skills.setdefault(name, skill) != skill:
            record.fail("skill", f'"{name}" has {self._skills[name]} in another row: keep one')
        max_load = record.get("max workload", as_workload)
        for period, shifts in _worked(record):
            self._entries[ward].append(_Entry(name, period, shifts, max_load, record))

    def _duties(self, ward: str, start: date, last: int) -> dict[str, list[Duty]]:
        """By nurse. What a nurse has on a date replaces what the nurse has every week."""
        entries, shifts = self._entries[ward], self.shifts[ward]
        usual_loads = {e.nurse: e.max_load for e in reversed(entries) if e.max_load is not None}
        by_day: defaultdict[tuple[str, int], list[_Entry]] = defaultdict(list)
        for entry in entries:
            for day in (day for day in nights_of(entry.period, start) if day <= last):
                by_day[entry.nurse, day].append(entry)
        duties: defaultdict[str, list[Duty]] = defaultdict(list)
        for (nurse, day), own in by_day.items():
            loads: dict[str, int] = {}
            for entry in [entry for entry in own if entry.period.last] or own:
                if nurse not in usual_loads:
                    self._findings.note(ASSUMED, "no limit on the workload of ", nurse)
                load = (
                    usual_loads.get(nurse, MAX_LOAD) if entry.max_load is None else entry.max_load
                )
                for shift in (part for whole in entry.shifts for part in _parts(whole, shifts)):
                    if loads.setdefault(shift, load) != load:
                        entry.record.fail("max workload", f'"{nurse}" has this shift twice')
                    if (other := self._wards_of.setdefault((nurse, day, shift), ward)) != ward:
                        entry.record.fail("ward", f'"{nurse}" works the same shift on {other}')
            for shift, load in loads.items():
                duties[nurse].append(Duty(day, shift, load))
        return duties


def as_skill(value: Value) -> int:
    found = _SKILL.fullmatch(as_text(value).lower())
    with suppress(InputError):
        return as_whole(found[1] if found else value, 0, MAX_SKILL)
    raise InputError(
        f"{quoted(value)} is not a skill: write a number from 0 to {MAX_SKILL}, like 2 or "
        "Band 5, where higher is more skilled"
    )


def as_workload(value: Value) -> int:
    return as_whole(value, 0, MAX_LOAD)


def _worked(record: Record) -> Iterator[tuple[Period, list[str]]]:
    for column in record.table.columns.get("duties by day", ()):
        shifts = record.in_column("duty", column, as_shifts)
        if shifts is not None and (period := _days_of(column, record.table)):
            yield period, shifts
    if "duty" not in record.table.columns:
        return
    if not record.has("duty"):
        record.fail("duty", "the shift is missing: write early, late, night, day or off")
    elif record.table.columns.keys() & {"weekdays", "date"} and not any(
        map(record.has, ("weekdays", "date", "from"))
    ):
        record.fail(None, 'the day is missing: write a date, weekdays or "daily"')
    elif period := read_period(record):
        yield period, record.get("duty", as_shifts) or []


def _days_of(column: Column, table: Table) -> Period | None:
    if weekdays := as_weekdays(column.header):
        return Period(weekdays)
    try:
        day = as_datetime(column.header, table.date_order).date()
    except InputError as error:
        table.findings.errors.append(f"{table.place(table.header, column)}: {error}")
        return None
    return Period(first=day, last=day)


def _shifts_of(entries: Sequence[_Entry]) -> list[str]:
    named = {shift for entry in entries for shift in entry.shifts}
    if "day" in named and named & {"early", "late"}:
        named = {*named, "early", "late"} - {"day"}
        entries[0].record.table.findings.note(ASSUMED, "that a day shift is an early and a late")
    return [shift for shift in SHIFT_NAMES if shift in named]


def _parts(shift: str, shifts: Sequence[str]) -> Sequence[str]:
    return (shift,) if shift in shifts else ("early", "late")


def _warn_of_other_scales(
    ward: Ward, nurses: Sequence[Nurse], surgeries: Sequence[Surgery], table: Table
) -> None:
    stays = [stay for surgery in surgeries for stay in surgery.ward_stays if stay.ward == ward.id]
    needs = [care for stay in stays for care in stay.care]
    needs += (care for patient in ward.inpatients for care in patient.care)
    skill = max((care.skill for care in needs), default=0)
    if nurses and skill > max(nurse.skill for nurse in nurses):
        table.warn(f"patients on {ward.id} need the skill {skill}, which none of its nurses has")
    header = table.header_of("max workload")
    if "patient" in header.lower() and any(care.workload != 1 for care in needs):
        table.warn(
            f'"{header}" limits the workload, so a patient with a workload of 2 counts twice'
        )
