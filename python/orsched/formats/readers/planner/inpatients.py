"""The patients who are in already: counts for some nights, or rows that say when each leaves."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

from orsched.formats.readers.cells import as_datetime
from orsched.formats.readers.planner.bay_patients import BayPatients
from orsched.formats.readers.planner.columns import INPATIENTS
from orsched.formats.readers.planner.findings import ASSUMED, UNUSED, Findings, some
from orsched.formats.readers.planner.options import MAX_DAYS
from orsched.formats.readers.planner.periods import read_period
from orsched.formats.readers.planner.stays import as_nights
from orsched.formats.readers.planner.table import Record, Table
from orsched.formats.readers.planner.wards import Wards, as_count, nights_of
from orsched.formats.readers.planner.week import EVERY_DAY
from orsched.model import Surgery, Ward
from orsched.model.wards import MAX_NIGHTS
from orsched.wording import counted

_LEAVING = ("discharge", "nights left")


def wards_with_inpatients(
    wards: Wards,
    tables: Sequence[Table],
    patients: BayPatients,
    surgeries: Sequence[Surgery],
    start: date,
) -> list[Ward]:
    """The wards on the plan's calendar, with those whom their own rows and `tables` count."""
    stays: defaultdict[str, list[int]] = defaultdict(list)
    for stay in (stay for surgery in surgeries for stay in surgery.ward_stays):
        stays[stay.ward].append(stay.nights)
    census = {name: _Census(start, stays[name], name in wards.bays) for name in wards.rows}
    for name, records in wards.rows.items():
        for record in records:
            census[name].add(record)
    for table in tables:
        for record in table:
            if named := wards.of(record, has_bays=record.has("bay")):
                census[named].add(record)
    filled = []
    for ward in wards.on_the_calendar(start):
        own = census[ward.id]
        in_bays = (patients.inpatient(record, ward.id, nights) for record, nights in own.in_bays)
        inpatients = list(filter(None, in_bays))
        occupied = own.by_night(ward.id, wards.findings)
        filled.append(replace(ward, occupied=occupied, inpatients=inpatients))
        _warn_if_overfull(filled[-1], start, wards.findings)
        _warn_of_bays(filled[-1], wards.findings)
    return filled


class _Census:
    """Of one ward. A count includes the patients whose own rows say when they leave."""

    def __init__(self, start: date, stays: Sequence[int], has_bays: bool) -> None:
        """`stays` are the nights of the list's own cases on the ward."""
        self._start, self._stays, self._has_bays = start, stays, has_bays
        self.in_bays: list[tuple[Record, int]] = []
        """The row and the nights of each patient who is in a known bay."""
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
        in_bay = self._has_bays and record.table.kind == INPATIENTS and record.has("bay")
        if any(map(record.has, _LEAVING)):
            if count is not None or lists_patients:
                self._add_patients(record, 1 if count is None else count)
        elif lists_patients or (in_bay and not record.has("date")):
            count = 1 if count is None else count
            if in_bay:
                self._add_nights(record, count, range(len(_staying(1, self._stays))))
            else:
                self._undated += count
            record.warn("patients have no discharge date, so their stays were estimated")
        elif count is not None:
            self._add_count(record, count)

    def by_night(self, ward: str, findings: Findings) -> list[int]:
        """Without those who are `in_bays`."""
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
            staying = _staying(others[night], self._stays)
            if following is not None:
                staying = staying[: following - night]
            occupied.update(dict(enumerate(staying, night)))
            if others[night] and following != night + 1 and (following is None or following > 0):
                findings.warn(self._assumption(ward, night, staying, bool(self._stays)))
        occupied.subtract(night for _, nights in self.in_bays for night in range(nights))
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
        self._add_nights(record, count, range(first, leaves))

    def _add_nights(self, record: Record, count: int, nights: range) -> None:
        self._known.update(dict.fromkeys(nights, count))
        if self._has_bays and record.has("bay") and nights:
            if nights.start:
                record.warn("patients have yet to come in, so no bed is kept in the bay they name")
            else:
                self.in_bays += [(record, min(len(nights), MAX_NIGHTS))] * count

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


def _warn_of_bays(ward: Ward, findings: Findings) -> None:
    if ward.bays and any(ward.occupied):
        findings.warn(
            f"{ward.id}: the input names no bay for {counted(max(ward.occupied), 'patient')} in "
            "already, whose beds count for the ward but look free in the bays. To say it, give "
            'each a row with "Ward", "Bay", "Sex" and "Discharge date"'
        )
    for bay in ward.bays:
        patients = [patient for patient in ward.inpatients if patient.bay == bay.id]
        if len(patients) > bay.beds:
            findings.warn(f"bays of {ward.id} have more patients in already than beds", bay.id)
        if len({bay.sex, *(patient.sex for patient in patients)} - {None}) > 1:
            findings.warn(f"bays of {ward.id} have patients of the other sex in already", bay.id)


def _warn_if_overfull(ward: Ward, start: date, findings: Findings) -> None:
    for night in range(max([len(ward.occupied), *(own.nights for own in ward.inpatients)])):
        day = start + timedelta(days=night)
        if ward.occupied_on(night) > ward.beds_on(night, day.weekday()):
            findings.warn(f"{ward.id} has more patients in already than beds on the nights of", day)
