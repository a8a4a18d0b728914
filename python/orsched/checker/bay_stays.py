"""Who is in which bay on which nights, and which nurses look after them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from orsched.checker.wards import nights_on_wards
from orsched.model import Care, Nurse, Schedule, Ward
from orsched.model.nursing import care_in


class BayStay(NamedTuple):
    """One patient's `nights` in a bay. `surgery` is None for a patient who is in already."""

    surgery: str | None
    bay: str
    nights: range
    sex: str | None
    age_group: int | None
    care: Sequence[Care]

    @property
    def name(self) -> str:
        return self.surgery or "a patient who is in already"


class BayShift(NamedTuple):
    bay: str
    day: int
    shift: str


class WardBays:
    """One ward's bays as a schedule fills them. A case in none of them is not here."""

    def __init__(self, schedule: Schedule, ward: Ward) -> None:
        self.schedule, self.ward = schedule, ward
        self.roster_days = ward.roster_days

    @cached_property
    def stays(self) -> list[BayStay]:
        schedule, ward = self.schedule, self.ward
        bays, stays = {bay.id for bay in ward.bays}, []
        for id_ in schedule.by_surgery:
            if (bay := schedule.bay_of(id_)) is None or bay not in bays:
                continue
            for index, (ward_id, nights) in enumerate(nights_on_wards(schedule, id_)):
                if ward_id == ward.id:
                    surgery = schedule.problem.surgery_by_id[id_]
                    care = surgery.ward_stays[index].care
                    stays.append(BayStay(id_, bay, nights, surgery.sex, surgery.age_group, care))
        return stays + [
            BayStay(None, own.bay, range(own.nights), own.sex, own.age_group, own.care)
            for own in ward.inpatients
        ]

    @cached_property
    def patients(self) -> dict[tuple[str, int], list[BayStay]]:
        """Those of each occupied bay and night from night 0 on, in the order of the nights."""
        patients = defaultdict(list)
        for stay in self.stays:
            for night in range(max(stay.nights.start, 0), stay.nights.stop):
                patients[stay.bay, night].append(stay)
        return dict(sorted(patients.items(), key=lambda pair: pair[0][::-1]))

    @cached_property
    def nurses(self) -> dict[BayShift, list[Nurse]]:
        """Each of the ward's nurses whom the schedule names for a bay and shift, in its order."""
        known = {nurse.id: nurse for nurse in self.ward.nurses}
        nurses = defaultdict(list)
        for own in self.schedule.nursing or ():
            if own.ward == self.ward.id and own.nurse in known:
                nurses[BayShift(own.bay, own.day, own.shift)].append(known[own.nurse])
        return dict(nurses)

    @cached_property
    def max_loads(self) -> dict[tuple[str, int, str], int]:
        """That of each duty, by its nurse, day and shift."""
        return {
            (nurse.id, duty.day, duty.shift): duty.max_load
            for nurse in self.ward.nurses
            for duty in nurse.duties
        }

    def care_of(self, stay: BayStay) -> Iterator[tuple[BayShift, Care, list[Nurse]]]:
        """Each shift of a stay within the roster, with what the patient needs and the nurses."""
        shifts, first = self.ward.shifts, stay.nights.start
        for day in range(max(first, 0), min(stay.nights.stop, self.roster_days)):
            for number, shift in enumerate(shifts, (day - first) * len(shifts)):
                where = BayShift(stay.bay, day, shift)
                yield where, care_in(stay.care, number), self.nurses.get(where, [])


def wards_with_bays(schedule: Schedule) -> list[WardBays]:
    return [WardBays(schedule, ward) for ward in schedule.problem.wards if ward.bays]


def cases_among(patients: Iterable[BayStay]) -> tuple[str, ...]:
    """The ids of the surgeries, without the patients who are in already."""
    return tuple(dict.fromkeys(stay.surgery for stay in patients if stay.surgery))
