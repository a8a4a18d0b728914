"""The example's tables. Everything in them is invented, the clinical times included."""

from __future__ import annotations

from datetime import date, time, timedelta
from typing import NamedTuple

Cell = str | int | date | time | None
Table = list[tuple[Cell, ...]]

START = date(2027, 1, 4)


class _Procedure(NamedTuple):
    name: str
    minutes: int
    surgeons: str
    """One letter for each case: its surgeon."""
    priority: str = "Routine"
    equipment: str | None = None
    recovery: int | None = 45
    bed_hours: int | None = None
    icu_hours: int | None = None
    staff: str | None = None
    rooms: str | None = None


_P, _TOWER, _SCOPE = _Procedure, "Laparoscopy tower", "Microscope"
_PROCEDURES = {
    "Orthopaedics": [
        _P("Hip replacement", 120, "ABAB", "Soon", recovery=60, bed_hours=24, rooms="Theatre 1"),
        _P("Knee replacement", 105, "AAB", "Soon", recovery=60, bed_hours=22, rooms="Theatre 1"),
        _P("Ankle fixation", 90, "AB", "Urgent", "C-arm", bed_hours=18),
        _P("Shoulder repair", 110, "ABA"),
        _P("Knee arthroscopy", 60, "BAA", recovery=30),
    ],
    "General surgery": [
        _P("Bowel resection", 210, "CD", "Urgent", _TOWER, None, 28, 20, "Anaesthetist X"),
        _P("Gallbladder removal", 90, "CDCD", "Soon", _TOWER, 60, 6),
        _P("Thyroidectomy", 135, "CD", "Soon", recovery=60, bed_hours=20),
        _P("Hernia repair", 80, "CDCDC"),
    ],
    "Urology": [
        _P("Kidney removal", 180, "E", "Urgent", _TOWER, None, 28, 20, "Anaesthetist X"),
        _P("Bladder tumour resection", 60, "EE", "Urgent", bed_hours=18),
        _P("Prostate resection", 90, "EEE", "Soon", bed_hours=20),
        _P("Ureteroscopy", 75, "EEEE", equipment="C-arm; Laser"),
    ],
    "Gynaecology": [
        _P("Hysterectomy", 150, "FFF", "Soon", _TOWER, 60, 22),
        _P("Ovarian cyst removal", 80, "FFF", equipment=_TOWER, bed_hours=6),
        _P("Hysteroscopy", 40, "FFF", recovery=30),
    ],
    "Ophthalmology": [
        _P("Vitrectomy", 90, "GG", "Urgent", f"{_SCOPE}; Laser", 30),
        _P("Squint correction", 70, "GG", equipment=_SCOPE, recovery=30),
        _P("Cataract surgery", 35, "GGGGGGG", equipment=_SCOPE, recovery=None),
    ],
}
_DAYS_UNTIL_DUE = {"Urgent": 4, "Soon": 18, "Routine": 53}
# Prime to the number of cases, so that stepping by it shuffles them the same way everywhere.
_STRIDE = 23


def cases() -> Table:
    waiting = [
        (specialty, procedure, surgeon)
        for specialty, procedures in _PROCEDURES.items()
        for procedure in procedures
        for surgeon in procedure.surgeons
    ]
    rows: Table = [
        (
            *("Case ID", "Procedure", "Specialty", "Surgeon", "Duration (min)", "Priority"),
            *("Earliest date", "Due date", "Equipment", "Other staff", "Allowed rooms"),
            *("Turnover (min)", "Pre-op (min)", "ICU (h)", "Recovery (min)", "Bed (h)"),
        )
    ]
    for number in range(len(waiting)):
        specialty, kind, surgeon = waiting[number * _STRIDE % len(waiting)]
        minutes = kind.minutes + 5 * (number % 3 - 1) * (1 + kind.minutes // 100)
        not_ready = kind.priority == "Routine" and number % 11 == 3
        rows.append(
            (
                *(f"W{101 + number}", kind.name, specialty, f"Surgeon {surgeon}", minutes),
                kind.priority,
                START + timedelta(days=3) if not_ready else None,
                START + timedelta(days=_DAYS_UNTIL_DUE[kind.priority]),
                *(kind.equipment, kind.staff, kind.rooms),
                25 if kind.bed_hours else 15,
                *(30, kind.icu_hours, kind.recovery, kind.bed_hours),
            )
        )
    return rows


ROOMS: Table = [
    ("Name", "Kind", "Specialties", "Count"),
    ("Theatre 1", "Operating room", "Orthopaedics", 1),
    ("Theatre 2", "Operating room", "General surgery; Gynaecology; Urology", 1),
    ("Theatre 3", "Operating room", None, 1),
    ("Theatre 4", "Operating room", None, 1),
    ("Pre-op", "Pre-op", None, 3),
    ("Recovery", "Recovery", None, 4),
    ("ICU", "ICU", None, 2),
    ("Bed", "Bed", None, 14),
]

EQUIPMENT: Table = [("Equipment", "Units"), ("C-arm", 1), (_TOWER, 2), ("Laser", 1), (_SCOPE, 1)]


def _day(number: int) -> date:
    return START + timedelta(days=number)


HOURS: Table = [
    ("Who", "Weekdays", "First date", "Last date", "Start", "End", "Reserved for", "Closed"),
    ("Operating rooms", "Mon-Fri", START, None, time(8), time(16), None, None),
    ("Theatre 3", "Tue", START, None, time(8), time(16), "Urology", None),
    ("Theatre 3", "Thu", START, None, time(8), time(13), "Surgeon F", None),
    ("Theatre 4", "Mon, Thu", START, None, time(8), time(13), "Ophthalmology", None),
    ("Pre-op", "Mon-Fri", None, None, time(7), time(16), None, None),
    ("Recovery", "Mon-Fri", None, None, time(8), time(18), None, None),
    ("Surgeon B", "Mon-Thu", None, None, time(8), time(16), None, None),
    ("Surgeon G", "Mon, Thu, Fri", None, None, time(8), time(15), None, None),
    ("Operating rooms", None, _day(2), _day(2), None, None, None, "Holiday"),
    ("Surgeon D", None, _day(4), _day(11), None, None, None, "Leave"),
    ("C-arm", None, _day(3), _day(3), time(8), time(12), None, "Maintenance"),
]

ABOUT: Table = [
    ("Sheet", "What to put in it"),
    ("All", "The data is invented. Replace it with yours, and delete what you do not need."),
    (
        "Cases",
        "One row for each operation. Only the duration is required. A patient goes from pre-op to "
        "the operating room, ICU, recovery and bed, and skips what is blank. With a time in bed, "
        "the bed is kept for the whole stay. Turnover is the cleaning of the operating room.",
    ),
    (
        "Rooms",
        "A room with no specialties takes them all. A count of 14 makes Bed 1 to Bed 14. "
        "Separate several specialties with semicolons.",
    ),
    ("Equipment", 'How many units there are. A case that needs two asks for "C-arm x2".'),
    (
        "Hours",
        "Who is a room, a kind of room, a person, equipment or a case id. People, equipment and "
        "beds with no hours are always free. Weekdays repeat from the first date to the last; with "
        "no last date, for as long as needed. The plan begins on the operating rooms' first date. "
        "A row reserved for a specialty or a surgeon is a block. A closed row takes time away.",
    ),
    ("Then", "orsched solve waiting-list.xlsx --out plan.html --out plan.xlsx"),
]
