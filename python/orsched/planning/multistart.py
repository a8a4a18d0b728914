"""The best of several independent searches."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import takewhile
from typing import Any

from orsched.engine.run import Progress
from orsched.errors import InfeasibleError, InputError
from orsched.makespan.bounds.strong import STRONG_TIME_LIMIT
from orsched.makespan.experiments.dispatch import describe_lost, lost_error, outcomes, seeds_from
from orsched.makespan.solver import solve
from orsched.model import Problem
from orsched.planning import METHOD, plan
from orsched.result import Result


class LostStartsWarning(RuntimeWarning):
    """Some starts failed, so the result is the best of fewer than were asked for."""


def multistart(
    problem: Problem,
    starts: int,
    *,
    executor: Executor | None = None,
    seed: int = 1,
    threads: int | None = 1,
    prove: bool = False,
    **options: Any,
) -> Result:
    """Solve `starts` times, with seeds from `seed` on, and return the result of the best start.

    The options are those of `solve`, or with `method="plan"` those of `plan`, and apply to each
    start; `progress` is called only without an `executor`. The lowest seed wins a tie, so with
    `evaluations` the result does not depend on the executor. Reaching the target or a proven
    optimum cancels the later starts. Ctrl-C gives the best so far. If some starts fail, the best
    of the others is returned with a `RuntimeWarning`. A start that finds no place for a mandatory
    surgery has not failed, and its `InfeasibleError` is raised only if no other does better.
    """
    seeds = seeds_from(seed, starts, "starts")
    if executor is not None:
        options.pop("progress", None)  # It could not report back from another process.
    callers_errors: list[Exception] = []
    if callable(progress := options.get("progress")):
        options["progress"] = partial(_report, progress, callers_errors)
    planning = options.get("method") == METHOD
    if planning:
        del options["method"]
        if prove:
            raise InputError("prove is about the makespan; every plan has a bound on its cost")
    if prove and options.get("time_limit") is None and options.get("evaluations") is None:
        options["time_limit"] = STRONG_TIME_LIMIT
    run = partial(plan if planning else solve, problem, threads=threads, **options)
    tasks = {each: partial(run, seed=each) for each in seeds}
    if not planning:  # The strong bounds do not depend on the seed: once is enough.
        tasks = {s: partial(task, prove=prove and s == seeds[0]) for s, task in tasks.items()}
    results: dict[int, Result] = {}
    lost: dict[int, BaseException] = {}
    infeasible: dict[int, InfeasibleError] = {}
    interrupted = False
    try:
        with closing(outcomes(tasks, executor)) as ended:
            for each, outcome in ended:
                if isinstance(outcome, Result):
                    results[each] = outcome
                    if interrupted := outcome.stopped_by == "interrupt":
                        break
                elif isinstance(outcome, KeyboardInterrupt) or outcome in callers_errors:
                    raise outcome
                elif isinstance(outcome, InputError) and not results:
                    raise outcome  # The other starts have the same arguments.
                elif isinstance(outcome, InfeasibleError):
                    infeasible[each] = outcome
                else:
                    lost[each] = outcome
                counting = (s for s in seeds if s not in lost and s not in infeasible)
                if settled := _settled(results, counting):
                    results = settled
                    break
    except KeyboardInterrupt:
        if not results:
            raise
        interrupted = True
    if infeasible and not results:
        raise infeasible[min(infeasible, key=lambda s: (len(infeasible[s].surgeries), s))]
    if failures := list(lost.values()):
        if not results:
            raise failures[0] if executor is None else lost_error(failures, len(seeds))
        message = f"{describe_lost(failures, len(seeds))}; this is the best of the others"
        warnings.warn(message, LostStartsWarning, stacklevel=2)
    best = min(results.values(), key=lambda r: (r.cost if planning else r.schedule.score, r.seed))
    bound = results[min(results)].schedule.bound
    best = replace(best, schedule=replace(best.schedule, problem=problem, bound=bound))
    return replace(best, stopped_by="interrupt") if interrupted else best


def _report(progress: Callable[[Progress], object], errors: list[Exception], now: Progress) -> None:
    """An error from the caller's own function is meant to end the search, and is no lost start."""
    try:
        progress(now)
    except Exception as error:
        errors.append(error)
        raise


def _settled(results: dict[int, Result], seeds: Iterable[int]) -> dict[int, Result] | None:
    """The starts up to the first that makes the rest needless, once all of those have ended."""
    for each in takewhile(results.__contains__, seeds):
        if results[each].stopped_by in ("target", "optimal", "exhausted"):
            return {seed: result for seed, result in results.items() if seed <= each}
    return None
