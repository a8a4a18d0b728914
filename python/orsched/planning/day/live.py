"""The lists as they are running: when each is likely to finish, and what could be done about it."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from orsched.checker import exceptions, judged
from orsched.checker.accepted import exception_for
from orsched.model import Schedule
from orsched.model.booking_log import SURGEON
from orsched.planning.accepting import accepting_what_is_new, having
from orsched.planning.booking.editing import with_edits
from orsched.planning.day.choice import (
    ANOTHER_THEATRE,
    CANCELLATION,
    OVERTIME,
    DayChoice,
    going_with,
    least_harmed_first,
    with_changes,
)
from orsched.planning.day.emergencies import able_surgeons
from orsched.planning.day.outlook import Outlook, Steps
from orsched.planning.day.timing import DayTimes
from orsched.planning.editor.sessions import Session, usable_sessions

DONE, IN_ROOM, UNRECORDED, TO_COME = "done", "in room", "not recorded", "to come"
RUNNING_BEHIND = "The list did not run as planned"
# Overtime is agreed with so many minutes to spare, or the next minute would undo the agreement.
_TO_SPARE = 15
_MOST_TO_MOVE = 3
_OF_OVERTIME = ("window", "block", "booking", "risk", "fill")


@dataclass(frozen=True, slots=True)
class LiveCase:
    """Its `state` is `"done"`, `"in room"`, `"to come"`, or `"not recorded"` once its start has
    passed on a list that nobody records. `start` and `end` are real, or as now expected."""

    surgery: str
    state: str
    start: int
    end: int


@dataclass(frozen=True, slots=True)
class LiveList:
    """A `session` of today. It has finished when its theatre is clean after the last case.

    One that `will_overrun` its end and the overtime allowance has cases that have not begun. It
    `needs_remedy` unless that overtime has been agreed.
    """

    session: Session
    cases: tuple[LiveCase, ...]
    expected_finish: int | None
    overrun_chance: float
    will_overrun: bool
    needs_remedy: bool


def caught_up(schedule: Schedule, now: int) -> Schedule:
    """With no case of a recorded list before `now`, or before its theatre is likely to be free."""
    outlook = Outlook(schedule, now)
    if not (outlook.to_come or outlook.in_room):
        return schedule
    times = DayTimes(outlook, now)
    with times.trying():
        times.delay(outlook.to_come, now)
        ahead = (id_ for id_, own in outlook.operations.items() if now <= own.start < now + 240)
        times.delay((id_ for id_ in ahead if id_ not in outlook.begun), now)
        times.make_way()
    if not times.changed:
        return schedule
    after = with_changes(schedule, schedule.problem, times.changed)
    return accepting_what_is_new(schedule, after, RUNNING_BEHIND, forced=True)


def live_lists(outlook: Outlook) -> list[LiveList]:
    """Those that begin today, and any that is still running from before."""
    problem, now, schedule = outlook.problem, outlook.now, outlook.schedule
    agreed = {(own.resource, *own.surgeries) for _, own in exceptions(schedule) if not own.forced}
    found = []
    for session in usable_sessions(schedule):
        is_today = problem.day_of(session.start) == problem.day_of(now)
        if not is_today and not (
            session.start < now
            and (
                now < session.end
                or not (outlook.to_come | outlook.in_room).isdisjoint(session.surgeries)
                or any(outlook.operations[id_].end > now for id_ in session.surgeries)
            )
        ):
            continue
        cases = tuple(_case(outlook, id_) for id_ in session.surgeries)
        end, closes = outlook.end_of(session.surgeries), session.end + problem.overtime
        is_over = bool(end and session.open and end.planned > closes)
        can_change = any(own.state == TO_COME for own in cases)
        found.append(
            LiveList(
                session,
                cases,
                end and end.expected,
                end.chance_after(closes) if end and session.open else 0,
                is_over and can_change,
                is_over and can_change and (session.room, cases[-1].surgery) not in agreed,
            )
        )
    return found


def _case(outlook: Outlook, id_: str) -> LiveCase:
    step, state = outlook.operations[id_], UNRECORDED if id_ in outlook.begun else TO_COME
    if id_ in outlook.in_room:
        return LiveCase(id_, IN_ROOM, step.start, outlook.ends[id_])
    if id_ in outlook.schedule.as_recorded and outlook.problem.recorded[id_][1] is not None:
        state = DONE
    return LiveCase(id_, state, step.start, step.end)


class Remedies:
    """For one list that will overrun."""

    def __init__(self, outlook: Outlook, session: Session, pins: Collection[str]) -> None:
        self._outlook, self._session, self._pins = outlook, session, pins
        self._coming = [id_ for id_ in session.surgeries if id_ not in outlook.begun]
        begun = (id_ for id_ in session.surgeries if id_ in outlook.begun)
        self._free = max(map(outlook.clean_at, begun), default=0)
        end = outlook.end_of(session.surgeries)
        self._finish = end.planned if end else 0
        self._closes = session.end + outlook.problem.overtime

    def all(self) -> list[DayChoice]:
        if not self._coming or self._finish <= self._closes:
            return []
        elsewhere = sorted(self._elsewhere(), key=lambda own: own[0])
        found = [*(choice for _, choice in elsewhere[:1]), self._overtime(), self._cancellation()]
        return [*filter(None, found)]

    def _ends(self, changed: dict[str, Steps], gone: Collection[str]) -> int | None:
        staying = (id_ for id_ in self._session.surgeries if id_ not in gone)
        end = self._outlook.end_of(staying, changed)
        return end and end.planned

    def _overrun(self, changed: dict[str, Steps], gone: Collection[str]) -> int:
        return max((self._ends(changed, gone) or 0) - self._session.end, 0)

    def _more_overtime(self, overrun: int) -> int:
        return overrun - (self._finish - self._session.end)

    def _elsewhere(self) -> Iterator[tuple[tuple[int, bool, int], DayChoice]]:
        """A case at the end of another list of today, with its own surgeon or with that list's."""
        outlook, problem, schedule = self._outlook, self._outlook.problem, self._outlook.schedule
        others = [own for own in live_lists(outlook) if own.session.room != self._session.room]
        for id_ in [i for i in self._coming if i not in self._pins][-_MOST_TO_MOVE:]:
            surgery = problem.surgery_by_id[id_]
            index = surgery.operations[0]
            able = able_surgeons(problem, surgery.procedure, surgery.specialty)
            suitable = {room.id for room in problem.suitable_rooms(surgery, index)}
            for other in (own.session for own in others if own.session.room in suitable):
                ends = map(outlook.clean_at, other.surgeries)
                start = max(outlook.now + surgery.offsets[index], other.start, *ends)
                if not other.open or start + surgery.theatre_minutes > other.end:
                    continue
                theirs = [other.surgeon, *map(schedule.surgeon_of, other.surgeries[-1:])]
                colleagues = {own for own in theirs if own in able} - {schedule.surgeon_of(id_)}
                for surgeon in (None, *sorted(filter(None, colleagues))):
                    yield from self._moving(id_, other, start, surgeon)

    def _moving(
        self, id_: str, other: Session, start: int, colleague: str | None
    ) -> Iterator[tuple[tuple[int, bool, int], DayChoice]]:
        outlook, surgery = self._outlook, self._outlook.problem.surgery_by_id[id_]
        is_edited = colleague is not None and colleague not in surgery.surgeons
        own = (
            replace(surgery, surgeon=colleague, surgeons=(), pinned=None) if is_edited else surgery
        )
        times = DayTimes(outlook, other.end, own)
        with times.trying():
            rest = [other_id for other_id in self._coming if other_id != id_]
            conflicts = times.put(other.room, start, None if is_edited else colleague, first=False)
            times.bring_forward(rest, self._free, self._pins)
        changed, start = times.changed, times.changed[id_][surgery.operations[0]].start
        overrun = self._overrun(changed, [id_])
        is_free = not any(own["rule"] == "overlap" for own in conflicts)
        if (
            is_free
            and start + surgery.theatre_minutes <= other.end
            and self._more_overtime(overrun) < 0
        ):
            problem = outlook.problem
            if is_edited and colleague:
                if problem.clock is None:
                    return
                problem = with_edits(
                    problem, id_, {SURGEON: colleague}, problem.day_of(outlook.now)
                )
            reason = f"{self._session.room} would have overrun"
            about = ANOTHER_THEATRE, id_, other.room, start, self._more_overtime(overrun), reason
            yield (
                (overrun, is_edited, start),
                DayChoice(
                    *about, outlook, problem, changed, self._pins, self._ends(changed, [id_])
                ),
            )

    def _overtime(self) -> DayChoice:
        outlook, schedule, reason = self._outlook, self._outlook.schedule, "Overtime was agreed"
        own = {*self._session.surgeries}
        agreed = [
            replace(new := exception_for(schedule, broken, reason), excess=new.excess + spare)
            for broken, accepted in judged(schedule)
            if (accepted is None or accepted.forced) and broken.rule in _OF_OVERTIME
            if own.intersection(broken.surgeries)
            for spare in [_TO_SPARE * (broken.rule == "window")]
        ]
        last = outlook.operations[self._coming[-1]]
        about = OVERTIME, last.surgery, last.room, last.start, 0, reason
        problem = having(schedule, agreed).problem
        return DayChoice(*about, outlook, problem, {}, self._pins, self._finish)

    def _cancellation(self) -> DayChoice | None:
        """The least harmful that is enough, or else as many as it takes."""
        outlook, times = self._outlook, DayTimes(self._outlook, self._finish)
        allowed = outlook.problem.overtime

        def without(ids: list[str]) -> tuple[int, dict[str, Steps]]:
            with times.trying(going_with(outlook, ids)):
                times.bring_forward(self._coming, self._free, self._pins)
            return self._overrun(times.changed, ids), times.changed

        gone: list[str] = []
        overrun, changed = self._finish - self._session.end, dict[str, Steps]()
        while overrun > allowed:
            left = [id_ for id_ in least_harmed_first(outlook, self._coming) if id_ not in gone]
            tries = [(id_, *without([*gone, id_])) for id_ in left]
            enough = [own for own in tries if own[1] <= allowed]
            if not (helping := enough or [own for own in tries if own[1] < overrun]):
                break
            id_, overrun, changed = helping[0]
            gone.append(id_)
        if not gone:
            return None
        room, reason = self._session.room, f"{self._session.room} would have overrun"
        about = CANCELLATION, gone[0], room, None, self._more_overtime(overrun), reason
        return DayChoice(
            *about, outlook, outlook.problem, changed, self._pins, self._ends(changed, gone)
        )
