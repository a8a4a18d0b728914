"""The day of surgery: emergencies, the times at which patients really come and go, and overruns."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime

from orsched.errors import InputError
from orsched.model import (
    OPERATING_ROOM,
    BookingEntry,
    Person,
    Problem,
    Schedule,
    Surgery,
)
from orsched.model import booking_log as actions
from orsched.model.booking import DONE
from orsched.model.booking_log import DUE, DURATION, PRIORITY, SURGEON
from orsched.model.fields import names, whole
from orsched.model.surgery import as_emergency
from orsched.planning.accepting import accepting_what_is_new
from orsched.planning.booking.editing import with_edits
from orsched.planning.booking.effects import dated_clock, with_log
from orsched.planning.booking.entries import whole_log
from orsched.planning.booking.office import as_date
from orsched.planning.day.choice import DayChoice, with_changes
from orsched.planning.day.emergencies import EmergencyPlaces, able_surgeons, danger, minutes_within
from orsched.planning.day.live import (
    RUNNING_BEHIND,
    LiveCase,
    LiveList,
    Remedies,
    caught_up,
    live_lists,
)
from orsched.planning.day.outlook import Outlook
from orsched.planning.day.timing import DayTimes
from orsched.planning.editor import Session
from orsched.planning.rescheduling import reschedule
from orsched.planning.rescheduling.old_plan import minute_of
from orsched.report.day import clock_time, emergency_warnings, operation_of
from orsched.result import Result, schedule_of
from orsched.wording import day_name, moment, percent, priority_name

__all__ = ["DayChoice", "LiveCase", "LiveList", "TheatreDay"]

_Time = int | datetime | str
# A patient comes into the room no further than this from the planned start.
_FURTHEST = 12 * 60
_WORTH_A_WARNING = 0.03


class TheatreDay:
    """A plan as it stands at the time `now`, which is a date and time or a minute of the plan.

    The surgeries in `pin` do not move up when their list runs early. An action that is refused
    raises `InputError`, and changes nothing.
    """

    schedule: Schedule

    def __init__(self, plan: Schedule | Result, now: _Time, *, pin: Iterable[str] = ()) -> None:
        schedule = schedule_of(plan)
        for id_, steps in schedule.by_surgery.items():
            known = schedule.problem.surgery_by_id.get(id_)
            if known is None or [step.step for step in steps] != list(range(len(known.steps))):
                raise InputError(
                    f"the rows of surgery {id_} do not match its steps: orsched.check says why"
                )
        self.schedule, self._pins = schedule, frozenset(names(pin, "the ids in pin"))
        self._last: tuple[Schedule, Outlook] | None = None
        self.now = now

    @property
    def now(self) -> int:
        """In minutes from the start of the plan. Set it as time passes."""
        return self._now

    @now.setter
    def now(self, time: _Time) -> None:
        self._now = max(minute_of(time, self.schedule.problem, None), 0)

    def emergency(
        self, surgery: Surgery | str, within: float | str | None = None, count: int = 4
    ) -> list[DayChoice]:
        """The best few places for a new surgery, or for one of the list, the least harmful first.

        It must start `within` so many hours of now, or is `"immediate"`, `"urgent"` or
        `"expedited"`. Without that, it keeps its `start_by`, or else must start now. If it names no
        surgeon, any who has a case of its procedure, or else of its specialty, may operate.
        """
        return self._places(surgery, within).best(whole(count, "the count", least=1))

    def theatre_now(
        self, surgery: Surgery | str, room: str, within: float | str | None = None
    ) -> DayChoice:
        """The emergency as the very next operation in `room`, whatever rules that breaks."""
        known = self.schedule.problem.room_by_id.get(room)
        if known is None or known.kind != OPERATING_ROOM:
            raise InputError(f"there is no theatre {room!r}")
        return self._places(surgery, within).now_in(room)

    def accept(self, choice: DayChoice) -> Schedule:
        """Makes the change, with an exception for each rule that it breaks."""
        if not isinstance(choice, DayChoice) or choice._outlook is not self._outlook():
            raise InputError("that is no choice in the plan as it is now: ask again")
        self.schedule = choice.schedule
        return self.schedule

    def in_room(self, surgery: str, at: _Time | None = None) -> None:
        """The patient has come into the theatre, now or `at` an earlier time. Its list follows."""
        minute, outlook = self._minute(at), Outlook(self.schedule, self.now)
        own, operation = self._planned(surgery), operation_of(self.schedule, surgery)
        if surgery in self.schedule.as_recorded and surgery not in outlook.in_room:
            raise InputError(f"{surgery} has been in the room already")
        if abs(minute - operation.start) > _FURTHEST:
            day = day_name(outlook.problem, outlook.problem.day_of(operation.start))
            raise InputError(f"{surgery} is planned for {day}: move it to this day first")
        for other in sorted(self.schedule.as_recorded - {surgery}):
            step = outlook.operations[other]
            if step.room == operation.room and other in outlook.in_room:
                raise InputError(f"{other} is still in {step.room}: record it as out first")
            if (
                step.room == operation.room
                and step.start <= minute < step.end
                and outlook.problem.recorded[other][1]
            ):
                until = clock_time(outlook.problem, step.end, self.now)
                raise InputError(f"{other} was in {step.room} until {until}")
        self._record(own, minute, [self._entry(own, actions.IN_ROOM, minute)])

    def out_of_room(self, surgery: str, at: _Time | None = None) -> None:
        """The patient has left the theatre. Repeat it to correct the time.

        A patient who was told the date is then done, with the real minutes.
        """
        own, minute = self._planned(surgery), self._minute(at)
        problem = self.schedule.problem
        if surgery not in self.schedule.as_recorded:
            raise InputError(f"{surgery} has not been in the room: record that first")
        if minute < (entered := problem.recorded[surgery][0]):
            raise InputError(f"{surgery} came in only at {clock_time(problem, entered, minute)}")
        history, real = problem.histories[surgery], max(minute - entered, 1)
        assert history.in_room is not None
        left = self._entry(own, actions.OUT_OF_ROOM, minute)
        entries = [replace(left, minutes=history.in_room.minutes, real_minutes=real)]
        told = (e for e in reversed(whole_log(problem)) if e.surgery == surgery and e.booked)
        if own.booking and (given := next(told, None)):
            blank = {"until": None, "text": None, "exported": False, "real_minutes": real}
            entries.append(replace(given, action=DONE, on=left.on, **blank))  # type: ignore[arg-type]
        self._record(own, entered, entries)

    def not_in_room(self, surgery: str) -> None:
        """Takes back `in_room`, for a patient who was sent back or recorded by mistake."""
        own, problem = self._planned(surgery), self.schedule.problem
        if problem.recorded.get(surgery, (0, 0))[1] is not None:
            raise InputError(f"{surgery} is not in the room")
        entry = self._entry(own, actions.NOT_IN_ROOM, self.now)
        self.schedule = replace(
            self.schedule, problem=with_log(problem, [*whole_log(problem), entry])
        )

    def lists(self) -> list[LiveList]:
        """Today's lists, with the times that are now expected."""
        return live_lists(self._outlook())

    def remedies(self, session: Session) -> list[DayChoice]:
        """For a list that will overrun: another theatre, overtime, and a cancellation."""
        for own in (live.session for live in self.lists()):
            if isinstance(session, Session) and (own.room, own.start) == (
                session.room,
                session.start,
            ):
                return Remedies(self._outlook(), own, self._pins).all()
        raise InputError(f"{session!r} is not among today's lists")

    def warnings(self) -> dict[str, str]:
        """For each emergency that has not begun and will miss its limit, or well may, why."""
        outlook = self._outlook()
        found = emergency_warnings(outlook.schedule)
        for id_, step in outlook.operations.items():
            limit = outlook.problem.surgery_by_id[id_].start_by
            if limit is not None and id_ not in found and id_ not in outlook.begun:
                chance = outlook.chance_of_missing(limit, step, outlook.schedule.surgeon_of(id_))
                if danger(chance, limit - self.now) >= _WORTH_A_WARNING:
                    found[id_] = (
                        f"{id_} must start by {moment(outlook.problem, limit)}, and the chance is "
                        f"{percent(chance)} that the operations before it take too long"
                    )
        return {id_: said for id_, said in found.items() if id_ not in outlook.begun}

    def better_places(self) -> list[DayChoice]:
        """For each emergency that is waiting, its first choice, if that is now another theatre."""
        outlook = self._outlook()
        waiting = (s for s in outlook.problem.surgeries if s.start_by is not None)
        places = [(s, outlook.operations.get(s.id)) for s in waiting if s.id not in outlook.begun]
        firsts = ((self.emergency(s, count=1)[0], step) for s, step in places if step)
        return [choice for choice, step in firsts if choice.room != step.room]

    def edit(
        self,
        surgery: str,
        *,
        surgeon: str | None = None,
        minutes: int | None = None,
        priority: int | str | None = None,
        due: date | str | None = None,
        keep: str | None = None,
    ) -> None:
        """Changes a surgery, and mends the plan. The edit holds over later exports.

        With a reason to `keep` it, it keeps its start, and any rule that this breaks is accepted.
        So does an emergency, and a surgery that has begun.
        """
        problem = self.schedule.problem
        values = {
            SURGEON: surgeon,
            DURATION: None if minutes is None else str(whole(minutes, "the minutes", 1, 7 * 1440)),
            PRIORITY: priority_name(problem, priority) if isinstance(priority, int) else priority,
            DUE: None if due is None else str(as_date(due)),
        }
        given = {field: value for field, value in values.items() if value is not None}
        problem = with_edits(problem, surgery, given, problem.day_of(self.now))
        if kept := kept_in_place(self.schedule, problem, surgery, self.now, keep):
            self.schedule = kept
        else:
            pins = sorted(self._pins & self.schedule.by_surgery.keys())
            self.schedule = reschedule(
                problem, self.schedule, now=self.now, pin=pins, release_pins=True
            ).schedule

    def _require_times_of_day(self) -> None:
        if not self.schedule.problem.times_of_day:
            raise InputError("this plan has no times of day, so there is no day to follow")

    def _outlook(self) -> Outlook:
        self._require_times_of_day()
        if (
            self._last is None
            or self._last[0] is not self.schedule
            or self._last[1].now != self.now
        ):
            self._last = self.schedule, Outlook(caught_up(self.schedule, self.now), self.now)
        return self._last[1]

    def _places(self, given: Surgery | str, within: float | str | None) -> EmergencyPlaces:
        outlook = self._outlook()
        problem = outlook.problem
        surgery = given if isinstance(given, Surgery) else self._known(given)
        if surgery.id in outlook.begun:
            raise InputError(f"the operation of {surgery.id} has begun")
        if surgery.steps[surgery.operations[0]].kind != OPERATING_ROOM:
            raise InputError(f"{surgery.id} needs no operating room")
        if missing := {step.kind for step in surgery.steps} - {room.kind for room in problem.rooms}:
            raise InputError(
                f"{surgery.id} needs a room of kind {min(missing)!r}, and there is none"
            )
        limit = surgery.start_by if within is None else self.now + minutes_within(within)
        able = able_surgeons(problem, surgery.procedure, surgery.specialty)
        surgery = as_emergency(
            replace(surgery, pinned=None), self.now if limit is None else limit, able
        )
        problem = with_surgery(problem, surgery)
        return EmergencyPlaces(outlook, problem, surgery, self._pins)

    def _known(self, id_: str) -> Surgery:
        if not isinstance(id_, str) or id_ not in self.schedule.problem.surgery_by_id:
            raise InputError(f"there is no case {id_}")
        return self.schedule.problem.surgery_by_id[id_]

    def _planned(self, id_: str) -> Surgery:
        surgery = self._known(id_)
        self._require_times_of_day()
        if id_ not in self.schedule.by_surgery:
            raise InputError(f"{id_} is on no list")
        return surgery

    def _minute(self, at: _Time | None) -> int:
        minute = self.now if at is None else minute_of(at, self.schedule.problem, None)
        if not 0 <= minute <= self.now:
            raise InputError("that time is still to come, or before the plan's first day")
        return minute

    def _entry(self, surgery: Surgery, action: str, minute: int) -> BookingEntry:
        at = dated_clock(self.schedule.problem).to_datetime(minute)
        return BookingEntry(
            surgery.id,
            action,
            at.date(),
            at=at,
            procedure=surgery.procedure,
            specialty=surgery.specialty,
            surgeon=self.schedule.surgeon_of(surgery.id),
            minutes=surgery.operating_minutes,
        )

    def _record(self, surgery: Surgery, start: int, entries: list[BookingEntry]) -> None:
        before, id_ = self.schedule, surgery.id
        problem = with_log(before.problem, [*whole_log(before.problem), *entries])
        outlook = Outlook(before, self.now, recording=(id_, start))
        own, session = problem.surgery_by_id[id_], outlook.session_of[id_]
        times = DayTimes(outlook, max(self.now, session.end), own)
        coming = [other for other in session.surgeries if other not in outlook.begun | {id_}]
        index = own.operations[0]
        clean = start + own.steps[index].duration + own.steps[index].cleaning
        later = (
            outlook.clean_at(other)
            for other in session.surgeries
            if other in before.as_recorded - {id_}
        )
        with times.trying():
            times.delay(coming, clean)
            times.put(session.room, start, waits_for="none")
            times.bring_forward(coming, max(clean, self.now, *later), self._pins)
        after = with_changes(before, problem, times.changed)
        self.schedule = accepting_what_is_new(before, after, RUNNING_BEHIND, forced=True)


