"""For each case that is treated, the days from that of its release to that of its operation."""

from __future__ import annotations

from collections.abc import Iterator

from orsched.checker.priced import Item, PricedSchedule
from orsched.wording import counted

TITLE = "Delay after release"


def items(plan: PricedSchedule) -> Iterator[Item]:
    for surgery, _, scheduled, day, _ in plan.treatments:
        if scheduled and (days := day - plan.day_of(surgery.release)) > 0:
            text = f"{surgery.id} is treated {counted(days, 'day')} after its release"
            yield Item(text, days, (surgery.id,))
