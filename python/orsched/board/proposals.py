"""A plan mended after an event or with new files, which the planner may accept or discard."""

from __future__ import annotations

import secrets
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from operator import attrgetter

from orsched.board.events import Cancellation, Emergency, Event
from orsched.board.store import Write
from orsched.board.times import Times
from orsched.board.version import Inputs, Version
from orsched.checker import check
from orsched.engine.booked import with_bookings
from orsched.engine.decoder import pinned_schedule
from orsched.engine.nursing import with_nurses
from orsched.errors import InputError
from orsched.formats.readers.planner.cases import renumbering_warning
from orsched.formats.readers.plans import adapted
from orsched.model import Change, Problem, Schedule
from orsched.model.prices import checked_prices
from orsched.planning.booking.export import Difference, over_export
from orsched.planning.rescheduling import reschedule
from orsched.report.changes import operations
from orsched.wording import counted, series


@dataclass(frozen=True)
class Proposal:
    label: str
    version: Version
    changes: Sequence[Change]
    remarks: Sequence[str] = ()
    differences: Sequence[Difference] = ()
    event: Event | None = None
    also: Sequence[Write] = ()
    """What is stored with it, if it is accepted."""
    token: str = field(default_factory=lambda: secrets.token_hex(8))


def first_version(inputs: Inputs, problem: Problem, plan: Schedule | None) -> Version:
    given = adapted(plan, problem, "the plan", strict=True) if plan else Schedule(problem, [])
    prices = checked_prices(None, {**((plan and plan.prices) or {}), **problem.prices})
    placed = given if given.placements else _booked_alone(problem)
    schedule = Schedule(problem, placed.placements, prices=prices, nursing=given.nursing)
    return Version(inputs, with_nurses(schedule))


def _booked_alone(problem: Problem) -> Schedule:
    """Dates that were given are on the board before anything is planned."""
    empty = Schedule(problem, [])
    return with_bookings(pinned_schedule(problem)).schedule if problem.has_bookings else empty


def after_event(base: Version, event: Event, now: int) -> Proposal:
    problem = event.applied(base.problem)
    steps = base.schedule.by_surgery.get(event.surgery) if isinstance(event, Cancellation) else ()
    if steps and (operation := operations(base.problem, steps)[0]).start < now:
        raise InputError(
            f"the operation of {operation.surgery} began on "
            f"{Times.of(base.problem).moment(operation.start)}; if it did not, take the case out "
            "of the plan first"
        )
    inputs = replace(base.inputs, events=[*base.inputs.events, event])
    # Without their times, a patient who is in for a cancelled operation does not count as begun.
    gone = base.problem.surgery_by_id.keys() - problem.surgery_by_id.keys()
    if told := sorted(id_ for id_ in gone if base.problem.surgery_by_id[id_].booking):
        raise InputError(f"{told[0]} has been told a date: select the case, and press Cancel date")
    urgent = [event.surgery] if isinstance(event, Emergency) else []
    return replace(
        _mended(str(event), base, inputs, problem, now, gone=gone, emergency=urgent), event=event
    )


def after_reading(
    label: str, base: Version, inputs: Inputs, problem: Problem, now: int
) -> Proposal:
    """Events hold again, as far as they still mean something."""
    kept, remarks = [], []
    is_fresh = inputs.tables is not base.inputs.tables or inputs.whole != base.inputs.whole
    if is_fresh and (warning := renumbering_warning(problem)):
        _refuse_other_cases(base, problem, warning)
        remarks += [f"Check this first: {warning}."] if base.schedule.placements else []
    moved = adapted(base.schedule, problem, "the plan", strict=False)
    past = {id_ for id_, own in moved.by_surgery.items() if min(s.start for s in own) < 0}
    for event in inputs.events:
        if isinstance(event, Emergency) and event.surgery in past:
            continue
        try:
            problem = event.applied(problem)
        except InputError as error:
            remarks.append(f"\u201c{event}\u201d is no longer needed: {error}.")
        else:
            kept.append(event)
    problem, differences = over_export(base.problem, problem, is_fresh=is_fresh)
    if again := sorted(s.id for s in problem.surgeries if s.id in past and not s.booking):
        remarks.append(
            f"{counted(len(again), 'case')} planned before the first day, but still on the list, "
            f"will wait again: {series(again)}."
        )
    if staying := sorted(id_ for id_ in past if moved.by_surgery[id_][-1].end > 0):
        remarks.append(
            f"No bed is kept for those who are in before the first day: {series(staying)}."
        )
    found = _mended(label, base, replace(inputs, events=kept), problem, now, gone=past)
    changes = [change for change in found.changes if change.after or change.surgery not in past]
    return replace(
        found, changes=changes, remarks=[*remarks, *found.remarks], differences=differences
    )


def _refuse_other_cases(base: Version, problem: Problem, why: str) -> None:
    what = attrgetter("procedure", "specialty", "surgeon")
    for id_ in base.schedule.by_surgery:
        old, new = base.problem.surgery_by_id[id_], problem.surgery_by_id.get(id_)
        if new is not None and what(old) != what(new):
            raise InputError(
                f"case {id_} is not the one that was planned; {why}. Add a column headed ID with "
                "the plan's numbers, or make a new plan from this list"
            )


def _mended(
    label: str,
    base: Version,
    inputs: Inputs,
    problem: Problem,
    now: int,
    *,
    gone: Collection[str],
    emergency: Sequence[str] = (),
) -> Proposal:
    prices = checked_prices(None, problem.prices)
    if not base.schedule.placements and not emergency:
        empty = with_nurses(replace(_booked_alone(problem), prices=prices))
        return Proposal(label, Version(inputs, empty), ())
    staying = [step for step in base.schedule.placements if step.surgery not in gone]
    old = Schedule(base.problem, staying, nursing=base.schedule.nursing)
    pins = {id_ for id_ in base.pins if id_ in problem.surgery_by_id and id_ not in gone}
    new = reschedule(problem, old, now=now, pin=sorted(pins), emergency=emergency).schedule
    was = adapted(base.schedule, problem, "the plan", strict=False).by_surgery
    changes = [
        replace(change, before=was.get(change.surgery, ()))
        if change.kind == "cancelled"
        else change
        for change in new.changes or ()
    ]
    remarks = [f"There is no time for {id_}." for id_ in emergency if id_ not in new.by_surgery]
    clashing = {id_ for v in check(new) for id_ in v.surgeries} if new.forced_breaks else set()
    if told := sorted(id_ for id_ in clashing if new.problem.surgery_by_id[id_].booking):
        remarks.append(
            f"Dates that were told stay, though they now break a rule: {series(told, 8)}. Move or "
            "cancel each under Work."
        )
    if base.broken_rules and not new.forced_breaks:
        remarks.append("The plan broke a rule before this change, and that is mended too.")
    if any(c.kind == "added" for c in changes) and any(
        s.id not in new.by_surgery for s in problem.surgeries
    ):
        remarks.append("This moves as few cases as it can. Planning again may fit more.")
    plain = with_nurses(replace(new, bound=None, changes=None, forced_breaks=()))
    return Proposal(label, Version(inputs, plain, frozenset(pins)), changes, remarks)
