"""Translates a problem for the Rust core, and the core's answers back."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import product

from orsched import _core
from orsched.engine.bays import BayEncoding
from orsched.engine.needs import CHOICES, Need, PoolName, needs_of
from orsched.engine.pools import RoomPool, Span, all_closed, unit_windows
from orsched.engine.records import Allocation, NeedRecord, SurgeryRecord, WindowRecord
from orsched.model import ALWAYS, Placement, Room, Schedule, Surgery

NOBODY = ""
"""The person of a choice that has not been made."""

_ANY_CLASS = [1]


class InstanceEncoding:
    """The `free` surgeries, from `now` on, in the time that `fixed` leaves free."""

    def __init__(self, fixed: Schedule, free: Sequence[Surgery], now: int = 0) -> None:
        self.fixed, self.free, self._now = fixed, free, now
        self.problem = problem = fixed.problem
        self.bays = BayEncoding(problem)
        self.needs = [needs_of(problem, surgery) for surgery in free]
        names = dict.fromkeys(need.pool for needs in self.needs for need in needs)
        self.people: list[str] = []
        """Where there are choices, the person that each unit of a choice stands for."""
        if any(noun in CHOICES for noun, _ in names):
            self.people = [NOBODY, *problem.person_by_id]
            names = dict.fromkeys([*(("person", id_) for id_ in self.people), *names])
        self.pool_numbers = {name: number for number, name in enumerate(names)}
        self.room_pools = {
            kind: RoomPool([room for room in problem.rooms if room.kind == kind])
            for noun, kind in names
            if noun == "room"
        }
        self._closures: dict[frozenset[str], list[Span]] = {}
        self._given_rooms: dict[tuple[str, bool], tuple[Room, ...]] = {}
        self._classes: dict[PoolName, list[list[int]]] = {}

    def instance(self, kernel: str | None = None) -> _core.Instance:
        """The decoder's view, which numbers the free surgeries in their order."""
        fixed = (self.fixed.makespan, sum(self.fixed.late.values()))
        kernel = kernel or _core.kernels()[0]
        return _core.Instance(*self.records(), self.problem.max_wait, fixed, kernel)

    def steps(self, number: int, place: Allocation) -> tuple[Placement, ...]:
        """The placements of the free surgery with this `number`."""
        surgery, needs = self.free[number], self.needs[number]
        starts, units = place["starts"], place["units"]
        rooms = {
            index: self.room_pools[need.pool[1]].rooms[unit].id
            for need, unit in zip(needs, units, strict=True)
            if need.pool[0] == "room"
            for index in need.steps
        }
        surgeons: dict[int, str] = {}
        staff: dict[int, tuple[str, ...]] = {}
        for need, unit in zip(needs, units, strict=True) if self.people else ():
            if need.pool[0] == "surgeons" and unit:
                surgeons[need.first] = self.people[unit]
            elif need.pool[0] == "role" and unit:
                staff[need.first] = (*staff.get(need.first, ()), self.people[unit])
        bay = self.bays.name(surgery, place["bay"])
        return tuple(
            Placement(
                surgery.id,
                index,
                rooms[index],
                start,
                start + step.duration,
                surgeon=surgeons.get(index),
                staff=staff.get(index, ()),
                bay=bay if bay and index in surgery.operations else None,
            )
            for index, (step, start) in enumerate(zip(surgery.steps, starts, strict=True))
        )

    def classes(self, number: int, surgeon: str) -> list[list[int]]:
        """For each need of a surgery, the classes of window that it admits with this `surgeon`."""
        surgery, needs = self.free[number], self.needs[number]
        return [self._classes[need.pool][self._group(surgery, need, surgeon)] for need in needs]

    def records(self) -> tuple[list[list[WindowRecord]], list[SurgeryRecord]]:
        groups = [
            [self._group(surgery, need) for need in needs]
            for surgery, needs in zip(self.free, self.needs, strict=True)
        ]
        for surgery, needs in zip(self.free, self.needs, strict=True) if self.people else ():
            # The classes must also tell apart the blocks of each surgeon who could be chosen.
            for surgeon, need in product(surgery.surgeons, needs):
                self._group(surgery, need, surgeon)
        busy, pools, classes = _busy(self.fixed), [], self._classes
        for name in self.pool_numbers:
            if name[0] == "room":
                windows, classes[name] = self.room_pools[name[1]].encode(busy[name])
            else:
                windows = self._unit_windows(name, busy[name][name[1]])
                classes[name] = [_ANY_CLASS]
            pools.append(windows)
        levels = {p: level for level, p in enumerate(sorted({s.priority for s in self.free}))}
        rows = []
        for surgery, needs, numbers in zip(self.free, self.needs, groups, strict=True):
            operation = surgery.operations[-1]
            need_rows = [
                NeedRecord(self.pool_numbers[pool], first, start, last, end, classes[pool][group])
                for (pool, first, start, last, end, _), group in zip(needs, numbers, strict=True)
            ]
            rows.append(
                SurgeryRecord(
                    surgery.offsets,
                    surgery.stay,
                    operation,
                    surgery.steps[operation].duration,
                    surgery.operating_minutes,
                    max(surgery.release, self._now),
                    _core.FOREVER if surgery.due is None else surgery.due,
                    self.problem.late_if_left_out(surgery),
                    levels[surgery.priority],
                    need_rows,
                )
            )
        return pools, rows

    def _unit_windows(self, name: PoolName, busy: Sequence[Span]) -> list[WindowRecord]:
        problem, (noun, id_) = self.problem, name
        if noun in CHOICES or id_ == NOBODY:
            return []
        if noun == "stay":
            return unit_windows(ALWAYS, 1, busy)
        if noun != "equipment":
            owner = problem.person_by_id[id_] if noun == "person" else problem.surgery_by_id[id_]
            return unit_windows(owner.windows, 1, busy)
        equipment, kinds = problem.equipment_by_id[id_], self._equipment_uses[id_]
        units = min(equipment.units, len(kinds) + len(busy))
        # Scarce equipment is idle every night, and the decoder would try each of those gaps.
        closed = [] if equipment.turnaround else self._closed(frozenset(kinds))
        return unit_windows(equipment.windows, units, busy, closed)

    @cached_property
    def _equipment_uses(self) -> dict[str, list[str]]:
        """For each type of equipment, the kind of room of each of its bookings."""
        uses = defaultdict(list)
        for step in (step for surgery in self.free for step in surgery.steps):
            for id_ in step.equipment:
                uses[id_].append(step.kind)
        return uses

    def _closed(self, kinds: frozenset[str]) -> list[Span]:
        if kinds not in self._closures:
            self._closures[kinds] = all_closed(r for r in self.problem.rooms if r.kind in kinds)
        return self._closures[kinds]

    def _group(self, surgery: Surgery, need: Need, surgeon: str | None = None) -> int:
        noun, kind = need.pool
        if noun != "room":
            return 0
        suitable = self.problem.suitable_rooms(surgery, need.steps[0])
        given = surgery.booking and surgery.booking.room
        if given and surgery.operations[0] in need.steps:
            only = tuple(room for room in suitable if room.id == given)
            suitable = self._given_rooms.setdefault((given, bool(only)), only)
        return self.room_pools[kind].group(surgery, suitable, surgeon)


def _busy(fixed: Schedule) -> defaultdict[PoolName, defaultdict[str, list[Span]]]:
    """For each pool, the spans that `fixed` books on each of its resources."""
    busy: defaultdict[PoolName, defaultdict[str, list[Span]]]
    busy = defaultdict(lambda: defaultdict(list))
    for id_, placed in fixed.by_surgery.items():
        surgery = fixed.problem.surgery_by_id[id_]
        shifts = [step.start - offset for step, offset in zip(placed, surgery.offsets, strict=True)]
        for need in needs_of(fixed.problem, surgery):
            resource = placed[need.steps[0]].room if need.pool[0] == "room" else need.pool[1]
            busy[need.pool][resource].append(need.span(shifts))
    return busy
