"""Who is booked when, and how much of their open time that takes."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from orsched.model import OPERATING_ROOM, Placement, Schedule, Stay, Surgery, Window

Group = Literal["room", "person", "equipment"]
Activity = Literal["step", "waiting", "held", "cleaning"]


class BookedActivity(NamedTuple):
    """The minutes `[start, end)` of one room, person or unit of equipment.

    A room is `held` while its patient is elsewhere, or waits for the first step or for discharge.
    The `cleaning` of equipment is its turnaround. `step` is the step that causes the booking.
    """

    group: Group
    resource: str
    surgery: str
    step: int
    activity: Activity
    start: int
    end: int


class Usage(NamedTuple):
    """One resource's minutes from the start of the plan to the end of its last booking.

    `kind` is a room's kind, or else the group. `working` counts steps alone; `booked` adds waiting,
    holds and cleaning. Equipment's minutes are summed over its units.
    """

    group: Group
    resource: str
    kind: str
    surgeries: int
    working: int
    booked: int
    open: int

    @property
    def share(self) -> float | None:
        """The part of the open time that is booked; None for what is never open."""
        return self.booked / self.open if self.open else None


def bookings(schedule: Schedule) -> list[BookedActivity]:
    """Every booking, surgery by surgery. In a valid schedule those of one room never overlap."""
    found: list[BookedActivity] = []
    for id_, placed in schedule.by_surgery.items():
        surgery = schedule.problem.surgery_by_id.get(id_)
        if surgery is None or [p.step for p in placed] != list(range(len(surgery.steps))):
            # A plan made by hand may not match its problem. Its rows are all that is known.
            found += (_in_room(p, "step", p.start, p.end) for p in placed)
        else:
            found += _own_rooms(surgery, placed)
            found += _held_room(surgery, placed, schedule.stays[id_])
            found += _people_and_equipment(schedule, surgery, placed)
    return [booking for booking in found if booking.start < booking.end]


def utilisation(schedule: Schedule) -> list[Usage]:
    """The usage of every room, person and type of equipment, in the problem's order."""
    problem, booked = schedule.problem, bookings(schedule)
    kinds = {room.id: room.kind for room in problem.rooms}
    until = max((booking.end for booking in booked), default=0)
    operated = [p for p in schedule.placements if kinds.get(p.room) == OPERATING_ROOM]
    # A planner counts whole operating days, and not those on which only beds are still in use.
    last_day_ends = until
    if schedule.prices is not None and operated:
        last_day_ends = problem.start_of_day(problem.day_of(max(p.end for p in operated) - 1) + 1)
    minutes: Counter[tuple[str, str]] = Counter()
    working: Counter[tuple[str, str]] = Counter()
    served: defaultdict[tuple[str, str], set[str]] = defaultdict(set)
    for group, resource, surgery, _, activity, start, end in booked:
        key, length = (group, resource), max(end, 0) - max(start, 0)
        minutes[key] += length
        served[key].add(surgery)
        if activity == "step":
            working[key] += length

    def usage(group: Group, id_: str, kind: str, windows: Sequence[Window], units: int) -> Usage:
        key = (group, id_)
        end = last_day_ends if (group, kind) == ("room", OPERATING_ROOM) else until
        open_ = sum(min(w.end or end, end) - w.start for w in windows if w.start < end)
        return Usage(group, id_, kind, len(served[key]), working[key], minutes[key], open_ * units)

    return [
        *(usage("room", r.id, r.kind, r.windows, 1) for r in problem.rooms),
        *(usage("person", p.id, "person", p.windows, 1) for p in problem.people),
        *(usage("equipment", e.id, "equipment", e.windows, e.units) for e in problem.equipment),
    ]


def _in_room(placement: Placement, activity: Activity, start: int, end: int) -> BookedActivity:
    return BookedActivity(
        "room", placement.room, placement.surgery, placement.step, activity, start, end
    )


def _own_rooms(surgery: Surgery, placed: Sequence[Placement]) -> Iterator[BookedActivity]:
    for step, here in zip(surgery.steps, placed, strict=True):
        if step.kind == surgery.holds:
            continue
        leaves = here.end
        if here is not placed[-1]:
            leaves = max(leaves, placed[here.step + 1].start - step.moving)
        yield _in_room(here, "step", here.start, here.end)
        if leaves > here.end:
            yield _in_room(here, "waiting", here.end, leaves)
        yield _in_room(here, "cleaning", leaves, leaves + step.cleaning)


def _held_room(
    surgery: Surgery, placed: Sequence[Placement], stay: Stay
) -> Iterator[BookedActivity]:
    inside = [here for here in placed if surgery.steps[here.step].kind == surgery.holds]
    if not inside:
        return
    away_since, discharge = stay
    for here in inside:
        yield _in_room(here, "held", away_since, here.start)
        yield _in_room(here, "step", here.start, here.end)
        away_since = here.end
    yield _in_room(inside[-1], "held", away_since, discharge)
    yield _in_room(inside[-1], "cleaning", discharge, discharge + surgery.held_cleaning)


def _people_and_equipment(
    schedule: Schedule, surgery: Surgery, placed: Sequence[Placement]
) -> Iterator[BookedActivity]:
    for step, here in zip(surgery.steps, placed, strict=True):
        for person in schedule.people_in(here):
            yield BookedActivity(
                "person", person, surgery.id, here.step, "step", here.start, here.end
            )
        for unit in step.equipment:
            clean = here.end + schedule.problem.equipment_by_id[unit].turnaround
            yield BookedActivity(
                "equipment", unit, surgery.id, here.step, "step", here.start, here.end
            )
            yield BookedActivity(
                "equipment", unit, surgery.id, here.step, "cleaning", here.end, clean
            )
