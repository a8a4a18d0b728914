"""Instances like the case study of Vieira, Silva and Chaves. Minute 0 is a Monday at 07:00."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from datetime import time
from itertools import count

from orsched.formats.readers.benchmark import MOVING
from orsched.makespan.generator.case_mix import CLEANING, EQUIPMENT_UNITS, SPECIALTIES, draw_cases
from orsched.makespan.generator.draws import Draws
from orsched.model import (
    BED,
    DAY,
    ICU,
    OPERATING_ROOM,
    RECOVERY,
    Equipment,
    Person,
    Problem,
    Room,
    Step,
    Surgery,
    Window,
)

# As the paper states them.
_FORTNIGHT = 14
_SPREAD = 0.15
_SHIFT, _SATURDAY_SHIFT = 15 * 60, 6 * 60
_SURGEON_WORKS, _SATURDAY_OPENS = 0.7, 0.35

# As measured on its instances.
_PER_SURGERY = {
    "beds": 0.476,
    "operating_rooms": 0.040,
    "icu_beds": 0.029,
    "recovery_beds": 0.047,
    "surgeons": 0.282,
}
_ROOM_TAKES_TYPE, _BED_IS_TAKEN, _RELEASED_LATE = 0.81, 0.22, 0.21
_PRIORITIES = 3
# Up to this many surgeries, every one of its hospitals has the same equipment.
_SURGERIES_PER_SET = 200

_SATURDAY, _SUNDAY = 5, 6

RESOURCES = (*_PER_SURGERY, "equipment_units")


def build(surgeries: int, seed: int, days: int | None, given: Mapping[str, int]) -> Problem:
    days = days or _FORTNIGHT
    # Sized by the rate of work: ten times the surgeries in ten times the days is the same hospital.
    rate = surgeries * _FORTNIGHT / days
    counts = {
        resource: max(1, round(Draws(seed, resource).around(rate * share, _SPREAD)))
        for resource, share in _PER_SURGERY.items()
    } | dict(given)
    sets = max(1, rate / _SURGERIES_PER_SET)
    return Problem(
        list(_surgeries(surgeries, seed, counts["surgeons"])),
        list(_rooms(counts, seed, days)),
        list(_surgeons(counts["surgeons"], seed, days)),
        [
            Equipment(name, counts.get("equipment_units", round(units * sets)))
            for name, units in EQUIPMENT_UNITS.items()
        ],
        start_time=time(7),
    )


def _surgeries(surgeries: int, seed: int, surgeons: int) -> Iterator[Surgery]:
    draws = Draws(seed, "referrals")
    for number, case in enumerate(draw_cases(surgeries, seed), 1):
        after = ((case.icu, ICU), (case.recovery, RECOVERY), (case.convalescence, BED))
        steps = [
            Step(case.preparation, BED, moving=MOVING),
            Step(case.operation, moving=MOVING, cleaning=CLEANING, equipment=case.equipment),
            *(Step(time, kind, moving=MOVING, cleaning=CLEANING) for time, kind in after if time),
        ]
        yield Surgery(
            str(number),
            steps,
            specialty=case.specialty,
            surgeon=str(1 + draws.below(surgeons)),
            priority=1 + draws.below(_PRIORITIES),
            release=DAY if draws.happens(_RELEASED_LATE) else 0,
            holds=BED,
        )


def _surgeons(surgeons: int, seed: int, days: int) -> Iterator[Person]:
    shifts = [Window(day * DAY, day * DAY + _SHIFT) for day in range(days) if day % 7 != _SUNDAY]
    for number in range(1, surgeons + 1):
        draws = Draws(seed, f"surgeon {number}")
        worked = [shift for shift in shifts if draws.happens(_SURGEON_WORKS)]
        yield Person(str(number), windows=[*worked, Window(days * DAY)])


def _rooms(counts: Mapping[str, int], seed: int, days: int) -> Iterator[Room]:
    ids = map(str, count(1))
    beds = Draws(seed, "taken beds")
    for _ in range(counts["beds"]):
        yield Room(next(ids), BED, windows=[Window(DAY if beds.happens(_BED_IS_TAKEN) else 0)])
    for number, specialties in enumerate(_specialties(counts["operating_rooms"], seed)):
        hours = _opening_hours(Draws(seed, f"operating room {number}"), days)
        yield Room(next(ids), OPERATING_ROOM, windows=list(hours), specialties=specialties)
    for resource, kind in (("icu_beds", ICU), ("recovery_beds", RECOVERY)):
        yield from (Room(next(ids), kind) for _ in range(counts[resource]))


def _specialties(rooms: int, seed: int) -> list[list[str]]:
    """What each operating room takes. Every type gets at least one room."""
    draws = Draws(seed, "specialties")
    taken: list[list[str]] = [[] for _ in range(rooms)]
    for specialty in SPECIALTIES:
        takers = [room for room in taken if draws.happens(_ROOM_TAKES_TYPE)]
        for room in takers or [taken[draws.below(rooms)]]:
            room.append(specialty)
    return taken


def _opening_hours(draws: Draws, days: int) -> Iterator[Window]:
    for day in range(days):
        if day % 7 < _SATURDAY:
            yield Window(day * DAY, day * DAY + _SHIFT)
        elif day % 7 == _SATURDAY and draws.happens(_SATURDAY_OPENS):
            yield Window(day * DAY, day * DAY + _SATURDAY_SHIFT)
    yield Window(days * DAY)
