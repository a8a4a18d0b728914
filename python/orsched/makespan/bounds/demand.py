"""What the surgeries book at the least, gathered by the resources for which they compete."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from orsched.makespan.bounds import wording
from orsched.makespan.bounds.free_time import FreeTime
from orsched.makespan.bounds.open_time import FOREVER, Calendar, Capacity, Minutes, Span, free_spans
from orsched.model import ALWAYS, Problem, Surgery
from orsched.model.patients import with_predecessors

HELD = -1
"""In place of a step's index: the booking of the held room."""

# Every set of rooms is compared with every other, so only the busiest get a pool of their own.
_MOST_ROOM_SETS = 100

Fit = tuple[int, Calendar, int]
"""From the start of this step, a span of this calendar must hold these minutes."""


class FreeSurgery(NamedTuple):
    """A surgery that is not pinned, and the earliest start of each step were it the only one."""

    surgery: Surgery
    offsets: tuple[int, ...]
    stay: int
    anchor: int
    """The first operation, from which the other steps are timed."""
    fits: list[Fit]
    earliest: list[int]


@dataclass(frozen=True)
class Pool:
    """Resources that serve `units` bookings at a time at most, and the bookings that need them.

    Booking `i` is for step `steps[i]` of case `cases[i]`. It starts at `heads[i]` or later, lasts
    `lengths[i]` or longer, and the discharge comes at least `tails[i]` after those minutes.
    Cleaning can make a tail negative.
    """

    name: str
    units: int
    capacity: Capacity
    spans: Sequence[Span]
    """A booking lies in one of these, and each serves one booking at a time."""
    cases: Minutes
    steps: Minutes
    heads: Minutes
    lengths: Minutes
    tails: Minutes
    _: KW_ONLY
    parts: Sequence[int] = ()
    places: Sequence[int] = ()
    """Of rooms: booking `i` may use span `j` only if `places[i]` has the bit `parts[j]`."""


