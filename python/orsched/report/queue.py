"""The waiting list after a plan: who is left out, where they stand, and who was passed over."""

from __future__ import annotations

from typing import NamedTuple

from orsched.engine import PlanEncoding
from orsched.model import Schedule, Surgery
from orsched.model.queue import QueuePlace, queue_places
from orsched.wording import moment, priority_name, series


class QueueJump(NamedTuple):
    """`surgery` is left out, but could start at `time` in `room` if those `displaced` were not."""

    surgery: str
    room: str
    time: int
    displaced: tuple[str, ...]


def left_out(schedule: Schedule) -> list[tuple[Surgery, QueuePlace]]:
    """The unscheduled surgeries in the order of the queue, the most urgent priority first."""
    problem = schedule.problem
    places = queue_places(problem) if schedule.unscheduled else {}
    waiting = [(problem.surgery_by_id[id_], places[id_]) for id_ in schedule.unscheduled]
    return sorted(waiting, key=lambda case: (case[0].priority, case[1].ahead))


def describe_place(schedule: Schedule, surgery: Surgery, place: QueuePlace) -> str:
    """Like `Routine, number 12 of 134`."""
    problem = schedule.problem
    number = f"number {place.ahead + 1:,} of {place.length:,}"
    if place.length == len(problem.surgeries):
        return number
    return f"{priority_name(problem, surgery.priority)}, {number}"


def queue_jumps(schedule: Schedule) -> list[QueueJump]:
    """The surgeries that are left out, but would fit if all less urgent ones were taken out."""
    if not schedule.unscheduled:
        return []
    encoding = PlanEncoding.of(schedule.problem)
    pinned = [surgery.id for surgery in encoding.free if surgery.pinned]
    jumps = {}
    for number, place, displaced in encoding.plan_of(schedule, fixed=pinned).queue_jumps():
        surgery = encoding.free[number]
        operation = encoding.steps(number, place)[surgery.operations[0]]
        others = tuple(encoding.free[other].id for other in displaced)
        jumps[surgery.id] = QueueJump(surgery.id, operation.room, operation.start, others)
    return [jumps[surgery.id] for surgery, _ in left_out(schedule) if surgery.id in jumps]


def describe_jump(schedule: Schedule, jump: QueueJump) -> str:
    where = f"in {jump.room} at {moment(schedule.problem, jump.time)}"
    if not jump.displaced:
        return f"{jump.surgery} is left out, though there is room for it {where}"
    others = series(jump.displaced)
    return f"{jump.surgery} is left out, but would fit {where} without the less urgent {others}"
