"""A case's claim for each day from the plan's first to that of its operation."""

from __future__ import annotations

from collections.abc import Iterator

from orsched.checker.priced import Item, PricedSchedule
from orsched.wording import counted

TITLE = "Waiting"


def items(plan: PricedSchedule) -> Iterator[Item]:
    for surgery, claim, scheduled, day, _ in plan.treatments:
        if day > 0:
            waits = "waits" if scheduled else "is left out, and waits at least"
            yield Item(f"{surgery.id} {waits} {counted(day, 'day')}", claim * day, (surgery.id,))
