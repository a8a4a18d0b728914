"""When a surgery's rooms, people and equipment could take it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from orsched.model import Problem, Surgery, Window
from orsched.report.gaps import Gaps, Span, opened, spare
from orsched.report.occupancy import Booking, Group


class Need(NamedTuple):
    """A person, or some units of equipment."""

    group: Group
    id: str
    units: int = 1


def needs_of(surgery: Surgery, index: int) -> tuple[Need, ...]:
    equipment = Counter(surgery.steps[index].equipment)
    return (
        *(Need("person", person) for person in surgery.people_at(index)),
        *(Need("equipment", id_, units) for id_, units in equipment.items()),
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
        self._with_blocks = {w.surgeon for room in problem.rooms for w in room.windows}
        self._blocks: dict[str, list[tuple[Window, Gaps]]] = {}
        self._known: dict[object, Gaps] = {}

    def rooms(self, surgery: Surgery, index: int) -> Gaps:
        """The time that the suitable rooms of step `index` offer this surgery."""
        rooms = tuple(room.id for room in self.problem.suitable_rooms(surgery, index))
        surgeon = surgery.surgeon if surgery.surgeon in self._with_blocks else None
        key = (rooms, surgery.specialty, surgeon)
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

    def first_start(self, surgery: Surgery, steps: Sequence[int], max_wait: int) -> int | None:
        """The earliest admission at which the given steps all have what they need.

        Rooms are not booked for waits, so only None is certain unless `max_wait` is 0.
        """
        patient = opened(surgery.windows)
        demands: list[tuple[int, Gaps, int]] = []
        for index in steps:
            step = surgery.steps[index]
            booked_from = 0 if step.kind == surgery.holds else index
            demands.append((booked_from, self.rooms(surgery, index), room_minutes(surgery, index)))
            demands += ((index, self.of(need), step.duration) for need in needs_of(surgery, index))
            demands.append((index, patient, step.duration))
        offsets = surgery.offsets
        # Each step's start less its offset. These never fall along the chain, and rise by at
        # most `max_wait` from one step to the next.
        starts = [surgery.release] * len(offsets)
        settled = False
        while not settled:
            settled = True
            for index, gaps, minutes in demands:
                start = gaps.earliest(starts[index] + offsets[index], minutes)
                if start is None:
                    return None
                if (start := start - offsets[index]) > starts[index]:
                    settled = False
                    starts = [
                        max(old, start - max_wait * max(index - other, 0))
                        for other, old in enumerate(starts)
                    ]
        return starts[0]

    def _blocks_of(self, room: str) -> list[tuple[Window, Gaps]]:
        """A room's free time by whom it is reserved for, each with one such window."""
        if room not in self._blocks:
            alike: defaultdict[object, list[Window]] = defaultdict(list)
            for window in self.problem.room_by_id[room].windows:
                alike[window.specialty, window.surgeon].append(window)
            free = spare(self._booked["room", room])
            self._blocks[room] = [(same[0], opened(same) & free) for same in alike.values()]
        return self._blocks[room]
