"""The worksheet of beds by night."""

from __future__ import annotations

from orsched.formats.writers.lists import TimeCells
from orsched.formats.writers.sheets import Sheet, Value
from orsched.model import Schedule
from orsched.report.wards import WardFigures

_HEADERS = (
    *("Ward", "Night", "Beds", "Patients", "Free", "Note"),
    *("Already in", "From this plan", "Surgeries"),
)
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
