"""Brings a plan up to date, changing it as little as possible."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from os import PathLike
from typing import Literal

from orsched.engine.decoder import thread_count
from orsched.engine.decoder.keys import keys_by_admission
from orsched.engine.interrupts import stopping_on_interrupt
from orsched.engine.nursing import with_nurses
from orsched.engine.run import Limits, Progress
from orsched.errors import InputError
from orsched.makespan import bounds
from orsched.makespan.solver import Method, named_method
from orsched.model import Problem, Schedule
from orsched.model.fields import amount, checked_seed, names, whole
from orsched.model.patients import with_followers
from orsched.model.prices import MAX_PRICE, checked_prices
from orsched.model.problem import (
    require_problem,
    require_times_of_day,
    with_grid,
    with_list_limits,
    with_queue,
)
from orsched.planning import METHOD
from orsched.planning.rescheduling.old_plan import OldPlan, minute_of, read_old_plan
from orsched.planning.rescheduling.preferences import (
    cheapest,
    plan_search,
    shortest,
    steadiest,
    verify,
)
from orsched.planning.rescheduling.repair import roles
from orsched.planning.rescheduling.situation import Request, assess
from orsched.planning.rescheduling.stages import Stages
from orsched.result import Result, search_facts

PREFERENCES = ("stability", "makespan", "cost")
STABLE_TIME_LIMIT = 1.0
MOVE_PRICE = 30.0


def reschedule(
    problem: Problem,
    plan: Schedule | Result | str | PathLike[str],
    *,
    now: int | datetime | str | None = None,
    cancel: Iterable[str] = (),
    pin: Iterable[str] = (),
    freeze: int = 0,
    emergency: Iterable[str] = (),
    prefer: Literal["stability", "makespan", "cost"] = "stability",
    method: str | Method = "sweep",
    time_limit: float | None = None,
    evaluations: int | None = None,
    target: float | None = None,
    seed: int = 1,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    prove: bool = False,
    date_order: str | None = None,
    prices: Mapping[str, float] | None = None,
    risk: float | None = None,
    fill: float | None = None,
    queue: str | None = None,
    grid: int | None = None,
    move_price: float | None = None,
    release_pins: bool = False,
) -> Result:
    """A checked plan for `problem`, as it stands now, that takes over from `plan`.

    Surgeries that began before `now`, begin within `freeze` minutes of it or are in `pin` stay as
    planned. Those in `emergency` go as soon as possible. With `prefer="stability"` as few of the
    rest move as can be; with `"makespan"` and `"cost"` all may, as in `solve` and `plan`. The
    schedule lists its `changes`, and the `forced_breaks` of what has already happened.
    With `"cost"`, a move to another day or out of the plan must save `move_price`, and one within
    the day a quarter of that. It is no part of the plan's cost, and at 0 all move freely.
    A pinned or frozen surgery that cannot stay is refused, or with `release_pins` may move.
    `date_order` is that of `read_schedule`. `prices`, `risk`, `fill` and `grid` are those of
    `plan`. So is `queue`, but unless it or the problem names one, the old plan's is kept.
    The other options are those of `solve`, but for stability the default time limit is one second.
    """
    require_problem(problem)
    problem = with_grid(with_queue(with_list_limits(problem, risk, fill), queue), grid)
    if prefer not in PREFERENCES:
        raise InputError(f'prefer must be "stability", "makespan" or "cost", not {prefer!r}')
    if move_price is not None and prefer != "cost":
        raise InputError(f"a price for moves is for --prefer cost, not for --prefer {prefer}")
    move_price = amount(
        MOVE_PRICE if move_price is None else move_price, "the price of a move", MAX_PRICE
    )
    if prefer == "makespan" or prove:
        require_times_of_day(problem, "--prove" if prove else "--prefer makespan")
    name, searcher = named_method(method)
    if prefer == "stability" and time_limit is None and evaluations is None:
        time_limit = STABLE_TIME_LIMIT  # Someone may be waiting with an emergency.
    limits = Limits(time_limit, evaluations, target)
    seed, threads = checked_seed(seed), thread_count(threads)
    old = read_old_plan(plan, problem, date_order)
    problem = old.problem
    prices = checked_prices(prices, {**(old.prices or {}), **problem.prices})
    request = Request(
        now=minute_of(now, problem, date_order),
        freeze=whole(freeze, "the freeze, in minutes,"),
        cancel=with_followers(problem.surgery_by_id, names(cancel, "the ids in cancel")),
        pin=names(pin, "the ids in pin"),
        emergency=names(emergency, "the ids in emergency"),
    )
    situation = assess(problem, old, request, release_pins=release_pins)
    problem = situation.fixed.problem

    bound = None  # A bound says nothing of a plan that breaks rules.
    if problem.times_of_day and not situation.forced_breaks:
        bound = bounds.lower_bound(problem) if prove else bounds.quick_bound(problem)
    stages = Stages(
        limits,
        searcher,
        prices=prices,
        now=request.now,
        seed=seed,
        threads=threads,
        progress=progress,
    )
    parts = roles(situation.fixed, old, request.emergency)
    new = None
    with stopping_on_interrupt(stages):
        if prefer == "stability":
            new = steadiest(situation, old, parts, stages)
        elif prefer == "cost":
            new = cheapest(situation, old, parts, stages, move_price)
        else:
            new = shortest(situation, old, parts, stages, bound.minutes if bound else 0)
    if new is None:  # A second Ctrl-C has cut the search off.
        raise KeyboardInterrupt
    facts = search_facts(stages)
    new = _with_nurses(new, old, prices, request.now if prefer == "cost" else None)
    broken = [*situation.forced_breaks, *verify(new, situation, request.now)]

    if prefer == "stability":
        new = plan_search(new, parts, stages, old).judged(new)
    if broken:
        new = replace(new, cost_bound=None, extra_hours=())
    changes = old.changes(new, situation.cancelled)
    new = replace(new, bound=bound, changes=changes, forced_breaks=broken)
    return Result(
        schedule=new,
        keys=keys_by_admission(new),
        method=METHOD if prefer == "cost" else name,
        seed=seed,
        threads=threads,
        **facts,
    )


def _with_nurses(
    new: Schedule, old: OldPlan, prices: Mapping[str, float], free_from: int | None
) -> Schedule:
    """The old plan's nurses keep their bays, but only up to the day of any minute `free_from`."""
    nursing = old.nursing or ()
    if free_from is not None and new.nursing is not None:
        first = new.problem.day_of(free_from - 1) + 1
        nursing = [n for n in nursing if n.day < first] + [n for n in new.nursing if n.day >= first]
    priced = Schedule(new.problem, new.placements, prices=prices, nursing=nursing)
    return replace(new, nursing=with_nurses(priced).nursing) if new.problem.has_nurses else new
