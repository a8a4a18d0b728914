"""What the booking log does to the surgeries. Applying it twice changes nothing more."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from orsched.errors import InputError
from orsched.model import Booking, BookingEntry, Clock, Person, Problem, Readiness, Surgery
from orsched.model.booking import CONFIRMED, DONE
from orsched.model.booking_log import (
    AWAY,
    CANCELLED,
    DECLINED,
    HOSPITAL,
    NOT_ATTENDED,
    CaseHistory,
    case_histories,
)
from orsched.model.patients import with_followers
from orsched.planning.booking.edits import edited


def dated_clock(problem: Problem) -> Clock:
    if problem.clock is None:
        raise InputError("booking needs dates, and this problem has only minutes")
    return problem.clock


def day_number(problem: Problem, day: date) -> int:
    return (day - dated_clock(problem).start.date()).days


def with_today(problem: Problem, day: int) -> Problem:
    if day == problem.booking_rules.today:
        return problem
    return replace(problem, booking_rules=replace(problem.booking_rules, today=day))


def with_log(problem: Problem, log: Sequence[BookingEntry]) -> Problem:
    """Those who were removed, or treated before the first day, leave the list."""
    if not log:
        return problem
    histories = case_histories(log)
    surgeries = [
        surgery_after(histories[s.id], s, problem) if s.id in histories else s
        for s in problem.surgeries
    ]
    removed = tuple(s.id for s in surgeries if s.id in histories and histories[s.id].is_removed)
    treated = {
        s.id: s.booking.day
        for s in surgeries
        if s.booking and s.booking.state == DONE and s.booking.day < 0
    }
    for surgery in surgeries:
        left = surgery.id in histories and histories[surgery.id].out_of_room
        if left and left.at and (day := day_number(problem, left.at.date())) < 0:
            treated[surgery.id] = day
    gone = {
        *with_followers(problem.surgery_by_id, tuple(i for i in removed if i not in treated)),
        *treated,
    }

    def freed(surgery: Surgery) -> Surgery:
        if surgery.after not in treated:
            return surgery
        follows = problem.start_of_day(treated[surgery.after] + 1) + surgery.gap
        return replace(surgery, after=None, gap=0, release=max(surgery.release, follows))

    staying = [freed(surgery) for surgery in surgeries if surgery.id not in gone]
    shown = {id_: cells for id_, cells in problem.shown.items() if id_ not in treated}
    # An edit may name a surgeon who has no case in this export.
    named = {own.surgeon for own in staying if own.surgeon and own.id in histories}
    people = [*problem.people, *map(Person, sorted(named - problem.person_by_id.keys()))]
    return replace(problem, surgeries=staying, people=people, booking_log=log, shown=shown)


def surgery_after(history: CaseHistory, surgery: Surgery, problem: Problem) -> Surgery:
    for edit in history.edits.values():
        surgery = edited(problem, surgery, edit)
    if history.out_of_room and (minutes := history.out_of_room.real_minutes):
        surgery = replace(surgery.taking(minutes), uncertainty=None)
    booking = _booking(history, problem) if history.state else surgery.booking
    readiness = _readiness(history, surgery.readiness, problem)
    due = surgery.due if surgery.mandatory else _due(history, surgery.due, problem)
    if (booking, readiness, due) == (surgery.booking, surgery.readiness, surgery.due):
        return surgery
    pinned = None if history.state else surgery.pinned
    return replace(surgery, booking=booking, readiness=readiness, due=due, pinned=pinned)


def _booking(history: CaseHistory, problem: Problem) -> Booking | None:
    if history.given is None or history.given.booked is None:
        return None
    booking = history.given.booked.booking(dated_clock(problem), history.state or CONFIRMED)
    if not problem.times_of_day:
        booking = replace(booking, session=None, start=None)
    is_known = booking.room is None or booking.room in problem.room_by_id
    return booking if is_known else replace(booking, room=None)


def _readiness(history: CaseHistory, own: Readiness, problem: Problem) -> Readiness:
    def day(when: date | None) -> int | None:
        return when and day_number(problem, when)  # type: ignore[return-value]

    if history.fit:
        until = day(history.fit.until)
        own = replace(own, unfit=False, fit_from=None, unassessed=False, assessed_until=until)
    elif history.unfit and (last := day(history.unfit.until)) is not None:
        own = replace(own, fit_from=max(last + 1, own.fit_from or 0))
    elif history.unfit:
        own = replace(own, unfit=True)
    lost = history.having(DECLINED, CANCELLED, NOT_ATTENDED)
    declined = [day_number(problem, entry.booked.day) for entry in lost if entry.booked]
    away = [(day(entry.since) or 0, day(entry.until) or 0) for entry in history.having(AWAY)]
    if not (declined or away):
        return own
    return replace(own, declined=[*own.declined, *declined], away=[*own.away, *away])


def _due(history: CaseHistory, due: int | None, problem: Problem) -> int | None:
    first = next((entry for entry in history.having(CANCELLED) if entry.by == HOSPITAL), None)
    if first is None:
        return due
    last_day = day_number(problem, first.on) + problem.booking_rules.rebook_days
    again = problem.start_of_day(last_day + 1)
    return again if due is None else min(due, again)
