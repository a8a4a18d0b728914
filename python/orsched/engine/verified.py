"""No search returns a schedule that the checker has not passed."""

from __future__ import annotations

from dataclasses import replace

from orsched.checker import check, check_placed, exceptions
from orsched.engine.booked import Booked
from orsched.engine.dates import operation_starts
from orsched.errors import InfeasibleError, OrschedError
from orsched.model import Schedule
from orsched.wording import counted, series

_MOST_NAMED = 10


def require_valid(schedule: Schedule, maker: str, booked: Booked | None = None) -> Schedule:
    """Whatever a search has placed keeps every rule, or its `maker` has a bug.

    Only what the `booked` surgeries broke among themselves may stay, as the `forced_breaks`.
    """
    forced = []
    for violation in check_placed(schedule) if schedule.mandatory_left_out else check(schedule):
        if booked is None or violation not in booked.broken:
            raise OrschedError(f"{maker} broke a rule, which is a bug in orsched: {violation}")
        forced.append(violation.message)
    if not forced:
        return schedule
    # A bound says nothing of a plan that breaks rules.
    return replace(schedule, forced_breaks=forced, bound=None, cost_bound=None, extra_hours=())


def require_mandatory(schedule: Schedule) -> None:
    """A search may well find no time for a mandatory surgery, and has then no schedule to give."""
    excepted = exceptions(schedule) if schedule.mandatory_left_out else ()
    excused = {id_ for violation, _ in excepted for id_ in violation.surgeries}
    if missing := tuple(id_ for id_ in schedule.mandatory_left_out if id_ not in excused):
        by_id = schedule.problem.surgery_by_id
        barred = [id_ for id_ in missing if operation_starts(schedule.problem, by_id[id_]) == []]
        if barred:
            raise InfeasibleError(
                f"{series(barred, _MOST_NAMED)} must be done, but no date can be given to a "
                "patient who is not fit or not assessed: change one of the two",
                missing,
            )
        more = len(missing[_MOST_NAMED:])
        names = ", ".join(missing[:_MOST_NAMED]) + (f" and {more:,} more" if more else "")
        raise InfeasibleError(
            f"no feasible plan was found: the best one has no time for "
            f"{counted(len(missing), 'mandatory case')} ({names}). A longer search may find one; "
            "otherwise add hours or beds, or make fewer cases mandatory",
            missing,
        )
