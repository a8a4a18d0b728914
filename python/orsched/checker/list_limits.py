"""A list of two or more cases is no likelier to overrun, and no fuller, than the limits allow.

One whose cases are all pinned is as the planner wants it.
"""

from __future__ import annotations

from collections.abc import Iterator

from orsched.checker.violation import Violation, with_cause
from orsched.model import Schedule
from orsched.wording import moment, percent_beside

LIST_RULES = ("risk", "fill")


def check_list_limits(schedule: Schedule) -> Iterator[Violation]:
    problem = schedule.problem
    for own in schedule.lists if problem.has_list_limits else ():
        ids = own.surgeries
        if len(ids) < 2 or all(problem.surgery_by_id[id_].pinned for id_ in ids):
            continue
        for rule, share, limit, what in (
            ("risk", own.overrun_chance, problem.risk, "has a chance of {} of overrunning"),
            ("fill", own.fill, problem.fill, "books {} of its time"),
        ):
            if limit is not None and share > limit:
                message = with_cause(
                    f"the list in {own.room} from {moment(problem, own.start)} ",
                    what.format(percent_beside(share, limit)),
                    f", with {', '.join(ids)}; the limit is {100 * limit:g}%",
                )
                yield Violation(rule, message, ids, own.room, own.start, share - limit)
