"""Where things stand: who is cancelled, what can no longer move, and which rules that breaks."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

from orsched.checker import check_placed
from orsched.checker.bays import BAY
from orsched.checker.readiness import NOTICE
from orsched.checker.violation import point, when
from orsched.engine import WHOLE_DAY_RULES
from orsched.engine.booked import Booked, with_bookings
from orsched.engine.fixed import unmet, with_earlier_surgeries, with_people
from orsched.engine.staying import staying
from orsched.errors import InputError
from orsched.model import Placement, Problem, Schedule, Surgery
from orsched.model.patients import with_followers, with_predecessors
from orsched.model.schedule import in_order, pinned_steps
from orsched.planning.rescheduling.begun import carry_on
from orsched.planning.rescheduling.old_plan import OldPlan, Steps
from orsched.planning.rescheduling.stand_ins import closed_rooms, stand_in
from orsched.report.changes import operations


@dataclass(frozen=True, kw_only=True)
class Request:
    now: int
    freeze: int
    cancel: tuple[str, ...]
    pin: tuple[str, ...]
    emergency: tuple[str, ...]
    released: frozenset[str] = frozenset()
    """Those that no freeze holds."""


@dataclass(frozen=True, kw_only=True)
class Situation:
    """`fixed` holds the begun, frozen and pinned surgeries of the problem as it stands."""

    fixed: Schedule
    begun: frozenset[str]
    cancelled: list[str]
    forced_breaks: list[str]
    booked: Booked
    """Its schedule has the other booked surgeries too, which may move within their dates."""


class _CannotStay(InputError):
    surgeries: Collection[str] = ()


def assess(
    problem: Problem, old: OldPlan, request: Request, *, release_pins: bool = False
) -> Situation:
    while True:
        try:
            return _assess(problem, old, request)
        except _CannotStay as refusal:
            ids = {*with_followers(problem.surgery_by_id, tuple(refusal.surgeries))}
            if not release_pins or ids <= request.released:
                raise InputError(*refusal.messages) from None
        if any(surgery.pinned for surgery in problem.surgeries if surgery.id in ids):
            unpinned = [replace(s, pinned=None) if s.id in ids else s for s in problem.surgeries]
            problem = replace(problem, surgeries=unpinned)
        pins = tuple(id_ for id_ in request.pin if id_ not in ids)
        request = replace(request, pin=pins, released=request.released | ids)


def _refusal(faults: Mapping[str, str], *advice: str) -> _CannotStay:
    """`faults` has the surgery that each message is about."""
    refusal = _CannotStay(*faults, *advice)
    refusal.surgeries = list(faults.values())
    return refusal


def _assess(problem: Problem, old: OldPlan, request: Request) -> Situation:
    if faults := list(_contradictions(problem, old, request)):
        raise InputError(*faults)
    if outdated := dict(_pins_of_the_begun(problem, old, request)):
        raise _refusal(outdated)
    now = request.now
    old = replace(old, steps={id_: _in_known_bay(problem, own) for id_, own in old.steps.items()})
    planned = {**_input_pins(problem, old), **old.steps}
    begun = {
        id_: steps
        for id_, steps in planned.items()
        if _arrival(problem, steps) < now and id_ not in request.cancel
    }
    gone = [id_ for id_ in begun if id_ not in problem.surgery_by_id]
    # Once the plan's first day has moved past it, a deleted surgery is history.
    history = {id_ for id_ in gone if max(step.end for step in begun[id_]) <= min(now, 0)}
    gone = [id_ for id_ in gone if id_ not in history]
    begun = {id_: steps for id_, steps in begun.items() if id_ not in history}

    if request.cancel or gone:
        left = [surgery for surgery in problem.surgeries if surgery.id not in request.cancel]
        problem = replace(problem, surgeries=[*left, *(stand_in(problem, old, i) for i in gone)])
    problem = _without_notice(problem, request.emergency)
    kept = staying(problem, {i: own for i, own in old.steps.items() if i not in request.emergency})
    fixed = _fixed(kept.problem, old, request, begun, kept.by_surgery)
    booked = with_bookings(fixed, old.steps, max(now, 0))
    stuck = {id_: booked.schedule.by_surgery[id_] for id_ in booked.stuck}
    fixed = in_order(fixed.problem, fixed.by_surgery | stuck) if stuck else fixed
    everyone = dict.fromkeys([*old.steps, *sorted(old.left_out), *request.cancel])
    return Situation(
        fixed=fixed,
        begun=frozenset(begun) | kept.as_recorded,
        booked=booked,
        cancelled=[i for i in everyone if i not in problem.surgery_by_id and i not in history],
        forced_breaks=[
            *(
                f"surgery {id_} is no longer in the input, but it began "
                f"{when(problem, _admission(begun[id_]))}, so it stays in the plan"
                for id_ in gone
            ),
            *(
                violation.message
                for violation in booked.broken or check_placed(fixed)
                if violation.rule not in WHOLE_DAY_RULES
            ),
        ],
    )


def _without_notice(problem: Problem, emergencies: Collection[str]) -> Problem:
    """An emergency needs no notice, and gives up any date that it had."""
    if not (emergencies and problem.depends_on_today):
        return problem

    def at_once(surgery: Surgery) -> Surgery:
        readiness = replace(surgery.readiness, short_notice=True)
        return replace(surgery, booking=None, readiness=readiness)

    surgeries = [at_once(s) if s.id in emergencies else s for s in problem.surgeries]
    return replace(problem, surgeries=surgeries)


def _admission(steps: Iterable[Placement]) -> int:
    return min(step.start for step in steps)


def _arrival(problem: Problem, steps: Steps) -> int:
    """A patient who has had to come in the evening before is in a bed already."""
    start, surgery = _admission(steps), problem.surgery_by_id.get(steps[0].surgery)
    arrival = None if surgery is None else problem.admission_for(surgery, start)
    return start if arrival is None else arrival


def _input_pins(problem: Problem, old: OldPlan) -> dict[str, Steps]:
    """The people and the bay that a pin leaves open are the old plan's, if it has that time."""
    pins = {surgery.id: pinned_steps(surgery) for surgery in problem.surgeries if surgery.pinned}
    for id_, steps in pins.items():
        before = old.steps.get(id_, ())
        if [(s.room, s.start) for s in before] == [(s.room, s.start) for s in steps]:
            pins[id_] = tuple(
                replace(
                    new,
                    surgeon=new.surgeon or was.surgeon,
                    staff=new.staff or was.staff,
                    bay=new.bay or was.bay,
                )
                for new, was in zip(steps, before, strict=True)
            )
    return pins


