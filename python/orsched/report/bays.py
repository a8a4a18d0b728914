"""Who is in each bay on each night."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from orsched.checker.bay_stays import BayStay, wards_with_bays
from orsched.model import Bay, Schedule
from orsched.report.wards import WardFigures, beds_mark, stored_night
from orsched.wording import counted


class BayNight(NamedTuple):
    ward: str
    bay: Bay
    night: int
    patients: Sequence[BayStay]

    @property
    def surgeries(self) -> list[str]:
        return [patient.surgery for patient in self.patients if patient.surgery is not None]

    @property
    def already_in(self) -> int:
        return sum(patient.surgery is None for patient in self.patients)

    @property
    def sexes(self) -> list[str]:
        """The bay's own, and those of its patients."""
        return sorted(filter(None, {self.bay.sex, *(own.sex for own in self.patients)}))

    @property
    def sex(self) -> str:
        return " and ".join(self.sexes)

    @property
    def has_mixed_ages(self) -> bool:
        return len({patient.age_group for patient in self.patients} - {None}) > 1

    @property
    def is_wrong(self) -> bool:
        return len(self.patients) > self.bay.beds or len(self.sexes) > 1

    @property
    def use(self) -> str:
        return f"{len(self.patients):,} of {self.bay.beds:,}"

    @property
    def mark(self) -> str:
        """What needs saying beside the numbers, if anything does."""
        beds = beds_mark(len(self.patients), self.bay.beds)
        return ", ".join(filter(None, (beds, "Mixed sexes" if self.sexes[1:] else "")))


class BayFigures:
    def __init__(self, schedule: Schedule) -> None:
        self._schedule, self._problem = schedule, schedule.problem
        self.wards = [ward for ward in self._problem.wards if ward.bays]
        self._wards = {own.ward.id: own for own in wards_with_bays(schedule)}

    @classmethod
    def of(cls, schedule: Schedule) -> BayFigures:
        if cls not in schedule.derived:
            schedule.derived[cls] = cls(schedule)
        figures: BayFigures = schedule.derived[cls]
        return figures

    def stays(self, ward: str) -> list[BayStay]:
        return self._wards[ward].stays

    def on(self, ward: str, night: int) -> list[BayNight]:
        """Each bay of the ward, in its order."""
        return [
            BayNight(ward, bay, night, self._wards[ward].patients.get((bay.id, night), ()))
            for bay in self._problem.ward_by_id[ward].bays
        ]

    @cached_property
    def nights(self) -> dict[str, list[list[BayNight]]]:
        """By ward, its bays on each of the nights that its beds are shown for."""
        shown = WardFigures(self._schedule).nights if self.wards else {}
        return {w.id: [self.on(w.id, own.night) for own in shown[w.id]] for w in self.wards}

    @cached_property
    def occupied(self) -> list[BayNight]:
        nights = (bays for nights in self.nights.values() for bays in nights)
        return [bay for bays in nights for bay in bays if bay.patients]

    def facts(self) -> Iterator[tuple[str, str]]:
        if not self.occupied:
            return
        used = len({(night.ward, night.bay.id) for night in self.occupied})
        parts = [f"{used:,} of {sum(len(ward.bays) for ward in self.wards):,} used"]
        if wrong := sum(night.is_wrong for night in self.occupied):
            parts.append(f"over-full or of mixed sexes on {counted(wrong, 'bay night')}")
        if any(own.age_group is not None for night in self.occupied for own in night.patients):
            mixed = sum(night.has_mixed_ages for night in self.occupied)
            share = f"mixed on {mixed:,} of {counted(len(self.occupied), 'bay night')}"
            parts.append(f"age groups {share if mixed else 'never mixed'}")
        yield "Bays", "; ".join(parts)

    def as_json(self) -> list[dict[str, object]]:
        return [
            {
                "ward": night.ward,
                "bay": night.bay.id,
                "night": stored_night(self._problem, night.night),
                "beds": night.bay.beds,
                "sexes": night.sexes,
                "already_in": night.already_in,
                "surgeries": night.surgeries,
            }
            for night in self.occupied
        ]
