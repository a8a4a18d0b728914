"""For each ward and night of the plan, the square of its patients' distance from their mean."""

from __future__ import annotations

from collections.abc import Iterator

from orsched.checker.priced import Item, PricedSchedule
from orsched.checker.wards import cases_by_night

TITLE = "Uneven use of beds"


def items(plan: PricedSchedule) -> Iterator[Item]:
    problem = plan.problem
    for ward_id, cases in cases_by_night(plan.schedule).items():
        ward, nights = problem.ward_by_id[ward_id], range(problem.day_after_closing)
        patients = [len(cases.get(night, ())) + ward.occupied_on(night) for night in nights]
        if len(set(patients)) <= 1:
            continue
        mean = sum(patients) / len(patients)
        text = (
            f"{ward.id} has between {min(patients):,} and {max(patients):,} patients a night, "
            f"and {mean:,.1f} on average"
        )
        ids = dict.fromkeys(id_ for night in nights for id_ in cases.get(night, ()))
        yield Item(text, sum((count - mean) ** 2 for count in patients), tuple(ids))
