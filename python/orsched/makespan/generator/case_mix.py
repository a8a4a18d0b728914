"""The types of surgery, with statistics of the 2,577 surgeries in the 20 hospital instances of
Vieira, Silva and Chaves (github.com/brunosalezze/iorsp-instances)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from orsched.makespan.generator.draws import Draws

CLEANING = 30

EQUIPMENT_UNITS = {
    "video_rack": 3,
    "endoscopy_rack": 1,
    "eye_microscope": 1,
    "neuro_microscope": 1,
    "argon_platform": 1,
    "traction_table": 2,
    "articulated_table": 2,
    "leg_holder": 1,
    "c_arm": 2,
    "ultrasound": 1,
}


class _Type(NamedTuple):
    """Times are a mean and a standard deviation, in minutes."""

    frequency: int
    operation: tuple[int, int]
    convalescence: tuple[int, int]
    needs_icu: bool
    equipment: tuple[str, ...]


_TYPES = (
    _Type(512, (228, 11), (2499, 28), False, ("traction_table",)),
    _Type(392, (217, 11), (2098, 29), False, ("video_rack",)),
    _Type(353, (127, 9), (1599, 23), False, ("video_rack", "leg_holder")),
    _Type(265, (154, 10), (1850, 30), True, ("video_rack", "endoscopy_rack")),
    _Type(232, (225, 11), (2711, 36), False, ("c_arm",)),
    _Type(214, (194, 10), (2339, 32), False, ("video_rack",)),
    _Type(197, (171, 10), (2063, 34), True, ("eye_microscope", "argon_platform")),
    _Type(129, (218, 11), (2620, 36), False, ("neuro_microscope",)),
    _Type(101, (216, 10), (2583, 35), False, ("c_arm", "ultrasound")),
    _Type(77, (279, 10), (3348, 37), True, ("articulated_table",)),
    _Type(76, (183, 11), (2205, 34), False, ("articulated_table",)),
    _Type(29, (282, 12), (3401, 40), True, ("endoscopy_rack", "c_arm")),
)
_PREPARATION, _ICU, _RECOVERY = (180, 4), (90, 8), (49, 5)

SPECIALTIES = tuple(f"type {number}" for number in range(len(_TYPES)))


class DrawnSurgery(NamedTuple):
    """One patient's needs, in minutes. `icu` is 0 for a type that needs none."""

    specialty: str
    equipment: tuple[str, ...]
    preparation: int
    operation: int
    icu: int
    recovery: int
    convalescence: int


def draw_cases(count: int, seed: int) -> Iterator[DrawnSurgery]:
    draws = Draws(seed, "cases")
    frequencies = [type_.frequency for type_ in _TYPES]
    for _ in range(count):
        number = draws.weighted(frequencies)
        type_ = _TYPES[number]
        yield DrawnSurgery(
            SPECIALTIES[number],
            type_.equipment,
            draws.minutes(*_PREPARATION),
            draws.minutes(*type_.operation),
            draws.minutes(*_ICU) if type_.needs_icu else 0,
            draws.minutes(*_RECOVERY),
            draws.minutes(*type_.convalescence),
        )