def _contradictions(problem: Problem, old: OldPlan, request: Request) -> Iterator[str]:
    known, at = problem.surgery_by_id, partial(when, problem)
    for id_ in request.cancel:
        if id_ not in known and id_ not in old.steps and id_ not in old.left_out:
            yield f"cannot cancel {id_!r}: neither the input nor the plan has such a surgery"
        elif id_ in request.pin or id_ in request.emergency:
            other = "pin it" if id_ in request.pin else "make it an emergency"
            before = known[id_].after if id_ in known else None
            why = (
                f": it comes after {before!r}, and goes with it" if before in request.cancel else ""
            )
            yield f"cannot cancel {id_!r} and also {other}{why}"
        elif id_ in old.steps:
            start = _admission(operations(problem, old.steps[id_]))
            if start < request.now:
                yield (
                    f"cannot cancel {id_!r}: its operation began {at(start)}; "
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


def _pins_of_the_begun(
    problem: Problem, old: OldPlan, request: Request
) -> Iterator[tuple[str, str]]:
    at = partial(when, problem)
    for id_, pins in _input_pins(problem, old).items():
        steps = old.steps.get(id_, pins)
        began = _arrival(problem, steps) < request.now and id_ not in request.cancel
        if began and (steps[0].room, steps[0].start) != (pins[0].room, pins[0].start):
            yield (
                f"surgery {id_} began {at(steps[0].start)} in {steps[0].room}, but the input "
                f"pins it to {point(problem, pins[0].start)} in {pins[0].room}: "
                "correct one of the two",
                id_,
            )


def _held(
    problem: Problem, old: OldPlan, request: Request, begun: dict[str, Steps]
) -> tuple[dict[str, Steps], dict[str, str]]:
    """The steps of those that have not `begun` but must stay, and what holds each."""
    ends = request.now + request.freeze
    frozen = {i for i, rows in old.steps.items() if _arrival(problem, rows) < ends}
    frozen -= request.released
    held = {id_: steps for id_, steps in _input_pins(problem, old).items() if id_ not in begun}
    why = dict.fromkeys(held, "is pinned in the input")
    asked = {*held, *request.pin, *frozen}
    needed = set(with_predecessors(problem.surgery_by_id, asked - {*request.emergency, *begun}))
    for id_, rows in old.steps.items():
        if id_ in begun or id_ not in problem.surgery_by_id or id_ in request.emergency:
            continue
        if (booking := problem.surgery_by_id[id_].booking) and booking.day not in {
            problem.day_of(row.start) for row in rows
        }:
            continue  # Its patient has been told another date since.
        if id_ in request.pin or id_ in frozen:
            why[id_] = "is pinned" if id_ in request.pin else "begins within the freeze"
        elif id_ in needed and id_ not in held:
            why[id_] = "must come before a surgery that stays"
        else:
            continue
        steps = problem.surgery_by_id[id_].steps
        held[id_] = tuple(
            replace(row, end=row.start + steps[row.step].duration) if row.step < len(steps) else row
            for row in rows
        )
    return held, why


def _fixed(
    problem: Problem,
    old: OldPlan,
    request: Request,
    begun: dict[str, Steps],
    kept: dict[str, Steps],
) -> Schedule:
    """Those that are `kept` stay exactly as they are, begun or not."""
    held, why = _held(problem, old, request, begun | kept)
    begun = {id_: steps for id_, steps in begun.items() if id_ not in kept}
    # Whether they follow in time is known only once the begun have their times.
    _refuse_broken_rules(_with_people(problem, held | kept, held), why, later=("after",))
    closed = closed_rooms(problem, begun)
    widened = replace(problem, rooms=[*problem.rooms, *closed]) if closed else problem
    steps = held | kept | carry_on(widened, begun, held | kept, old.steps, request.now)
    if closed:
        used = {step.room for placed in steps.values() for step in placed}
        problem = replace(problem, rooms=[*problem.rooms, *(r for r in closed if r.id in used)])
    fixed = with_earlier_surgeries(_with_people(problem, steps, held), request.now, why)
    fixed = in_order(problem, fixed.by_surgery)
    _refuse_broken_rules(fixed, why)
    return fixed


def _with_people(problem: Problem, steps: dict[str, Steps], held: dict[str, Steps]) -> Schedule:
    """A surgery that keeps its time gets other people, or another bay, where it must."""
    schedule = with_people(_without_lost_bays(in_order(problem, steps), held))
    ids = {id_ for id_ in held if problem.surgery_by_id[id_].has_choices}
    violations = check_placed(schedule) if ids else ()
    troubled = ids & {id_ for v in violations if v.rule != BAY for id_ in v.surgeries}
    steps = dict(schedule.by_surgery)
    for id_ in troubled:
        pins = {step.step: step for step in pinned_steps(problem.surgery_by_id[id_])}
        steps[id_] = tuple(
            replace(row, surgeon=pin.surgeon, staff=pin.staff)
            if (pin := pins.get(row.step))
            else replace(row, surgeon=None, staff=())
            for row in steps[id_]
        )
    return with_people(in_order(problem, steps)) if troubled else schedule


def _in_known_bay(problem: Problem, steps: Steps) -> Steps:
    """`steps`, without a bay that the patient's ward no longer has."""
    named = {step.bay for step in steps if step.bay}
    if not named or (surgery := problem.surgery_by_id.get(steps[0].surgery)) is None:
        return steps
    on_ward = problem.bay_stay(surgery)
    bays = problem.ward_by_id[on_ward[0].ward].bays if on_ward else ()
    return steps if named <= {bay.id for bay in bays} else _without_bay(steps)


def _without_bay(steps: Steps) -> Steps:
    return tuple(replace(step, bay=None) for step in steps)


def _without_lost_bays(schedule: Schedule, held: Iterable[str]) -> Schedule:
    """Of those in a bay that cannot take them all, the last to come gives it up."""
    problem = schedule.problem
    pins = {id_: problem.surgery_by_id[id_].pinned or () for id_ in held if schedule.bay_of(id_)}
    free = {id_ for id_, own in pins.items() if not any(pin.bay for pin in own)}
    while free:
        in_trouble = (id_ for v in check_placed(schedule) if v.rule == BAY for id_ in v.surgeries)
        steps = schedule.by_surgery
        turns = [(_admission(steps[id_]), id_) for id_ in free.intersection(in_trouble)]
        if not turns:
            break
        free.remove(last := max(turns)[1])
        schedule = in_order(problem, steps | {last: _without_bay(steps[last])})
    return schedule


def _refuse_broken_rules(
    schedule: Schedule, why: dict[str, str], later: tuple[str, ...] = ()
) -> None:
    """Only what has begun or is booked may break a rule.

    A list that must stay may exceed its limits, and a patient who must may have had less notice.
    """
    why = {id_: own for id_, own in why.items() if not schedule.problem.surgery_by_id[id_].booking}
    faults = {
        f"surgery {id_} {why[id_]}, but cannot stay as planned: {unmet(violation)}": id_
        for violation in (check_placed(schedule) if why else ())
        if violation.rule not in (*later, NOTICE, *WHOLE_DAY_RULES)
        and (id_ := next((id_ for id_ in violation.surgeries if id_ in why), None))
    }
    if faults:
        raise _refusal(faults, "let it move (--release-pins does that), or cancel it")
