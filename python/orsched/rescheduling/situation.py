"""Where things stand: who is cancelled, what can no longer move, and which rules that breaks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from orsched.checker import check
from orsched.errors import InputError
from orsched.model import Placement, Problem, Schedule
from orsched.report.changes import operations
from orsched.rescheduling.begun import carry_on
from orsched.rescheduling.old_plan import OldPlan, Steps
from orsched.rescheduling.stand_ins import closed_rooms, stand_in


@dataclass(frozen=True, kw_only=True)
class Request:
    now: int
    freeze: int
    cancel: tuple[str, ...]
    pin: tuple[str, ...]
    emergency: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Situation:
    """`fixed` holds the begun, frozen and pinned surgeries of the problem as it stands."""

    fixed: Schedule
    begun: frozenset[str]
    cancelled: list[str]
    forced_breaks: list[str]


def assess(problem: Problem, old: OldPlan, request: Request) -> Situation:
    if faults := list(_contradictions(problem, old, request)):
        raise InputError(*faults)
    now = request.now
    planned = {**_input_pins(problem), **old.steps}
    begun = {
        id_: steps
        for id_, steps in planned.items()
        if _admission(steps) < now and id_ not in request.cancel
    }
    gone = [id_ for id_ in begun if id_ not in problem.surgery_by_id]
    # Once the plan's first day has moved past it, a deleted surgery is history.
    history = {id_ for id_ in gone if max(step.end for step in begun[id_]) <= min(now, 0)}
    gone = [id_ for id_ in gone if id_ not in history]
    begun = {id_: steps for id_, steps in begun.items() if id_ not in history}

    if request.cancel or gone:
        kept = [surgery for surgery in problem.surgeries if surgery.id not in request.cancel]
        problem = replace(problem, surgeries=[*kept, *(stand_in(problem, old, i) for i in gone)])
    fixed = _fixed(problem, old, request, begun)
    everyone = dict.fromkeys([*old.steps, *sorted(old.left_out), *request.cancel])
    return Situation(
        fixed=fixed,
        begun=frozenset(begun),
        cancelled=[i for i in everyone if i not in problem.surgery_by_id and i not in history],
        forced_breaks=[
            *(
                f"surgery {id_} is no longer in the input, but it began at "
                f"{problem.format_time(_admission(begun[id_]))}, so it stays in the plan"
                for id_ in gone
            ),
            *(violation.message for violation in check(fixed)),
        ],
    )


def in_order(problem: Problem, steps: dict[str, Steps]) -> Schedule:
    return Schedule(problem, [step for s in problem.surgeries for step in steps.get(s.id, ())])


def _admission(steps: Iterable[Placement]) -> int:
    return min(step.start for step in steps)


def _input_pins(problem: Problem) -> dict[str, Steps]:
    return {
        surgery.id: tuple(
            Placement(surgery.id, index, pin.room, pin.start, pin.start + step.duration)
            for index, (step, pin) in enumerate(zip(surgery.steps, surgery.pinned, strict=True))
        )
        for surgery in problem.surgeries
        if surgery.pinned
    }


def _contradictions(problem: Problem, old: OldPlan, request: Request) -> Iterator[str]:
    known, at = problem.surgery_by_id, problem.format_time
    for id_ in request.cancel:
        if id_ not in known and id_ not in old.steps and id_ not in old.left_out:
            yield f"cannot cancel {id_!r}: neither the input nor the plan has such a surgery"
        elif id_ in request.pin or id_ in request.emergency:
            other = "pin it" if id_ in request.pin else "make it an emergency"
            yield f"cannot cancel {id_!r} and also {other}"
        elif id_ in old.steps:
            start = _admission(operations(problem, old.steps[id_]))
            if start < request.now:
                yield (
                    f"cannot cancel {id_!r}: its operation began at {at(start)}; "
                    "if it did not, delete its rows from the plan"
                )
    for id_ in request.pin:
        if id_ not in known:
            yield f"cannot pin {id_!r}: the input has no such surgery"
        elif id_ not in old.steps and not known[id_].pinned:
            yield f"cannot pin {id_!r}: the plan gives it no time to keep"
    for id_ in request.emergency:
        if id_ not in known:
            yield f"cannot make {id_!r} an emergency: the input has no such surgery; add it first"
        elif id_ in request.pin or known[id_].pinned:
            yield f"cannot make {id_!r} an emergency: it is pinned to its time"
    for id_, pins in _input_pins(problem).items():
        steps = old.steps.get(id_, pins)
        began = _admission(steps) < request.now and id_ not in request.cancel
        if began and (steps[0].room, steps[0].start) != (pins[0].room, pins[0].start):
            yield (
                f"surgery {id_} began at {at(steps[0].start)} in {steps[0].room}, but the input "
                f"pins it to {at(pins[0].start)} in {pins[0].room}: correct one of the two"
            )


def _held(
    problem: Problem, old: OldPlan, request: Request, begun: dict[str, Steps]
) -> tuple[dict[str, Steps], dict[str, str]]:
    """The steps of those that have not begun but must stay, and what holds each."""
    held = {id_: steps for id_, steps in _input_pins(problem).items() if id_ not in begun}
    why = dict.fromkeys(held, "is pinned in the input")
    for id_, rows in old.steps.items():
        if id_ in begun or id_ not in problem.surgery_by_id or id_ in request.emergency:
            continue
        if id_ in request.pin or _admission(rows) < request.now + request.freeze:
            why[id_] = "is pinned" if id_ in request.pin else "begins within the freeze"
            steps = problem.surgery_by_id[id_].steps
            held[id_] = tuple(
                replace(row, end=row.start + steps[row.step].duration)
                if row.step < len(steps)
                else row
                for row in rows
            )
    return held, why


def _fixed(problem: Problem, old: OldPlan, request: Request, begun: dict[str, Steps]) -> Schedule:
    held, why = _held(problem, old, request, begun)
    _refuse_breaks(in_order(problem, held), why)
    closed = closed_rooms(problem, begun)
    widened = replace(problem, rooms=[*problem.rooms, *closed]) if closed else problem
    steps = held | carry_on(widened, begun, held, old.steps, request.now)
    if closed:
        used = {step.room for placed in steps.values() for step in placed}
        problem = replace(problem, rooms=[*problem.rooms, *(r for r in closed if r.id in used)])
    fixed = in_order(problem, steps)
    _refuse_breaks(fixed, why)
    return fixed


def _refuse_breaks(schedule: Schedule, why: dict[str, str]) -> None:
    """Only what has begun may break a rule."""
    faults = [
        f"surgery {id_} {why[id_]}, but cannot stay as planned: {violation.message}"
        for violation in (check(schedule) if why else ())
        if (id_ := next((id_ for id_ in violation.surgeries if id_ in why), None))
    ]
    if faults:
        raise InputError(*faults, "let it move (drop the pin, or shorten the freeze), or cancel it")
