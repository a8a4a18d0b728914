"""For each patient and shift, the levels by which the bay's nurse falls short in skill.

Of several nurses for one bay, which is not valid, the last counts.
"""

from __future__ import annotations

from collections.abc import Iterator

from orsched.checker.bay_stays import cases_among
from orsched.checker.nursing import shift_name
from orsched.checker.priced import Item, PricedSchedule
from orsched.wording import counted

TITLE = "Nurses' skill"


def items(plan: PricedSchedule) -> Iterator[Item]:
    for bays in plan.nursed_wards:
        for stay in bays.stays:
            for (bay, day, shift), care, nurses in bays.care_of(stay):
                if nurses and (levels := care.skill - nurses[-1].skill) > 0:
                    text = (
                        f"{nurses[-1].id} is {counted(levels, 'level')} short in skill for "
                        f"{stay.name} in {bay}, in {shift_name(plan.problem, day, shift)}"
                    )
                    yield Item(text, levels, cases_among([stay]))
