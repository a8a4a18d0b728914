"""Drives the search that mends a plan while changing it as little as possible."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from orsched import _core
from orsched.engine import PlanEncoding
from orsched.engine.mending import PartRecord, Role, old_record
from orsched.model import Problem, Schedule, Surgery
from orsched.model.patients import with_predecessors
from orsched.model.queue import is_by_need, queue_places
from orsched.model.schedule import in_order
from orsched.planning.rescheduling.old_plan import OldPlan, Steps
from orsched.planning.rescheduling.stages import Stages

_ATTEMPTS_PER_TURN = 100


def roles(fixed: Schedule, old: OldPlan, emergencies: Collection[str]) -> dict[str, Role]:
    problem = fixed.problem
    # Up to and including the midnight at which a due date without a time runs out.
    last_day_ends = problem.start_of_day(problem.day_after_closing)
    excused = {id_ for own in problem.exceptions if not own.placements for id_ in own.surgeries}

    def role(surgery: Surgery) -> Role:
        if surgery.id in fixed.by_surgery:
            return "fixed"
        if surgery.id in emergencies or (surgery.start_by is not None and surgery.id in old.steps):
            return "emergency"
        if surgery.booking:
            return "planned" if problem.is_booked_within(surgery) else "waiting"
        if surgery.id in old.steps:
            return "planned"
        if surgery.mandatory:
            return "waiting" if surgery.id in excused else "new"
        # One that is due after the plan's last day misses nothing by waiting for the next plan.
        pressing = surgery.due is not None and surgery.due <= last_day_ends
        return "new" if pressing and surgery.id not in old.left_out else "waiting"

    parts = {surgery.id: role(surgery) for surgery in problem.surgeries}
    taking_part = [id_ for id_, part in parts.items() if part not in ("fixed", "waiting")]
    for id_ in with_predecessors(problem.surgery_by_id, taking_part):
        parts[id_] = "new" if parts[id_] == "waiting" else parts[id_]
    return parts


def levels_of_urgency(problem: Problem, parts: Mapping[str, Role]) -> dict[str, int]:
    """The mandatory, and then by priority, and by need those who are due soon first.

    Finer levels would take dates from patients for others who are only a little ahead of them.
    """
    places = queue_places(problem)
    keys = {
        s.id: (parts[s.id] != "emergency" and not places[s.id].in_front, s.priority)
        for s in problem.surgeries
    }
    if not is_by_need(problem):
        keys = {id_: (False, priority) for id_, (_, priority) in keys.items()}
    levels = {key: level for level, key in enumerate(sorted(set(keys.values())))}
    return _mandatory_first(problem, {id_: levels[key] for id_, key in keys.items()})


def levels_of_queue(problem: Problem) -> dict[str, int]:
    """Nobody is far behind another of the same level."""
    levels, level, end = {}, -1, 0
    ranks = PlanEncoding.of(problem).ranks
    for id_, (rank, far_behind) in sorted(ranks.items(), key=lambda item: item[1]):
        level, end = (level + 1, far_behind) if rank >= end else (level, min(end, far_behind))
        levels[id_] = level
    return _mandatory_first(problem, levels)


def _mandatory_first(problem: Problem, levels: Mapping[str, int]) -> dict[str, int]:
    """And before those, the booked."""
    return {
        s.id: 0 if s.booking else 1 if s.mandatory else levels[s.id] + 2 for s in problem.surgeries
    }


def repair(
    plan: Schedule,
    old: Mapping[str, Steps],
    parts: Mapping[str, Role],
    levels: Mapping[str, int],
    stages: Stages,
    share: float,
) -> Schedule:
    """Goes on from `plan`, which has the fixed surgeries. The waiting ones get no time.

    Where not all fit, those of a lower level are served first.
    Stops once `share` of the budget is used, if not before.
    """
    problem = plan.problem
    encoding = PlanEncoding.of(problem)
    fixed = {id_: steps for id_, steps in plan.by_surgery.items() if parts[id_] == "fixed"}
    rows = [
        PartRecord(
            parts[id_], levels[id_], old_record(encoding, number, old[id_]) if id_ in old else None
        )
        for id_, number in encoding.numbers.items()
    ]
    start = encoding.plan_of(plan, prices=stages.prices, now=stages.now, fixed=fixed)
    search = _core.Repair(start, rows, stages.seed)
    stages.count(1, **search.figures())
    while not search.done and not stages.done and stages.fraction < share:
        attempts = min(_ATTEMPTS_PER_TURN, stages.evaluations_left)
        stages.count(search.advance(attempts, stages.seconds_left), **search.figures())
    return in_order(problem, encoding.schedule(search.placements()).by_surgery | fixed)
