"""Which goals mean something for a problem, so that planners read of no others."""

from __future__ import annotations

from collections.abc import Mapping

from orsched.checker.cost import GoalCost
from orsched.model import Problem
from orsched.report.queue import has_queue

# Every plan counts some of these, which matters only to those who put a price on them.
_ONLY_WITH_A_PRICE = ("uneven_beds", "delay", "theatre_days")


def can_count(problem: Problem, goal: str) -> bool:
    """False for a goal of bays, of nurses or of times of day where the problem has none."""
    if goal == "mixed_ages":
        groups = {patient.age_group for ward in problem.wards for patient in ward.inpatients}
        groups |= {surgery.age_group for surgery in problem.surgeries if problem.bay_stay(surgery)}
        return bool(groups - {None})
    if goal in ("nurse_skill", "nurse_workload", "continuity"):
        return any(ward.nurses for ward in problem.wards)
    return problem.times_of_day or goal not in ("idle", "order", "overtime")


def goals_in_use(problem: Problem, goals: Mapping[str, GoalCost]) -> dict[str, GoalCost]:
    """Without those of rules that the hospital does not state."""
    stated = {
        "order": any(surgery.list_order for surgery in problem.surgeries),
        "overtime": problem.overtime,
        "uneven_beds": problem.wards,
    }

    def is_in_use(name: str, goal: GoalCost) -> bool:
        if not goal.price and (name in _ONLY_WITH_A_PRICE or not has_queue(problem)):
            return False
        return bool(goal.items or (stated.get(name, True) and can_count(problem, name)))

    return {name: goal for name, goal in goals.items() if is_in_use(name, goal)}


def cost_unit(problem: Problem) -> str:
    if problem.surgeries and all(surgery.claim is not None for surgery in problem.surgeries):
        return "The unit of cost is that of the cases' own claims."
    return "The unit of cost is a minute of routine operating."
