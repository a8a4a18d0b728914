"""Reads an instance of the Integrated Healthcare Timetabling Competition 2024 as a problem."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import TypeVar

from orsched.formats.ihtc import GOAL_OF_WEIGHT
from orsched.formats.readers.json_fields import (
    Fields,
    Reader,
    fault,
    known,
    list_of,
    one_of,
    parse,
    record,
    text,
    whole_between,
)
from orsched.model import (
    DAY,
    Bay,
    Care,
    Duty,
    Inpatient,
    Nurse,
    Person,
    Problem,
    Room,
    Step,
    Surgery,
    Ward,
    WardStay,
    Window,
)
from orsched.model.nursing import LAST_ROSTER_DAY, MAX_LOAD, MAX_SKILL
from orsched.model.prices import DEFAULT_PRICES, MAX_PRICE
from orsched.model.problem import BY_COST
from orsched.model.wards import MAX_AGE_GROUP, MAX_BAY_BEDS, MAX_NIGHTS
from orsched.wording import counted, series

T = TypeVar("T")

WARD = "the ward"
_day = whole_between(0, LAST_ROSTER_DAY)
_load = whole_between(0, MAX_LOAD)


def parse_instance(document: str, source: str) -> Problem:
    name = Path(Path(source).name.removesuffix(".gz")).stem.strip() or None
    read = record(lambda fields: _Instance(fields).problem(name, source), ignored=set())
    return parse(document, source, read)


class _Instance:
    """The lists of an instance refer to each other, so they are read in the order of that."""

    def __init__(self, fields: Fields) -> None:
        self.fields = fields
        self.unused_keys: set[str] = set()
        self.days = fields.need("days", whole_between(1, LAST_ROSTER_DAY))
        levels = fields.need("skill_levels", whole_between(1, MAX_SKILL + 1))
        self.skill = whole_between(0, levels - 1)
        self.shifts = fields.need("shift_types", _distinct_names)
        self.age_groups = fields.need("age_groups", _distinct_names)
        if len(self.age_groups) > MAX_AGE_GROUP + 1:
            raise fault(f"{fields.path}.age_groups", f"at most {MAX_AGE_GROUP + 1} can be listed")
        self.care = cache(Care)
        self.bays = self._entries("rooms", self._bay)
        self.surgeons = self._entries("surgeons", self._surgeon)
        self.bay_id = known(self.bays, "the rooms")

    def problem(self, name: str | None, source: str) -> Problem:
        surgeries = self._entries("patients", self._surgery)
        theatres = self._entries("operating_theaters", self._theatre)
        ward = Ward(
            WARD,
            sum(bay.beds for bay in self.bays.values()),
            bays=[*self.bays.values()],
            inpatients=self._occupants(),
            nurses=self._nurses(),
            shifts=self.shifts,
        )
        prices = self.fields.need("weights", _prices)
        unused = sorted(self.unused_keys.union(self.fields.unknown_keys()))
        note = f"{source}: not used, as the competition's format has no such key: {series(unused)}"
        return Problem(
            [*surgeries.values()],
            [*theatres.values()],
            [*self.surgeons.values()],
            name=name,
            notes=[note] if unused else [],
            prices=prices,
            queue=BY_COST,
            wards=[ward],
            grid=1,
            times_of_day=False,
        )

    def _entries(self, key: str, build: Callable[[str, Fields], T]) -> dict[str, T]:
        """One of the lists whose entries have ids, by those."""
        entries: dict[str, T] = {}

        def add(fields: Fields) -> None:
            if (id_ := fields.need("id", text)) in entries:
                raise fault(f"{fields.path}.id", f"{id_!r} is listed twice")
            entries[id_] = build(id_, fields)

        self.fields.need(key, list_of(record(add, ignored=self.unused_keys)))
        return entries

    def _bay(self, id_: str, fields: Fields) -> Bay:
        return Bay(id_, fields.need("capacity", whole_between(0, MAX_BAY_BEDS)))

    def _surgeon(self, id_: str, fields: Fields) -> Person:
        return Person(id_, windows=self._windows(fields, "max_surgery_time"))

    def _theatre(self, id_: str, fields: Fields) -> Room:
        return Room(id_, windows=self._windows(fields, "availability"))

    def _windows(self, fields: Fields, key: str) -> list[Window]:
        minutes = fields.need(key, _one_for_each(self.days, "day", _minutes(least=0)))
        return [Window(day * DAY, day * DAY + own) for day, own in enumerate(minutes) if own]

    def _surgery(self, id_: str, fields: Fields) -> Surgery:
        mandatory = fields.need("mandatory", one_of(True, False))
        release = fields.need("surgery_release_day", _day)
        due = None
        if mandatory:
            due = (fields.need("surgery_due_day", _day) + 1) * DAY
            if release * DAY >= min(due, self.days * DAY):
                last = "its due day" if release * DAY >= due else "the last day"
                raise fault(fields.path, f"{id_} is mandatory, but is released after {last}")
        elif fields.get("surgery_due_day", _day, None) is not None:
            raise fault(fields.path, f"{id_} has a surgery_due_day, but is not mandatory")
        nights, care = self._stay(fields)
        unsuitable = fields.need("incompatible_room_ids", list_of(self.bay_id))
        return Surgery(
            id_,
            [Step(fields.need("surgery_duration", _minutes(least=1)))],
            surgeon=fields.need("surgeon_id", known(self.surgeons, "the surgeons")),
            release=release * DAY,
            due=due,
            claim=0 if mandatory else 1,
            ward_stays=[WardStay(WARD, nights, unsuitable_bays=unsuitable, care=care)],
            sex=fields.need("gender", _gender),
            age_group=self._age_group(fields),
            mandatory=mandatory,
        )

    def _occupants(self) -> list[Inpatient]:
        """Those who break a rule among themselves would leave the instance without a solution."""
        occupants, by_bay = self._entries("occupants", self._occupant), defaultdict(list)
        for id_, occupant in occupants.items():
            by_bay[occupant.bay].append(id_)
        for bay, ids in by_bay.items():
            if len(ids) > self.bays[bay].beds:
                cause = f"{bay} has {counted(self.bays[bay].beds, 'bed')}, too few for"
            elif len({occupants[id_].sex for id_ in ids}) > 1:
                cause = f"{bay} has both genders, with"
            else:
                continue
            raise fault(
                f"{self.fields.path}.occupants", f"{cause} {series(ids)}: no solution is feasible"
            )
        return [*occupants.values()]

    def _occupant(self, _: str, fields: Fields) -> Inpatient:
        nights, care = self._stay(fields)
        return Inpatient(
            fields.need("room_id", self.bay_id),
            nights,
            sex=fields.need("gender", _gender),
            age_group=self._age_group(fields),
            care=care,
        )

    def _age_group(self, fields: Fields) -> int:
        return self.age_groups.index(fields.need("age_group", one_of(*self.age_groups)))

    def _stay(self, fields: Fields) -> tuple[int, list[Care]]:
        nights = fields.need("length_of_stay", whole_between(1, MAX_NIGHTS))
        shifts, noun = nights * len(self.shifts), "shift of the stay"
        workloads = fields.need("workload_produced", _one_for_each(shifts, noun, _load))
        skills = fields.need("skill_level_required", _one_for_each(shifts, noun, self.skill))
        return nights, list(map(self.care, workloads, skills))

    def _nurses(self) -> list[Nurse]:
        nurses = [*self._entries("nurses", self._nurse).values()]
        staffed = {(duty.day, duty.shift) for nurse in nurses for duty in nurse.duties}
        for day in range(self.days):
            for shift in (shift for shift in self.shifts if (day, shift) not in staffed):
                raise fault(
                    f"{self.fields.path}.nurses",
                    f"no nurse works in the {shift} shift of day {day}, and orsched needs one in "
                    "every shift",
                )
        return nurses

    def _nurse(self, id_: str, fields: Fields) -> Nurse:
        duties = list_of(record(self._duty, ignored=self.unused_keys))
        skill = fields.need("skill_level", self.skill)
        return Nurse(id_, fields.need("working_shifts", duties), skill=skill)

    def _duty(self, fields: Fields) -> Duty:
        return Duty(
            fields.need("day", whole_between(0, self.days - 1)),
            fields.need("shift", one_of(*self.shifts)),
            fields.need("max_load", _load),
        )


_gender = one_of("A", "B")


@record
def _prices(fields: Fields) -> dict[str, float]:
    weight = whole_between(0, int(MAX_PRICE))
    given = {goal: fields.need(key, weight) for key, goal in GOAL_OF_WEIGHT.items()}
    return {goal: given.get(goal, 0) for goal in DEFAULT_PRICES}


def _distinct_names(value: object, path: str) -> Sequence[str]:
    names = list_of(text)(value, path)
    if not names or len(set(names)) < len(names):
        raise fault(path, "expected one name or more, each of them once")
    return names


def _minutes(least: int) -> Reader[int]:
    return whole_between(least, DAY - 1, why="as the minutes must be fewer than those of a day")


def _one_for_each(count: int, noun: str, read: Reader[int]) -> Reader[Sequence[int]]:
    def read_numbers(value: object, path: str) -> Sequence[int]:
        numbers = list_of(read)(value, path)
        if len(numbers) != count:
            wanted = f"{counted(count, 'number')}, one for each {noun}"
            raise fault(path, f"expected {wanted}, found {len(numbers):,}")
        return numbers

    return read_numbers
