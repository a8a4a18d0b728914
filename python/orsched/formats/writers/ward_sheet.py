"""The worksheets of beds and bays by night, and of nurses by shift."""

from __future__ import annotations

from collections.abc import Iterator

from orsched.formats.writers.lists import TimeCells
from orsched.formats.writers.sheets import Sheet, Value
from orsched.model import Schedule
from orsched.report.bays import BayFigures, BayNight
from orsched.report.nursing import NurseShift, NursingFigures
from orsched.report.wards import WardFigures

_HEADERS = (
    *("Ward", "Night", "Beds", "Patients", "Free", "Note"),
    *("Already in", "From this plan", "Surgeries"),
)
_BAY_HEADERS = (
    *("Ward", "Night", "Bay", "Beds", "Patients", "Sex", "Note"),
    *("Already in", "Surgeries", "Coming in"),
)
_NURSE_HEADERS = (
    *("Ward", "Day", "Shift", "Nurse", "Bays", "Patients"),
    *("Workload", "Most workload", "Skill", "Skill needed", "Note"),
)
_NURSE_NOTE = "Each nurse on duty. A day's shifts look after those who are in on its night."
_NOTE = "A night follows the day of its date. The patients are those already in, and this plan's."


def beds_by_night(schedule: Schedule, times: TimeCells) -> Sheet:
    rows: list[list[Value]] = [
        [
            ward,
            times.day(night.night),
            night.beds,
            night.patients,
            night.beds - night.patients,
            night.mark,
            night.already_in,
            len(night.surgeries),
            ", ".join(night.surgeries),
        ]
        for ward, nights in WardFigures(schedule).nights.items()
        for night in nights
    ]
    return Sheet("Wards", _HEADERS, [(None, rows)], _NOTE, widest=70)


def bay_sheets(schedule: Schedule, times: TimeCells) -> Iterator[Sheet]:
    """Those of the bays and of their nurses, where there are any."""
    bays, nursing = BayFigures.of(schedule), NursingFigures.of(schedule)
    if bays.wards:
        nights = (bay for nights in bays.nights.values() for night in nights for bay in night)
        rows = [_bay_row(night, times) for night in nights]
        yield Sheet("Bays", _BAY_HEADERS, [(None, rows)], _NOTE, widest=50)
    if nursing.allocations:
        rows = [_nurse_row(allocation, times) for allocation in nursing.allocations]
        yield Sheet("Nurses", _NURSE_HEADERS, [(None, rows)], _NURSE_NOTE, widest=40)


def _bay_row(night: BayNight, times: TimeCells) -> list[Value]:
    new = [own.surgery for own in night.patients if own.surgery and own.nights.start == night.night]
    marks = night.mark, "Mixed ages" if night.has_mixed_ages else ""
    return [
        night.ward,
        times.day(night.night),
        night.bay.id,
        night.bay.beds,
        len(night.patients),
        night.sex,
        ", ".join(filter(None, marks)),
        night.already_in,
        ", ".join(night.surgeries),
        ", ".join(new),
    ]


def _nurse_row(own: NurseShift, times: TimeCells) -> list[Value]:
    return [
        own.ward,
        times.day(own.day),
        own.shift,
        own.name,
        ", ".join(bay.night.bay.id for bay in own.bays),
        sum(len(bay.night.patients) for bay in own.bays),
        own.workload,
        own.max_load if own.nurse else None,
        own.nurse.skill if own.nurse else None,
        max((bay.skill for bay in own.bays), default=None),
        own.mark(),
    ]
