"""Words for the day of surgery: emergencies that wait too long, exceptions, and list order."""

from __future__ import annotations

from collections.abc import Iterator

from orsched.checker import exceptions
from orsched.checker.goals.order import pairs_out_of_order
from orsched.checker.priced import PricedSchedule
from orsched.model import DAY, Edit, Placement, Problem, Schedule, Surgery
from orsched.model.booking_log import DURATION, CaseHistory
from orsched.report.columns import section
from orsched.wording import lasting, moment

# A surgeon's hours often end a little before the theatre's.
_WORTH_SAYING = 61
_WISHES = {
    "first": "should be first on the list",
    "early": "should be early on the list",
    "late": "should be towards the end of the list",
    "last": "should be last on the list",
}


def clock_time(problem: Problem, minute: int, beside: int) -> str:
    """Like `10:30`, or with its day if that is not the day of the minute `beside`."""
    if problem.clock is None or problem.day_of(minute) != problem.day_of(beside):
        return moment(problem, minute)
    return problem.clock.time(minute)


def operation_of(schedule: Schedule, id_: str) -> Placement:
    steps = schedule.by_surgery[id_]
    return steps[min(schedule.problem.surgery_by_id[id_].operations[0], len(steps) - 1)]


def emergency_warnings(schedule: Schedule) -> dict[str, str]:
    """For each emergency that has no time, or starts after its limit."""
    urgent = (s for s in schedule.problem.surgeries if s.start_by is not None)
    return {s.id: warning for s in urgent if (warning := emergency_warning(schedule, s))}


def emergency_warning(schedule: Schedule, surgery: Surgery) -> str | None:
    problem, limit = schedule.problem, surgery.start_by
    assert limit is not None
    must = f"{surgery.id} must start by {moment(problem, limit)}"
    if surgery.id not in schedule.by_surgery:
        return f"{must}, but has no theatre"
    operation = operation_of(schedule, surgery.id)
    if operation.start <= limit:
        return None
    cause = "; ".join(dict.fromkeys(_causes(schedule, surgery, operation)))
    return (
        f"{must}, but waits until {clock_time(problem, operation.start, limit)}, "
        f"{lasting(operation.start - limit)} past its limit: {cause or 'that time was chosen'}"
    )


def _causes(schedule: Schedule, surgery: Surgery, operation: Placement) -> Iterator[str]:
    """What has only just come free when it starts."""
    problem, start = schedule.problem, operation.start
    people, equipment = schedule.people_in(operation), surgery.steps[operation.step].equipment
    last: dict[str, tuple[int, str]] = {}
    for other in schedule.placements:
        known = problem.surgery_by_id.get(other.surgery)
        if known is None or known is surgery or not start - DAY < other.start < start:
            continue
        step, id_ = known.steps[other.step], other.surgery
        said = {
            person: (other.end, f"{person} is operating on {id_}")
            for person in {*people} & {*schedule.people_in(other)}
        }
        for unit in {*equipment} & {*step.equipment} - problem.ample_equipment:
            clean = other.end + problem.equipment_by_id[unit].turnaround
            said[unit] = clean, f"{id_} has the {unit}"
        if other.room == operation.room:
            turnover = ", and then its turnover" * bool(step.cleaning)
            said[other.room] = other.end + step.cleaning, f"{other.room} has {id_}{turnover}"
        last |= {name: own for name, own in said.items() if own > last.get(name, (0, ""))}
    found = [why for free, why in last.values() if free >= start - problem.grid]
    if any(window.start == start for window in problem.room_by_id[operation.room].windows):
        found.append(f"{operation.room} opens only then")
    if not found and (lead := surgery.offsets[operation.step]):
        found.append(f"its steps before the operation take {lasting(lead)}")
    # An operation that takes longer than planned ends later than the plan has it.
    latest = max(last.values(), default=None)
    yield from found or (
        [latest[1]] if latest and latest[0] > (surgery.start_by or 0) - 120 else []
    )


def exception_lines(schedule: Schedule) -> list[tuple[str, str]]:
    """Each rule that is broken with an exception, and the reason for that."""
    return [
        (violation.message, f"{'Forced by events' if own.forced else 'Agreed'}: {own.reason}")
        for violation, own in exceptions(schedule)
    ]


def exceptions_section(schedule: Schedule) -> list[str]:
    return section(
        "Exceptions", (("-", f"{said}. {why}") for said, why in exception_lines(schedule))
    )


def exceptions_json(schedule: Schedule) -> dict[str, object]:
    """No key for a plan without any."""
    found = [
        {"rule": v.rule, "message": v.message, "surgeries": v.surgeries}
        | {"reason": own.reason, "forced": own.forced}
        for v, own in exceptions(schedule)
    ]
    return {"exceptions": found} if found else {}


def order_notes(schedule: Schedule) -> dict[tuple[str, str], str]:
    """For each pair that stands against its list order, for whom that is and why it matters."""
    notes = {}
    for room, _, earlier, later in pairs_out_of_order(PricedSchedule(schedule)):
        wishes = [
            f"{own.id} {_WISHES[own.list_order]}" + f" ({', '.join(own.alerts)})" * bool(own.alerts)
            for own in (later, earlier)
            if own.list_order in (("first", "early") if own is later else ("late", "last"))
            and own.list_order
        ] or [f"{own.id} {_WISHES[own.list_order]}" for own in (later, earlier) if own.list_order]
        notes[earlier.id, later.id] = (
            f"{' and '.join(wishes)}, but {later.id} comes after {earlier.id} in {room}"
        )
    return notes


def surgeon_away(problem: Problem, surgeon: str | None, start: int, end: int) -> str | None:
    """Says so if the `surgeon` of a session cannot be there for all of it, or for over an hour."""
    person = problem.person_by_id.get(surgeon or "")
    if person is None or not problem.times_of_day:
        return None
    there = sum(max(min(own.end or end, end) - max(own.start, start), 0) for own in person.windows)
    if there and end - start - there < _WORTH_SAYING:
        return None
    return f"{surgeon} is away" + f" for {lasting(end - start - there)} of it" * bool(there)


def value_text(field: str, value: str) -> str:
    """Of an `Edit`."""
    return (f"{value} minutes" if field == DURATION else value) or "none"


def edit_text(edit: Edit) -> str:
    return f"{edit.field} {value_text(edit.field, edit.value)}"


def edits_text(problem: Problem, id_: str) -> str:
    """Those that differ from the export."""
    edits = problem.histories.get(id_, CaseHistory()).edits.values()
    differing = (own for own in edits if own.value != own.listed)
    return "; ".join(
        f"{edit_text(e)}, listed as {value_text(e.field, e.listed)}" for e in differing
    )
