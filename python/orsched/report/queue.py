"""The waiting list after a plan: who is left out, where they stand, and who was passed over."""

from __future__ import annotations

from typing import NamedTuple

from orsched.engine import PlanEncoding
from orsched.model import Problem, Schedule, Surgery
from orsched.model.problem import BY_COST, BY_NEED
from orsched.model.queue import QueuePlace, is_by_need, queue_places
from orsched.wording import at_moment, series


class QueueJump(NamedTuple):
    """`surgery` is left out, but could start at `time` in `room` if those `displaced` were not."""

    surgery: str
    room: str
    time: int
    displaced: tuple[str, ...]


def left_out(schedule: Schedule) -> list[tuple[Surgery, QueuePlace]]:
    """The unscheduled surgeries in the order of the queue."""
    problem = schedule.problem
    places = queue_places(problem) if schedule.unscheduled else {}
    waiting = [(problem.surgery_by_id[id_], places[id_]) for id_ in schedule.unscheduled]
    return sorted(waiting, key=lambda case: case[1].rank)


def queue_of(schedule: Schedule) -> str | None:
    """The queue that a schedule is priced by. One without prices has only what was asked for."""
    return schedule.problem.queue or (None if schedule.prices is None else BY_NEED)


def has_queue(problem: Problem) -> bool:
    """By cost, nobody has a turn that others could take."""
    return problem.queue != BY_COST


def far_behind_text(problem: Problem) -> str:
    return "those far behind it" if is_by_need(problem) else "the less urgent"


def queue_jumps(schedule: Schedule) -> list[QueueJump]:
    """The surgeries that are left out, but would fit if all far behind them were taken out."""
    if not schedule.unscheduled or not has_queue(schedule.problem):
        return []
    encoding = PlanEncoding.of(schedule.problem)
    pinned = [surgery.id for surgery in encoding.free if surgery.pinned]
    pinned += sorted(schedule.settled)
    jumps = {}
    for jump in encoding.plan_of(schedule, fixed=pinned).queue_jumps():
        surgery = encoding.free[jump["case"]]
        operation = encoding.steps(jump["case"], jump["allocation"])[surgery.operations[0]]
        others = tuple(encoding.free[other].id for other in jump["displaced"])
        jumps[surgery.id] = QueueJump(surgery.id, operation.room, operation.start, others)
    return [jumps[surgery.id] for surgery, _ in left_out(schedule) if surgery.id in jumps]


def describe_jump(schedule: Schedule, jump: QueueJump) -> str:
    where = f"in {jump.room} {at_moment(schedule.problem, jump.time)}"
    if not jump.displaced:
        return f"{jump.surgery} is left out, though there is room for it {where}"
    others = series(jump.displaced)
    is_need = is_by_need(schedule.problem)
    others = f"{others}, far behind it in the queue" if is_need else f"the less urgent {others}"
    return f"{jump.surgery} is left out, but would fit {where} without {others}"
