"""What a surgery books, as the rules define it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from orsched.model import Placement, Schedule, Surgery


class StepBooking(NamedTuple):
    """For `step` of `surgery`. It may run `overtime` minutes past the end of a window."""

    start: int
    end: int
    surgery: Surgery
    step: Placement
    overtime: int = 0


Bookings = defaultdict[tuple[str, str], list[StepBooking]]


def book(
    schedule: Schedule, surgery: Surgery, placed: Sequence[Placement], bookings: Bookings
) -> None:
    problem, has_choices = schedule.problem, surgery.has_choices
    held: dict[str, StepBooking] = {}
    for index, (step, here) in enumerate(zip(surgery.steps, placed, strict=True)):
        overtime = problem.overtime if problem.overtime and index in surgery.operations else 0
        if step.kind == surgery.holds:
            admission, discharge = schedule.stays[surgery.id]
            held[here.room] = StepBooking(admission, discharge + step.cleaning, surgery, here)
        else:
            leaves = here.end
            if index + 1 < len(placed):
                leaves = max(leaves, placed[index + 1].start - step.moving)
            booking = StepBooking(here.start, leaves + step.cleaning, surgery, here, overtime)
            bookings["room", here.room].append(booking)
        for id_ in schedule.people_in(here) if has_choices else surgery.people_at(index):
            if id_ in problem.person_by_id:
                booking = StepBooking(here.start, here.end, surgery, here, overtime)
                bookings["person", id_].append(booking)
        for id_ in step.equipment:
            end = here.end + problem.equipment_by_id[id_].turnaround
            bookings["equipment", id_].append(StepBooking(here.start, end, surgery, here, overtime))
    for room, booking in held.items():
        bookings["room", room].append(booking)
