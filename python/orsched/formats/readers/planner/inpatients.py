"""The patients who are in already: counts for some nights, or rows that say when each leaves."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

from orsched.formats.readers.cells import as_datetime
from orsched.formats.readers.planner.columns import INPATIENTS
from orsched.formats.readers.planner.findings import ASSUMED, UNUSED, Findings, some
from orsched.formats.readers.planner.options import MAX_DAYS
from orsched.formats.readers.planner.periods import read_period
from orsched.formats.readers.planner.stays import as_nights
from orsched.formats.readers.planner.table import Record, Table
from orsched.formats.readers.planner.wards import Wards, as_count, nights_of
from orsched.formats.readers.planner.week import EVERY_DAY
from orsched.model import Surgery, Ward
from orsched.wording import counted

_LEAVING = ("discharge", "nights left")


def wards_with_inpatients(
    wards: Wards, tables: Sequence[Table], surgeries: Sequence[Surgery], start: date
) -> list[Ward]:
    """The wards on the plan's calendar, with those whom their own rows and `tables` count."""
    census = {name: _Census(start) for name in wards.rows}
    for name, records in wards.rows.items():
        for record in records:
            census[name].add(record)
    for table in tables:
        for record in table:
            if named := _ward_of(record, wards):
                census[named].add(record)
    stays: defaultdict[str, list[int]] = defaultdict(list)
    for stay in (stay for surgery in surgeries for stay in surgery.ward_stays):
        stays[stay.ward].append(stay.nights)
    filled = []
    for ward in wards.on_the_calendar(start):
        findings = wards.rows[ward.id][0].table.findings
        occupied = census[ward.id].by_night(ward.id, stays[ward.id], findings)
        filled.append(replace(ward, occupied=occupied))
        _warn_if_overfull(filled[-1], start, findings)
    return filled


class _Census:
    """Of one ward. A count includes the patients whose own rows say when they leave."""

    def __init__(self, start: date) -> None:
        self._start = start
        self._known: Counter[int] = Counter()
        """By night, the patients of whom it is known when they leave."""
        self._undated = 0
        """Those who have a row of their own, which does not say when they leave."""
        self._counts: dict[int, tuple[int, Record]] = {}
        """All patients of a night, which may lie before the plan."""

    def add(self, record: Record) -> None:
        count = record.get("occupied", as_count)
        lists_patients = record.table.kind == INPATIENTS and bool(
            record.table.columns.keys() & _LEAVING
        )
        if any(map(record.has, _LEAVING)):
            if count is not None or lists_patients:
                self._add_patients(record, 1 if count is None else count)
        elif lists_patients:
            self._undated += 1 if count is None else count
            record.warn("patients have no discharge date, so their stays were estimated")
        elif count is not None:
            self._add_count(record, count)

    def by_night(self, ward: str, stays: Sequence[int], findings: Findings) -> list[int]:
        """`stays` are the nights of the list's own cases on the ward."""
        # The patients of each counted night of whom nothing more is known.
        others = {n: max(count - self._known[n], 0) for n, (count, _) in self._counts.items()}
        if self._undated:
            others[0] = max(others.get(0, 0), self._undated)
        if others and min(others) > 0 and not self._known:
            findings.warn(
                f"{ward}: the first count of patients is for {self._date(min(others))}, so the "
                "ward was taken to be empty before that: add a count for the plan's first night"
            )
        occupied = self._known.copy()
        counted_nights = sorted(others)
        for night, following in zip(counted_nights, [*counted_nights[1:], None], strict=False):
            staying = _staying(others[night], stays)
            if following is not None:
                staying = staying[: following - night]
            occupied.update(dict(enumerate(staying, night)))
            if others[night] and following != night + 1 and (following is None or following > 0):
                findings.warn(self._assumption(ward, night, staying, bool(stays)))
        last = max((night for night, count in occupied.items() if count), default=-1)
        return [occupied[night] for night in range(last + 1)]

    def _add_patients(self, record: Record, count: int) -> None:
        first = max(self._night(record, "admitted") or 0, 0)
        leaves = self._night(record, "discharge")
        if leaves is None:
            since = first or self._night(record, "date") or 0
            leaves = since + (record.get("nights left", lambda v: as_nights(v, record)) or 0)
            if not record.has("date"):
                record.table.findings.note(ASSUMED, f"that nights left count from {self._start}")
        elif leaves > MAX_DAYS:
            record.fail("discharge", f"this is over {MAX_DAYS:,} days ahead: correct the year")
            return
        elif leaves < 0:
            record.warn(f"patients leave before the start on {self._start}, and take no bed")
        self._known.update(dict.fromkeys(range(first, leaves), count))

    def _add_count(self, record: Record, count: int) -> None:
        if (period := read_period(record)) is None:
            return
        if period.last is None and (period.first or period.weekdays != EVERY_DAY):
            if count:
                record.fail(
                    "occupied",
                    "patients who are in need a date, or no day at all for the plan's first "
                    "night: take beds that others use every week off the ward's beds",
                )
            return
        if period.last is None:
            nights = [0]
        else:
            nights = nights_of(period, self._start) or [(period.last - self._start).days]
        if nights[-1] > MAX_DAYS:
            record.note(UNUSED, "counts far beyond the plan")
            return
        for night in nights:
            other, where = self._counts.setdefault(night, (count, record))
            if other != count:
                record.fail(
                    "occupied",
                    f"{count} patients are in on {self._date(night)} here, but {other} in "
                    f"{where.place()}: keep one count",
                )
                return

    def _night(self, record: Record, field: str) -> int | None:
        day = record.get(field, lambda value: as_datetime(value, record.table.date_order).date())
        return None if day is None else (day - self._start).days

    def _date(self, night: int) -> date:
        return self._start + timedelta(days=night)

    def _assumption(self, ward: str, night: int, staying: list[int], has_cases: bool) -> str:
        later = some(staying[1:], 7) or "none"
        why = "they stay as long as its cases do" if has_cases else "they leave the next day"
        return (
            f"{ward}: the input does not say how long {counted(staying[0], 'patient')} of the "
            f"night of {self._date(night)} will stay. It was assumed that {why}, which leaves "
            f"{later} on the following nights. To say it, add a table of patients with "
            '"Ward" and "Discharge date", or a count for each date'
        )


def _staying(count: int, stays: Sequence[int]) -> list[int]:
    """How many of `count` patients are still in on each night, if their stays are like `stays`.

    A long stay is the likelier to be met on a given night, and any of its nights is as likely.
    """
    staying, total = [count], sum(stays)
    for nights in range(1, max(stays, default=0)):
        share = sum(max(stay - nights, 0) for stay in stays) / total
        if not (left := int(count * share + 0.5)):
            break
        staying.append(left)
    return staying


def _ward_of(record: Record, wards: Wards) -> str | None:
    if record.has("ward"):
        return record.get("ward", wards.named)
    if len(wards.rows) == 1:
        return next(iter(wards.rows))
    record.fail("ward", "the ward is missing: fill it in, or delete the row")
    return None


def _warn_if_overfull(ward: Ward, start: date, findings: Findings) -> None:
    for night, patients in enumerate(ward.occupied):
        day = start + timedelta(days=night)
        if patients > ward.beds_on(night, day.weekday()):
            findings.warn(f"{ward.id} has more patients in already than beds on the nights of", day)