class Demand:
    """The cases and pools of a problem. `unplaceable` surgeries fit nowhere, and are left out."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.cases: list[FreeSurgery] = []
        self.unplaceable: list[Surgery] = []
        self._free_time = free_time = FreeTime(problem)
        # Five numbers a booking, in the order of the fields of a pool.
        self._bookings: defaultdict[tuple[str, object], list[int]] = defaultdict(list)
        self._used_in: defaultdict[tuple[str, object], int] = defaultdict(int)
        self._cleaning: dict[tuple[str, object], int] = {}
        self._room_sets: defaultdict[str, dict[int, None]] = defaultdict(dict)
        self._last_ends: dict[str, int] = {}
        for id_ in with_predecessors(problem.surgery_by_id, problem.surgery_by_id):
            surgery = problem.surgery_by_id[id_]
            if surgery.pinned is None:
                self._add(surgery)
            else:
                self._last_ends[id_] = surgery.pinned[-1].start + surgery.steps[-1].duration
        self.rooms = {kind: self._room_pools(kind) for kind in self._room_sets}
        """By kind of room. The first pool of a kind has all of its bookings."""
        self.room_pools = [pool for pools in self.rooms.values() for pool in pools]
        self.people = [
            self._pool(("person", p.id), wording.person(p), 1, free_time.person_capacity(p.id))
            for p in problem.people
            if ("person", p.id) in self._bookings
        ]
        self.equipment = [
            self._pool(
                ("equipment", e.id),
                wording.equipment(e),
                e.units,
                free_time.equipment_capacity(e.id),
            )
            for e in problem.equipment
            if ("equipment", e.id) in self._bookings
        ]

    def _release(self, surgery: Surgery) -> int:
        """Its own, or the earliest that the surgery before it allows."""
        if surgery.after not in self._last_ends:
            return surgery.release
        before, end = self.problem.surgery_by_id[surgery.after], self._last_ends[surgery.after]
        return max(surgery.release, (self.problem.discharge_for(before, end) or end) + surgery.gap)

    def _add(self, surgery: Surgery) -> None:
        free_time, steps, offsets = self._free_time, surgery.steps, surgery.offsets
        stay = offsets[-1] + steps[-1].duration
        patient = None if surgery.windows == ALWAYS else Calendar(free_spans(surgery.windows))
        fits: list[Fit] = []
        needs: list[tuple[tuple[str, object], int, int, int]] = []
        holding = False
        for index, step in enumerate(steps):
            places, calendar = free_time.places(surgery, index)
            if step.kind != surgery.holds:
                fits.append((index, calendar, step.duration + step.cleaning))
                needs.append((("room", places), index, fits[-1][2], places))
            elif not holding:
                holding = True
                fits.append((0, calendar, stay + surgery.held_cleaning))
                needs.append((("room", places), HELD, fits[-1][2], places))
            if patient is not None:
                fits.append((index, patient, step.duration))
            # Only those who are named: of a choice of people, none is certain to be needed.
            for id_ in surgery.people_at(index):
                fits.append((index, free_time.person_calendars[id_], step.duration))
                needs.append((("person", id_), index, step.duration, places))
            for id_ in step.equipment:
                enough = step.equipment.count(id_) <= self.problem.equipment_by_id[id_].units
                calendar = free_time.equipment_calendars[id_] if enough else Calendar(())
                fits.append((index, calendar, step.duration))
                needs.append((("equipment", id_), index, step.duration, places))
        fits = [fit for fit in fits if not fit[1].always]
        earliest = _earliest_starts(self._release(surgery), offsets, fits, self.problem.max_wait)
        if earliest is None:
            self.unplaceable.append(surgery)
            return
        self._last_ends[surgery.id] = earliest[-1] + steps[-1].duration
        number, anchor = len(self.cases), surgery.operations[0]
        self.cases.append(FreeSurgery(surgery, offsets, stay, anchor, fits, earliest))
        for key, index, length, places in needs:
            if index == HELD:
                # Of the true booking, the part that the operation's time fixes whatever the waits.
                head, tail = earliest[anchor] - offsets[anchor], stay - length
            else:
                head, tail = earliest[index], stay - offsets[index] - length
            self._bookings[key] += number, index, head, length, tail
            if key[0] == "room":
                kind = surgery.holds if index == HELD else steps[index].kind
                self._room_sets[kind or ""][places] = None
            else:
                self._used_in[key] |= places
                cleaning = steps[index].cleaning * (steps[index].kind != surgery.holds)
                self._cleaning[key] = min(self._cleaning.get(key, cleaning), cleaning)

    def _room_pools(self, kind: str) -> list[Pool]:
        bookings = {
            places: _table(self._bookings["room", places]) for places in self._room_sets[kind]
        }
        busiest = sorted(bookings, key=lambda p: -bookings[p][3].sum() / p.bit_count())
        pools: list[Pool] = []
        for places in dict.fromkeys([reduce(or_, bookings), *busiest[:_MOST_ROOM_SETS]]):
            table = np.hstack([own for p, own in bookings.items() if p | places == places])
            rooms = self._free_time.rooms(places)
            name = wording.rooms(self.problem, rooms)
            if pools and pools[0].units == len(rooms):
                name = f"the blocks that some surgeries are limited to in {name}"
            capacity, spans = self._free_time.room_capacity(places), self._free_time.spans(places)
            pools.append(Pool(name, len(rooms), capacity, spans, *table))
        own_places = [p for p, own in bookings.items() for _ in range(own.shape[1])]
        pools[0] = replace(
            pools[0], parts=self._free_time.parts(reduce(or_, bookings)), places=own_places
        )
        return pools

    def _pool(self, key: tuple[str, object], name: str, units: int, own: Capacity) -> Pool:
        # Each open room has one patient at a time, who needs so many units at the most.
        table = _table(self._bookings[key])
        most = max(Counter(zip(*table[:2].tolist(), strict=True)).values())
        rooms = self._free_time.room_capacity(self._used_in[key], self._cleaning[key])
        capacity = own.at_most(rooms.scaled(most))
        return Pool(name, units, capacity, capacity.spans_by_unit(table.shape[1]), *table)


def _table(bookings: list[int]) -> Minutes:
    return np.array(bookings, np.int64).reshape(-1, 5).T


def _earliest_starts(
    release: int, offsets: tuple[int, ...], fits: list[Fit], max_wait: int
) -> list[int] | None:
    """Raise the starts until every booking fits. Each raise is forced."""
    starts = [release + offset for offset in offsets]
    settled = False
    while not settled:
        settled = True
        for index, calendar, length in fits:
            start = calendar.earliest(starts[index], length)
            if start == FOREVER:
                return None
            if start > starts[index]:
                settled = False
                for other, offset in enumerate(offsets):
                    waits = max_wait * (index - other) if other < index else 0
                    starts[other] = max(starts[other], start - offsets[index] + offset - waits)
    return starts
