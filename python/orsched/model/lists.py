"""A list: the operations of one operating room in one of its windows."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from orsched.model.placement import Placement
from orsched.model.problem import Problem
from orsched.model.resources import OPERATING_ROOM
from orsched.model.uncertainty import Uncertainty, added_up

# Rounding must not tip a list that is just at its limit.
_TOLERANCE = 1e-6


@dataclass(frozen=True, slots=True)
class OperatingList:
    """The `surgeries` whose operations start in the window of `room` from `start` to `end`.

    `booked` and `planned_finish` include turnover. The list overruns if it really finishes more
    than the overtime allowance after `end`, but `expected_overtime` counts from `end` itself.
    """

    room: str
    start: int
    end: int
    surgeries: tuple[str, ...]
    booked: int
    planned_finish: int
    overrun_chance: float
    expected_overtime: float
    _real_minutes: Uncertainty
    _planned_minutes: int

    @property
    def fill(self) -> float:
        return self.booked / (self.end - self.start)

    @property
    def likely_finish(self) -> int:
        """It is as likely to finish before this minute as after."""
        return self.finish(0.5)

    def finish(self, chance: float) -> int:
        """The minute by which it has finished with this `chance`, which is between 0 and 1."""
        real = max(self._real_minutes.quantile(chance), 0)
        return round(self.planned_finish - self._planned_minutes + real)


def operating_lists(problem: Problem, placements: Iterable[Placement]) -> list[OperatingList]:
    """In the order of time. A window that never ends has no list: nothing can overrun it."""
    found: dict[tuple[int, str, int], list[Placement]] = defaultdict(list)
    for step in sorted(placements, key=lambda step: step.start):
        surgery, room = problem.surgery_by_id.get(step.surgery), problem.room_by_id.get(step.room)
        if surgery and room and step.step < len(surgery.steps):
            opened = bisect_right(room.windows, step.start, key=lambda window: window.start)
            if opened and surgery.steps[step.step].kind == OPERATING_ROOM:
                window = room.windows[opened - 1]
                if window.end is not None and step.start < window.end:
                    found[window.start, room.id, window.end].append(step)
    rooms = {room.id: number for number, room in enumerate(problem.rooms)}
    in_order = sorted(found, key=lambda key: (key[0], rooms[key[1]]))
    return [_list(problem, *key, found[key]) for key in in_order]


def _list(
    problem: Problem, start: int, room: str, end: int, steps: Sequence[Placement]
) -> OperatingList:
    booked, finish, planned, parts = 0, start, 0, []
    for step in steps:
        surgery = problem.surgery_by_id[step.surgery]
        cleaned = step.end + surgery.steps[step.step].cleaning
        booked, finish = booked + cleaned - step.start, max(finish, cleaned)
        if surgery.uncertainty and step.step == surgery.operations[0]:
            planned += surgery.operating_minutes
            parts.append(((surgery.specialty, surgery.procedure), surgery.uncertainty))
    real = added_up(parts)
    until_end = end - finish + planned
    return OperatingList(
        room,
        start,
        end,
        tuple(dict.fromkeys(step.surgery for step in steps)),
        booked,
        finish,
        real.chance_above(until_end + problem.overtime + _TOLERANCE),
        real.expected_above(until_end),
        real,
        planned,
    )
