"""The wards of each week to come, and the patients of earlier weeks who are still in them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from orsched.checker.bay_stays import BayStay, wards_with_bays
from orsched.checker.wards import cases_by_night
from orsched.model import Care, Inpatient, Nurse, Problem, Schedule, Surgery, Ward
from orsched.model.nursing import care_in


def wards_of_week(problem: Problem, week: int) -> Iterator[Ward]:
    """For a hospital without dates whose night 0 is that week's first.

    Dated beds and the nurses' roster do not repeat.
    """
    first_night, first_weekday = 7 * week, problem.weekday_of(0)
    for ward in problem.wards:
        # Without dates, the first day counts as a Monday.
        by_weekday = {(day - first_weekday) % 7: n for day, n in ward.beds_by_weekday.items()}
        by_night = {
            night - first_night: beds
            for night, beds in ward.beds_by_night.items()
            if night >= first_night
        }
        yield replace(
            ward,
            beds_by_weekday=by_weekday,
            beds_by_night=by_night,
            occupied=ward.occupied[first_night:],
            inpatients=[
                replace(
                    own, nights=own.nights - first_night, care=_from(own.care, first_night, ward)
                )
                for own in ward.inpatients
                if own.nights > first_night
            ],
            nurses=[*_roster_from(ward, first_night)],
        )


def _from(care: Sequence[Care], day: int, ward: Ward) -> list[Care]:
    """The care that a patient needs from this day of the stay on."""
    first = day * len(ward.shifts)
    return [care_in(care, shift) for shift in range(first, first + len(care))]


def _roster_from(ward: Ward, day: int) -> Iterator[Nurse]:
    for nurse in ward.nurses:
        if duties := [replace(d, day=d.day - day) for d in nurse.duties if d.day >= day]:
            yield replace(nurse, duties=duties)


class Inpatients:
    """Those who were treated in earlier weeks and are still on a ward, or will come to one."""

    def __init__(self) -> None:
        self._counts: dict[str, Counter[int]] = {}
        self._in_bays: dict[str, list[BayStay]] = {}

    def admit(self, plan: Schedule) -> None:
        """Takes in the patients of a week's `plan`, and goes on to the next week."""
        for ward, cases in cases_by_night(plan).items():
            patients = self._counts.get(ward, Counter())
            patients.update({night: len(ids) for night, ids in cases.items()})
            self._counts[ward] = Counter({n - 7: c for n, c in patients.items() if n >= 7})
        for bays in wards_with_bays(plan):
            new = (stay for stay in bays.stays if stay.surgery)
            self._in_bays[bays.ward.id] = [
                stay._replace(nights=range(stay.nights.start - 7, stay.nights.stop - 7))
                for stay in (*self._in_bays.get(bays.ward.id, ()), *new)
                if stay.nights.stop > 7
            ]

    def in_beds_of(self, hospital: Problem) -> Problem:
        """The `hospital` of this week, with them among the patients who are in already."""
        if not any(self._counts.values()):
            return hospital
        return replace(hospital, wards=[self._in_beds_of_ward(ward) for ward in hospital.wards])

    def _in_beds_of_ward(self, ward: Ward) -> Ward:
        """One who is still on another ward has a bed kept on this one, but no certain bay."""
        in_bays = [
            Inpatient(
                stay.bay,
                stay.nights.stop,
                sex=stay.sex,
                age_group=stay.age_group,
                care=_from(stay.care, -stay.nights.start, ward),
            )
            for stay in self._in_bays.get(ward.id, ())
            if stay.nights.start <= 0
        ]
        counts = self._counts[ward.id] + Counter(dict(enumerate(ward.occupied)))
        counts.subtract(night for patient in in_bays for night in range(patient.nights))
        occupied = [counts[night] for night in range(max(counts, default=-1) + 1)]
        return replace(ward, occupied=occupied, inpatients=[*ward.inpatients, *in_bays])


class BedDemand:
    """The nights that the cases at the head of the queue ask of each ward in one week."""

    def __init__(self, hospital: Problem, weeks: float) -> None:
        self._left = {ward.id: weeks * _free_nights(ward) for ward in hospital.wards}

    def has_room(self, surgery: Surgery) -> bool:
        """Whether less than so many weeks' beds have been asked of each of its wards."""
        return all(self._left[stay.ward] > 0 for stay in surgery.ward_stays)

    def ask(self, surgery: Surgery) -> None:
        for stay in surgery.ward_stays:
            self._left[stay.ward] -= min(stay.nights, 7)


def _free_nights(ward: Ward) -> int:
    """At least one, since a stay that follows another may begin only in the next week."""
    free = (max(ward.beds_on(night, night) - ward.occupied_on(night), 0) for night in range(7))
    return max(sum(free), 1)
