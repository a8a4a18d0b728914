"""The kind of a session, in the words of a list's heading and of a reason."""

from __future__ import annotations

from dataclasses import replace
from math import inf

from orsched.checker.session_kinds import marks_text
from orsched.checker.windows import window_around
from orsched.model import OPERATING_ROOM, Problem, Room, Schedule, Surgery, Window
from orsched.wording import series


def kind_text(window: Window) -> str:
    """Like `Local only`, or `Child only, laminar flow`. Empty for an ordinary session."""
    only = [f"{series(window.only, len(window.only))} only"] if window.only else []
    others = [word for word in window.attributes if word not in window.only]
    text = ", ".join([*only, *others])
    return text[:1].upper() + text[1:]


def kind_at(problem: Problem, room_id: str, minute: int) -> str:
    """That of the session in which the room is at `minute`, if it is in any."""
    room = problem.room_by_id.get(room_id)
    window = window_around(room.windows, minute, minute + 1) if room else None
    return kind_text(window) if window else ""


def unlike_windows(problem: Problem, rooms: tuple[Room, ...]) -> list[Window]:
    """One for each of the terms on which these `Problem.suitable_rooms` are open."""
    known: dict[int, list[Window]] = problem.derived.setdefault(Window, {})
    if id(rooms) not in known:
        known[id(rooms)] = [*{w.terms: w for room in rooms for w in room.windows}.values()]
    return known[id(rooms)]


class KindsInTheWay:
    """The sessions that a step could use if it were not for their kind."""

    def __init__(self, problem: Problem, surgery: Surgery, index: int) -> None:
        kind = surgery.steps[index].kind
        self._requires = surgery.requires if kind == OPERATING_ROOM else ()
        self._rooms = problem.suitable_rooms(surgery, index)
        self._refusing = [
            window
            for window in unlike_windows(problem, self._rooms)
            if not surgery.may_use(window, kind)
            and surgery.may_use(replace(window, attributes=self._requires, only=()), kind)
        ]
        self._has = {*surgery.attributes, *surgery.requires}

    @classmethod
    def of(cls, problem: Problem, surgery: Surgery, index: int) -> KindsInTheWay:
        known: dict[object, KindsInTheWay] = problem.derived.setdefault(cls, {})
        # The problem keeps each choice of rooms.
        key = id(problem.suitable_rooms(surgery, index)), surgery.terms
        if key not in known:
            known[key] = cls(problem, surgery, index)
        return known[key]

    def all_text(self, whose: str) -> str | None:
        """Why it may use no session at all. None if kinds are not the cause."""
        open_to = f" that is open to {whose}" if whose else ""
        if suiting := [window for window in self._refusing if self._suits(window)]:
            marked = f" marked {marks_text(self._requires)}" if self._requires else ""
            return f"every session{marked}{open_to} takes only cases marked {self._only(suiting)}"
        if self._refusing:
            return (
                f"needs a session marked {marks_text(self._requires)}, and there is none{open_to}"
            )
        return None

    def others_text(self, schedule: Schedule, minutes: int) -> str:
        """What to add to a lack of time, if a planner can see so many unbooked minutes in them."""
        unbooked = _most_unbooked(schedule, self._rooms) if self._refusing else {}
        roomy = [window for window in self._refusing if unbooked[window.terms] >= minutes]
        if not all(map(self._suits, roomy)):
            return f"; it needs a session marked {marks_text(self._requires)}"
        return f"; other sessions take only cases marked {self._only(roomy)}" if roomy else ""

    def _suits(self, window: Window) -> bool:
        return {*window.attributes, *window.only}.issuperset(self._requires)

    def _only(self, windows: list[Window]) -> str:
        lacking = ([word for word in window.only if word not in self._has] for window in windows)
        return series(list(dict.fromkeys(map(marks_text, lacking))), last="or")


def _most_unbooked(schedule: Schedule, rooms: tuple[Room, ...]) -> dict[object, float]:
    """By their terms, the most unbooked minutes in one of the windows of these rooms."""
    known: dict[int, dict[object, float]] = schedule.derived.setdefault(KindsInTheWay, {})
    if id(rooms) not in known:
        booked = {(own.room, own.start): own.booked for own in schedule.lists}
        most = known[id(rooms)] = {}
        for room in rooms:
            for window in room.windows:
                left = (window.end or inf) - window.start - booked.get((room.id, window.start), 0)
                most[window.terms] = max(most.get(window.terms, 0), left)
    return known[id(rooms)]
