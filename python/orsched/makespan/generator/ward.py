"""Instances in the setting of Burdett and Kozan: bed, operating room, ICU, and a held ward.

Their data is not public, so the times are those of our case mix. Minute 0 is a Monday at 07:00.
"""

from __future__ import annotations

from collections.abc import Mapping
from datetime import time
from math import ceil

from orsched.formats.readers.benchmark import MOVING
from orsched.makespan.generator.case_mix import CLEANING, DrawnSurgery, draw_cases
from orsched.model import (
    ALWAYS,
    BED,
    DAY,
    ICU,
    MAX_MINUTE,
    OPERATING_ROOM,
    WARD,
    Problem,
    Room,
    Step,
    Surgery,
    Window,
)

# The rooms of their cases 9 to 12, as Vieira, Silva and Chaves list them.
_COUNTS = {"beds": 5, "operating_rooms": 4, "icu_beds": 5, "ward_beds": 20}
_KINDS = {"beds": BED, "operating_rooms": OPERATING_ROOM, "icu_beds": ICU, "ward_beds": WARD}
_OPENS, _CLOSES = 60, 600  # 08:00 and 17:00
_WEEKDAYS = 5

RESOURCES = tuple(_COUNTS)


def build(surgeries: int, seed: int, days: int | None, given: Mapping[str, int]) -> Problem:
    counts = _COUNTS | dict(given)
    days = days or _ample_days(surgeries, counts)
    weekdays = (day * DAY for day in range(days) if day % 7 < _WEEKDAYS)
    hours = [*(Window(day + _OPENS, day + _CLOSES) for day in weekdays), Window(days * DAY)]
    kinds = [kind for resource, kind in _KINDS.items() for _ in range(counts[resource])]
    return Problem(
        [_surgery(str(number), case) for number, case in enumerate(draw_cases(surgeries, seed), 1)],
        [
            Room(str(number), kind, windows=hours if kind == OPERATING_ROOM else ALWAYS)
            for number, kind in enumerate(kinds, 1)
        ],
        start_time=time(7),
    )


def _ample_days(surgeries: int, counts: Mapping[str, int]) -> int:
    """Enough if a ward bed takes only one patient a week, and any other room one a weekday."""
    weekly = min(counts["ward_beds"], _WEEKDAYS * min(counts.values()))
    return min(7 * (ceil(surgeries / weekly) + 1), MAX_MINUTE // DAY)


def _surgery(id_: str, case: DrawnSurgery) -> Surgery:
    chain = (
        (case.preparation, BED),
        (case.operation, OPERATING_ROOM),
        (case.icu + case.recovery, ICU),
        (case.convalescence, WARD),
    )
    steps = [Step(time, kind, moving=MOVING, cleaning=CLEANING) for time, kind in chain]
    return Surgery(id_, steps, specialty=case.specialty, holds=WARD)
