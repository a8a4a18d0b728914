"""The claim of each case without a time."""

from __future__ import annotations

from collections.abc import Iterator

from orsched.checker.priced import Item, PricedSchedule

TITLE = "Cases left out"


def items(plan: PricedSchedule) -> Iterator[Item]:
    for surgery, claim, scheduled, _, _ in plan.treatments:
        if not scheduled:
            yield Item(f"{surgery.id} is left out", claim, (surgery.id,))
