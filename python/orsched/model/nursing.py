"""A ward's nurses, the care that patients need, and who looks after which bay."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from orsched.errors import InputError
from orsched.model.fields import MAX_MINUTE, instances, name, store, whole

SHIFTS = ("early", "late", "night")
LAST_ROSTER_DAY = 1000
MAX_SKILL = 15
MAX_LOAD = 10_000


@dataclass(frozen=True, slots=True)
class Care:
    """What a patient needs in one shift: so much work, from a nurse of at least this skill."""

    workload: int = 1
    skill: int = 0

    def __post_init__(self) -> None:
        store(
            self,
            workload=whole(self.workload, "a patient's workload", most=MAX_LOAD),
            skill=whole(self.skill, "the skill that a patient needs", most=MAX_SKILL),
        )


@dataclass(frozen=True, slots=True)
class Duty:
    """One shift that a nurse works, with the most workload that the nurse should have in it."""

    day: int
    shift: str
    max_load: int

    def __post_init__(self) -> None:
        name(self.shift, "the shift of a duty")
        store(
            self,
            day=whole(self.day, "the day of a duty", most=LAST_ROSTER_DAY),
            max_load=whole(self.max_load, "the most workload of a duty", most=MAX_LOAD),
        )


@dataclass(frozen=True, slots=True)
class Nurse:
    """A nurse of one ward, with a given roster. A `skill` of 0 is the lowest."""

    id: str
    duties: Sequence[Duty]
    _: KW_ONLY
    skill: int = 0

    def __post_init__(self) -> None:
        owner = f"nurse {name(self.id, 'the id of a nurse')}"
        store(
            self,
            duties=instances(self.duties, Duty, f"the duties of {owner}"),
            skill=whole(self.skill, f"the skill of {owner}", most=MAX_SKILL),
        )
        seen = set()
        for duty in self.duties:
            if (duty.day, duty.shift) in seen:
                raise InputError(f"{owner} has the {duty.shift} shift of day {duty.day} twice")
            seen.add((duty.day, duty.shift))


@dataclass(frozen=True, slots=True)
class BayNurse:
    """The nurse who looks after one bay in one shift."""

    ward: str
    bay: str
    day: int
    shift: str
    nurse: str

    def __post_init__(self) -> None:
        for field in ("ward", "bay", "shift", "nurse"):
            name(getattr(self, field), f"the {field} of a bay's nurse")
        # The checker must be able to see a day that is outside the roster.
        store(self, day=whole(self.day, "the day of a bay's nurse", least=-MAX_MINUTE))


def care_in(care: Sequence[Care], shift: int) -> Care:
    """That of a stay's `shift`, counted from 0. What is given repeats if the stay is longer."""
    return care[shift % len(care)] if care else Care()
