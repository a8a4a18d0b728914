"""The kind of a session, in the words of a list's heading."""

from __future__ import annotations

from orsched.checker.windows import window_around
from orsched.model import Problem, Window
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
