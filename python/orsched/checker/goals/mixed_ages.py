"""For each bay and night of the plan or the roster, its highest age group less its lowest."""

from __future__ import annotations

from collections.abc import Iterator

from orsched.checker.bay_stays import cases_among
from orsched.checker.priced import Item, PricedSchedule
from orsched.wording import counted, day_name

TITLE = "Mixed ages"


def items(plan: PricedSchedule) -> Iterator[Item]:
    for bays in plan.wards_with_bays:
        nights = max(plan.problem.day_after_closing, bays.roster_days)
        for (bay, night), patients in bays.patients.items():
            groups = [stay.age_group for stay in patients if stay.age_group is not None]
            if night < nights and groups and (apart := max(groups) - min(groups)):
                text = (
                    f"{bay} of {bays.ward.id} has patients who are {counted(apart, 'age group')} "
                    f"apart on the night of {day_name(plan.problem, night)}"
                )
                yield Item(text, apart, cases_among(patients))
