"""Each operating room and day with an operation."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from orsched.checker.priced import Item, PricedSchedule
from orsched.model import OPERATING_ROOM
from orsched.wording import day_name

TITLE = "Theatre days"


def items(plan: PricedSchedule) -> Iterator[Item]:
    theatres = {room.id for room in plan.problem.rooms if room.kind == OPERATING_ROOM}
    lists = defaultdict(list)
    for id_, operations in plan.operations.items():
        for step in operations:
            if step.room in theatres:
                lists[plan.day_of(step.start), step.room].append(id_)
    for (day, room), ids in sorted(lists.items()):
        yield Item(f"{room} is used on {day_name(plan.problem, day)}", 1, tuple(dict.fromkeys(ids)))
