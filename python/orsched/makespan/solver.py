"""The one path from a problem to a checked schedule, whatever the method."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from time import perf_counter, sleep

import numpy as np
from numpy.typing import ArrayLike

from orsched.checker import check
from orsched.engine.booked import with_bookings
from orsched.engine.decoder import decode, free_keys, pinned_schedule, thread_count
from orsched.engine.decoder.encoding import Encoding, is_free
from orsched.engine.decoder.keys import Keys, keys_by_admission
from orsched.engine.interrupts import stopping_on_interrupt
from orsched.engine.nursing import with_nurses
from orsched.engine.run import LONGEST_TURN, Improvement, Limits, Progress, Run
from orsched.engine.verified import require_mandatory
from orsched.errors import InputError
from orsched.makespan import bounds
from orsched.makespan.bounds.strong import STRONG_TIME_LIMIT, require_solver
from orsched.makespan.methods.annealing import SimulatedAnnealing
from orsched.makespan.methods.brkga import BrkgaQl
from orsched.makespan.methods.hybrid import Hybrid, has_interval_solver
from orsched.makespan.methods.iterated import IteratedLocalSearch
from orsched.makespan.methods.sweep import Sweep
from orsched.model import LowerBound, Problem, Schedule
from orsched.model.fields import checked_seed
from orsched.model.problem import require_problem, require_times_of_day
from orsched.result import Result, search_facts

Method = Sweep | Hybrid | BrkgaQl | SimulatedAnnealing | IteratedLocalSearch
METHODS: dict[str, type[Method]] = {
    "sweep": Sweep,
    "brkga-ql": BrkgaQl,
    "sa": SimulatedAnnealing,
    "ils": IteratedLocalSearch,
    "hybrid": Hybrid,
}
PLAIN_METHODS = [name for name in METHODS if name != "hybrid"]
"""Those that need no extra."""


def solve(
    problem: Problem,
    method: str | Method = "sweep",
    *,
    time_limit: float | None = None,
    evaluations: int | None = None,
    target: float | None = None,
    seed: int = 1,
    threads: int | None = None,
    start: Result | Schedule | ArrayLike | None = None,
    progress: Callable[[Progress], object] | None = None,
    prove: bool = False,
) -> Result:
    """Search for the best schedule, and return it checked.

    The search stops after `time_limit` seconds or `evaluations` decodes (five seconds if neither
    is given), at a makespan of `target`, at a proven optimum, or on Ctrl-C. With `evaluations`,
    the same `seed` and `threads` give the same schedule. `start` is an earlier result, a schedule
    or keys to go on from; if it keeps the rules of `problem`, the result is never worse than it.

    `prove` works on the strong lower bounds beside the search, within the same time limit, which
    is then 30 seconds by default. With `evaluations`, it spends up to 30 seconds on them first.
    Otherwise `sweep` also solves parts exactly, as `hybrid` does, if that extra is installed.

    If no schedule is found that has every mandatory surgery, it raises `InfeasibleError`.
    """
    require_problem(problem)
    require_times_of_day(problem, "solve")
    name, searcher = named_method(method)
    if prove and time_limit is None and evaluations is None:
        time_limit = STRONG_TIME_LIMIT
    limits = Limits(time_limit, evaluations, target)
    seed, threads = checked_seed(seed), thread_count(threads)
    first = None if start is None else free_keys(problem, _start_keys(problem, start))
    booked = with_bookings(pinned_schedule(problem))
    given = _valid_start(problem, start)

    if prove:
        require_solver()
    # A search that counts evaluations must repeat exactly, so its bound may not rise meanwhile.
    proves_first = prove and evaluations is not None
    if prove and not proves_first and name == "sweep" and has_interval_solver():
        searcher = Hybrid()
    bound = bounds.lower_bound(problem) if proves_first else None
    in_hand = given.makespan if given and not (given.unscheduled or given.late) else math.inf
    run = Run(limits, began=perf_counter(), in_hand=in_hand, progress=progress)
    encoding = Encoding(booked.schedule)

    def search() -> None:
        if len(encoding.free) < 2:  # There is only one order.
            only = np.full(len(encoding.free), 0.5)
            run.record(1, encoding.instance.cost(only), only)
        else:
            searcher.search(encoding, run, seed=seed, threads=threads, start=first)

    with stopping_on_interrupt(run):
        if prove and not proves_first:
            bound = _prove_beside(search, problem, run)
        else:
            bound = bound or bounds.quick_bound(problem)
            run.raise_optimum(bound.minutes)
            search()

    facts = search_facts(run)
    assert run.best is not None
    keys = np.zeros(len(problem.surgeries))
    keys[list(map(is_free, problem.surgeries))] = run.best[1]
    schedule = decode(encoding, run.best[1], booked)
    # Not every schedule has an order that decodes to it, so the search may never have met it.
    if given and (schedule.mandatory_left_out or given.score < schedule.score):
        schedule, keys = given, keys_by_admission(given)
        left_out, late, makespan = given.score
        facts["history"] = (Improvement(0.0, 0, makespan, sum(left_out), late),)
    require_mandatory(schedule)
    return Result(
        schedule=with_nurses(replace(schedule, bound=None if booked.broken else bound)),
        keys=keys,
        method=name,
        seed=seed,
        threads=threads,
        **facts,
    )


def _prove_beside(search: Callable[[], None], problem: Problem, run: Run) -> LowerBound:
    """The bound is the search's target, and the search's makespan limits what the models try."""
    from orsched.makespan.bounds.prover import (
        Prover,  # Here, so that other runs do not load subprocess.
    )

    with Prover(problem, run.seconds_left, lambda: run.makespan, run.raise_optimum) as prover:
        search()
        while prover.is_working and not run.done:  # The search had nothing left to try.
            sleep(LONGEST_TURN)
    return prover.bound


def named_method(method: object) -> tuple[str, Method]:
    for name, kind in METHODS.items():
        if isinstance(method, kind):
            return name, method
        if isinstance(method, str) and method == name:
            return name, kind()
    raise InputError(f"unknown method {method!r}: choose from {', '.join(METHODS)}")


def _valid_start(problem: Problem, start: object) -> Schedule | None:
    """The start as a schedule of `problem`, less the surgeries that have gone, if it is valid."""
    if isinstance(start, Result):
        start = start.schedule
    if not isinstance(start, Schedule):
        return None
    from orsched.formats.readers.plans import adapted

    try:
        start = adapted(start, problem, "the start", strict=False)
    except InputError:  # Its times mean nothing here, though its order may.
        return None
    given = Schedule(problem, [p for p in start.placements if p.surgery in problem.surgery_by_id])
    return None if check(given) else replace(given, nursing=start.nursing)


def _start_keys(problem: Problem, start: Result | Schedule | ArrayLike) -> ArrayLike:
    if isinstance(start, Result):
        ids = [surgery.id for surgery in start.schedule.problem.surgeries]
        return _by_id(problem, dict(zip(ids, start.keys, strict=True)))
    if isinstance(start, Schedule):
        order = sorted(start.by_surgery, key=lambda id_: start.by_surgery[id_][0].start)
        return _by_id(problem, {id_: rank / len(order) for rank, id_ in enumerate(order)})
    return start


def _by_id(problem: Problem, keys: dict[str, float]) -> Keys:
    """Surgeries that the earlier problem lacked go last."""
    return np.array([keys.get(surgery.id, 1.0) for surgery in problem.surgeries])
