"""Each time that a surgeon's next operation of the day is in another room."""

from __future__ import annotations

from collections.abc import Iterator

from orsched.checker.priced import Item, PricedSchedule
from orsched.wording import day_name

TITLE = "Room changes"


def items(plan: PricedSchedule) -> Iterator[Item]:
    for surgeon, day, earlier, later in plan.consecutive():
        if earlier.room != later.room:
            when = day_name(plan.problem, day)
            text = f"{surgeon} changes from {earlier.room} to {later.room} on {when}"
            yield Item(text, 1, (earlier.surgery, later.surgery))
