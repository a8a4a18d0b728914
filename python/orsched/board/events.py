"""What a planner tells the board has happened. Each event changes the problem.

They are kept with wall-clock times, so that they hold again when the tables are read anew.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from datetime import timedelta
from typing import Any

from orsched.board import fields
from orsched.board.new_cases import Addition, Emergency
from orsched.board.times import clock_of, short_date
from orsched.errors import InputError
from orsched.formats.readers.cells import as_datetime
from orsched.formats.readers.planner.spans import Span, subtract
from orsched.model import (
    MAX_MINUTE,
    Problem,
    Window,
)
from orsched.model.patients import with_followers
from orsched.wording import counted


@dataclass(frozen=True)
class Cancellation:
    surgery: str

    def __str__(self) -> str:
        return f"Cancelled {self.surgery}"

    def applied(self, problem: Problem) -> Problem:
        if self.surgery not in problem.surgery_by_id:
            raise InputError(f"there is no case {self.surgery}")
        gone = with_followers(problem.surgery_by_id, (self.surgery,))
        return replace(problem, surgeries=[s for s in problem.surgeries if s.id not in gone])


@dataclass(frozen=True)
class Period:
    start: str
    end: str

    def span(self, problem: Problem) -> Span:
        start, end = (fields.minute(clock_of(problem), time) for time in (self.start, self.end))
        if end <= 0:
            raise InputError("that is over before the plan starts")
        return max(start, 0), end

    @property
    def when(self) -> str:
        start, end = as_datetime(self.start), as_datetime(self.end)
        year = f" {end.year}" * ((end.date() - start.date()).days > 300)
        if (start.hour, start.minute, end.hour, end.minute) == (0, 0, 0, 0):
            days = map(short_date, (start, end - timedelta(days=1)))
            return " to ".join(dict.fromkeys(days)) + year
        until = "" if start.date() == end.date() else f"{short_date(end)}{year} "
        return f"{short_date(start)} {start:%H:%M} to {until}{end:%H:%M}"


@dataclass(frozen=True)
class Absence(Period):
    person: str

    def __str__(self) -> str:
        return f"Marked {self.person} away, {self.when}"

    def applied(self, problem: Problem) -> Problem:
        if self.person not in problem.person_by_id:
            raise InputError(f"no case needs {self.person}")
        people = [
            replace(p, windows=_without(p.windows, self.span(problem)))
            if p.id == self.person
            else p
            for p in problem.people
        ]
        return replace(problem, people=people)


@dataclass(frozen=True)
class Closure(Period):
    room: str

    def __str__(self) -> str:
        return f"Closed {self.room}, {self.when}"

    def applied(self, problem: Problem) -> Problem:
        return _with_windows(
            problem, self.room, _without(_windows(problem, self.room), self.span(problem))
        )


@dataclass(frozen=True)
class Opening(Period):
    """A `surgeon` for whom the session is opened works then too."""

    room: str
    specialty: str | None
    surgeon: str | None

    def __str__(self) -> str:
        owner = self.surgeon or self.specialty
        return f"Opened {self.room}, {self.when}" + (f", for {owner}" if owner else "")

    def applied(self, problem: Problem) -> Problem:
        span = self.span(problem)
        block = Window(*span, specialty=self.specialty, surgeon=self.surgeon)
        windows = _with(_windows(problem, self.room), block)
        return _with_windows(_working(problem, self.surgeon, span), self.room, windows)


@dataclass(frozen=True)
class DayMinutes(Period):
    """All the minutes of a `room` on one day, in a plan without times of day."""

    room: str
    minutes: int

    def __str__(self) -> str:
        return f"Opened {self.room} for {counted(self.minutes, 'minute')}, {self.when}"

    def applied(self, problem: Problem) -> Problem:
        first, last = span = self.span(problem)
        windows = _windows(problem, self.room)
        # Where it began before, the cases that are on the list can stay as they are.
        old = next((own for own in windows if first <= own.start < last), Window(first, last))
        start = max(min(old.start, last - self.minutes), first)
        new = replace(old, start=start, end=min(start + self.minutes, last))
        return _with_windows(problem, self.room, _with(_without(windows, span), new))


@dataclass(frozen=True)
class HandOver(Period):
    """The session that `was` somebody's goes to a `surgeon`, who works then, or else to anybody."""

    room: str
    was: str | None
    surgeon: str | None

    def __str__(self) -> str:
        if self.surgeon is None:
            return f"Gave back the session in {self.room}, {self.when}"
        return f"Handed the session in {self.room}, {self.when}, to {self.surgeon}"

    def sessions(self, problem: Problem) -> list[Window]:
        """Its part of each window."""
        start, end = self.span(problem)
        return [
            replace(own, start=max(own.start, start), end=min(own.end or end, end))
            for own in _windows(problem, self.room)
            if own.start < end and start < (own.end or end)
        ]

    def applied(self, problem: Problem) -> Problem:
        if not (sessions := self.sessions(problem)):
            raise InputError(f"{self.room} has no session then")
        handed = [replace(own, surgeon=self.surgeon, specialty=None) for own in sessions]
        windows = [*_without(_windows(problem, self.room), self.span(problem)), *handed]
        problem = _working(problem, self.surgeon, self.span(problem))
        return _with_windows(problem, self.room, windows)


