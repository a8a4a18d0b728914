"""The stretches of the operating rooms' time in which a case can be put, each with its list."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, replace

from orsched.model import DAY, OPERATING_ROOM, Placement, Problem, Room, Schedule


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
    outside: defaultdict[int, list[Placement]] = defaultdict(list)
    for step in sorted(steps, key=lambda step: (step.start, step.end)):
        opened = bisect_right(sessions, step.start, key=lambda session: session.start)
        day, own = problem.day_of(step.start), sessions[opened - 1] if opened else None
        if own and (step.start < own.end or problem.day_of(own.end - 1) == day):
            ids[own].append(step.surgery)
        else:
            outside[day].append(step)
    closed = [
        Session(s[0].room, s[0].start, s[-1].end, surgeries=tuple(p.surgery for p in s), open=False)
        for s in outside.values()
    ]
    return [*(replace(session, surgeries=tuple(own)) for session, own in ids.items()), *closed]
