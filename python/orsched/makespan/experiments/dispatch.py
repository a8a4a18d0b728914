"""Runs tasks here or on any `concurrent.futures.Executor`."""

from __future__ import annotations

from collections.abc import Callable, Generator, Mapping, Sequence
from concurrent.futures import CancelledError, Executor, as_completed
from contextlib import closing
from typing import TypeVar

from orsched.errors import InputError, OrschedError
from orsched.model.fields import MAX_SEED, whole

K = TypeVar("K")
T = TypeVar("T")

_MOST_SEEDS = 100_000


def seeds_from(seed: int, count: int, what: str) -> range:
    count = whole(count, f"the number of {what}", 1, _MOST_SEEDS)
    seed = whole(seed, "the seed", most=MAX_SEED + 1 - count)
    return range(seed, seed + count)


def as_finished(
    tasks: Mapping[K, Callable[[], T]], executor: Executor | None
) -> Generator[tuple[K, T], None, None]:
    """Each task's key and outcome, as soon as it is known. Closing this cancels what is left.

    On an executor, a task that fails does not cost the others their results: its error is raised
    after they have been handed over.
    """
    failures: list[BaseException] = []
    with closing(outcomes(tasks, executor)) as ended:
        for key, outcome in ended:
            if not isinstance(outcome, BaseException):
                yield key, outcome
            elif executor is None:
                raise outcome
            else:
                failures.append(outcome)
    if failures:
        raise lost_error(failures, len(tasks))


def outcomes(
    tasks: Mapping[K, Callable[[], T]], executor: Executor | None
) -> Generator[tuple[K, T | BaseException], None, None]:
    """As `as_finished`, but a task that fails has its error for an outcome."""
    if executor is None:
        for key, task in tasks.items():
            try:
                yield key, task()
            except Exception as error:
                yield key, error
        return
    if not isinstance(executor, Executor):
        raise InputError(
            f"the executor must be a concurrent.futures.Executor, not a {type(executor).__name__}; "
            "for Dask, pass client.get_executor()"
        )
    pending = {}
    try:
        for key, task in tasks.items():
            try:
                pending[executor.submit(task)] = key
            except Exception as error:  # Each kind of executor has its own for having stopped.
                yield key, error
        for future in as_completed(pending):
            key = pending.pop(future)
            if future.cancelled():
                yield key, CancelledError("has the executor or its scheduler stopped?")
            else:
                yield key, future.exception() or future.result()
    finally:
        for future in pending:
            future.cancel()


def describe_lost(failures: Sequence[BaseException], total: int) -> str:
    cause = ": ".join(filter(None, (type(failures[0]).__name__, str(failures[0]))))
    return f"{len(failures)} of {total} runs were lost ({cause})"


def lost_error(failures: Sequence[BaseException], total: int) -> BaseException:
    if isinstance(failures[0], OrschedError | KeyboardInterrupt):
        return failures[0]
    error = OrschedError(describe_lost(failures, total))
    error.__cause__ = failures[0]
    return error