Event = Cancellation | Emergency | Addition | Absence | Closure | Opening | DayMinutes | HandOver
# These names are stored.
_KINDS: dict[str, type[Event]] = {
    "cancellation": Cancellation,
    "emergency": Emergency,
    "absence": Absence,
    "closure": Closure,
    "opening": Opening,
    "day minutes": DayMinutes,
    "addition": Addition,
    "hand-over": HandOver,
}


def as_stored(event: Event) -> dict[str, Any]:
    return {
        "kind": next(name for name, kind in _KINDS.items() if type(event) is kind),
        **asdict(event),
    }


def from_stored(stored: dict[str, Any]) -> Event:
    return _KINDS[stored["kind"]](**{name: v for name, v in stored.items() if name != "kind"})


def absences_during(events: Sequence[Event], problem: Problem, span: Span) -> list[Absence]:
    absences = ((own, *own.span(problem)) for own in events if isinstance(own, Absence))
    return [own for own, start, end in absences if start < span[1] and span[0] < end]


def _working(problem: Problem, surgeon: str | None, span: Span) -> Problem:
    people = [
        replace(p, windows=_with(p.windows, Window(*span))) if p.id == surgeon else p
        for p in problem.people
    ]
    return replace(problem, people=people)


def _windows(problem: Problem, room: str) -> Sequence[Window]:
    if room not in problem.room_by_id:
        raise InputError(f"there is no room {room}")
    return problem.room_by_id[room].windows


def _with_windows(problem: Problem, room: str, windows: Sequence[Window]) -> Problem:
    rooms = [replace(r, windows=windows) if r.id == room else r for r in problem.rooms]
    return replace(problem, rooms=rooms)


def _without(windows: Sequence[Window], hole: Span) -> list[Window]:
    return [
        replace(window, start=start, end=None if end == MAX_MINUTE else end)
        for window in windows
        for start, end in subtract([(window.start, window.end or MAX_MINUTE)], [hole])
    ]


def _with(windows: Sequence[Window], new: Window) -> list[Window]:
    """An operation can run on into the new time only if the two are one window."""
    others = _without(windows, (new.start, new.end or MAX_MINUTE))
    joined: list[Window] = []
    for window in sorted([*others, new], key=lambda window: window.start):
        last = joined[-1] if joined else None
        at_new = window.start in (new.start, new.end)
        if (
            last
            and at_new
            and last.end == window.start
            and replace(window, start=last.start, end=last.end) == last
        ):
            joined[-1] = replace(last, end=window.end)
        else:
            joined.append(window)
    return joined
