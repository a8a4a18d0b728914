"""The control flow of the search for the cheapest plan: temperatures, turns and reviews."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from random import Random

from orsched import _core
from orsched.engine import PlanEncoding
from orsched.engine.run import LONGEST_TURN, Run
from orsched.model import ExtraHour, Schedule
from orsched.model.patients import with_predecessors

# The temperature falls from the first to the second, in the core's unit of a usual move.
_TEMPERATURES = (2.5, 0.02)
# With fewer moves than this for each case, a search begins cooler, so as not to melt down what it
# cannot build again. It expects about so many moves of each thread in a second.
_MOVES_TO_MELT, _MOVES_A_SECOND = 200, 200_000
# A search from a given plan begins this far cooled, so as not to melt it down.
_WARM = 0.4
_COOLEST_START = 0.7
# At these points of a cooling, cases that were passed over are put in and then kept in.
_INSIST_AT = (0.6, 0.7, 0.8, 0.85, 0.9, 0.94, 0.97, 0.99)
# At these, all chains go on from the best of them.
_REGROUP_AT = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
# Before that, the plan is only looked at: at every turn for so few cases, and else at each fifth.
_FEW_CASES = 300
_MOST_MOVES_A_TURN = 4000
# After Ctrl-C, so many turns at the lowest temperature tidy a plan that is still hot.
_TURNS_TO_SETTLE = 10

# The bound's effort is counted in steps of about a nanosecond, so that a seed fixes the result.
_USUAL_EFFORT, _LEAST_EFFORT, _MOST_EFFORT, _EFFORT_A_SECOND = 4e8, 2e7, 2e9, 5e7


class PlanSearch:
    """A first plan and the bound, from `start` with its `fixed` surgeries. `anneal` improves it.

    The other surgeries of `start` keep their places at first, as far as those are valid. Those that
    a fixed one comes after keep theirs for good. `effort` is that of the bound. The work ends
    early if `run` is cut short.
    """

    def __init__(
        self,
        start: Schedule,
        fixed: Collection[str],
        prices: Mapping[str, float],
        *,
        run: Run | None = None,
        now: int = 0,
        seed: int = 1,
        threads: int = 1,
        effort: int | None = None,
    ) -> None:
        problem, effort = start.problem, effort or _effort(run)
        is_over = run.is_cut_short if run else lambda: False
        self._encoding = encoding = PlanEncoding.of(problem)
        self._prices = prices

        def only(ids: Collection[str]) -> _core.Plan:
            kept = Schedule(problem, [step for id_ in ids for step in start.by_surgery[id_]])
            return encoding.plan_of(kept, prices=prices, now=now, fixed=ids)

        needed = with_predecessors(problem.surgery_by_id, fixed)
        held = dict.fromkeys(id_ for id_ in needed if id_ in start.by_surgery)
        plan, places = only(held), []
        is_given = len(start.by_surgery) > len(held)
        in_turn = sorted(encoding.ranks, key=encoding.ranks.__getitem__) if is_given else ()
        for id_ in with_predecessors(problem.surgery_by_id, in_turn):
            number, steps = encoding.numbers[id_], start.by_surgery.get(id_)
            if steps and id_ not in held and (place := encoding.place(number, steps)):
                places.append((number, place))
        plan.take_all(places)
        self._is_warm = bool(places) and sum(map(bool, plan.placements())) > len(held)
        rng = Random(seed)
        seeds = [rng.getrandbits(64) for _ in range(threads)]
        self._search = _core.PlanSearch(plan, seeds, effort, self._is_warm, is_over)
        self._bound = self._search.bound
        if len(held) > len(fixed):
            # Another plan could have those elsewhere, so the bound must let them move.
            self._bound = _core.PlanSearch(only(fixed), seeds[:1], effort, True, is_over).bound

    def anneal(self, run: Run, *, is_brief: bool = False) -> None:
        """Search until `run` is done, cooling once over what is left of its budget.

        The turns of a search that `is_brief` are too short to be worth a review each.
        """
        search = self._search
        reviews_each_turn = search.size <= _FEW_CASES and not is_brief
        run.optimum = self._bound * (1 + 1e-8) + 1e-8
        run.count_plan(1, **search.figures())
        moves = min(run.evaluations_left, run.seconds_left * _MOVES_A_SECOND * search.chains)
        shortage = 1 - min(moves / max(search.size, 1) / _MOVES_TO_MELT, 1)
        began, skipped = run.fraction, max(_WARM * self._is_warm, _COOLEST_START * shortage)
        cooled = before = skipped
        while search.size and not run.done:
            turn = run.turn(search.chains, _MOST_MOVES_A_TURN)
            made = search.advance(_temperature(cooled), *turn)
            run.count_plan(made, **search.figures())
            spent = (run.fraction - began) / (1 - began) if began < 1 else 1
            before, cooled = cooled, skipped + (1 - skipped) * spent
            insist = any(before < point <= cooled for point in _INSIST_AT)
            if insist or reviews_each_turn or int(5 * before) < int(5 * cooled):
                search.review(insist)
                run.count_plan(0, **search.figures())
            if any(before < point <= cooled for point in _REGROUP_AT):
                search.regroup()
        for number in range(_TURNS_TO_SETTLE if run.interrupted and search.size else 0):
            search.advance(_TEMPERATURES[1], [_MOST_MOVES_A_TURN] * search.chains, LONGEST_TURN)
            if number == _TURNS_TO_SETTLE // 2:
                search.review(True)
        search.review(False)
        run.count_plan(0, **search.figures())

    def best(self) -> Schedule:
        """The cheapest plan so far in which nobody jumps the queue."""
        return self._judged(self.schedule(), None)

    def schedule(self) -> Schedule:
        """That plan's placements alone."""
        return self._encoding.schedule(self._search.placements())

    def judged(self, schedule: Schedule) -> Schedule:
        """`schedule`, which must keep the fixed surgeries, with its prices, bound and advice."""
        return self._judged(schedule, self._encoding.plan_of(schedule))

    def _judged(self, schedule: Schedule, plan: _core.Plan | None) -> Schedule:
        hours = []
        for hour in self._search.extra_hours(plan):
            resource = self._encoding.resource_id(hour["pool"], hour["unit"])
            hours.append(ExtraHour(hour["kind"], resource, hour["time"], hour["saving"]))
        hours.sort(key=lambda hour: -hour.saving)
        return replace(schedule, prices=self._prices, cost_bound=self._bound, extra_hours=hours)


def _temperature(cooled: float) -> float:
    first, last = _TEMPERATURES
    return first * math.pow(last / first, cooled)


def _effort(run: Run | None) -> int:
    if run is None or run.limits.time_limit is None:
        return int(_USUAL_EFFORT)
    return int(min(max(run.limits.time_limit * _EFFORT_A_SECOND, _LEAST_EFFORT), _MOST_EFFORT))
