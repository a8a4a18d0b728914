"""Who looks after each bay in each shift, and where that asks too much of a nurse."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from statistics import fmean
from typing import NamedTuple

from orsched.model import Nurse, Schedule, Ward
from orsched.model.nursing import care_in
from orsched.report.bays import BayFigures, BayNight
from orsched.report.wards import bay_name, stored_night
from orsched.wording import counted

NO_NURSE = "No nurse"


class BayCare(NamedTuple):
    """What an occupied bay needs in one shift. `skill` is that of its neediest patient."""

    night: BayNight
    workload: int
    skill: int


class NurseShift(NamedTuple):
    """The occupied `bays` of one nurse in one shift. Without a `nurse`, those that have none."""

    ward: str
    day: int
    shift: str
    nurse: Nurse | None
    max_load: int
    bays: Sequence[BayCare]

    @property
    def name(self) -> str:
        return NO_NURSE if self.nurse is None else self.nurse.id

    @property
    def workload(self) -> int:
        return sum(bay.workload for bay in self.bays)

    @property
    def overload(self) -> int:
        return max(self.workload - self.max_load, 0) if self.nurse else 0

    def shortfall(self, bay: BayCare) -> int:
        return max(bay.skill - self.nurse.skill, 0) if self.nurse else 0

    def mark(self, only: BayCare | None = None) -> str:
        """What is wrong with it, or with that part of it which concerns `only` one bay."""
        marks = [f"overloaded by {self.overload:,}"] if self.overload else []
        for bay in self.bays if only is None else [only]:
            if short := self.shortfall(bay):
                where = f" in {bay_name(bay.night.bay.id)}" if only is None else ""
                marks.append(f"skill {short} short{where}")
        return "; ".join(marks)


class NursingFigures:
    def __init__(self, schedule: Schedule) -> None:
        self._schedule, self._bays = schedule, BayFigures.of(schedule)
        self.wards = [ward for ward in schedule.problem.wards if ward.nurses]

    @classmethod
    def of(cls, schedule: Schedule) -> NursingFigures:
        figures: NursingFigures = schedule.derived.setdefault(cls, cls(schedule))
        return figures

    @cached_property
    def allocations(self) -> list[NurseShift]:
        """By ward, day and shift, each nurse on duty. Empty until nurses have been allocated."""
        if self._schedule.nursing is None:
            return []
        return [allocation for ward in self.wards for allocation in self._of_ward(ward)]

    @property
    def overloaded(self) -> int:
        """How many duties are."""
        return sum(own.overload > 0 for own in self.allocations)

    @property
    def short_of_skill(self) -> int:
        """In how many duties some patient needs more."""
        return sum(any(map(own.shortfall, own.bays)) for own in self.allocations)

    def of_bay(self, night: BayNight) -> list[tuple[NurseShift, BayCare]]:
        """One for each shift of that night's day, if the bay is occupied and within the roster."""
        return self._by_bay.get((night.ward, night.bay.id, night.night), [])

    def facts(self) -> Iterator[tuple[str, str]]:
        if self.wards and self._schedule.nursing is None:
            yield "Nursing", "no nurses are allocated"
        if not (busy := [own for own in self.allocations if own.bays]):
            return
        duties = [own for own in busy if own.nurse]
        over, short = self.overloaded, self.short_of_skill
        parts = [
            f"of {counted(len(duties), 'duty', 'duties')}, {over or 'none'} overloaded "
            f"and {short or 'none'} short of skill"
        ]
        if lacking := sum(len(own.bays) for own in busy if own.nurse is None):
            parts.insert(0, f"no nurse for {counted(lacking, 'bay shift')}")
        if seen := self._nurses_seen():
            parts.append(f"{fmean(seen):.1f} nurses for a patient")
        yield "Nursing", "; ".join(parts)

    def as_json(self) -> list[dict[str, object]] | None:
        if self._schedule.nursing is None:
            return None
        return [
            {
                "ward": own.ward,
                "day": stored_night(self._schedule.problem, own.day),
                "shift": own.shift,
                "nurse": own.nurse and own.nurse.id,
                "bays": [bay.night.bay.id for bay in own.bays],
                "workload": own.workload,
                "overload": own.overload,
                "skill_shortfall": max(map(own.shortfall, own.bays)),
            }
            for own in self.allocations
            if own.bays
        ]

    def _of_ward(self, ward: Ward) -> Iterator[NurseShift]:
        given = {
            (own.bay, own.day, own.shift): own.nurse
            for own in self._schedule.nursing or ()
            if own.ward == ward.id
        }
        on_duty = defaultdict(list)
        for nurse in ward.nurses:
            for duty in nurse.duties:
                on_duty[duty.day, duty.shift].append((nurse, duty.max_load))
        for day in range(ward.roster_days):
            occupied = [night for night in self._bays.on(ward.id, day) if night.patients]
            for number, shift in enumerate(ward.shifts):
                bays: dict[str | None, list[BayCare]] = {n.id: [] for n, _ in on_duty[day, shift]}
                lacking: list[BayCare] = []
                for night in occupied:
                    named = given.get((night.bay.id, day, shift))
                    bays.get(named, lacking).append(_care(night, number, len(ward.shifts)))
                for nurse, max_load in on_duty[day, shift]:
                    yield NurseShift(ward.id, day, shift, nurse, max_load, bays[nurse.id])
                if lacking:
                    yield NurseShift(ward.id, day, shift, None, 0, lacking)

    @cached_property
    def _by_bay(self) -> dict[tuple[str, str, int], list[tuple[NurseShift, BayCare]]]:
        found = defaultdict(list)
        for own in self.allocations:
            for bay in own.bays:
                found[own.ward, bay.night.bay.id, own.day].append((own, bay))
        return found

    def _nurses_seen(self) -> list[int]:
        """How many different ones each patient has, of those who have any."""
        counts = []
        for ward in self.wards:
            for stay in self._bays.stays(ward.id):
                days = (self._by_bay.get((ward.id, stay.bay, night), ()) for night in stay.nights)
                counts.append(len({own.name for day in days for own, _ in day if own.nurse}))
        return [count for count in counts if count]


def _care(night: BayNight, shift: int, shifts_a_day: int) -> BayCare:
    needs = [
        care_in(patient.care, (night.night - patient.nights.start) * shifts_a_day + shift)
        for patient in night.patients
    ]
    return BayCare(night, sum(own.workload for own in needs), max(own.skill for own in needs))
