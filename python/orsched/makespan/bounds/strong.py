"""Every bound, those that need CBC included."""

from __future__ import annotations

import time
from importlib.util import find_spec
from numbers import Real

from orsched.errors import InputError, MissingExtraError
from orsched.makespan.bounds import wording
from orsched.makespan.bounds.finding import Finding, combine
from orsched.makespan.bounds.quick import quick_findings
from orsched.makespan.bounds.urgent import with_urgent_pinned
from orsched.model import LowerBound, Problem, Schedule
from orsched.model.fields import whole
from orsched.model.problem import require_problem, require_times_of_day

STRONG_TIME_LIMIT = 30.0
# Longer waits overflow the timers of some systems.
MOST_SECONDS = 1_000_000


def lower_bound(
    problem: Problem,
    *,
    time_limit: float = STRONG_TIME_LIMIT,
    known_makespan: int | None = None,
    urgent_as_in: Schedule | None = None,
) -> LowerBound:
    """A makespan that no schedule with every surgery can beat, proven within `time_limit` seconds.

    Needs the `bounds` extra. `known_makespan`, that of such a schedule, only saves time: a wrong
    one can weaken the bound, but never make it false.

    With `urgent_as_in`, it holds only for the schedules that have all but the least urgent
    surgeries where that one has them.
    """
    began = time.monotonic()
    require_problem(problem)
    require_times_of_day(problem, "a lower bound")
    if isinstance(time_limit, bool) or not isinstance(time_limit, Real) or not time_limit > 0:
        raise InputError(f"the time limit must be a number of seconds above 0, not {time_limit!r}")
    high = None if known_makespan is None else whole(known_makespan, "the known makespan")
    if urgent_as_in is not None:
        if not isinstance(urgent_as_in, Schedule) or urgent_as_in.problem != problem:
            raise InputError("urgent_as_in must be a schedule of this problem")
        problem = with_urgent_pinned(urgent_as_in)
    require_solver()
    # Here, so that solving without them does not load subprocess.
    from orsched.makespan.bounds.runner import MODELS, Runner

    found = first_findings(problem)
    waiting = [name for name in MODELS if name not in found]
    Runner(problem, found).run(waiting, high, began + min(float(time_limit), MOST_SECONDS))
    return combine(found)


def require_solver() -> None:
    if find_spec("mip") is None:
        raise MissingExtraError.for_extra("proving strong lower bounds", "bounds")


def first_findings(problem: Problem) -> dict[str, Finding]:
    """The quick bounds. Where they show that no schedule is complete, that settles the others."""
    from orsched.makespan.bounds.runner import MODELS

    found = quick_findings(problem)
    if wording.why_incomplete(combine(found).skipped):
        found |= dict.fromkeys(MODELS, Finding(None, wording.NO_FULL_SCHEDULE))
    return found
