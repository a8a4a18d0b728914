"""Runs tasks here or on any `concurrent.futures.Executor`."""

from __future__ import annotations

from collections.abc import Callable, Generator, Mapping
from concurrent.futures import BrokenExecutor, CancelledError, Executor, as_completed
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
    if executor is None:
        yield from ((key, task()) for key, task in tasks.items())
        return
    if not isinstance(executor, Executor):
        raise InputError(
            f"the executor must be a concurrent.futures.Executor, not a {type(executor).__name__}; "
            "for Dask, pass client.get_executor()"
        )
    pending = {}
    failures: list[BaseException] = []
    try:
        for key, task in tasks.items():
            try:
                pending[executor.submit(task)] = key
            except BrokenExecutor as error:
                failures.append(error)
        for future in as_completed(pending):
            key = pending.pop(future)
            if future.cancelled():
                failures.append(CancelledError("has the executor or its scheduler stopped?"))
            elif failure := future.exception():
                failures.append(failure)
            else:
                yield key, future.result()
    finally:
        for future in pending:
            future.cancel()
    if failures:
        first = failures[0]
        if isinstance(first, OrschedError | KeyboardInterrupt):
            raise first
        cause = ": ".join(filter(None, (type(first).__name__, str(first))))
        raise OrschedError(f"{len(failures)} of {len(tasks)} runs were lost ({cause})") from first
