"""A plan mended after an event or with new files, which the planner may accept or discard."""

from __future__ import annotations

import secrets
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from operator import attrgetter

from orsched.board.affected import change_lines, changes_between, new_order_notes
from orsched.board.event_forms import remarks_on
from orsched.board.events import Cancellation, Event, HandOver
from orsched.board.exceptions import as_it_is, named, with_pins_accepted, with_the_unavoidable
from orsched.board.new_cases import Addition, Emergency, NewCase
from orsched.board.store import Write
from orsched.board.times import Times, clock_of
from orsched.board.version import Inputs, Version
from orsched.checker import check, exceptions
from orsched.engine.booked import with_bookings
from orsched.engine.decoder import pinned_schedule
from orsched.engine.nursing import with_nurses
from orsched.errors import InputError
from orsched.formats.readers.planner.cases import renumbering_warning
from orsched.formats.readers.plans import adapted, with_the_day_of
from orsched.model import Change, Problem, Schedule
from orsched.model.booking_log import SURGEON
from orsched.model.prices import checked_prices
from orsched.planning.accepting import with_only
from orsched.planning.booking.editing import with_edits
from orsched.planning.booking.entries import whole_log
from orsched.planning.booking.export import Difference, over_export
from orsched.planning.day import kept_in_place
from orsched.planning.day.outlook import Outlook
from orsched.planning.editor import PlanEditor
from orsched.planning.editor.sessions import usable_sessions
from orsched.planning.rescheduling import reschedule
from orsched.report.changes import operations
from orsched.report.day import edit_text, emergency_warnings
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
    is_export: bool = False
    details: Sequence[str] = ()
    """For the history."""
    released: Sequence[str] = ()
    """The pinned cases that cannot stay."""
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


def after_event(base: Version, event: Event, now: int, going_along: Sequence[str] = ()) -> Proposal:
    """The cases that are `going_along` with a session get the surgeon whom it is handed to."""
    problem = event.applied(base.problem)
    for id_ in going_along:
        assert isinstance(event, HandOver) and event.surgeon
        problem = with_edits(problem, id_, {SURGEON: event.surgeon}, problem.day_of(now))
    steps = base.schedule.by_surgery.get(event.surgery) if isinstance(event, Cancellation) else ()
    if (
        steps
        and (operation := operations(base.problem, steps)[0]).surgery
        in Outlook(base.schedule, now).begun
    ):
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
    found = _mended(str(event), base, inputs, problem, now, gone=gone, emergency=urgent)
    remarks = [*remarks_on(event, base.problem), *found.remarks]
    schedule = found.version.schedule
    if isinstance(event, NewCase) and event.surgery not in schedule.by_surgery:
        why = PlanEditor(schedule, now=now).reason(event.surgery)
        remarks.insert(0, f"There is no time for {event.surgery}: {why}.")
    elif isinstance(event, Addition) and event.surgery in schedule.late:
        remarks.insert(0, f"The first time for {event.surgery} is after its due date.")
    return replace(found, event=event, remarks=remarks)


def after_edit(
    base: Version, id_: str, values: Mapping[str, str], now: int, keep: str | None
) -> Proposal:
    """With a reason to `keep` it, the case keeps its start whatever that breaks."""
    problem = with_edits(base.problem, id_, values, base.problem.day_of(now))
    edits = [entry.edit for entry in problem.booking_log[len(whole_log(base.problem)) :]]
    said = [edit_text(own) for own in edits if own]
    label = f"Changed {id_}: {', '.join(said)}"
    if kept := kept_in_place(base.schedule, problem, id_, now, keep):
        changes = changes_between(base.schedule, kept)
        return _proposal(label, base, replace(base, schedule=kept), changes)
    return _mended(label, base, base.inputs, problem, now, gone=())


