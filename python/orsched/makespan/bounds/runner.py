"""Runs CBC's models in a child process, which can be ended and may crash without harm."""

from __future__ import annotations

import json
import pickle
import subprocess
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import IO

from orsched.makespan.bounds.finding import Finding
from orsched.makespan.bounds.wording import NO_FULL_SCHEDULE, NO_HIGHER, OUT_OF_TIME
from orsched.makespan.children import child_command, child_environment
from orsched.model import Problem

MODELS = ("operating_rooms", "beds", "whole_operations", "timetable")


_CHILD = child_command("bounds.child")


class Runner:
    """`found` has the best that each bound has proven, or why it has proven nothing. `report` is
    told each higher value. Any thread may `stop` it."""

    def __init__(
        self,
        problem: Problem,
        found: dict[str, Finding],
        report: Callable[[int], object] = lambda _: None,
    ) -> None:
        self.found = found
        self._problem, self._report = problem, report
        self._stopped, self._lock = False, threading.Lock()
        self._child: subprocess.Popen[bytes] | None = None

    @property
    def minutes(self) -> int:
        return max(finding.minutes or 0 for finding in self.found.values())

    def run(
        self, names: Sequence[str], high: int | None, deadline: float, *, exact: bool = False
    ) -> None:
        """`high` is a makespan that need not be tried. `exact` goes on to the minute."""
        waiting = list(names)
        while waiting and not self._stopped and (seconds := deadline - time.monotonic()) > 0:
            task = pickle.dumps((self._problem, waiting, self.minutes, high, seconds, exact))
            failure = self._run_child(task, waiting, seconds)
            if waiting and not self._stopped:
                # The models after the one that crashed get a new process.
                self._keep(waiting.pop(0), Finding(None, failure))
        for name in waiting:
            self._keep(name, Finding(None, OUT_OF_TIME))

    def stop(self) -> None:
        with self._lock:
            self._stopped = True
            if self._child is not None:
                self._child.kill()

    def _keep(self, name: str, finding: Finding) -> None:
        if name not in self.found or (finding.minutes or 0) > (self.found[name].minutes or 0):
            self.found[name] = finding
            self._report(self.minutes)

    def _run_child(self, task: bytes, waiting: list[str], seconds: float) -> str:
        """Takes each model that ends from `waiting`. Returns how the child itself ended."""
        environment = child_environment()
        pipe, timer = subprocess.PIPE, threading.Timer(seconds, self.stop)
        try:
            with self._lock:
                if self._stopped:
                    return OUT_OF_TIME
                # Its errors come on the same pipe, so that neither can fill up unread.
                child = subprocess.Popen(
                    _CHILD, stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT, env=environment
                )
                self._child = child
        except OSError as error:
            return f"CBC's process could not be started: {error}"
        assert child.stdin and child.stdout
        try:
            timer.start()
            with suppress(OSError), child.stdin:
                child.stdin.write(task)
            said = self._read(child.stdout, waiting)
            child.wait()
        finally:
            timer.cancel()
            child.kill()
            child.wait()
            child.stdout.close()
        return ": ".join([f"CBC's process ended with status {child.returncode}", *said[-1:]])

    def _read(self, lines: IO[bytes], waiting: list[str]) -> list[str]:
        """Keeps the findings, and returns whatever else was said."""
        said = []
        for line in lines:
            try:
                name, finding = json.loads(line)
            except (ValueError, TypeError):
                said += line.decode("utf-8", "replace").strip().splitlines()
                continue
            if finding is None:
                self._keep(waiting.pop(0), Finding(None, NO_HIGHER))
            elif finding[1].startswith(NO_FULL_SCHEDULE):
                self.found |= dict.fromkeys(waiting, Finding(*finding))
                waiting.clear()
            else:
                self._keep(name, Finding(*finding))
        return said
