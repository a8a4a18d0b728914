"""Makes the change that a message from the hospital's system asks for, by the office's rules."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, datetime, time

from orsched.board.fields import plausible
from orsched.board.open_plan import OpenPlan
from orsched.board.outbox import Outbox
from orsched.board.store import Write
from orsched.board.times import Times, clock_of
from orsched.board.users import BOOKER, User
from orsched.errors import InputError
from orsched.formats.hl7 import messages
from orsched.formats.hl7.appointments import history, patient_header
from orsched.formats.hl7.messages import Received
from orsched.formats.shown import shown_cells
from orsched.model import Placement, Problem
from orsched.model.booking import CONFIRMED, DONE, OFFERED
from orsched.model.booking_log import CANCELLED, CAUSES, NOT_ATTENDED
from orsched.planning.booking.office import BookingOffice
from orsched.planning.editor import PlanEditor, Session
from orsched.report.changes import operations

_LABELS = {
    messages.NEW: "Confirmed {}",
    messages.MOVED: "Gave {} another date",
    messages.CHANGED: "Changed the booking of {}",
    messages.CANCELLATION: "Cancelled the date of {}",
    messages.MISSED: "{} did not attend",
}
_STATES = {status.casefold(): state for state, status in messages.STATUSES.items()}


def take_in(message: Received, plan: OpenPlan, outbox: Outbox, sender: str, seen: Write) -> bool:
    """Returns whether it changed anything. If so, `seen` was written with the change."""
    if message.fault or not (case := message.value("case")):
        raise InputError(message.fault or f"no case is named in {next(message.positions('case'))}")
    with plan.lock:
        revision, (version, office) = plan.current()[0].revision, plan.office()
        before, told = office.schedule, outbox.told(case)
        _require_same_patient(before.problem, case, message)
        last = next(reversed(history(before, case)), None)
        stands = last is not None and not last.is_lost and last.state in (OFFERED, CONFIRMED, DONE)
        id_ = message.value("appointment")
        said = {"appointment": id_} if id_ else {}
        state = _STATES.get((message.value("status") or "").casefold())
        is_loss = message.event in (messages.CANCELLATION, messages.MISSED)
        if id_ in told.used and id_ != told.values.get("appointment"):
            if is_loss:
                return False
            raise InputError(f"the appointment {id_} of {case} has been cancelled on the board")
        if is_loss and not stands:
            return False
        if is_loss:
            known = told.values.get("appointment")
            # A system that has its own ids for the board's appointments must name the day.
            if id_ not in (None, known) and not (message.start() and known in (None, *told.used)):
                raise InputError(f"{id_} is not the appointment that {case} has on the board")
            _lose(office, case, message, outbox.settings.cancelled_by, last.day if last else None)
        elif state in (CANCELLED, NOT_ATTENDED):
            raise InputError(f"{message.event} cannot end a booking: that takes S15 or S26")
        else:
            is_new = message.event == messages.NEW
            said |= _book(
                office,
                case,
                message,
                state,
                version.pins,
                plan.now(before.problem),
                may_move=not is_new or not told.own,
            )
        if office.schedule is before:
            return False
        label = f"{_LABELS[message.event or ''].format(case)}, by a message"
        also = [seen, outbox.hearing(office.schedule, case, said)]
        plan.change(
            revision,
            label,
            version.after_booking(office.schedule),
            User(f"({sender})", BOOKER),
            also,
        )
    return True


def _require_same_patient(problem: Problem, case: str, message: Received) -> None:
    if case not in problem.surgery_by_id and case not in problem.histories:
        raise InputError(f"there is no case {case} on the list")
    own, theirs = (
        shown_cells(problem, case).get(patient_header(problem) or ""),
        message.value("patient"),
    )
    if own and theirs and _bare(own) != _bare(theirs):
        raise InputError(f"the message is about another patient than case {case} is")


def _bare(number: str) -> str:
    return "".join(filter(str.isalnum, number)).casefold().lstrip("0")


def _lose(
    office: BookingOffice, case: str, message: Received, usual_cause: str, day: date | None
) -> None:
    problem, start = office.schedule.problem, message.start()
    if start is not None and Times.of(problem).local(_minute(problem, start)).date() != day:
        raise InputError(f"the message is about another day than {case} has, which is {day}")
    if message.event == messages.MISSED:
        return office.not_attended(case, message.value("reason"))
    cause = (message.value("cause") or "").casefold()
    office.cancel(case, cause if cause in CAUSES else usual_cause, message.value("reason"))
    if office.schedule.problem.histories[case].untold:
        office.told(case)


def _book(
    office: BookingOffice,
    case: str,
    message: Received,
    state: str | None,
    pins: frozenset[str],
    now: int,
    *,
    may_move: bool,
) -> dict[str, str]:
    """Returns what the message said that the board may have to correct."""
    before = office.schedule
    problem, start, theatre = before.problem, message.start(), message.value("theatre")
    if start is None:
        raise InputError(f"no start is given in {next(message.positions('start'))}")
    if state == DONE:
        if DONE not in (own.state for own in history(before, case)[-1:]):
            office.done(case)
        return {}
    minute, surgery = _minute(problem, start), problem.surgery_by_id.get(case)
    is_timed = isinstance(start, datetime) and problem.times_of_day
    sessions = _sessions_at(office, minute, theatre, is_timed=is_timed)
    booking = surgery.booking if surgery else None
    is_there = any(case in own.surgeries for own in sessions)
    # The hospital's system has told the patient, so the board's notice does not matter.
    if not is_there:
        if booking and not may_move:
            raise InputError(f"{case} has a date on the board already: S13 moves it")
        _give(office, case, sessions, is_move=booking is not None)
    elif booking is None:
        office.offer(case, short_notice=True)
    own = office.schedule.problem.histories.get(case)
    if own and own.untold and not is_there:
        office.told(case)
    if state != OFFERED and history(office.schedule, case)[-1].state == OFFERED:
        office.confirm(case)
    if not is_timed:
        return {}
    _start_near(office, case, minute, pins, now)
    placed = operations(problem, office.schedule.by_surgery[case])[0].start
    if placed != minute and office.schedule is before:
        at = Times.of(problem).time(placed)
        raise InputError(f"{case} is on that list, but cannot start nearer to that time than {at}")
    return {} if placed == minute else {"start": message.value("start") or ""}


def _sessions_at(
    office: BookingOffice, minute: int, theatre: str | None, *, is_timed: bool
) -> list[Session]:
    problem = office.schedule.problem
    found = [
        own
        for own in office.sessions
        if (
            own.start <= minute < own.end
            if is_timed
            else problem.day_of(own.start) == problem.day_of(minute)
        )
        and (theatre or own.room).casefold() == own.room.casefold()
    ]
    if not found:
        times = Times.of(problem)
        when = times.moment(minute) if is_timed else times.day(minute)
        raise InputError(f"the plan has no list {f'in {theatre} ' if theatre else ''}on {when}")
    return found


def _give(office: BookingOffice, case: str, sessions: list[Session], *, is_move: bool) -> None:
    """The first of the lists that can take it."""
    for session in sessions:
        try:
            return (office.move if is_move else office.offer)(case, session, short_notice=True)
        except InputError:
            if session is sessions[-1]:
                raise


def _start_near(
    office: BookingOffice, case: str, minute: int, pins: frozenset[str], now: int
) -> None:
    """A list has no gaps, so only the case's position in it can be chosen."""
    schedule = office.schedule

    def off(steps: Sequence[Placement]) -> int:
        return abs(operations(schedule.problem, steps)[0].start - minute)

    if not (present := off(schedule.by_surgery[case])) or schedule.stays[case].admission < now:
        return
    editor = PlanEditor(schedule, pin=pins & schedule.by_surgery.keys(), now=now)
    session = next(own for own in editor.sessions if case in own.surgeries)
    moves = (editor.try_move(case, session, n) for n in range(len(session.surgeries)))
    nearer = [own for own in moves if not own.breaks and off(own.placements) < present]
    if nearer:
        office.apply(min(nearer, key=lambda own: off(own.placements)))


def _minute(problem: Problem, start: date) -> int:
    clock = clock_of(problem)
    moment = plausible(start if isinstance(start, datetime) else datetime.combine(start, time()))
    # A plan without a zone is in the computer's.
    return clock.to_minute(moment.astimezone() if moment.tzinfo and not clock.timezone else moment)
