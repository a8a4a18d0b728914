"""How badly a booking breaks the rules, for a surgery that has begun and cannot be left out."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from orsched.decoder.needs import Need, needs_of
from orsched.model import Placement, Problem, Surgery, Window

Resource = tuple[str, str]
"""`room`, `person`, `equipment` or `patient`, and an id."""

_opening = attrgetter("start")


class Strain(NamedTuple):
    """Minutes of broken rules, the gravest first."""

    overlap: int = 0
    """Two patients have one room, person or unit."""
    unattended: int = 0
    """An operation that has yet to start lacks its room, people or equipment."""
    overtime: int = 0
    """Anything else is used while it is closed, or the patient waits too long afterwards."""
    wait: int = 0
    """The patient waits too long for the operation."""
    crowding: int = 0
    """No broken rule yet: another begun surgery was to have the place, and must find a new one."""

    def plus(self, other: Strain) -> Strain:
        return Strain(*(a + b for a, b in zip(self, other, strict=True)))


class Booking(NamedTuple):
    resource: Resource
    start: int
    end: int
    surgery: str
    firm: bool = True


def resource_of(need: Need, steps: Sequence[Placement]) -> Resource:
    return ("room", steps[need.steps[0]].room) if need.pool[0] == "room" else need.pool


def bookings_of(surgery: Surgery, steps: Sequence[Placement], firm_steps: int) -> Iterator[Booking]:
    """A booking is firm if it serves one of the first `firm_steps` steps."""
    shifts = [step.start - offset for step, offset in zip(steps, surgery.offsets, strict=True)]
    for need in needs_of(surgery):
        firm = need.steps[0] < firm_steps
        yield Booking(resource_of(need, steps), *need.span(shifts), surgery.id, firm)


class Bookings:
    """What the fixed surgeries have booked."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._booked: defaultdict[Resource, dict[str, list[Booking]]] = defaultdict(dict)
        self._resources: dict[str, set[Resource]] = {}
        self._usable: dict[tuple[str, str], list[Window]] = {}

    def put(self, surgery: Surgery, steps: Sequence[Placement], firm_steps: int) -> None:
        """Replaces what `surgery` had booked."""
        for resource in self._resources.get(surgery.id, ()):
            del self._booked[resource][surgery.id]
        self._resources[surgery.id] = set()
        for booking in bookings_of(surgery, steps, firm_steps):
            self._booked[booking.resource].setdefault(surgery.id, []).append(booking)
            self._resources[surgery.id].add(booking.resource)

    def openings(self, surgery: Surgery, resource: Resource) -> Iterator[int]:
        """The minutes at which `resource` may become free for `surgery`."""
        yield from (window.start for window in self._windows(surgery, resource))
        yield from (booking.end for booking in self._others(surgery, resource))

    def strain(
        self, surgery: Surgery, wanted: Booking, own: Sequence[Booking], *, operating: bool
    ) -> Strain:
        """Of `wanted`, beside the others' bookings and those that `surgery` already has."""
        resource, start, end = wanted[:3]
        windows = self._windows(surgery, resource)
        first = max(bisect_right(windows, start, key=_opening) - 1, 0)
        near = windows[first : bisect_right(windows, end, key=_opening)]
        inside = max((min(end, w.end or end) - max(start, w.start) for w in near), default=0)
        closed = end - start - max(inside, 0)
        rivals = [
            booking
            for booking in (*self._others(surgery, resource), *own)
            if booking.resource == resource and booking.start < end and start < booking.end
        ]
        noun, id_ = resource
        units = self._problem.equipment_by_id[id_].units if noun == "equipment" else 1
        overlap = _full([rival for rival in rivals if rival.firm], units, start, end)
        crowding = _full(rivals, units, start, end) - overlap
        if not units:  # No wait would help, and no other patient is in the way.
            closed, overlap = end - start, 0
        return Strain(overlap, closed * operating, closed * (not operating), 0, crowding)

    def _others(self, surgery: Surgery, resource: Resource) -> Iterator[Booking]:
        for id_, bookings in self._booked[resource].items():
            if id_ != surgery.id:
                yield from bookings

    def _windows(self, surgery: Surgery, resource: Resource) -> Sequence[Window]:
        noun, id_ = resource
        if noun == "room":
            if (surgery.id, id_) not in self._usable:
                windows = self._problem.room_by_id[id_].windows
                self._usable[surgery.id, id_] = list(filter(surgery.may_use, windows))
            return self._usable[surgery.id, id_]
        if noun == "person":
            return self._problem.person_by_id[id_].windows
        return (
            self._problem.equipment_by_id[id_].windows if noun == "equipment" else surgery.windows
        )


def _full(bookings: Sequence[Booking], units: int, start: int, end: int) -> int:
    """The minutes from `start` to `end` in which `bookings` use all the units."""
    if len(bookings) < units:
        return 0
    edges = {start, end, *(t for b in bookings for t in (b.start, b.end) if start < t < end)}
    return sum(
        until - minute
        for minute, until in pairwise(sorted(edges))
        if sum(booking.start <= minute < booking.end for booking in bookings) >= units
    )