def after_withdrawal(base: Version, text: str, now: int) -> Proposal:
    """Of the exception that the page shows with this text. Its cases lose their pins with it."""
    if not (withdrawn := {own for _, own in named(base.schedule, text)}):
        raise InputError("the plan no longer has that exception")
    ids = sorted({id_ for own in withdrawn for id_ in own.surgeries})
    schedule = with_only(base.schedule, [e for e in base.problem.exceptions if e not in withdrawn])
    without = Version(base.inputs, schedule, base.pins.difference(ids))
    label = f"Withdrew the exception for {series(ids)}"
    return _mended(label, without, base.inputs, schedule.problem, now, gone=())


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
    past |= _in_the_night_before(base, problem)
    for event in inputs.events:
        if isinstance(event, NewCase) and event.surgery in past:
            continue
        try:
            remarks += _other_owner(event, problem) if is_fresh else []
            problem = event.applied(problem)
        except InputError as error:
            remarks.append(f"\u201c{event}\u201d is no longer needed: {error}.")
        else:
            kept.append(event)
    problem = with_the_day_of(base.schedule, problem, "the plan")
    problem, differences = over_export(base.problem, problem, is_fresh=is_fresh)
    if again := sorted(s.id for s in problem.surgeries if s.id in past and not s.booking):
        remarks.append(
            f"{counted(len(again), 'case')} planned before the first day, but still on the list, "
            f"will wait again: {series(again)}."
        )
    added = {event.surgery for event in inputs.events if isinstance(event, NewCase)} & past
    done = {id_ for id_, (_, left) in base.problem.recorded.items() if left is not None}
    if unsure := sorted(added - done - problem.surgery_by_id.keys()):
        remarks.append(
            "Added on the board and planned before the first day, so taken to be done, though that "
            f"was not recorded: {series(unsure, 12)}."
        )
    if staying := sorted(id_ for id_ in past if moved.by_surgery[id_][-1].end > 0):
        remarks.append(
            f"No bed is kept for those who are in before the first day: {series(staying)}."
        )
    found = _mended(label, base, replace(inputs, events=kept), problem, now, gone=past)
    changes = [change for change in found.changes if change.after or change.surgery not in past]
    return replace(
        found,
        changes=changes,
        remarks=[*remarks, *found.remarks],
        differences=differences,
        is_export=True,
    )


def _other_owner(event: Event, problem: Problem) -> list[str]:
    if not isinstance(event, HandOver):
        return []
    owners = {own.surgeon for own in event.sessions(problem)} - {event.was, event.surgeon}
    return [
        f"\u201c{event}\u201d still holds, though the export now gives it to {owner or 'anybody'}."
        for owner in owners
    ]


def _in_the_night_before(base: Version, problem: Problem) -> set[str]:
    """A session belongs to the day on which it begins, with its cases after midnight."""
    was, first = clock_of(base.problem), clock_of(problem).start
    lists = (own for own in usable_sessions(base.schedule) if own.open)
    return {id_ for own in lists if was.to_datetime(own.start) < first for id_ in own.surgeries}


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
    before = with_pins_accepted(base.schedule, base.pins)
    staying = [step for step in before.placements if step.surgery not in gone]
    old = Schedule(before.problem, staying, nursing=before.nursing)
    pins = {id_ for id_ in base.pins if id_ in problem.surgery_by_id and id_ not in gone}
    new = reschedule(
        problem, old, now=now, pin=sorted(pins), emergency=emergency, release_pins=True
    ).schedule
    was = adapted(base.schedule, problem, "the plan", strict=False).by_surgery
    changes = [
        replace(change, before=was.get(change.surgery, ()))
        if change.kind == "cancelled"
        else change
        for change in new.changes or ()
    ]
    remarks = []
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
    plain = with_the_unavoidable(plain, label, now) if new.forced_breaks else plain
    moved = {change.surgery for change in changes if change.kind in ("moved", "unscheduled")}
    held = pins | {surgery.id for surgery in problem.surgeries if surgery.pinned}
    released = sorted(moved & held - Outlook(plain, now).begun) if moved & held else []
    version = Version(inputs, plain, frozenset(pins.difference(released) & {*plain.by_surgery}))
    return replace(_proposal(label, base, version, changes, remarks), released=released)


def _proposal(
    label: str,
    base: Version,
    version: Version,
    changes: Sequence[Change],
    remarks: Sequence[str] = (),
) -> Proposal:
    """With what it does to exceptions, emergencies and the order of lists."""
    before, after = base.schedule, version.schedule
    was, now = (
        {as_it_is(own.problem, violation): violation for violation, _ in exceptions(own)}
        for own in (before, after)
    )
    excepted = {id_ for violation in now.values() for id_ in violation.surgeries}
    moved = {change.surgery for change in changes if change.before and change.kind != "cancelled"}
    lapsed = {id_ for own in was.values() for id_ in own.surgeries} & moved - excepted
    waiting = emergency_warnings(before)
    remarks = [
        *(
            f"{said}."
            for id_, said in emergency_warnings(after).items()
            if said != waiting.get(id_) and id_ in moved
        ),
        *remarks,
        *(f"The exception for {id_} ends, as it cannot stay." for id_ in sorted(lapsed)),
        *(f"This becomes an exception: {said}." for said in now if said not in was),
        *new_order_notes(before, after),
    ]
    details = change_lines(before.problem, after.problem, changes)
    return Proposal(label, version, changes, remarks, details=details)
