"""Raises the lower bound beside a search, which lowers the makespan, until the two meet."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from types import TracebackType

from orsched.makespan.bounds.finding import combine
from orsched.makespan.bounds.runner import MODELS, Runner
from orsched.makespan.bounds.strong import MOST_SECONDS, first_findings
from orsched.model import LowerBound, Problem

# The models begin after this share of the time, when there is a good makespan to stay below.
_HEAD_START, _LONGEST_HEAD_START = 0.03, 1.0
# These stop a little short of what they could prove, and are run again to the minute.
_BISECTED = ("whole_operations", "timetable")


class Prover:
    """Works for up to `seconds` from when it is entered, in a thread and a child process.

    `makespan` is asked for the best that is known, and `report` is told each higher bound.
    """

    def __init__(
        self,
        problem: Problem,
        seconds: float,
        makespan: Callable[[], int | None],
        report: Callable[[int], object],
    ) -> None:
        self._seconds, self._makespan = min(seconds, MOST_SECONDS), makespan
        self._runner = Runner(problem, first_findings(problem), report)
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._work, daemon=True)
        report(self._runner.minutes)

    def __enter__(self) -> Prover:
        self._thread.start()
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self._runner.stop()
        self._ended.set()
        self._thread.join()

    @property
    def is_working(self) -> bool:
        return self._thread.is_alive()

    @property
    def bound(self) -> LowerBound:
        return combine(self._runner.found)

    def _work(self) -> None:
        runner, deadline = self._runner, time.monotonic() + self._seconds
        self._ended.wait(min(_HEAD_START * self._seconds, _LONGEST_HEAD_START))
        if waiting := [name for name in MODELS if name not in runner.found]:
            runner.run(waiting, self._makespan(), deadline)
            runner.run(_BISECTED, self._makespan(), deadline, exact=True)
