"""How much of the theatre time that is open to a surgery is asked for by others."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from math import inf
from operator import attrgetter

from orsched.model.problem import Problem
from orsched.model.resources import Window
from orsched.model.surgery import Surgery

_SHARE = attrgetter("share")


@dataclass(eq=False)
class _Supply:
    """The windows of one room that take the same cases, and the `share` that is asked for."""

    windows: list[Window] = field(default_factory=list)
    minutes: int = 0
    share: float = 0


class TheatreTime:
    """At first, nobody has asked for any. The surgeries need not be those of `problem`."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._supplies: dict[str, list[_Supply]] = {}
        self._open: dict[object, list[_Supply]] = {}
        self._last: tuple[Surgery | None, list[_Supply]] = None, []

    def windows(self, surgery: Surgery) -> list[Window]:
        """Those that are open to its operation."""
        return [window for supply in self._open_to(surgery) for window in supply.windows]

    def minutes(self, surgery: Surgery) -> int:
        """Those that are open to its operation, up to the end of the plan."""
        return sum(supply.minutes for supply in self._open_to(surgery))

    def fits(self, surgery: Surgery) -> bool:
        """Whether some session is long enough for it, and late enough."""
        index = surgery.operations[0]
        step, soonest = surgery.steps[index], surgery.release + surgery.offsets[index]
        length = step.duration + step.cleaning - self._problem.overtime
        return any(
            max(window.start, soonest) + length <= (window.end or inf)
            for supply in self._open_to(surgery)
            for window in supply.windows
        )

    def share_asked(self, surgery: Surgery) -> float:
        """The share that has been asked for so far, of the emptiest time that is open to it."""
        return min(map(_SHARE, self._open_to(surgery)), default=0.0)

    def ask(self, surgery: Surgery) -> None:
        """Asks for its minutes, if it fits at all, where the time open to it is emptiest."""
        if not self.fits(surgery):
            return
        asked, minutes, share = float(surgery.theatre_minutes), 0, inf
        filled = []
        for supply in sorted(self._open_to(surgery), key=_SHARE):
            if supply.share >= share:
                break
            filled.append(supply)
            asked += supply.share * supply.minutes
            minutes += supply.minutes
            share = asked / minutes
        for supply in filled:
            supply.share = share

    def _open_to(self, surgery: Surgery) -> list[_Supply]:
        # Callers ask several things of one surgery in a row.
        if surgery is not self._last[0]:
            self._last = surgery, self._supplies_for(surgery)
        return self._last[1]

    def _supplies_for(self, surgery: Surgery) -> list[_Supply]:
        index = surgery.operations[0]
        rooms, kind = self._problem.suitable_rooms(surgery, index), surgery.steps[index].kind
        # The problem keeps one tuple for each choice of rooms, and hashing rooms is slow.
        key = id(rooms), kind, surgery.terms
        if key not in self._open:
            supplies = (supply for room in rooms for supply in self._of_room(room.id))
            self._open[key] = [own for own in supplies if surgery.may_use(own.windows[0], kind)]
        return self._open[key]

    def _of_room(self, room: str) -> list[_Supply]:
        if room not in self._supplies:
            supplies: dict[object, _Supply] = defaultdict(_Supply)
            closing = self._problem.closing
            for window in self._problem.room_by_id[room].windows:
                if window.start < closing:
                    supply = supplies[window.terms]
                    supply.windows.append(window)
                    supply.minutes += min(window.end or closing, closing) - window.start
            self._supplies[room] = list(supplies.values())
        return self._supplies[room]
