"""Each pair of cases in one room and day that stand against their list order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

from orsched.checker.priced import Item, PricedSchedule
from orsched.model import LIST_ORDERS, Surgery
from orsched.wording import day_name

TITLE = "List order"


def items(plan: PricedSchedule) -> Iterator[Item]:
    for room, day, earlier, later in pairs_out_of_order(plan):
        when = day_name(plan.problem, day)
        text = f"{_name(later)} comes after {_name(earlier)} in {room} on {when}"
        yield Item(text, 1, (earlier.id, later.id))


def pairs_out_of_order(plan: PricedSchedule) -> Iterator[tuple[str, int, Surgery, Surgery]]:
    """Each with its room and its day, the earlier surgery first."""
    surgeries = plan.problem.surgeries
    lists = defaultdict(list)
    for surgery in surgeries if any(surgery.list_order for surgery in surgeries) else ():
        for operation in plan.operations.get(surgery.id, [])[:1]:
            lists[operation.room, plan.day_of(operation.start)].append((operation.start, surgery))
    for (room, day), cases in lists.items():
        cases.sort(key=lambda case: case[0])
        for (_, earlier), (_, later) in combinations(cases, 2):
            if LIST_ORDERS.index(earlier.list_order) > LIST_ORDERS.index(later.list_order):
                yield room, day, earlier, later


def _name(surgery: Surgery) -> str:
    return f"{surgery.id} ({surgery.list_order})" if surgery.list_order else surgery.id
