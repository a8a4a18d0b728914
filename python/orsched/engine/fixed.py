"""What surgeries with fixed times still leave open: people, bays, and the ones before them."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from orsched import _core
from orsched.checker import Violation
from orsched.engine.encoding import PlanEncoding
from orsched.model import Schedule
from orsched.model.patients import with_predecessors

_MOST_TRIES = 20


def with_people(schedule: Schedule) -> Schedule:
    """`schedule` with a person or a bay for each choice that it leaves open, where one is free."""
    problem = schedule.problem
    placed = [s for s in problem.surgeries if s.id in schedule.by_surgery]
    schedule = _chosen(schedule, [s.id for s in placed if s.has_choices], _core.Plan.choose_people)
    lacking = [s.id for s in placed if problem.bay_stay(s) and not schedule.bay_of(s.id)]
    return _chosen(schedule, lacking, _core.Plan.choose_bay)


def _chosen(
    schedule: Schedule, ids: list[str], choose: Callable[[_core.Plan, int], bool]
) -> Schedule:
    if not ids:
        return schedule
    problem = schedule.problem
    encoding = PlanEncoding.of(problem)
    ids.sort(key=lambda id_: schedule.by_surgery[id_][0].start)
    turns = [encoding.numbers[id_] for id_ in ids]
    for _ in range(_MOST_TRIES):
        plan = encoding.plan_of(schedule)
        failed = [number for number in turns if not choose(plan, number)]
        if failed == turns[: len(failed)]:
            break
        # Others took what these needed, so these choose first next time.
        turns = list(dict.fromkeys([*failed, *turns]))
    chosen, steps = encoding.schedule(plan.placements()).by_surgery, dict(schedule.by_surgery)
    steps |= {id_: chosen[id_] for id_ in ids if encoding.numbers[id_] not in failed}
    placements = [step for own in steps.values() for step in own]
    return Schedule(problem, placements, nursing=schedule.nursing)


def with_earlier_surgeries(
    schedule: Schedule, now: int = 0, of: Iterable[str] | None = None
) -> Schedule:
    """`schedule` with the earliest time for each surgery that one of its own must come after.

    With `of`, only those of its own count.
    """
    problem, placed = schedule.problem, schedule.by_surgery
    needed = with_predecessors(problem.surgery_by_id, placed if of is None else of)
    missing = [id_ for id_ in needed if id_ not in placed]
    if not missing:
        return schedule
    encoding = PlanEncoding.of(problem)
    for _ in range(_MOST_TRIES):
        plan, found = encoding.plan_of(schedule, now=now, fixed=placed), {}
        plan.lift_rules_of_the_search()
        for id_ in missing:
            if place := plan.earliest(number := encoding.numbers[id_]):
                plan.set(number, place)
                found[id_] = encoding.steps(number, place)
        # Others may have taken the only time that these had, so these go first next time.
        failed = [id_ for id_ in missing if id_ not in found]
        turns = with_predecessors(problem.surgery_by_id, [*failed, *missing])
        if missing == (missing := [id_ for id_ in turns if id_ not in placed]):
            break
    return Schedule(problem, [*schedule.placements, *(s for own in found.values() for s in own)])


def unmet(violation: Violation) -> str:
    """The message of a rule that is still broken after both of these."""
    if violation.rule == "choice" and " has no" in violation.message:
        return f"{violation.message}; too few people are free then"
    if violation.rule == "bay" and " has no bay" in violation.message:
        return f"{violation.message}; none that suits its patient is free then"
    if violation.rule == "after" and len(violation.surgeries) == 1:
        return f"{violation.message}; none was found for it that is early enough"
    return violation.message
