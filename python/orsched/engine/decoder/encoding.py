"""The surgeries that a search for an order places, as the core sees them."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

from orsched import _core
from orsched.engine.encoding import PlanEncoding
from orsched.engine.instance import InstanceEncoding
from orsched.engine.records import Allocation
from orsched.engine.statement import stated
from orsched.model import Problem, Schedule, Surgery
from orsched.model.schedule import in_order


class Encoding:
    """The `free` surgeries, by default all that are, in the time that `fixed` leaves.

    `instance` is the core's view, with one key for each of them. Nobody is admitted before `now`.
    """

    def __init__(
        self,
        fixed: Schedule,
        kernel: str | None = None,
        *,
        free: Collection[str] | None = None,
        now: int = 0,
    ) -> None:
        self.fixed = fixed
        self.problem = fixed.problem
        problem = _mandatory_first(fixed.problem)
        if problem is not fixed.problem:
            fixed = replace(fixed, problem=problem)
        self.free = [s for s in problem.surgeries if (is_free(s) if free is None else s.id in free)]
        self.core_terms: InstanceEncoding
        if _needs_the_engine(problem):
            self.core_terms = engine = PlanEncoding.of(problem)
            self._numbers = [engine.numbers[surgery.id] for surgery in self.free]
            plan = engine.plan_of(fixed, now=now, fixed=fixed.by_surgery)
            # One that a pinned surgery comes after has its time already, and is counted in turn.
            late = sum(fixed.late.values()) - sum(fixed.late.get(s.id, 0) for s in self.free)
            self.instance = _core.Instance.on_plan(plan, self._numbers, (fixed.makespan, late))
        else:
            self.core_terms = InstanceEncoding(fixed, self.free, now)
            self._numbers = list(range(len(self.free)))
            self.instance = self.core_terms.instance(kernel)

    def schedule(self, placed: Sequence[Allocation | None]) -> Schedule:
        """The whole schedule, from the step starts and units of each free surgery."""
        steps = dict(self.fixed.by_surgery)
        for number, surgery, place in zip(self._numbers, self.free, placed, strict=True):
            if place is not None:
                steps[surgery.id] = self.core_terms.steps(number, place)
        return in_order(self.problem, steps)


def is_free(surgery: Surgery) -> bool:
    """Whether it has neither a pin nor a date that was given."""
    return surgery.pinned is None and surgery.booking is None


def _mandatory_first(problem: Problem) -> Problem:
    """With one priority for all mandatory surgeries, ahead of the others."""
    if not any(surgery.mandatory for surgery in problem.surgeries):
        return problem
    ranked = [replace(s, priority=1 if s.mandatory else s.priority + 1) for s in problem.surgeries]
    return replace(problem, surgeries=ranked)


def _needs_the_engine(problem: Problem) -> bool:
    """Whether anything is more than a booking of one pool, which is all that the timeline has.

    So is a choice of people, a turnaround that can keep a unit from a later step of the same
    surgery, and any rule of a feature that can bind.
    """
    sterilised = [equipment.id for equipment in problem.equipment if equipment.turnaround]
    for surgery in problem.surgeries:
        uses = (sum(id_ in step.equipment for step in surgery.steps) for id_ in sterilised)
        if surgery.has_choices or any(steps > 1 for steps in uses):
            return True
    fields = stated(problem, problem.people).keys()
    rules = {rule["name"] for rule in _core.rules() if fields & rule["stated_by"]}
    return bool(rules and rules.intersection(PlanEncoding.of(problem).empty_plan().rules()))
