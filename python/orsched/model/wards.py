"""Wards, which count beds by the night, their bays, and a patient's nights on them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

from orsched.errors import InputError
from orsched.model.fields import (
    distinct_names,
    instances,
    listed,
    name,
    optional_name,
    store,
    whole,
)
from orsched.model.nursing import SHIFTS, Care, Nurse

MAX_BEDS = 100_000
MAX_NIGHTS = 1000
MAX_BAYS = 128
MAX_BAY_BEDS = 100
MAX_NURSES = 1000
MAX_AGE_GROUP = 15
MAX_SEXES = 4
_LAST_NIGHT = 30 * 365


@dataclass(frozen=True, slots=True)
class Bay:
    """A room of a ward. Its patients of one night are of one sex, which `sex` can fix for good."""

    id: str
    beds: int
    _: KW_ONLY
    sex: str | None = None

    def __post_init__(self) -> None:
        owner = f"bay {name(self.id, 'the id of a bay')}"
        optional_name(self.sex, f"the sex of {owner}")
        store(self, beds=whole(self.beds, f"the beds of {owner}", most=MAX_BAY_BEDS))


@dataclass(frozen=True, slots=True)
class Inpatient:
    """A patient who is in a `bay` already, from night 0 on and for so many `nights`."""

    bay: str
    nights: int
    _: KW_ONLY
    sex: str | None = None
    age_group: int | None = None
    care: Sequence[Care] = ()

    def __post_init__(self) -> None:
        owner = f"a patient in {name(self.bay, 'the bay of a patient who is in')}"
        optional_name(self.sex, f"the sex of {owner}")
        store(
            self,
            nights=whole(self.nights, f"the nights of {owner}", 1, MAX_NIGHTS),
            age_group=checked_age_group(self.age_group, owner),
            care=instances(self.care, Care, f"the care of {owner}"),
        )


@dataclass(frozen=True, slots=True)
class Ward:
    """A ward that usually has `beds`. Night 0 is the one that follows the plan's first day.

    `beds_by_weekday` replaces that number on some nights of each week, where Monday is 0, and
    `beds_by_night` replaces both on single nights. `occupied` counts the patients who are in
    already, for night 0, night 1 and so on.

    With `bays`, each patient has one of them for the whole stay. `inpatients` are those who are in
    a known bay, and `occupied` does not count them again. With `nurses`, each occupied bay has one
    of them in each of a day's `shifts`, up to the last day of their roster.
    """

    id: str
    beds: int
    _: KW_ONLY
    beds_by_weekday: Mapping[int, int] = field(default_factory=dict, hash=False)
    beds_by_night: Mapping[int, int] = field(default_factory=dict, hash=False)
    occupied: Sequence[int] = ()
    bays: Sequence[Bay] = ()
    inpatients: Sequence[Inpatient] = ()
    nurses: Sequence[Nurse] = ()
    shifts: Sequence[str] = SHIFTS

    def __post_init__(self) -> None:
        owner = f"ward {name(self.id, 'the id of a ward')}"
        patients = f"the patients who are in {owner} already"
        store(
            self,
            beds=whole(self.beds, f"the beds of {owner}", most=MAX_BEDS),
            beds_by_weekday=_beds_by(self.beds_by_weekday, "weekday", 6, owner),
            beds_by_night=_beds_by(self.beds_by_night, "night", _LAST_NIGHT, owner),
            occupied=tuple(
                whole(count, patients, most=MAX_BEDS) for count in listed(self.occupied, patients)
            ),
            bays=instances(self.bays, Bay, f"the bays of {owner}"),
            inpatients=instances(self.inpatients, Inpatient, f"the inpatients of {owner}"),
            nurses=instances(self.nurses, Nurse, f"the nurses of {owner}"),
            shifts=distinct_names(self.shifts, f"the shifts of {owner}"),
        )
        if faults := [f"{owner} {fault}" for fault in self._faults()]:
            raise InputError(*dict.fromkeys(faults))

    @property
    def roster_days(self) -> int:
        """How many days its nurses' roster covers, from day 0 on."""
        return max((duty.day + 1 for nurse in self.nurses for duty in nurse.duties), default=0)

    def beds_on(self, night: int, weekday: int) -> int:
        """Its beds on `night`, which follows a day that is this `weekday`."""
        return self.beds_by_night.get(night, self.beds_by_weekday.get(weekday, self.beds))

    def occupied_on(self, night: int) -> int:
        """How many of them the patients take who are in already."""
        counted = self.occupied[night] if 0 <= night < len(self.occupied) else 0
        return counted + sum(0 <= night < patient.nights for patient in self.inpatients)

    def _faults(self) -> Iterator[str]:
        for noun, group, most in (("bay", self.bays, MAX_BAYS), ("nurse", self.nurses, MAX_NURSES)):
            if len(group) > most:
                yield f"has {len(group)} {noun}s, and may have at most {most}"
            for id_, count in Counter(item.id for item in group).items():
                if count > 1:
                    yield f"lists {noun} {id_} {count} times"
        bays = {bay.id for bay in self.bays}
        for patient in self.inpatients:
            if patient.bay not in bays:
                yield f"has a patient in {patient.bay!r}, which is not among its bays"
        if self.nurses and not bays:
            yield "has nurses, but no bays for them to look after"
        staffed = {(duty.day, duty.shift) for nurse in self.nurses for duty in nurse.duties}
        for shift in sorted({shift for _, shift in staffed}.difference(self.shifts)):
            yield f"has a nurse in the shift {shift!r}, which is not among its shifts"
        days = range(self.roster_days)
        empty = [(day, own) for day in days for own in self.shifts if (day, own) not in staffed]
        for day, shift in empty[:1]:
            yield f"has no nurse in the {shift} shift of day {day}, though its roster goes on"


@dataclass(frozen=True, slots=True)
class WardStay:
    """So many `nights` in one bed of a ward, in none of its `unsuitable_bays`.

    `care` is what the patient needs in each shift, from the first shift of the stay's first day.
    It repeats if the stay is longer, so one `Care` will do for a whole stay.
    """

    ward: str
    nights: int
    _: KW_ONLY
    unsuitable_bays: Sequence[str] = ()
    care: Sequence[Care] = ()

    def __post_init__(self) -> None:
        ward = name(self.ward, "the ward of a stay")
        store(self, nights=whole(self.nights, f"the nights on {ward}", 1, MAX_NIGHTS))
        if self.unsuitable_bays != () or self.care != ():
            store(
                self,
                unsuitable_bays=distinct_names(self.unsuitable_bays, f"the bays of {ward}"),
                care=instances(self.care, Care, f"the care on {ward}"),
            )


def checked_age_group(given: object, owner: str) -> int | None:
    return None if given is None else whole(given, f"the age group of {owner}", most=MAX_AGE_GROUP)


def _beds_by(given: object, key: str, last: int, owner: str) -> dict[int, int]:
    if not isinstance(given, Mapping):
        raise InputError(f"beds_by_{key} of {owner} must be like {{5: 18}}, not {given!r}")
    checked = {
        whole(when, f"a {key} of {owner}", most=last): whole(
            beds, f"the beds of {owner}", most=MAX_BEDS
        )
        for when, beds in given.items()
    }
    return dict(sorted(checked.items()))
