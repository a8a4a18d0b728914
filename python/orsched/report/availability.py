"""When a surgery's rooms, people and equipment could take it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import cycle
from typing import NamedTuple

from orsched.model import ALWAYS, Problem, Surgery, Window
from orsched.report.gaps import Gaps, Span, opened, spare
from orsched.report.occupancy import Booking, Group


class Need(NamedTuple):
    """A person, or some units of equipment."""

    group: Group
    id: str
    units: int = 1


class Fit(NamedTuple):
    """The earliest admission, or else the first step that cannot be lined up."""

    start: int | None
    misfit: int | None


_Demand = tuple[int, Gaps, int]
"""From the start of this step, a booking in these gaps, of this many minutes."""


def needs_of(surgery: Surgery, index: int) -> tuple[Need, ...]:
    equipment = surgery.steps[index].equipment
    return (
        *(Need("person", person) for person in surgery.people_at(index)),
        *(Need("equipment", id_, equipment.count(id_)) for id_ in dict.fromkeys(equipment)),
    )


def room_minutes(surgery: Surgery, index: int) -> int:
    """The shortest booking of the room of step `index`."""
    step = surgery.steps[index]
    if step.kind == surgery.holds:
        return surgery.stay + surgery.held_cleaning
    return step.duration + step.cleaning


class Availability:
    """The open time of a hospital, less `booked`. Answers are kept: many surgeries ask alike."""

    def __init__(self, problem: Problem, booked: Iterable[Booking] = ()) -> None:
        self.problem = problem
        self._booked: defaultdict[tuple[str, str], list[Span]] = defaultdict(list)
        for booking in booked:
            self._booked[booking.group, booking.resource].append((booking.start, booking.end))
        windows = [window for room in problem.rooms for window in room.windows]
        self._with_blocks = {w.surgeon for w in windows} | {w.specialty for w in windows}
        self._blocks: dict[str, list[tuple[Window, Gaps]]] = {}
        self._known: dict[object, Gaps] = {}

    def rooms(self, surgery: Surgery, index: int) -> Gaps:
        """The time that the suitable rooms of step `index` offer this surgery."""
        rooms = tuple([room.id for room in self.problem.suitable_rooms(surgery, index)])
        owners = (surgery.specialty, surgery.surgeon)
        key = (rooms, *(owner if owner in self._with_blocks else None for owner in owners))
        if key not in self._known:
            self._known[key] = Gaps(
                span
                for room in rooms
                for block, gaps in self._blocks_of(room)
                if surgery.may_use(block)
                for span in gaps
            )
        return self._known[key]

    def of(self, need: Need) -> Gaps:
        if need not in self._known:
            if need.group == "person":
                windows, units = self.problem.person_by_id[need.id].windows, 1
            else:
                equipment = self.problem.equipment_by_id[need.id]
                windows, units = equipment.windows, equipment.units
            free = spare(self._booked[need.group, need.id], units - need.units)
            self._known[need] = opened(windows) & free
        return self._known[need]

    def together(self, gaps: Gaps, needs: Sequence[Need]) -> Gaps:
        """The parts of `gaps` in which all of `needs` are there too."""
        for need in needs:
            if (gaps, need) not in self._known:
                self._known[gaps, need] = gaps & self.of(need)
            gaps = self._known[gaps, need]
        return gaps

    def line_up(self, surgery: Surgery, steps: Sequence[int], max_wait: int) -> Fit:
        """Takes on `steps` one by one, and puts them off until each has what it needs.

        Rooms are not booked for waits, so only a misfit is certain unless `max_wait` is 0.
        """
        offsets = surgery.offsets
        # Each step's start less its offset. These never fall along the chain, and rise by at
        # most `max_wait` from one step to the next.
        starts = [surgery.release] * len(offsets)
        demands: list[_Demand] = []
        for added in steps:
            demands += (d for d in self._demands(surgery, added) if d not in demands)
            met, turn = 0, cycle(demands)
            while met < len(demands):
                index, gaps, minutes = next(turn)
                start = gaps.earliest(starts[index] + offsets[index], minutes)
                if start is None:
                    return Fit(None, added)
                met += 1
                if (start := start - offsets[index]) > starts[index]:
                    met = 1
                    for other, old in enumerate(starts):
                        least = start if other >= index else start - max_wait * (index - other)
                        if least > old:
                            starts[other] = least
        return Fit(starts[0], None)

    def _demands(self, surgery: Surgery, index: int) -> Iterator[_Demand]:
        step = surgery.steps[index]
        booked_from = 0 if step.kind == surgery.holds else index
        yield booked_from, self.rooms(surgery, index), room_minutes(surgery, index)
        for need in needs_of(surgery, index):
            yield index, self.of(need), step.duration
        if surgery.windows != ALWAYS:
            yield index, opened(surgery.windows), step.duration

    def _blocks_of(self, room: str) -> list[tuple[Window, Gaps]]:
        """A room's free time by whom it is reserved for, each with one such window."""
        if room not in self._blocks:
            alike: defaultdict[object, list[Window]] = defaultdict(list)
            for window in self.problem.room_by_id[room].windows:
                alike[window.specialty, window.surgeon].append(window)
            free = spare(self._booked["room", room])
            self._blocks[room] = [(same[0], opened(same) & free) for same in alike.values()]
        return self._blocks[room]
