"""The stretches of the operating rooms' time in which a case can be put, each with its list."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, replace

from orsched.model import DAY, OPERATING_ROOM, Placement, Problem, Room, Schedule, Surgery
from orsched.report.day import operation_of

# The most minutes between the cases of a list that runs on.
_LONGEST_PAUSE = 60
# So long after a list or an operation should have ended, nobody is recording it any more.
_LIVE_FOR, _LONGEST_OVERRUN = 6 * 60, 12 * 60


@dataclass(frozen=True, slots=True)
class Session:
    """An operating room from `start` to `end`, with its `surgeries` in their order.

    It may be reserved for a `specialty` or a `surgeon`. One that is not `open` holds the
    operations of a day that lie outside the room's hours.
    """

    room: str
    start: int
    end: int
    _: KW_ONLY
    surgeries: tuple[str, ...] = ()
    specialty: str | None = None
    surgeon: str | None = None
    open: bool = True


def usable_sessions(schedule: Schedule) -> list[Session]:
    """In the order of time, then of the rooms. A window of more than a day has one for each."""
    if Session not in schedule.derived:
        schedule.derived[Session] = _sessions(schedule)
    return list(schedule.derived[Session])


def in_room(schedule: Schedule, now: int) -> set[str]:
    """Those who came in and have not left, unless that can only have been forgotten."""
    problem = schedule.problem
    inside = (id_ for id_ in schedule.as_recorded if problem.recorded[id_][1] is None)
    return {id_ for id_ in inside if now < operation_of(schedule, id_).end + _LONGEST_OVERRUN}


def still_to_come(
    schedule: Schedule, now: int, recording: tuple[str, int] | None = None
) -> set[str]:
    """Where records are kept, those who have not been in the room, whatever the time.

    Earlier cases that should have ended before a list's first record are taken to have been done as
    planned. `recording` is a surgery with the minute that is about to be recorded for it.
    """
    problem, found = schedule.problem, set[str]()
    entered = {id_: problem.recorded[id_][0] for id_ in schedule.as_recorded}
    entered |= [recording] if recording else []
    running, busy = in_room(schedule, now) | {*(recording or ())[:1]}, set[str]()
    for session in usable_sessions(schedule) if entered else ():
        ids = session.surgeries
        if own := entered.keys() & ids:
            first, turn = min(entered[id_] for id_ in own), min(map(ids.index, own))
            ends = [operation_of(schedule, id_).end for id_ in ids]
            coming = {id_ for n, id_ in enumerate(ids) if n > turn or ends[n] > first} - own
            if own & running or now < max(session.end, *ends) + _LIVE_FOR:
                found |= coming
                busy |= {session.room} if coming or own & running else set()
        elif session.room in busy and session.start <= now:
            found.update(ids)  # The list before it has not finished.
    return found


def _takes(session: Session, surgery: Surgery) -> bool:
    is_its_own = session.surgeon in (None, *surgery.possible_surgeons)
    return is_its_own and session.specialty in (None, surgery.specialty)


def _sessions(schedule: Schedule) -> list[Session]:
    problem = schedule.problem
    operated: defaultdict[str, list[Placement]] = defaultdict(list)
    for id_, steps in schedule.by_surgery.items():
        operation = steps[problem.surgery_by_id[id_].operations[0]]
        operated[operation.room].append(operation)
    # A room that never closes is offered for a week beyond the plan.
    horizon = problem.start_of_day(problem.day_of(schedule.makespan) + 8)
    is_needed = any(step.kind == OPERATING_ROOM for own in problem.surgeries for step in own.steps)
    found = [
        session
        for room in problem.rooms
        if room.kind == OPERATING_ROOM and is_needed
        for session in _filled(problem, [*_empty(problem, room, horizon)], operated[room.id])
    ]
    return sorted(found, key=lambda session: session.start)


def _empty(problem: Problem, room: Room, horizon: int) -> Iterator[Session]:
    for window in room.windows:
        start, end = window.start, window.end or max(horizon, window.start + DAY)
        by_day = end - start > DAY
        while start < end:
            until = min(end, problem.start_of_day(problem.day_of(start) + 1)) if by_day else end
            yield Session(room.id, start, until, specialty=window.specialty, surgeon=window.surgeon)
            start = until


def _filled(problem: Problem, sessions: list[Session], steps: list[Placement]) -> list[Session]:
    """An operation that has been pushed past the end of its list still belongs to it."""
    ids: dict[Session, list[str]] = {session: [] for session in sessions}
    outside: defaultdict[tuple[int, int], list[Placement]] = defaultdict(list)
    last: Session | None = None
    is_clean = 0
    for step in sorted(steps, key=lambda step: (step.start, step.end)):
        opened = bisect_right(sessions, step.start, key=lambda session: session.start)
        day, own = problem.day_of(step.start), sessions[opened - 1] if opened else None
        surgery = problem.surgery_by_id[step.surgery]
        runs_on = last is not None and step.start <= is_clean + _LONGEST_PAUSE
        if own and step.start < own.end:
            # A list that runs into a colleague's session is not that colleague's.
            is_pushed = (
                runs_on
                and is_clean >= own.start
                and last
                and _takes(last, surgery)
                and not _takes(own, surgery)
            )
            own = last if is_pushed else own
        elif runs_on:
            own = last
        elif own and (surgery.start_by is not None or problem.day_of(own.end - 1) != day):
            own = None
        if own:
            ids[own].append(step.surgery)
        else:
            outside[day, opened].append(step)
        last, is_clean = own, step.end + surgery.steps[step.step].cleaning
    closed = [
        Session(s[0].room, s[0].start, s[-1].end, surgeries=tuple(p.surgery for p in s), open=False)
        for s in outside.values()
    ]
    return [*(replace(session, surgeries=tuple(own)) for session, own in ids.items()), *closed]
