"""The remaining steps of one surgery that has begun."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from heapq import heappop, heappush

from orsched.decoder.needs import Need, needs_of
from orsched.errors import InputError
from orsched.model import Placement, Problem, Surgery
from orsched.rescheduling.old_plan import Steps
from orsched.rescheduling.strain import Booking, Bookings, Resource, Strain, resource_of

# From each step, this many of the least strained and earliest starts of the next are followed up.
_BRANCHES = 12


class Route:
    """`done` are the steps that stand. `pushed` are all steps as planned, but for overruns.

    `fits` tells whether the plan still has every step in a suitable room, and in time for the next.
    """

    def __init__(self, problem: Problem, surgery: Surgery, planned: Steps, now: int) -> None:
        self.problem, self.surgery = problem, surgery
        self._planned = {row.step: row for row in planned}
        self._now = now
        self._needs = needs_of(surgery)
        self.done: list[Placement] = []
        self.fits = True
        self.pushed: list[Placement] = []
        for index, step in enumerate(surgery.steps):
            row = self._planned.get(index)
            ready = self._ready(index, self.pushed[-1].start if index else None)
            if row and problem.room_by_id[row.room].kind == step.kind and row.start >= ready:
                row = replace(row, end=row.start + step.duration)
                if row.start < now and len(self.done) == index:
                    self.done.append(row)
                self.fits &= row in self.done or row.room in self._rooms(index)
            else:
                rooms, self.fits = self._rooms(index), False
                room = row.room if row and row.room in rooms else rooms[0]
                row = Placement(surgery.id, index, room, ready, ready + step.duration)
            self.pushed.append(row)
        held = {row.room for row in self.done if surgery.steps[row.step].kind == surgery.holds}
        if len(held) > 1:
            raise InputError(
                f"surgery {surgery.id} has begun and holds one {surgery.holds}, but the plan has "
                f"it in {' and '.join(sorted(held))}: name the one that the patient has now"
            )
        held = {row.room for row in self.pushed if surgery.steps[row.step].kind == surgery.holds}
        self.fits &= len(held) < 2

    def strain_as_planned(self, bookings: Bookings) -> Strain:
        total, own = Strain(), list[Booking]()
        starts = [row.start for row in self.pushed]
        for index in range(len(self.done), len(starts)):
            total = total.plus(self._waiting(starts[: index + 1]))
            for need in self._needs:
                if need.last == index:
                    booking = self._booking(need, resource_of(need, self.pushed), starts)
                    total = total.plus(self._strain(bookings, need, booking, own))
                    own.append(booking)
        return total

    def best(self, bookings: Bookings, claims: Callable[[Booking], int]) -> tuple[Strain, Steps]:
        """The least strained steps, and of those the earliest.

        Of equally good rooms it takes that with the fewest `claims`, and then the planned one.
        """
        count, openings = len(self.surgery.steps), self._openings(bookings)
        rooms = {row.step: row.room for row in self.done}
        start = tuple(row.start for row in self.done)
        queue = [(Strain(), start, rooms, list[Booking]())]
        seen = set()
        while True:
            total, starts, rooms, own = heappop(queue)
            index = len(starts)
            if index == count:
                steps = zip(range(count), starts, self.surgery.steps, strict=True)
                id_ = self.surgery.id
                return total, tuple(
                    Placement(id_, i, rooms[i], t, t + s.duration) for i, t, s in steps
                )
            if (index, starts[-1:]) in seen:
                continue
            seen.add((index, starts[-1:]))
            earliest = self._earliest(index, starts[-1] if starts else None)
            later = openings[index][bisect_left(openings[index], (earliest + 1,)) :]
            for minute in [
                earliest,
                *(m for m, _ in sorted(later, key=lambda o: o[1])[:_BRANCHES]),
            ]:
                path, strain = (*starts, minute), total.plus(self._waiting((*starts, minute)))
                chosen, booked = dict(rooms), list(own)
                for need in self._needs:
                    if need.last == index:
                        more, booking = self._serve(bookings, need, path, booked, claims)
                        strain = strain.plus(more)
                        booked.append(booking)
                        if need.pool[0] == "room":
                            chosen |= dict.fromkeys(need.steps, booking.resource[1])
                heappush(queue, (strain, path, chosen, booked))

    def _serve(
        self,
        bookings: Bookings,
        need: Need,
        starts: Sequence[int],
        own: Sequence[Booking],
        claims: Callable[[Booking], int],
    ) -> tuple[Strain, Booking]:
        row = self._planned.get(need.steps[0])
        planned = ("room", row and row.room)
        options = [self._booking(need, resource, starts) for resource in self._resources(need)]
        strains = [(self._strain(bookings, need, booking, own), booking) for booking in options]
        return min(strains, key=lambda s: (s[0], claims(s[1]), s[1].resource != planned))

    def _openings(self, bookings: Bookings) -> dict[int, list[tuple[int, Strain]]]:
        """For each remaining step, the starts worth trying, each with its own least strain."""
        offsets, limit = self.surgery.offsets, self.problem.max_wait
        found, dragged = {}, set[int]()
        for index in reversed(range(len(self.done), len(offsets))):
            # A held room is the same whenever its step starts.
            needs = [n for n in self._needs if n.first == index and n.steps == (index,)]
            needs = [n for n in needs if n.pool != ("room", self.surgery.holds)]
            minutes = dragged | {
                minute
                for need in needs
                for resource in self._resources(need)
                for minute in bookings.openings(self.surgery, resource)
            }
            least = min(self._now, self.pushed[index].start, self._first_start + offsets[index])
            found[index] = [
                (m, self._alone(bookings, needs, index, m)) for m in sorted(minutes) if m > least
            ]
            # Starting later can spare the patient too long a wait for the next step.
            lead = offsets[index] - offsets[index - 1] + limit
            dragged = {minute - lead for minute, _ in found[index]}
        return found

    def _alone(self, bookings: Bookings, needs: Sequence[Need], index: int, minute: int) -> Strain:
        offsets, total = self.surgery.offsets, Strain()
        starts = [minute - offsets[index] + offset for offset in offsets]
        for need in needs:
            options = (self._booking(need, resource, starts) for resource in self._resources(need))
            total = total.plus(min(self._strain(bookings, need, o, ()) for o in options))
        return total._replace(crowding=0)

    def _booking(self, need: Need, resource: Resource, starts: Sequence[int]) -> Booking:
        shifts = [start - offset for start, offset in zip(starts, self._offsets, strict=False)]
        return Booking(resource, *need.span(shifts), self.surgery.id)

    def _strain(
        self, bookings: Bookings, need: Need, booking: Booking, own: Sequence[Booking]
    ) -> Strain:
        step = need.steps[0]
        operating = step >= len(self.done) and step in self.surgery.operations
        return bookings.strain(self.surgery, booking, own, operating=operating)

    def _waiting(self, starts: Sequence[int]) -> Strain:
        index = len(starts) - 1
        wait = starts[index] - self._ready(index, starts[index - 1]) if index else 0
        excess = max(wait - self.problem.max_wait, 0)
        return (
            Strain(wait=excess) if index <= self.surgery.operations[0] else Strain(overtime=excess)
        )

    def _resources(self, need: Need) -> Iterator[Resource]:
        if need.pool[0] != "room":
            yield need.pool
        elif need.steps[0] < len(self.done):
            yield resource_of(need, self.done)
        else:
            yield from (("room", room) for room in self._rooms(need.steps[0]))

    def _rooms(self, index: int) -> list[str]:
        """The rooms that step `index` may use; failing those, any of its kind."""
        surgery, kind = self.surgery, self.surgery.steps[index].kind
        for row in self.done:
            if surgery.steps[row.step].kind == kind == surgery.holds:
                return [row.room]
        rooms = self.problem.suitable_rooms(surgery, index)
        if ids := [room.id for room in rooms or self.problem.rooms if room.kind == kind]:
            return ids
        raise InputError(f"surgery {surgery.id} has begun, but the input has no {kind} for it")

    def _ready(self, index: int, previous: int | None) -> int:
        """When the patient can be at step `index`, if the step before starts at `previous`."""
        if previous is None:
            return self._first_start
        return previous + self._offsets[index] - self._offsets[index - 1]

    def _earliest(self, index: int, previous: int | None) -> int:
        """A step that was to start by now may have started late. No other is put in the past."""
        ready, row = self._ready(index, previous), self._planned.get(index)
        was_due = row.start < self._now if row else index < max(self._overdue, default=0)
        return ready if was_due else max(ready, self._now)

    @cached_property
    def _overdue(self) -> list[int]:
        return [index for index, row in self._planned.items() if row.start < self._now]

    @cached_property
    def _offsets(self) -> tuple[int, ...]:
        return self.surgery.offsets

    @cached_property
    def _first_start(self) -> int:
        """A plan made by hand may leave out the steps before the operation."""
        index = min(self._planned)
        return self._planned[index].start - (
            self._offsets[index] if index < len(self._offsets) else 0
        )
