"""The wards of each week to come, and the patients of earlier weeks who are still in them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from orsched.checker.wards import cases_by_night
from orsched.model import Problem, Schedule, Surgery, Ward


def wards_of_week(problem: Problem, week: int) -> Iterator[Ward]:
    """For a hospital without dates whose night 0 is that week's first. Dated beds do not repeat."""
    first_night, first_weekday = 7 * week, problem.weekday_of(0)
    for ward in problem.wards:
        # Without dates, the first day counts as a Monday.
        by_weekday = {(day - first_weekday) % 7: n for day, n in ward.beds_by_weekday.items()}
        by_night = {
            night - first_night: beds
            for night, beds in ward.beds_by_night.items()
            if night >= first_night
        }
        occupied = ward.occupied[first_night:]
        yield replace(ward, beds_by_weekday=by_weekday, beds_by_night=by_night, occupied=occupied)


class Inpatients:
    """How many of those who were treated in earlier weeks are on each ward, night by night."""

    def __init__(self) -> None:
        self._by_ward: dict[str, Counter[int]] = {}

    def admit(self, plan: Schedule) -> None:
        """Takes in the patients of a week's `plan`, and goes on to the next week."""
        for ward, cases in cases_by_night(plan).items():
            patients = self._by_ward.get(ward, Counter())
            patients.update({night: len(ids) for night, ids in cases.items()})
            self._by_ward[ward] = Counter({n - 7: c for n, c in patients.items() if n >= 7})

    def in_beds_of(self, hospital: Problem) -> Problem:
        """The `hospital` of this week, with them among the patients who are in already."""
        if not any(self._by_ward.values()):
            return hospital
        wards = []
        for ward in hospital.wards:
            patients = self._by_ward[ward.id]
            nights = range(max(len(ward.occupied), max(patients, default=-1) + 1))
            wards.append(
                replace(ward, occupied=[ward.occupied_on(n) + patients[n] for n in nights])
            )
        return replace(hospital, wards=wards)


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
