"""Each day on which a surgeon operates."""

from __future__ import annotations

from collections.abc import Iterator

from orsched.checker.priced import Item, PricedSchedule
from orsched.wording import day_name

TITLE = "Surgeon days"


def items(plan: PricedSchedule) -> Iterator[Item]:
    for (surgeon, day), operations in plan.surgeon_days.items():
        ids = tuple(dict.fromkeys(operation.surgery for operation in operations))
        yield Item(f"{surgeon} operates on {day_name(plan.problem, day)}", 1, ids)
