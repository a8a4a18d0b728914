"""Each time that a surgeon's next operation of the day is in another room.

Without times of day, a surgeon finishes in one room before going to the next.
"""

from __future__ import annotations

from collections.abc import Iterator

from orsched.checker.priced import Item, PricedSchedule
from orsched.wording import day_name, series

TITLE = "Room changes"


def items(plan: PricedSchedule) -> Iterator[Item]:
    return _in_order_of_time(plan) if plan.problem.times_of_day else _room_by_room(plan)


def _in_order_of_time(plan: PricedSchedule) -> Iterator[Item]:
    for surgeon, day, earlier, later in plan.consecutive():
        if earlier.room != later.room:
            when = day_name(plan.problem, day)
            text = f"{surgeon} changes from {earlier.room} to {later.room} on {when}"
            yield Item(text, 1, (earlier.surgery, later.surgery))


def _room_by_room(plan: PricedSchedule) -> Iterator[Item]:
    for (surgeon, day), operations in plan.surgeon_days.items():
        rooms = sorted({operation.room for operation in operations})
        if rooms[1:]:
            text = f"{surgeon} operates in {series(rooms)} on {day_name(plan.problem, day)}"
            yield Item(text, len(rooms) - 1, tuple(step.surgery for step in operations))
