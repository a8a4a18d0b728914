"""The invented hospital's past cases, with what was booked for each and what it took."""

from __future__ import annotations

import math
from random import Random
from statistics import NormalDist

from orsched.formats.example import hospital
from orsched.formats.example.hospital import Table

_PAST_CASES_OF_EACH = 8
# The real time as a multiple of the booked one, and how much it varies.
_USUAL = 1.0, 0.22
_UNUSUAL = {
    "Cataract surgery": (0.9, 0.12),
    "Hip replacement": (1.0, 0.14),
    "Knee replacement": (1.0, 0.12),
    "Bowel resection": (1.15, 0.35),
    "Kidney removal": (1.05, 0.3),
    "Gallbladder removal": (1.15, 0.3),
}


def past_cases() -> Table:
    header, *waiting = hospital.cases()
    draw, normal = Random(2026).random, NormalDist()
    rows: Table = [
        ("Procedure", "Specialty", "Surgeon", "Booked time (min)", "Actual duration (min)")
    ]
    for case in [dict(zip(header, cells, strict=True)) for cells in waiting] * _PAST_CASES_OF_EACH:
        booked, surgeon = int(str(case["Duration (min)"])), str(case["Surgeon"])
        factor, spread = _UNUSUAL.get(str(case["Procedure"]), _USUAL)
        real = booked * factor * math.exp(spread * (normal.inv_cdf(draw()) - spread / 2))
        if surgeon != "Pooled":
            surgeon = surgeon.partition(" or ")[0]
            rows.append((case["Procedure"], case["Specialty"], surgeon, booked, round(real)))
    return rows
