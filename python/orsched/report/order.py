"""Each operation's day and its place in its list, which are all that some plans say of its time."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from orsched.model import Placement, Schedule
from orsched.report.changes import operations


class ListPlace(NamedTuple):
    """`order` counts the operations of one room and day, from 1."""

    day: int
    order: int


def list_places(schedule: Schedule) -> dict[Placement, ListPlace]:
    """By day, then by room, then in order."""
    problem = schedule.problem
    rooms = {room.id: number for number, room in enumerate(problem.rooms)}
    steps = [step for own in schedule.by_surgery.values() for step in operations(problem, own)]
    steps.sort(key=lambda s: (problem.day_of(s.start), rooms.get(s.room, -1), s.room, s.start))
    counts: Counter[tuple[int, str]] = Counter()
    places = {}
    for step in steps:
        day = problem.day_of(step.start)
        counts[day, step.room] += 1
        places[step] = ListPlace(day, counts[day, step.room])
    return places
