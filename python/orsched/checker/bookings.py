"""What a surgery books, as the rules define it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from orsched.model import Placement, Surgery


class Booking(NamedTuple):
    start: int
    end: int
    surgery: Surgery


Bookings = defaultdict[tuple[str, str], list[Booking]]


def book(surgery: Surgery, placed: Sequence[Placement], bookings: Bookings) -> None:
    held: dict[str, Booking] = {}
    for index, (step, here) in enumerate(zip(surgery.steps, placed, strict=True)):
        if step.kind == surgery.holds:
            held[here.room] = Booking(placed[0].start, placed[-1].end + step.cleaning, surgery)
        else:
            leaves = here.end
            if index + 1 < len(placed):
                leaves = max(leaves, placed[index + 1].start - step.moving)
            booking = Booking(here.start, leaves + step.cleaning, surgery)
            bookings["room", here.room].append(booking)
        for person in surgery.people_at(index):
            bookings["person", person].append(Booking(here.start, here.end, surgery))
        for equipment in step.equipment:
            bookings["equipment", equipment].append(Booking(here.start, here.end, surgery))
    for room, booking in held.items():
        bookings["room", room].append(booking)
