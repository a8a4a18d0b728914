"""Until its release, time that is held back takes only urgent cases.

Dates that were given are kept, so a list breaks this only with a new booking that is not urgent.
"""

from __future__ import annotations

from collections.abc import Iterator

from orsched.checker.violation import Violation, with_cause
from orsched.model import Schedule
from orsched.model.reserve import held_time
from orsched.wording import counted, moment

RESERVE = "reserve"


def check_reserve(schedule: Schedule) -> Iterator[Violation]:
    problem, reserve = schedule.problem, schedule.problem.booking_rules.reserve
    if reserve is None:
        return
    for own in schedule.lists:
        if not (held := held_time(problem).get((own.room, own.start))):
            continue
        others = [problem.surgery_by_id[id_] for id_ in own.surgeries]
        others = [surgery for surgery in others if surgery.priority > reserve.priority]
        minutes = sum(
            step.end - step.start + surgery.steps[step.step].cleaning
            for surgery in others
            for step in schedule.by_surgery[surgery.id]
            if step.room == own.room and own.start <= step.start < own.end
            if step.step < len(surgery.steps)
        )
        new = tuple(surgery.id for surgery in others if not (surgery.booking or surgery.pinned))
        if new and (over := minutes - (own.end - own.start - held)) > 0:
            message = with_cause(
                f"the list in {own.room} from {moment(problem, own.start)} ",
                f"holds back {counted(held, 'minute')} for urgent cases, and gives "
                f"{min(over, held):,} of them to others",
                f", with {', '.join(new)}",
            )
            yield Violation(RESERVE, message, new, own.room, own.start, over)
