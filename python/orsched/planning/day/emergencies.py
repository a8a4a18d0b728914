"""Finds the places that an emergency could have, and ranks them by the harm that they do."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Collection, Iterator, Sequence
from functools import cache, cached_property
from math import exp
from typing import NamedTuple

from orsched.checker.windows import window_around
from orsched.errors import InputError
from orsched.model import DAY, OPERATING_ROOM, Placement, Problem, Room, Surgery
from orsched.model.queue import queue_places
from orsched.planning.day.choice import (
    AFTER_HOURS,
    BREAKING_IN,
    EMPTY_THEATRE,
    DayChoice,
    going_with,
    gravity,
    least_harmed_first,
)
from orsched.planning.day.outlook import Outlook, Steps
from orsched.planning.day.prospects import Prospects
from orsched.planning.day.timing import DayTimes
from orsched.planning.editor.sessions import Session, usable_sessions

CLASSES = {"now": 0, "immediate": 0, "urgent": 6, "expedited": 48}
"""In hours. NCEPOD's classes say only "within minutes", "within hours" and "within days"."""
_MOST_HOURS = 14 * 24

# Harm, in minutes of overtime. To miss the limit outweighs all that electives could lose.
_TOO_LATE, _EACH_MINUTE_TOO_LATE = 10_000, 20
_OFF_DUTY, _OTHER_RULE, _CHANGE_OF_THEATRE, _OTHER_THEATRE_WAITS = 300, 20, 10, 40
# To cancel now is certain, and cannot be taken back if the emergency gets another theatre.
_CANCELLATION, _LATER_CANCELLATION = 100, 30
_AHEAD_IN_THE_QUEUE, _GRAVE = 120, 180
# For each minute.
_AFTER_HOURS, _DELAY, _URGENT_WAIT, _EXPEDITED_WAIT = 1.5, 0.01, 0.1, 0.005
# About so often, in minutes, a theatre comes free.
_TO_COME_FREE = 60
_SURGEONS_TRIED, _TRIES_WITH_CANCELLATIONS = 2, 12


class _Try(NamedTuple):
    """`overfull` are the cases of the lists that it makes overrun, by `overtime` minutes in all."""

    harm: float
    room: str
    asked: int
    surgeon: str | None
    kind: str
    changed: dict[str, Steps]
    overtime: int
    overfull: list[str]
    is_on_duty: bool

    @property
    def cancelled(self) -> list[str]:
        return [id_ for id_, steps in self.changed.items() if not steps]

    @property
    def is_within_hours(self) -> bool:
        return self.is_on_duty and not self.overfull and self.kind != AFTER_HOURS


def minutes_within(within: float | str) -> int:
    """Of hours, or of the name of a class."""
    hours: object = (
        CLASSES.get(within.strip().lower(), within) if isinstance(within, str) else within
    )
    try:
        hours = float(hours.replace(",", ".")) if isinstance(hours, str) else hours
    except ValueError:
        hours = None
    if isinstance(hours, bool) or not (
        isinstance(hours, int | float) and 0 <= hours <= _MOST_HOURS
    ):
        raise InputError(
            f"an emergency must start within 0 to {_MOST_HOURS} hours, or be now, immediate, "
            f"urgent or expedited, not {within!r}"
        )
    return round(hours * 60)


def danger(chance: float, minutes_left: int) -> float:
    """A small chance of missing a limit matters less while other theatres will still come free."""
    no_other_way = exp(min(1 - minutes_left / _TO_COME_FREE, 0))
    return chance * min(no_other_way + chance, 1)


def able_surgeons(problem: Problem, procedure: str | None, specialty: str | None) -> list[str]:
    """Those who have a case of that procedure, or else one of that specialty."""
    others = [surgery for surgery in problem.surgeries if surgery.start_by is None]
    alike = [
        s for s in others if procedure and (s.procedure or "").casefold() == procedure.casefold()
    ]
    alike = alike or [s for s in others if specialty and s.specialty == specialty]
    return list(dict.fromkeys(id_ for surgery in alike for id_ in surgery.possible_surgeons))


