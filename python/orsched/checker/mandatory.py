"""A mandatory surgery has a time, and its operation ends by its due time."""

from __future__ import annotations

from collections.abc import Iterator

from orsched.checker.violation import Violation, when
from orsched.model import Schedule
from orsched.wording import day_name

MANDATORY = "mandatory"


def check_mandatory(schedule: Schedule) -> Iterator[Violation]:
    """The violation of one that is left out has no time. One that is booked keeps its date."""
    problem = schedule.problem
    for surgery in (s for s in problem.surgeries if s.mandatory and not s.booking):
        id_ = surgery.id
        if id_ not in schedule.by_surgery:
            yield Violation(MANDATORY, f"surgery {id_} is mandatory, but is left out", (id_,))
        elif surgery.due is not None and id_ in schedule.late:
            end = surgery.due + schedule.late[id_]
            if problem.times_of_day:
                fault = f"{when(problem, surgery.due)}, but its operation ends {when(problem, end)}"
            else:
                due, day = (day_name(problem, problem.day_of(t - 1)) for t in (surgery.due, end))
                fault = f"by {due}, but is {'too late in its list' if day == due else f'on {day}'}"
            message = f"surgery {id_} is mandatory and due {fault}"
            start = schedule.by_surgery[id_][0].start
            yield Violation(MANDATORY, message, (id_,), None, start, schedule.late[id_])
