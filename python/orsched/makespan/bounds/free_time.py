"""The time that the pinned surgeries leave to the others."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from orsched.makespan.bounds.open_time import FOREVER, Calendar, Capacity, Span, free_spans
from orsched.model import MAX_MINUTE, Problem, Room, Surgery, Window


class FreeTime:
    """The free spans of every room, person and type of equipment.

    A room counts once for each block or kind of session that it has. Each such part is a bit, so
    that the places open to a step are an `int`, and cheap to compare.

    Overtime adds schedules, so every window that an operation could use counts as that much longer.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._taken: defaultdict[tuple[str, str], list[Span]] = defaultdict(list)
        for surgery in problem.surgeries:
            self._take_pinned(surgery)
        operated = {
            s.steps[index].kind
            for s in (problem.surgeries if problem.overtime else ())
            for index in s.operations
        }
        self._parts: list[tuple[Room, list[Span]]] = []
        self._bits: defaultdict[str, list[tuple[Window, int]]] = defaultdict(list)
        for room in problem.rooms:
            blocks = defaultdict(list)
            for window in _with_overtime(
                room.windows, problem.overtime if room.kind in operated else 0
            ):
                blocks[window.terms].append(window)
            for windows in blocks.values():
                self._bits[room.id].append((windows[0], 1 << len(self._parts)))
                self._parts.append((room, free_spans(windows, self._taken["room", room.id])))
        self._block_owners = {w.surgeon for bits in self._bits.values() for w, _ in bits}
        self._places: dict[tuple[object, ...], tuple[int, Calendar]] = {}
        self._calendars: dict[int, Calendar] = {}
        self._capacities: dict[tuple[int, int], Capacity] = {}
        self._people = {
            person.id: free_spans(
                _with_overtime(person.windows, problem.overtime), self._taken["person", person.id]
            )
            for person in problem.people
        }
        self.person_calendars = {id_: Calendar(spans) for id_, spans in self._people.items()}
        self._equipment = {
            e.id: free_spans(_with_overtime(e.windows, problem.overtime)) for e in problem.equipment
        }
        self.equipment_calendars = {id_: Calendar(spans) for id_, spans in self._equipment.items()}

    def places(self, surgery: Surgery, index: int) -> tuple[int, Calendar]:
        """The parts of rooms that a step may use, and when they are open."""
        step = surgery.steps[index]
        owner = surgery.surgeon if surgery.surgeon in self._block_owners else None
        together = surgery.steps if step.kind == surgery.holds else (step,)
        key = (
            step.kind,
            surgery.specialty,
            owner or surgery.surgeons,
            surgery.attributes,
            surgery.requires,
            *[s.rooms for s in together if s.kind == step.kind],
        )
        if key not in self._places:
            places = sum(
                bit
                for room in self.problem.suitable_rooms(surgery, index)
                for window, bit in self._bits[room.id]
                if surgery.may_use(window, step.kind)
            )
            if places not in self._calendars:
                self._calendars[places] = Calendar(self.spans(places))
            self._places[key] = places, self._calendars[places]
        return self._places[key]

    def rooms(self, places: int) -> list[Room]:
        return list({room.id: room for room, _ in self._parts_of(places)}.values())

    def room_capacity(self, places: int, cleaning: int = 0) -> Capacity:
        """Without the last minutes of each span, if those are needed for `cleaning`."""
        if (places, cleaning) not in self._capacities:
            spans = [
                (start, end if end == FOREVER else end - cleaning)
                for start, end in self.spans(places)
            ]
            self._capacities[places, cleaning] = Capacity.of(
                [own for own in spans if own[0] < own[1]]
            )
        return self._capacities[places, cleaning]

    def person_capacity(self, id_: str) -> Capacity:
        return Capacity.of(self._people[id_])

    def equipment_capacity(self, id_: str) -> Capacity:
        equipment, taken = self.problem.equipment_by_id[id_], self._taken["equipment", id_]
        spans = self._equipment[id_]
        return Capacity.of(spans + taken, [equipment.units] * len(spans) + [-1] * len(taken))

    def _parts_of(self, places: int) -> list[tuple[Room, list[Span]]]:
        return [self._parts[i] for i, bit in enumerate(bin(places)[:1:-1]) if bit == "1"]

    def spans(self, places: int) -> list[Span]:
        return [span for _, spans in self._parts_of(places) for span in spans]

    def parts(self, places: int) -> list[int]:
        """The bit of each of the `spans`."""
        bits = (1 << n for n in range(places.bit_length()) if places >> n & 1)
        return [
            bit for bit, (_, own) in zip(bits, self._parts_of(places), strict=True) for _ in own
        ]

    def _take_pinned(self, surgery: Surgery) -> None:
        pins = surgery.pinned or ()
        for index, pin in enumerate(pins):
            step = surgery.steps[index]
            start, end = pin.start, pin.start + step.duration
            for person in surgery.people_at(index):
                self._taken["person", person].append((start, end))
            for equipment in step.equipment:
                self._taken["equipment", equipment].append((start, end))
            if step.kind == surgery.holds:
                start = pins[0].start
                end = pins[-1].start + surgery.steps[-1].duration + surgery.held_cleaning
            elif index + 1 < len(pins):
                end = max(end, pins[index + 1].start - step.moving) + step.cleaning
            else:
                end += step.cleaning
            self._taken["room", pin.room].append((start, end))


def _with_overtime(windows: Sequence[Window], overtime: int) -> Sequence[Window]:
    if not overtime:
        return windows
    longer = list(windows)
    for index, window in enumerate(windows):
        if window.end is not None:
            end = min([window.end + overtime, *(w.start for w in windows[index + 1 : index + 2])])
            longer[index] = replace(window, end=end if end <= MAX_MINUTE else None)
    return longer
