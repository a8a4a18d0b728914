"""Runs replications on several cores.

Each worker is a program of its own. A pool of `multiprocessing` would run the user's script again
in each process, or fork the board in the middle of its threads.
"""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from threading import Thread

from orsched.errors import OrschedError
from orsched.planning.forecasting.replication import Future, Outcome, replicate

_WORKER = (sys.executable, "-P", "-c", f"from {__name__} import serve; serve()")


def replicate_all(
    future: Future, replications: int, workers: int, tick: Callable[[], object]
) -> list[Outcome]:
    """`tick` is called in this thread, after each week. An exception from it ends the workers."""
    workers = min(workers, replications)
    if workers == 1:
        return [replicate(future, number, tick) for number in range(replications)]
    paths = os.pathsep.join(map(str, sys.path))
    environment = {**os.environ, "PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"}
    task, pipe = pickle.dumps(future), subprocess.PIPE
    answers: SimpleQueue[tuple[int, object]] = SimpleQueue()
    children: list[tuple[subprocess.Popen[bytes], Thread]] = []
    outcomes: dict[int, Outcome] = {}
    try:
        for first in range(workers):
            child = subprocess.Popen(_WORKER, stdin=pipe, stdout=pipe, env=environment)
            numbers = range(first, replications, workers)
            thread = Thread(target=_talk, args=(child, task, numbers, answers), daemon=True)
            thread.start()
            children.append((child, thread))
        while len(outcomes) < replications:
            number, answer = answers.get()
            if isinstance(answer, Exception):
                raise answer
            if isinstance(answer, Outcome):
                outcomes[number] = answer
            else:
                tick()
    except OSError as error:
        raise OrschedError(f"cannot start a worker ({error}): try with one thread") from None
    finally:
        for child, thread in children:
            child.kill()
            child.wait()
            thread.join()
    return [outcomes[number] for number in range(replications)]


def _talk(
    child: subprocess.Popen[bytes],
    task: bytes,
    numbers: range,
    answers: SimpleQueue[tuple[int, object]],
) -> None:
    assert child.stdin and child.stdout
    with suppress(OSError), child.stdin:
        child.stdin.write(task + pickle.dumps(numbers))
    with child.stdout:
        for number in numbers:
            answer = None
            while answer is None:
                try:
                    answer = pickle.load(child.stdout)
                except (EOFError, pickle.UnpicklingError):
                    answer = OrschedError("a worker of the forecast ended before its work was done")
                answers.put((number, answer))


def serve() -> None:
    """Answers with None after each week, and then with the outcome or the error."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent hears it too, and ends this process.

    def answer(what: object = None) -> None:
        try:
            sys.stdout.buffer.write(pickle.dumps(what))
            sys.stdout.buffer.flush()
        except OSError:  # The parent has gone.
            os._exit(1)

    future, numbers = pickle.load(sys.stdin.buffer), pickle.load(sys.stdin.buffer)
    for number in numbers:
        try:
            answer(replicate(future, number, answer))
        except OrschedError as error:
            answer(error)
