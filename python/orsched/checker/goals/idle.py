"""Each minute between a surgeon's operations of a day, beyond the cleaning."""

from __future__ import annotations

from collections.abc import Iterator

from orsched.checker.priced import Item, PricedSchedule
from orsched.wording import day_name, lasting

TITLE = "Idle surgeons"


def items(plan: PricedSchedule) -> Iterator[Item]:
    for surgeon, day, earlier, later in plan.consecutive() if plan.problem.times_of_day else ():
        steps = plan.problem.surgery_by_id[earlier.surgery].steps
        cleaning = steps[earlier.step].cleaning if earlier.step < len(steps) else 0
        if (minutes := later.start - earlier.end - cleaning) > 0:
            text = (
                f"{surgeon} stands idle for {lasting(minutes)} between {earlier.surgery} and "
                f"{later.surgery} on {day_name(plan.problem, day)}"
            )
            yield Item(text, minutes, (earlier.surgery, later.surgery))
