"""Translates a problem for the Rust core, and the core's answers back."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from orsched import _core
from orsched.decoder.needs import Need, PoolName, needs_of
from orsched.decoder.pools import RoomPool, Span, WindowRow, all_closed, unit_windows
from orsched.model import Placement, Schedule, Surgery

_ANY_CLASS = [1]

Place = tuple[list[int], list[int]]
"""Where the core has a surgery: the start of each step, and the unit that serves each need."""


class SurgeryRow(NamedTuple):
    offsets: Sequence[int]
    stay: int
    operation: tuple[int, int]
    operating_minutes: int
    release: int
    due: int
    late_if_left_out: int
    level: int
    needs: list[tuple[int, int, int, int, int, list[int]]]


class Encoding:
    """The surgeries that `fixed` leaves unscheduled, in the time that it leaves free.

    `instance` is the core's view, and `free` are its surgeries in the order of its keys.
    """

    def __init__(self, fixed: Schedule, kernel: str | None = None) -> None:
        self.fixed = fixed
        self.problem = problem = fixed.problem
        self.free = [problem.surgery_by_id[id_] for id_ in fixed.unscheduled]
        self.needs = [needs_of(surgery) for surgery in self.free]
        names = dict.fromkeys(need.pool for needs in self.needs for need in needs)
        self.pool_numbers = {name: number for number, name in enumerate(names)}
        self.room_pools = {
            kind: RoomPool([room for room in problem.rooms if room.kind == kind])
            for noun, kind in names
            if noun == "room"
        }
        self._closures: dict[frozenset[str], list[Span]] = {}
        pools, surgeries = self._rows()
        self.instance = _core.Instance(
            pools,
            surgeries,
            problem.max_wait,
            (fixed.makespan, sum(fixed.late.values())),
            kernel or _core.kernels()[0],
        )

    def schedule(self, placed: Sequence[Place | None]) -> Schedule:
        """The whole schedule, from the step starts and units of each free surgery."""
        steps = dict(self.fixed.by_surgery)
        for index, (surgery, place) in enumerate(zip(self.free, placed, strict=True)):
            if place is not None:
                steps[surgery.id] = self.steps(index, place)
        ordered = [step for s in self.problem.surgeries for step in steps.get(s.id, ())]
        return Schedule(self.problem, ordered)

    def steps(self, number: int, place: Place) -> tuple[Placement, ...]:
        """The placements of the free surgery with this `number`."""
        surgery, needs, (starts, units) = self.free[number], self.needs[number], place
        rooms = {
            index: self.room_pools[need.pool[1]].rooms[unit].id
            for need, unit in zip(needs, units, strict=True)
            if need.pool[0] == "room"
            for index in need.steps
        }
        return tuple(
            Placement(surgery.id, index, rooms[index], start, start + step.duration)
            for index, (step, start) in enumerate(zip(surgery.steps, starts, strict=True))
        )

    def _rows(self) -> tuple[list[list[WindowRow]], list[SurgeryRow]]:
        groups = [
            [self._group(surgery, need) for need in needs]
            for surgery, needs in zip(self.free, self.needs, strict=True)
        ]
        busy = _busy(self.fixed)
        pools, classes = [], {}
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
                (self.pool_numbers[n.pool], n.first, n.start, n.last, n.end, classes[n.pool][group])
                for n, group in zip(needs, numbers, strict=True)
            ]
            rows.append(
                SurgeryRow(
                    surgery.offsets,
                    surgery.stay,
                    (operation, surgery.steps[operation].duration),
                    surgery.operating_minutes,
                    surgery.release,
                    _core.FOREVER if surgery.due is None else surgery.due,
                    self.problem.late_if_left_out(surgery),
                    levels[surgery.priority],
                    need_rows,
                )
            )
        return pools, rows

    def _unit_windows(self, name: PoolName, busy: Sequence[Span]) -> list[WindowRow]:
        problem, (noun, id_) = self.problem, name
        if noun != "equipment":
            owner = problem.person_by_id[id_] if noun == "person" else problem.surgery_by_id[id_]
            return unit_windows(owner.windows, 1, busy)
        equipment, kinds = problem.equipment_by_id[id_], self._equipment_uses[id_]
        units = min(equipment.units, len(kinds) + len(busy))
        # Scarce equipment is idle every night, and the decoder would try each of those gaps.
        return unit_windows(equipment.windows, units, busy, self._closed(frozenset(kinds)))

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

    def _group(self, surgery: Surgery, need: Need) -> int:
        noun, kind = need.pool
        if noun != "room":
            return 0
        suitable = self.problem.suitable_rooms(surgery, need.steps[0])
        return self.room_pools[kind].group(surgery, suitable)


def _busy(fixed: Schedule) -> defaultdict[PoolName, defaultdict[str, list[Span]]]:
    """For each pool, the spans that `fixed` books on each of its resources."""
    busy: defaultdict[PoolName, defaultdict[str, list[Span]]]
    busy = defaultdict(lambda: defaultdict(list))
    for id_, placed in fixed.by_surgery.items():
        surgery = fixed.problem.surgery_by_id[id_]
        shifts = [step.start - offset for step, offset in zip(placed, surgery.offsets, strict=True)]
        for need in needs_of(surgery):
            resource = placed[need.steps[0]].room if need.pool[0] == "room" else need.pool[1]
            busy[need.pool][resource].append(need.span(shifts))
    return busy
