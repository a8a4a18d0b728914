"""Chooses whom to treat and builds the lists: the planner's question."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from time import perf_counter

from orsched.checker import check_placed
from orsched.engine.booked import with_bookings
from orsched.engine.decoder import pinned_schedule, thread_count
from orsched.engine.decoder.keys import keys_by_admission
from orsched.engine.fixed import with_people
from orsched.engine.interrupts import stopping_on_interrupt
from orsched.engine.run import Limits, Progress, Run
from orsched.engine.staying import as_excepted, staying
from orsched.engine.verified import require_mandatory, require_valid
from orsched.errors import InputError
from orsched.model import Problem, Schedule
from orsched.model.fields import checked_seed
from orsched.model.prices import checked_prices
from orsched.model.problem import require_problem, with_grid, with_list_limits, with_queue
from orsched.model.schedule import in_order
from orsched.planning.search import PlanSearch
from orsched.result import Result, search_facts

METHOD = "plan"


def plan(
    problem: Problem,
    *,
    prices: Mapping[str, float] | None = None,
    risk: float | None = None,
    fill: float | None = None,
    time_limit: float | None = None,
    evaluations: int | None = None,
    target: float | None = None,
    seed: int = 1,
    threads: int | None = None,
    start: Result | Schedule | None = None,
    progress: Callable[[Progress], object] | None = None,
    queue: str | None = None,
    grid: int | None = None,
) -> Result:
    """Search for the cheapest plan in which nobody jumps the queue, and return it checked.

    `prices` changes the price of some goals, as in `{"room_changes": 120}`. `risk` limits each
    list's chance of overrun, and `fill` the share of its time that it books. `queue` is
    `"need"`, the default, `"priority"` or `"cost"`. Operations start on a `grid` of so many
    minutes where they can; 1 allows any minute.

    The search stops after `time_limit` seconds or `evaluations` moves (five seconds if neither is
    given), at a cost of `target`, at a proven optimum, or on Ctrl-C. With `evaluations`, the same
    `seed` and `threads` give the same plan. `start` is an earlier result or a schedule to go on
    from. If no plan is found that has every mandatory surgery, it raises `InfeasibleError`.

    Bookings are kept. The rules that they break among themselves are in `forced_breaks`.
    The surgeries of an accepted exception stay where they are, as do the emergencies of `start`.
    """
    require_problem(problem)
    problem = with_queue(with_list_limits(problem, risk, fill), queue)
    problem = with_grid(problem, grid)
    prices, limits = checked_prices(prices, problem.prices), Limits(time_limit, evaluations, target)
    seed, threads = checked_seed(seed), thread_count(threads)
    given = None if start is None else _given(problem, start)
    problem = given.problem if given else problem
    pinned = pinned_schedule(problem)
    kept = staying(problem, given.by_surgery if given else as_excepted(problem), pinned.by_surgery)
    if kept.placements or kept.problem is not problem:
        problem = kept.problem
        pinned = in_order(problem, kept.by_surgery | pinned.by_surgery)
    first = pinned if given is None else _with_start(pinned, given)
    booked = with_bookings(pinned, first.by_surgery)
    if kept.placements:  # What has happened may have broken rules.
        booked = booked._replace(broken=(*booked.broken, *check_placed(pinned)))
    if booked.schedule is not pinned:
        steps = first.by_surgery | booked.schedule.by_surgery
        first = replace(in_order(problem, steps), nursing=first.nursing)

    run = Run(limits, began=perf_counter(), progress=progress)
    with stopping_on_interrupt(run):
        search = PlanSearch(
            first,
            [*(s.id for s in problem.surgeries if s.pinned), *kept.by_surgery, *booked.stuck],
            prices,
            run=run,
            seed=seed,
            threads=threads,
        )
        search.anneal(run)
    facts = search_facts(run)
    schedule = require_valid(search.best(), "planning", booked)
    require_mandatory(schedule)
    keys = keys_by_admission(schedule)
    return Result(schedule=schedule, keys=keys, method=METHOD, seed=seed, threads=threads, **facts)


def _given(problem: Problem, start: object) -> Schedule:
    from orsched.formats.readers.plans import adapted, with_the_day_of

    if isinstance(start, Result):
        start = start.schedule
    if not isinstance(start, Schedule):
        raise InputError(
            f"start must be a Result or a Schedule, not a {type(start).__name__}: "
            "orsched.read_schedule opens a plan"
        )
    given = adapted(start, problem, "the start", strict=False)
    problem = with_the_day_of(start, problem, "the start")
    return Schedule(problem, given.placements, nursing=given.nursing)


def _with_start(pinned: Schedule, given: Schedule) -> Schedule:
    free = [step for step in given.placements if step.surgery not in pinned.by_surgery]
    placements = [*pinned.placements, *free]
    return with_people(Schedule(pinned.problem, placements, nursing=given.nursing))
