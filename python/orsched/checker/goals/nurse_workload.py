"""For each nurse and duty, the workload above its limit.

Of several nurses for one bay, which is not valid, each carries all of its workload.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from orsched.checker.bay_stays import cases_among
from orsched.checker.nursing import shift_name
from orsched.checker.priced import Item, PricedSchedule

TITLE = "Nurses' workload"


def items(plan: PricedSchedule) -> Iterator[Item]:
    for bays in plan.nursed_wards:
        work = defaultdict(list)
        for stay in bays.stays:
            for (_, day, shift), care, nurses in bays.care_of(stay):
                for nurse in nurses:
                    work[nurse.id, day, shift].append((stay, care.workload))
        for (id_, day, shift), limit in bays.max_loads.items():
            own = work.get((id_, day, shift), [])
            if (load := sum(workload for _, workload in own)) > limit:
                text = (
                    f"{id_} has a workload of {load:,} in {shift_name(plan.problem, day, shift)}; "
                    f"the limit is {limit:,}"
                )
                yield Item(text, load - limit, cases_among(stay for stay, _ in own))
