"""The executors behind `--scheduler` and `--jobs`."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, InvalidStateError, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

from orsched.errors import InputError, MissingExtraError
from orsched.model.fields import name, whole

_CONNECT_SECONDS = 10
_MOST_JOBS = 1024


@contextmanager
def executor_at(address: str) -> Iterator[Executor]:
    """An executor on the Dask scheduler at `address`. Leaving drops its unfinished work."""
    # Given no address, Dask would start a cluster of its own.
    name(address, "the scheduler's address")
    try:
        import distributed
    except ImportError:
        raise MissingExtraError.for_extra("A Dask scheduler", "dask") from None
    connect: Any = distributed.Client  # Its methods are not annotated.
    try:
        client = connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        # Not pure: a run with a time limit is a measurement, and must not come from Dask's cache.
        yield client.get_executor(pure=False)


@contextmanager
def local_processes(jobs: int) -> Iterator[Executor]:
    """A pool of `jobs` processes. Leaving on an error, or on Ctrl-C, stops them at once."""
    jobs = whole(jobs, "the number of jobs", 1, _MOST_JOBS)
    others = set(multiprocessing.active_children())
    spawn = multiprocessing.get_context("spawn")
    with _Pool(jobs, spawn, initializer=_follow_parent) as pool:
        try:
            yield pool
        except BaseException:
            # The pool itself would wait for every run that it has handed out.
            for process in set(multiprocessing.active_children()) - others:
                process.terminate()
            raise


class _Pool(ProcessPoolExecutor):
    """When its processes end, Python 3.11 fails the cancelled runs too, and prints a traceback."""

    def submit(self, task: Callable[..., Any], /, *args: Any, **options: Any) -> Future[Any]:
        future = super().submit(task, *args, **options)

        def fail_unless_cancelled(exception: BaseException | None) -> None:
            with suppress(InvalidStateError):
                Future.set_exception(future, exception)

        future.set_exception = fail_unless_cancelled  # type: ignore[method-assign]
        return future


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
