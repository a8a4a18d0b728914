"""What one surgery books, relative to the starts of its steps."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple

from orsched.model import ALWAYS, Problem, Surgery

PoolName = tuple[Literal["room", "person", "equipment", "patient", "stay", "role", "surgeons"], str]
"""A kind of room, a person, a type of equipment, the hours of a surgery's patient, a patient who
has several surgeries, the people with a role, or a choice of surgeons."""

CHOICES = ("role", "surgeons")


class Need(NamedTuple):
    """A booking from `start` after the shift of step `first` to `end` after that of `last`.

    A step's shift is its start less its offset. `steps` are those that the unit serves.
    """

    pool: PoolName
    first: int
    start: int
    last: int
    end: int
    steps: tuple[int, ...]

    def span(self, shifts: Sequence[int]) -> tuple[int, int]:
        return shifts[self.first] + self.start, shifts[self.last] + self.end


def needs_of(problem: Problem, surgery: Surgery) -> list[Need]:
    """The likeliest to delay the surgery come first, which saves the decoder lookups."""
    operation: list[Need] = []
    others: list[Need] = []
    last, operations = len(surgery.steps) - 1, surgery.operations
    for index, (step, start) in enumerate(zip(surgery.steps, surgery.offsets, strict=True)):
        needs = operation if index in operations else others
        end, steps = start + step.duration, (index,)
        if step.kind != surgery.holds:
            # The patient waits in the room, so its end moves with the next step.
            leaves = min(index + 1, last)
            needs.append(
                Need(("room", step.kind), index, start, leaves, end + step.cleaning, steps)
            )
        for id_ in step.equipment:
            if id_ in problem.ample_equipment:
                continue
            clean = end + problem.equipment_by_id[id_].turnaround
            needs.append(Need(("equipment", id_), index, start, index, clean, steps))
        pools: list[PoolName] = [("person", id_) for id_ in surgery.people_at(index)]
        if surgery.surgeons and index in operations:
            pools.append(("surgeons", repr(surgery.surgeons)))
        if step.roles:
            pools += [("role", role) for role in step.roles]
        if surgery.windows != ALWAYS:
            pools.append(("patient", surgery.id))
        needs += [Need(pool, index, start, index, end, steps) for pool in pools]
    if surgery.holds is not None:
        steps_held = tuple(i for i, step in enumerate(surgery.steps) if step.kind == surgery.holds)
        end = surgery.stay + surgery.held_cleaning
        operation.append(Need(("room", surgery.holds), 0, 0, last, end, steps_held))
    if surgery.patient is not None:
        others.append(Need(("stay", surgery.patient), 0, 0, last, surgery.stay, ()))
    return operation + others