class EmergencyPlaces:
    """`problem` is that of the `outlook` with `surgery`, which has its `start_by`."""

    def __init__(
        self, outlook: Outlook, problem: Problem, surgery: Surgery, pins: Collection[str]
    ) -> None:
        assert surgery.start_by is not None
        self._outlook, self._problem, self._surgery, self._pins = outlook, problem, surgery, pins
        self._limit, self._index = surgery.start_by, surgery.operations[0]
        self._earliest = max(outlook.now, surgery.release) + surgery.offsets[self._index]
        theatres = [room for room in problem.rooms if room.kind == OPERATING_ROOM]
        self._rooms = problem.suitable_rooms(surgery, self._index) or theatres
        last = sorted(outlook.begun, key=outlook.clean_at)
        self._free_at = {outlook.operations[id_].room: outlook.clean_at(id_) for id_ in last}
        self._in_hours = {room.id: self._first_in_hours(room) for room in self._rooms}
        first = min(filter(None, self._in_hours.values()), default=0)
        self._until = max(min(self._limit, outlook.now + 3 * DAY), self._earliest, first)
        self._times = DayTimes(outlook, self._until, surgery, people=problem.people)
        self._sessions: dict[str, list[Session]] = {}
        for session in usable_sessions(outlook.schedule):
            if session.end > outlook.now - DAY and session.start < self._until + DAY:
                self._sessions.setdefault(session.room, []).append(session)
        self._working: dict[str | None, list[str]] = {}
        for id_, step in outlook.operations.items():
            if outlook.now - DAY < step.start < self._until + DAY and id_ != surgery.id:
                self._working.setdefault(outlook.schedule.surgeon_of(id_), []).append(id_)
        self._prospects = Prospects(outlook, surgery)
        self._overrun_before = cache(lambda session: self._overrun(session, {}, False))

    def best(self, count: int) -> list[DayChoice]:
        """The least harmful first. They differ in kind if they can, and one keeps to the hours."""
        tries = [
            self._try(room.id, start, surgeon)
            for room in self._rooms
            for start in self._starts(room)
            for surgeon in self._surgeons(room.id, start)
        ]
        overrunning = [own for own in tries if own.overfull and own.kind != AFTER_HOURS]
        overrunning.sort(key=lambda own: (not own.is_on_duty, own.harm - own.overtime))
        tries += (
            new for own in overrunning[:_TRIES_WITH_CANCELLATIONS] for new in self._cancelling(own)
        )
        tries.sort(key=lambda own: own.harm)
        by_kind = {(own.kind, bool(own.cancelled)): own for own in reversed(tries)}
        by_room = {(own.kind, bool(own.cancelled), own.room): own for own in reversed(tries)}
        wanted = [*tries[:1], *[own for own in tries if own.is_within_hours][:1]]
        # A choice that misses the limit is worth showing only where all do, or to keep the hours.
        for group in (by_kind, by_room):
            in_turn = sorted(group.values(), key=lambda own: own.harm)
            wanted += (
                own for own in in_turn if self._is_in_time(own) >= self._is_in_time(tries[0])
            )
        chosen = list({id(own): own for own in wanted}.values())[:count]
        return [self._choice(own) for own in sorted(chosen, key=lambda own: own.harm)]

    def now_in(self, room: str) -> DayChoice:
        """It waits for the operation that is in that theatre, and for nothing else."""
        start = max(self._earliest, self._free_at.get(room, 0))
        tries = (
            self._try(room, start, own, waits_for="theatre") for own in self._surgeons(room, start)
        )
        return self._choice(min(tries, key=lambda own: own.harm))

    def _is_in_time(self, tried: _Try) -> bool:
        return tried.changed[self._surgery.id][self._index].start <= self._limit

    def _choice(self, tried: _Try) -> DayChoice:
        id_ = self._surgery.id
        start, reason = tried.changed[id_][self._index].start, f"For the emergency {id_}"
        hidden = self._outlook, self._problem, tried.changed, self._pins
        return DayChoice(tried.kind, id_, tried.room, start, tried.overtime, reason, *hidden)

    def _first_in_hours(self, room: Room) -> int | None:
        """When the theatre and one of its surgeons first have the time for it."""
        step, people = self._surgery.steps[self._index], self._problem.person_by_id
        hours = [w for id_ in self._surgery.possible_surgeons for w in people[id_].windows]
        free = self._free_at.get(room.id, 0)
        for window in room.windows:
            closes = window.end or self._earliest + 14 * DAY
            if self._earliest < closes and window.start < self._earliest + 14 * DAY:
                starts = [
                    start
                    for own in hours or [window]
                    if (start := max(window.start, own.start, self._earliest, free)) + step.duration
                    <= min(closes - step.cleaning, own.end or closes)
                ]
                if starts:
                    return min(starts)
        return None

    def _starts(self, room: Room) -> list[int]:
        first, outlook = max(self._earliest, self._free_at.get(room.id, 0)), self._outlook
        later = {self._in_hours[room.id] or 0}
        for session in self._sessions.get(room.id, ()):
            others = (id_ for id_ in session.surgeries if id_ != self._surgery.id)
            later |= {session.start, *map(outlook.clean_at, others)}
        if self._surgery.surgeon:
            own = self._working.get(self._surgery.surgeon, ())
            later |= {outlook.operations[id_].end for id_ in own}
        return [first, *sorted(start for start in later if first < start <= self._until)]

    def _surgeons(self, room: str, start: int) -> Sequence[str | None]:
        """Those on duty first, and of those the ones whom other theatres would miss least."""
        if not self._surgery.surgeons:
            return [None]
        outlook, end = self._outlook, start + self._surgery.operating_minutes

        def missed(surgeon: str) -> tuple[float, int, bool]:
            own = [(outlook.operations[id_], id_) for id_ in self._working.get(surgeon, ())]
            minutes = sum(
                max(min(end, outlook.ends.get(id_, step.end)) - max(start, step.start), 0)
                * (10 if id_ in outlook.begun else 1)
                for step, id_ in own
                if step.room != room
            )
            is_there = any(step.room == room and abs(step.start - start) < 240 for step, _ in own)
            return self._off_duty(surgeon, start), minutes, not is_there

        return sorted(self._surgery.surgeons, key=missed)[:_SURGEONS_TRIED]

    def _off_duty(self, surgeon: str | None, start: int) -> float:
        """One who works at another time of that day is half as far away as one who does not."""
        windows = self._problem.person_by_id[surgeon].windows if surgeon else None
        if windows is None or window_around(windows, start, start + 1):
            return 0
        is_near = any(
            w.start < start + DAY // 2 and start - DAY // 2 < (w.end or start) for w in windows
        )
        return 0.5 if is_near else 1

    def _try(
        self,
        room: str,
        asked: int,
        surgeon: str | None,
        without: Collection[str] = (),
        waits_for: str = "all",
    ) -> _Try:
        outlook, surgery, times = self._outlook, self._surgery, self._times
        with times.trying(without):
            conflicts = times.put(room, asked, surgeon, waits_for=waits_for)
            changed = times.changed
        start = changed[surgery.id][self._index].start
        lists = self._sessions.get(room, ())
        own = next((s for s in lists if s.open and s.start <= start < s.end), None)
        off_duty = self._off_duty(surgeon or surgery.surgeon, start)
        harm = _OFF_DUTY * off_duty + _CANCELLATION * len(without)
        is_urgent = self._limit - outlook.now <= 60 * CLASSES["urgent"]
        harm += (_URGENT_WAIT if is_urgent else _EXPEDITED_WAIT) * (start - outlook.now)
        harm += _OTHER_RULE * sum(own["rule"] != "window" for own in conflicts)
        harm += self._too_late(
            changed[surgery.id][self._index], surgeon or surgery.surgeon, changed
        )
        if (planned := outlook.operations.get(surgery.id)) and planned.room != room:
            harm += _CHANGE_OF_THEATRE
        overtime, overfull = 0, list[str]()
        if own is None:
            overtime = surgery.theatre_minutes
            harm += _AFTER_HOURS * overtime
        moved = [id_ for id_ in changed if id_ != surgery.id]
        harm += _OTHER_THEATRE_WAITS * len(
            {outlook.operations[id_].room for id_ in moved if changed[id_]} - {room}
        )
        for session in dict.fromkeys(filter(None, (own, *map(outlook.session_of.get, moved)))):
            was, expected_before = self._overrun_before(session)
            minutes, expected = self._overrun(session, changed, session is own)
            harm, overtime = harm + expected - expected_before, overtime + max(minutes - was, 0)
            if minutes > max(was, self._problem.overtime):
                overfull += [surgery.id, *session.surgeries]
        for id_ in (id_ for id_ in moved if changed[id_]):
            other, was = self._problem.surgery_by_id[id_], outlook.operations[id_].start
            later = changed[id_][other.operations[0]].start
            harm += _DELAY * (later - was)
            if other.start_by is not None and later > other.start_by:
                harm += _TOO_LATE * (was <= other.start_by) + _EACH_MINUTE_TOO_LATE * (later - was)
        kind = AFTER_HOURS if own is None else BREAKING_IN if moved else EMPTY_THEATRE
        if kind == EMPTY_THEATRE and 2 * overtime > surgery.theatre_minutes:
            kind = AFTER_HOURS  # It only begins in the last minutes of a session.
        return _Try(harm, room, asked, surgeon, kind, changed, overtime, overfull, not off_duty)

    def _too_late(self, step: Placement, surgeon: str | None, changed: dict[str, Steps]) -> float:
        if step.start > self._limit:
            return _TOO_LATE + _EACH_MINUTE_TOO_LATE * (step.start - self._limit)
        chance = self._outlook.chance_of_missing(self._limit, step, surgeon, changed)
        return _TOO_LATE * danger(chance, self._limit - self._outlook.now)

    def _overrun(
        self, session: Session, changed: dict[str, Steps], has_it: bool
    ) -> tuple[int, float]:
        """The minutes past its end as planned, and the harm to expect of that list."""
        own = self._surgery
        ids = [*(id_ for id_ in session.surgeries if id_ != own.id), *[own.id] * has_it]
        end, likely = (
            self._outlook.end_of(ids, changed, own),
            self._prospects.of(session, ids, changed),
        )
        minutes = max(end.planned - session.end, 0) if end else 0
        return minutes, likely.overtime + _LATER_CANCELLATION * likely.cancellations

    def _cancelling(self, tried: _Try) -> Iterator[_Try]:
        """The same place with one cancellation after another, until every list keeps its hours."""
        extra = 0.0
        while tried.overfull:
            delayed = {id_ for id_ in tried.overfull if tried.changed.get(id_)} - {self._surgery.id}
            others = []
            for id_ in least_harmed_first(self._outlook, delayed):
                gone = going_with(self._outlook, [*tried.cancelled, id_])
                own = self._try(tried.room, tried.asked, tried.surgeon, gone)
                more = extra + self._harm_to(id_)
                if own.overtime < tried.overtime:
                    others.append((own._replace(harm=own.harm + more), more))
            if not others:
                return
            tried, extra = min(others, key=lambda other: other[0].harm)
            yield tried

    def _harm_to(self, id_: str) -> float:
        """Beyond that of any cancellation."""
        rank = queue_places(self._outlook.problem)[id_].rank
        behind = 1 - bisect_right(self._ranks, rank) / len(self._ranks)
        return _AHEAD_IN_THE_QUEUE * behind + _GRAVE * sum(gravity(self._outlook, id_))

    @cached_property
    def _ranks(self) -> list[int]:
        return sorted(place.rank for place in queue_places(self._outlook.problem).values())
