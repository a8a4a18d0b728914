"""Turns cases into surgeries: chains of steps, with dates as minutes."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime, time, timedelta
from functools import lru_cache

from orsched.formats.readers.planner.cases import CaseRow
from orsched.formats.readers.planner.findings import ASSUMED
from orsched.formats.readers.planner.hospital import Hospital
from orsched.formats.readers.planner.list_order import read_alerts, read_list_order
from orsched.formats.readers.planner.options import MAX_DAYS
from orsched.formats.readers.planner.patients import read_patient
from orsched.formats.readers.planner.queue import read_claim, read_listed
from orsched.formats.readers.planner.table import required_yes
from orsched.messages import Choice, Text
from orsched.model import BED, OPERATING_ROOM, PRE_OP, Clock, Person, Readiness, Step, Surgery
from orsched.model.staffing import by_role, staffing_faults

# A long list has few different steps, and each is checked when it is made.
_shared_step = lru_cache(4096)(Step)


def as_surgery(
    case: CaseRow,
    priority: int,
    hospital: Hospital,
    clock: Clock,
    turnover: int | None,
    readiness: Readiness,
) -> Surgery:
    if case.turnover is None and turnover is None:
        if "turnover" in case.record.table.columns:
            case.record.note(ASSUMED, "no turnover where it is blank", option="turnover")
        else:
            hospital.findings.note(ASSUMED, "no turnover", option="turnover")
    cleaning = (turnover or 0) if case.turnover is None else case.turnover
    release, due = _release(case, clock), _due(case, clock)
    if due is not None and 0 < due <= release:
        hospital.findings.warn("cases that are due before their earliest date", case.id)
    surgeons = case.team.surgeons
    return Surgery(
        case.id,
        [_step(case, kind, hospital, cleaning) for kind in case.minutes],
        procedure=case.procedure,
        specialty=case.specialty,
        surgeon=surgeons[0] if len(surgeons) == 1 else None,
        surgeons=surgeons if len(surgeons) > 1 else (),
        priority=priority,
        release=release,
        due=due,
        holds=BED if BED in case.minutes else None,
        listed=read_listed(case.record, clock),
        claim=read_claim(case.record),
        patient=read_patient(case.record),
        after=case.after.case,
        gap=case.after.gap,
        list_order=read_list_order(case.record),
        alerts=read_alerts(case.record),
        ward_stays=case.ward_stays,
        attributes=case.attributes,
        requires=case.requires,
        mandatory=bool(case.record.get("mandatory", required_yes)),
        readiness=readiness,
    )


def check_staffing(
    cases: Sequence[CaseRow], surgeries: Sequence[Surgery], people: Sequence[Person]
) -> None:
    """Says at its cell what the problem would refuse, such as a limit shorter than the case."""
    by_id, roles = {person.id: person for person in people}, by_role(people)
    if not any(person.minutes_per_day for person in people):
        return  # The cells have refused unknown roles already.
    for case, surgery in zip(cases, surgeries, strict=True):
        for field, text in staffing_faults(surgery, by_id, roles):
            case.record.fail(
                "surgeon" if field == "surgeon" else "staff",
                f"the case {text}: raise the limit in the Staff table, or name somebody else",
            )


def check_mandatory(cases: Sequence[CaseRow], surgeries: Sequence[Surgery]) -> None:
    """A mandatory case's due date is a rule, so one that has passed would leave no valid plan."""
    for case, surgery in zip(cases, surgeries, strict=True):
        if surgery.mandatory and surgery.due is not None and surgery.due <= surgery.release:
            due = "its due date" if case.due else "the target of its priority"
            case.record.fail(
                "mandatory",
                f"the case must be done by {due}, which passes before it can begin: give it a "
                "due date that can be kept, or clear this cell",
            )
        ready = surgery.readiness
        if surgery.mandatory and case.given is None and (ready.unfit or ready.unassessed):
            case.record.warn(
                "cases must be done, but their patients are not fit or not assessed, so no plan "
                "can keep both rules",
                "change one of the two cells",
            )


def _step(case: CaseRow, kind: str, hospital: Hospital, cleaning: int) -> Step:
    minutes = case.minutes[kind]
    if kind == PRE_OP and BED in case.minutes and PRE_OP not in hospital.listed_kinds:
        hospital.findings.note(ASSUMED, "that inpatients are prepared in their beds")
        kind = BED
    rooms = tuple([id_ for id_ in case.rooms if hospital.rooms[id_].kind == kind]) or None
    if kind != OPERATING_ROOM:
        return _shared_step(minutes, kind, rooms=rooms)
    return _shared_step(
        minutes,
        cleaning=cleaning,
        rooms=rooms,
        people=tuple(case.team.people),
        equipment=tuple(case.equipment),
        roles=tuple(case.team.roles),
    )


def _days_ahead(moment: datetime, clock: Clock) -> int:
    return (moment.date() - clock.start.date()).days


def _release(case: CaseRow, clock: Clock) -> int:
    if case.earliest is None or _days_ahead(case.earliest, clock) < -1:
        return 0
    if _days_ahead(case.earliest, clock) >= MAX_DAYS:
        case.record.fail("earliest", *_too_far(case.earliest, "after", clock))
        return 0
    return max(0, clock.to_minute(case.earliest))


def _due(case: CaseRow, clock: Clock) -> int | None:
    # Some systems write 9999-12-31 for "no due date". No plan reaches that far.
    if case.due is None or _days_ahead(case.due, clock) > 2 * MAX_DAYS:
        return None
    if _days_ahead(case.due, clock) < -2 * MAX_DAYS:
        case.record.fail("due", *_too_far(case.due, "before", clock))
        return None
    whole_day = case.due.time() == time()
    return clock.to_minute(case.due + timedelta(days=whole_day))


def _too_far(moment: datetime, side: str, clock: Clock) -> tuple[str, str]:
    start = f"the plan's start on {clock.start.date()}"
    cause = f"{moment.date()} is more than {MAX_DAYS:,} days {side} {start}"
    return cause, Text("correct the year, or ", Choice("start"))
