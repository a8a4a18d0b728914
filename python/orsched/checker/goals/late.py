"""A case's claim for each day, or part of one, that it is late within the plan."""

from __future__ import annotations

from collections.abc import Iterator
from math import ceil

from orsched.checker.priced import Item, PricedSchedule
from orsched.model import DAY
from orsched.wording import counted

TITLE = "Lateness"


def items(plan: PricedSchedule) -> Iterator[Item]:
    for surgery, claim, scheduled, _, end in plan.treatments:
        if surgery.due is not None and (days := ceil((end - max(surgery.due, 0)) / DAY)) > 0:
            state = "is" if scheduled else "is left out, and at least"
            late = "late" if surgery.due > 0 else "more overdue than at the start"
            text = f"{surgery.id} {state} {counted(days, 'day')} {late}"
            yield Item(text, claim * days, (surgery.id,))