def kept_in_place(
    before: Schedule, problem: Problem, id_: str, now: int, reason: str | None
) -> Schedule | None:
    """The plan for `problem`, in which one surgery differs. Its list follows.

    None unless the surgery is to keep its start: for a `reason`, as an emergency, or as begun.
    """
    if id_ not in before.by_surgery or not problem.times_of_day:
        return None
    operation, reason = operation_of(before, id_), (reason or "").strip()
    has_begun = id_ in Outlook(before, now).begun
    if not (reason or has_begun or problem.surgery_by_id[id_].start_by is not None):
        return None
    outlook = Outlook(
        before, max(now, before.problem.start_of_day(before.problem.day_of(operation.start)))
    )
    times = DayTimes(outlook, operation.end, problem.surgery_by_id[id_], people=problem.people)
    with times.trying():
        times.put(operation.room, operation.start, waits_for="none")
    return accepting_what_is_new(
        before,
        with_changes(before, problem, times.changed),
        reason or f"{id_} was edited",
        forced=not reason,
    )


def with_surgery(problem: Problem, surgery: Surgery) -> Problem:
    """In place of the one with its id, or as the last. A surgeon who is new is free at any time."""
    new = [Person(id_) for id_ in surgery.possible_surgeons if id_ not in problem.person_by_id]
    surgeries = [*(problem.surgery_by_id | {surgery.id: surgery}).values()]
    return replace(problem, surgeries=surgeries, people=[*problem.people, *new])
