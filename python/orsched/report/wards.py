"""The beds of each ward by night, and each patient's nights in them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from orsched.checker.wards import cases_by_night, nights_on_wards
from orsched.model import Problem, Schedule, Surgery
from orsched.wording import counted, day_name, series

_MOST_WARDS_IN_A_LINE = 4


class WardNight(NamedTuple):
    """`night` follows the day of that number. `surgeries` are the plan's cases in the `beds`."""

    ward: str
    night: int
    beds: int
    already_in: int
    surgeries: Sequence[str]

    @property
    def patients(self) -> int:
        return self.already_in + len(self.surgeries)

    @property
    def is_full(self) -> bool:
        """A ward that is closed and empty is not."""
        return self.patients >= max(self.beds, 1)

    @property
    def too_many(self) -> int:
        return max(self.patients - self.beds, 0)

    @property
    def use(self) -> str:
        return f"{self.patients:,} of {self.beds:,}"

    @property
    def mark(self) -> str:
        """What needs saying beside the numbers, if anything does."""
        return beds_mark(self.patients, self.beds)


def beds_mark(patients: int, beds: int) -> str:
    if patients > beds:
        return f"{patients - beds:,} over"
    if not beds:
        return "Closed"
    return "Full" if patients == beds else ""


class WardFigures:
    """They run from night 0 to that of the last operation, or until its last patient has left."""

    def __init__(self, schedule: Schedule) -> None:
        self._schedule, self._problem = schedule, schedule.problem
        self._cases = cases_by_night(schedule)

    def on(self, ward_id: str, night: int) -> WardNight:
        ward = self._problem.ward_by_id[ward_id]
        beds = ward.beds_on(night, self._problem.weekday_of(night))
        cases = self._cases[ward_id].get(night, ())
        return WardNight(ward_id, night, beds, ward.occupied_on(night), cases)

    @cached_property
    def nights(self) -> dict[str, list[WardNight]]:
        """By ward, in the problem's order."""
        if not self._cases:
            return {}
        last_start = max((step.start for step in self._schedule.placements), default=0)
        taken = [night for nights in self._cases.values() for night in nights]
        last = max(0, self._problem.day_of(last_start), *taken)
        return {ward: [self.on(ward, night) for night in range(last + 1)] for ward in self._cases}

    def peak(self, ward: str) -> WardNight:
        """The first night with the most patients, and of those the one with the fewest beds."""
        return max(self.nights[ward], key=lambda night: (night.patients, -night.beds))

    def full_nights(self, ward: str) -> list[WardNight]:
        return [night for night in self.nights[ward] if night.is_full]

    def peak_facts(self) -> Iterator[tuple[str, str]]:
        """One line however many wards there are, with the fullest first."""
        peaks = sorted(map(self.peak, self.nights), key=lambda n: -n.patients / max(n.beds, 1))
        if peaks:
            texts = [f"{night.use} on {night.ward}" for night in peaks]
            yield "Peak of beds", series(texts, _MOST_WARDS_IN_A_LINE)

    def full_facts(self) -> Iterator[tuple[str, str]]:
        by_ward = sorted(map(self.full_nights, self.nights), key=len, reverse=True)
        texts = [f"{full[0].ward} on {_count_of(full)}" for full in by_ward if full]
        if texts:
            yield "Full wards", series(texts, _MOST_WARDS_IN_A_LINE)

    def lines(self) -> Iterator[tuple[str, str]]:
        """Each ward with its cases, its peak and the nights on which it is full."""
        for ward, nights in self.nights.items():
            cases = {id_ for night in nights for id_ in night.surgeries}
            peak, full = self.peak(ward), self.full_nights(ward)
            text = counted(len(cases), "case")
            text += f"; at most {peak.use} beds in use, on {self._name(peak)}"
            if full:
                text += f"; full on {_count_of(full)}: {series([*map(self._name, full)])}"
            yield ward, text

    def as_json(self) -> list[dict[str, object]]:
        return [
            {
                "ward": ward,
                "peak": self.peak(ward).patients,
                "full_nights": len(self.full_nights(ward)),
                "nights": [
                    {
                        "night": stored_night(self._problem, night.night),
                        "beds": night.beds,
                        "patients": night.patients,
                        "already_in": night.already_in,
                        "surgeries": list(night.surgeries),
                    }
                    for night in nights
                ],
            }
            for ward, nights in self.nights.items()
        ]

    def _name(self, night: WardNight) -> str:
        return day_name(self._problem, night.night)


def _count_of(full: Sequence[WardNight]) -> str:
    over = sum(night.too_many > 0 for night in full)
    return counted(len(full), "night") + (f" ({over:,} over-full)" if over else "")


def stored_night(problem: Problem, night: int) -> int | str:
    """The date on which it begins, or its number without dates."""
    date = problem.date_of(night)
    return night if date is None else date.isoformat()


def bay_name(bay: str) -> str:
    """Like `bay A`. A name such as `Side room 2` says what it is already."""
    return bay if re.search(r"bay|room", bay, re.IGNORECASE) else f"bay {bay}"


def ward_stays_text(schedule: Schedule, surgery: Surgery) -> str:
    """Like `ICU for 1 night, then Ward 7 (bay A) for 5 nights`. Empty if it needs no bed."""
    texts = []
    for stay in surgery.ward_stays:
        bay = _bay_on(schedule, surgery.id, stay.ward)
        where = stay.ward if bay is None else f"{stay.ward} ({bay_name(bay)})"
        texts.append(f"{where} for {counted(stay.nights, 'night')}")
    return ", then ".join(texts)


def _bay_on(schedule: Schedule, id_: str, ward: str) -> str | None:
    return schedule.bay_of(id_) if schedule.problem.ward_by_id[ward].bays else None


def ward_stays_json(schedule: Schedule, id_: str) -> list[dict[str, object]]:
    return [
        {
            "ward": ward,
            "first_night": stored_night(schedule.problem, nights.start),
            "nights": len(nights),
            **({"bay": bay} if (bay := _bay_on(schedule, id_, ward)) else {}),
        }
        for ward, nights in nights_on_wards(schedule, id_)
    ]
