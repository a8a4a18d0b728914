"""The searches of one rescheduling, which share one budget."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping
from time import perf_counter

from orsched.engine.decoder.encoding import Encoding
from orsched.engine.decoder.keys import keys_in_order
from orsched.engine.run import Limits, Progress, Run
from orsched.makespan.solver import Method
from orsched.model import Problem, Schedule, Surgery
from orsched.model.patients import with_predecessors
from orsched.model.schedule import in_order


class Stages(Run):
    """`history` is that of the latest search. Nothing is placed before `now`."""

    def __init__(
        self,
        limits: Limits,
        method: Method,
        *,
        prices: Mapping[str, float],
        now: int,
        seed: int,
        threads: int,
        progress: Callable[[Progress], object] | None,
    ) -> None:
        super().__init__(limits, began=perf_counter(), progress=progress)
        self.now, self.seed, self.threads = max(now, 0), seed, threads
        self.prices, self._method = prices, method

    def place(self, plan: Schedule, free: Collection[str], bound: float) -> Schedule:
        """The better of `plan` and the best that the method finds with the `free` ones moved.

        The search starts from their order in `plan`, and ends at a makespan of `bound`.
        """
        problem = plan.problem
        free = {id_ for id_ in free if _has_units(problem, problem.surgery_by_id[id_])}
        staying = (id_ for id_ in plan.by_surgery if id_ not in free)
        free -= set(with_predecessors(problem.surgery_by_id, staying))
        if not free:
            return plan
        kept = {id_: steps for id_, steps in plan.by_surgery.items() if id_ not in free}
        encoding = Encoding(in_order(problem, kept), free=free, now=self.now)
        size = len(encoding.free)
        turns = [_turn(plan, surgery.id) for surgery in encoding.free]
        keys = keys_in_order(turns)

        self.best, self.history = None, []
        alone = (max(surgery.release, self.now) + surgery.stay for surgery in encoding.free)
        self.optimum = max(bound, encoding.fixed.makespan, *alone)
        cost = encoding.instance.cost(keys)
        self.record(1, cost, keys)
        none_fits = cost.unscheduled_minutes == sum(s.operating_minutes for s in encoding.free)
        unbeatable = plan.makespan <= self.optimum and not (plan.unscheduled or plan.late)
        if size > 1 and not (none_fits or unbeatable or self.done):
            start = keys if any(id_ in plan.by_surgery for id_ in free) else None
            self._method.search(encoding, self, seed=self.seed, threads=self.threads, start=start)
        assert self.best is not None
        found = encoding.schedule(encoding.instance.placements(self.best[1]))
        return min(plan, found, key=lambda plan: (len(plan.mandatory_left_out), plan.score))


def _has_units(problem: Problem, surgery: Surgery) -> bool:
    return all(
        step.equipment.count(id_) <= problem.equipment_by_id[id_].units
        for step in surgery.steps
        for id_ in step.equipment
    )


def _turn(plan: Schedule, id_: str) -> float:
    """Those that have no time yet go last."""
    steps = plan.by_surgery.get(id_)
    return steps[plan.problem.surgery_by_id[id_].operations[0]].start if steps else math.inf
