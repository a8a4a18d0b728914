"""Turns cases into surgeries: chains of steps, with dates as minutes."""

from __future__ import annotations

from datetime import datetime, time, timedelta

from orsched.model import BED, OPERATING_ROOM, PRE_OP, Clock, Step, Surgery
from orsched.readers.planner.cases import Case
from orsched.readers.planner.hospital import Hospital
from orsched.readers.planner.options import MAX_DAYS
from orsched.readers.planner.queue import read_claim, read_listed


def as_surgery(case: Case, hospital: Hospital, clock: Clock, turnover: int | None) -> Surgery:
    if case.turnover is None and turnover is None:
        if "turnover" in case.record.table.columns:
            case.record.tally("no turnover is given, so 0 minutes were assumed (--turnover)")
        else:
            hospital.findings.notes.append("a turnover of 0 minutes was assumed (--turnover)")
    cleaning = (turnover or 0) if case.turnover is None else case.turnover
    release, due = _release(case, clock), _due(case, clock)
    if due is not None and due <= 0:
        hospital.findings.tally("cases that are overdue before the plan starts", case.id)
    elif due is not None and due <= release:
        hospital.findings.tally("cases that are due before their earliest date", case.id)
    return Surgery(
        case.id,
        [_step(case, kind, hospital, cleaning) for kind in case.minutes],
        procedure=case.procedure,
        specialty=case.specialty,
        surgeon=case.surgeon,
        priority=case.priority,
        release=release,
        due=due,
        holds=BED if BED in case.minutes else None,
        listed=read_listed(case.record, clock),
        claim=read_claim(case.record),
    )


def _step(case: Case, kind: str, hospital: Hospital, cleaning: int) -> Step:
    minutes = case.minutes[kind]
    if kind == PRE_OP and BED in case.minutes and PRE_OP not in hospital.listed_kinds:
        hospital.findings.notes.append("no table lists pre-op rooms, so inpatients use their beds")
        kind = BED
    rooms = [id_ for id_ in case.rooms if hospital.rooms[id_].kind == kind] or None
    if kind != OPERATING_ROOM:
        return Step(minutes, kind, rooms=rooms)
    return Step(
        minutes, cleaning=cleaning, rooms=rooms, people=case.staff, equipment=case.equipment
    )


def _days_ahead(moment: datetime, clock: Clock) -> int:
    return (moment.date() - clock.start.date()).days


def _release(case: Case, clock: Clock) -> int:
    if case.earliest is None or _days_ahead(case.earliest, clock) < -1:
        return 0
    if _days_ahead(case.earliest, clock) >= MAX_DAYS:
        case.record.fail("earliest", _too_far(case.earliest, "after", clock))
        return 0
    return max(0, clock.to_minute(case.earliest))


def _due(case: Case, clock: Clock) -> int | None:
    # Some systems write 9999-12-31 for "no due date". No plan reaches that far.
    if case.due is None or _days_ahead(case.due, clock) > 2 * MAX_DAYS:
        return None
    if _days_ahead(case.due, clock) < -2 * MAX_DAYS:
        case.record.fail("due", _too_far(case.due, "before", clock))
        return None
    whole_day = case.due.time() == time()
    return clock.to_minute(case.due + timedelta(days=whole_day))


def _too_far(moment: datetime, side: str, clock: Clock) -> str:
    return (
        f"{moment.date()} is more than {MAX_DAYS:,} days {side} the plan's start on "
        f"{clock.start.date()}: correct the year, or give --start"
    )
