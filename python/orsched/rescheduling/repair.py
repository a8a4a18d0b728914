"""Drives the search that mends a plan while changing it as little as possible."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from datetime import datetime, time, timedelta

from orsched import _core
from orsched.decoder.encoding import Encoding
from orsched.decoder.needs import Need
from orsched.model import DAY, Problem, Schedule, Surgery
from orsched.report.changes import operations
from orsched.rescheduling.old_plan import OldPlan, Steps
from orsched.rescheduling.situation import in_order
from orsched.rescheduling.stages import Stages

_ATTEMPTS_PER_TURN = 100
_OldRow = tuple[list[int], list[int | None], tuple[int, int], tuple[int, int]]


def roles(fixed: Schedule, old: OldPlan, emergencies: Collection[str]) -> dict[str, str]:
    """For each surgery, its part in the search. The core's `Role` says what each means."""
    problem = fixed.problem
    closing: dict[str, float] = {}
    for room in problem.rooms:
        for window in room.windows[-1:]:
            closing[room.kind] = max(closing.get(room.kind, 0), window.end or float("inf"))

    def role(surgery: Surgery) -> str:
        if surgery.id in fixed.by_surgery:
            return "fixed"
        if surgery.id in emergencies:
            return "emergency"
        if surgery.id in old.steps:
            return "planned"
        # One that is due after the plan's last day misses nothing by waiting for the next plan.
        last = closing.get(surgery.steps[surgery.operations[-1]].kind, 0)
        pressing = surgery.due is not None and surgery.due < last + _rest_of_day(problem, last)
        return "due" if pressing and surgery.id not in old.left_out else "waiting"

    return {surgery.id: role(surgery) for surgery in problem.surgeries}


def _rest_of_day(problem: Problem, minute: float) -> int:
    """Up to and including midnight, at which a due date without a time runs out."""
    return 0 if minute == float("inf") else _day(problem, int(minute))[1] - int(minute) + 1


def repair(
    fixed: Schedule, old: OldPlan, parts: dict[str, str], stages: Stages, share: float
) -> Schedule:
    """All but the waiting surgeries. Stops once `share` of the budget is used, if not before."""
    problem = fixed.problem
    encoding = Encoding(Schedule(problem, []))
    units = {
        (kind, room.id): unit
        for kind, pool in encoding.room_pools.items()
        for unit, room in enumerate(pool.rooms)
    }
    cases = []
    for surgery, needs in zip(encoding.free, encoding.needs, strict=True):
        steps = fixed.by_surgery.get(surgery.id) or old.steps.get(surgery.id)
        row = _old_row(problem, surgery, needs, steps, units) if steps else None
        cases.append((parts[surgery.id], [need.pool[0] == "room" for need in needs], row))
    search = _core.Repair(encoding.instance, cases, stages.now, stages.seed)
    stages.count(1, *search.figures())
    while not search.done and not stages.done and stages.fraction < share:
        attempts = min(_ATTEMPTS_PER_TURN, stages.evaluations_left)
        stages.count(search.advance(attempts, stages.seconds_left), *search.figures())
    return in_order(problem, encoding.schedule(search.placements()).by_surgery | fixed.by_surgery)


def _old_row(
    problem: Problem,
    surgery: Surgery,
    needs: Sequence[Need],
    steps: Steps,
    units: dict[tuple[str, str], int],
) -> _OldRow:
    whole = [step.step for step in steps] == list(range(len(surgery.steps)))
    operation = steps[surgery.operations[-1]] if whole else operations(problem, steps)[-1]
    rooms = {step.step: step.room for step in steps}

    def unit(need: Need) -> int | None:
        if need.pool[0] != "room":
            return 0
        named = {rooms.get(index, "") for index in need.steps}
        return units.get((need.pool[1], named.pop())) if len(named) == 1 else None

    starts = [step.start for step in steps] if whole else []
    times = (operation.start, operation.end)
    return starts, [unit(need) for need in needs], times, _day(problem, operation.start)


def _day(problem: Problem, minute: int) -> tuple[int, int]:
    """When the day of `minute` starts and ends."""
    if (clock := problem.clock) is None:
        return minute // DAY * DAY, (minute // DAY + 1) * DAY
    midnight = datetime.combine(clock.to_datetime(minute).date(), time())
    return clock.to_minute(midnight), clock.to_minute(midnight + timedelta(days=1))
