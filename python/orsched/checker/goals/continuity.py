"""For each patient, the number of different nurses in the stay.

Of several nurses for one bay, which is not valid, the last counts.
"""

from __future__ import annotations

from collections.abc import Iterator

from orsched.checker.bay_stays import cases_among
from orsched.checker.priced import Item, PricedSchedule
from orsched.wording import counted

TITLE = "Continuity of care"


def items(plan: PricedSchedule) -> Iterator[Item]:
    for bays in plan.nursed_wards:
        for stay in bays.stays:
            if seen := {nurses[-1].id for _, _, nurses in bays.care_of(stay) if nurses}:
                text = f"{stay.name} has {counted(len(seen), 'nurse')} in {stay.bay}"
                yield Item(text, len(seen), cases_among([stay]))
