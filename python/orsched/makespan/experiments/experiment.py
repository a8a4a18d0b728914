"""Runs every method on every instance with every seed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from importlib import import_module
from os import PathLike
from typing import TypeVar

from orsched.engine.decoder import thread_count
from orsched.engine.run import Limits
from orsched.errors import InputError, MissingExtraError
from orsched.makespan.experiments.comparison import Comparison
from orsched.makespan.experiments.dispatch import as_finished, seeds_from
from orsched.makespan.experiments.runs import FinishedRun, Trial, fingerprint
from orsched.makespan.experiments.store import Store
from orsched.makespan.solver import PLAIN_METHODS, Method, named_method
from orsched.model import Problem
from orsched.model.fields import instances, listed, name

T = TypeVar("T")


def compare(
    problems: Problem | Iterable[Problem] | Mapping[str, Problem],
    methods: Iterable[str] | Mapping[str, str | Method] | None = None,
    *,
    runs: int = 5,
    time_limit: float | None = None,
    evaluations: int | None = None,
    seed: int = 1,
    threads: int = 1,
    executor: Executor | None = None,
    folder: str | PathLike[str] | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Comparison:
    """Run each method (by default, all but `hybrid`) `runs` times on each problem, from `seed` on.

    Mappings give problems and methods their names, so one method can take part with different
    parameters. The limits and `threads` apply to each run. With a `folder`, each run is stored as
    it ends, and runs that are there already are not made again. `progress` gets the number of runs
    done and the total: first for those that were stored, then after each new one.
    """
    try:
        import_module("scipy.stats")
        import_module("matplotlib")
    except ImportError:
        raise MissingExtraError.for_extra("Comparing methods", "experiments") from None
    named, labelled = _named_problems(problems), _labelled_methods(methods)
    digests = {instance: fingerprint(problem) for instance, problem in named.items()}
    limits = Limits(time_limit, evaluations)
    # Seed by seed, so that a drift in the machine's speed falls on all methods alike.
    trials = [
        Trial(
            instance=instance,
            problem=problem,
            fingerprint=digests[instance],
            label=label,
            method=method,
            seed=each,
            limits=limits,
            threads=thread_count(threads),
        )
        for each in seeds_from(seed, runs, "runs")
        for instance, problem in named.items()
        for label, method in labelled.items()
    ]
    store = None if folder is None else Store(folder)
    done: dict[int, FinishedRun] = {}
    for index, trial in enumerate(trials):
        if store and (run := store.load(trial)):
            done[index] = run
    report = progress or (lambda *_: None)
    report(len(done), len(trials))
    tasks = {index: trial.perform for index, trial in enumerate(trials) if index not in done}
    with closing(as_finished(tasks, executor)) as records:
        for index, record in records:
            if store:
                store.save(trials[index], record)
            done[index] = trials[index].accept(record)
            report(len(done), len(trials))
    return Comparison([done[index] for index in sorted(done)])


def _named_problems(problems: object) -> dict[str, Problem]:
    if isinstance(problems, Mapping):
        given = instances(problems.values(), Problem, "the problems")
        return _by_name(zip(problems, given, strict=True), "instance")
    problems = [problems] if isinstance(problems, Problem) else problems
    given = instances(problems, Problem, "the problems")
    return _by_name(((p.name or f"problem {n}", p) for n, p in enumerate(given, 1)), "instance")


def _labelled_methods(methods: object) -> dict[str, Method]:
    if isinstance(methods, Mapping):
        return _by_name(((label, named_method(m)[1]) for label, m in methods.items()), "method")
    if methods is None or isinstance(methods, str):
        methods = list(PLAIN_METHODS) if methods is None else [methods]
    return _by_name(map(named_method, listed(methods, "the methods")), "method")


def _by_name(pairs: Iterable[tuple[object, T]], noun: str) -> dict[str, T]:
    named: dict[str, T] = {}
    for key, item in pairs:
        if (key := name(key, f"the name of each {noun}")) in named:
            raise InputError(f"the {noun} {key} is listed twice")
        named[key] = item
    if not named:
        raise InputError(f"a comparison needs at least one {noun}")
    return named
