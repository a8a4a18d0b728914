"""What CP-SAT is asked about one part of a schedule, and the child process in which it runs."""

from __future__ import annotations

import json
import pickle
import subprocess
from collections.abc import Callable, Collection, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import NamedTuple

from orsched.engine.records import Allocation, SurgeryRecord, WindowRecord
from orsched.engine.run import LONGEST_TURN
from orsched.errors import OrschedError
from orsched.makespan.children import child_command, child_environment

_CHILD = child_command("methods.part_model")


class Placed(NamedTuple):
    """A surgery as it stands. Its times count from its `admission`, and include its waits."""

    record: SurgeryRecord
    admission: int
    room: int
    spans: Sequence[tuple[int, int]]
    """Of each need. The first is the operating room."""
    operated: int
    stay: int

    @classmethod
    def of(cls, record: SurgeryRecord, place: Allocation) -> Placed:
        first = place["starts"][0]
        waits = [
            start - first - offset
            for start, offset in zip(place["starts"], record.offsets, strict=True)
        ]
        spans = [(waits[own.first] + own.start, waits[own.last] + own.end) for own in record.needs]
        operated = place["starts"][record.last_operation] + record.last_duration - first
        return cls(record, first, place["units"][0], spans, operated, record.stay + waits[-1])

    @property
    def operation(self) -> int:
        return self.admission + self.spans[0][0]

    @property
    def discharge(self) -> int:
        return self.admission + self.stay


class Part(NamedTuple):
    """Each of `placed` may be admitted within its range. Only the `free` may change their room.

    `effort` is CP-SAT's count of its work, which repeats exactly.
    """

    pools: Sequence[Sequence[WindowRecord]]
    placed: Mapping[int, Placed]
    ranges: Mapping[int, tuple[int, int]]
    free: Collection[int]
    target: int
    seed: int
    effort: float
    seconds: float


class Solved(NamedTuple):
    """Each surgery with the start of its operation and its room. Empty if nothing was found."""

    places: Sequence[tuple[int, int, int]]
    is_optimal: bool


class SolverFailedError(OrschedError):
    """CP-SAT's process has ended."""


class PartSolver:
    """It starts at once, so that it is ready when the search first needs it. Close it."""

    def __init__(self) -> None:
        pipe, environment = subprocess.PIPE, child_environment()
        try:
            self._child = subprocess.Popen(
                _CHILD, stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT, env=environment
            )
        except OSError as error:
            raise SolverFailedError(f"CP-SAT's process could not be started: {error}") from None
        self._waiter = ThreadPoolExecutor(1)

    def solve(self, parts: Sequence[Part], is_over: Callable[[], bool]) -> list[Solved] | None:
        """Each on a thread of its own. None if the run is over first."""
        answer = self._waiter.submit(self._ask, parts)
        while not wait([answer], LONGEST_TURN).done:
            if is_over():
                return None
        return answer.result()

    def close(self) -> None:
        self._child.kill()
        self._waiter.shutdown()
        with suppress(OSError), self._child:
            pass

    def _ask(self, parts: Sequence[Part]) -> list[Solved]:
        assert self._child.stdin and self._child.stdout
        with suppress(OSError):
            pickle.dump(parts, self._child.stdin)
            self._child.stdin.flush()
        said = b"no reason given"
        for line in self._child.stdout:
            with suppress(ValueError, TypeError):
                return [Solved(*own) for own in json.loads(line)]
            said = line.strip() or said
        raise SolverFailedError(f"CP-SAT's process has ended: {said.decode(errors='replace')}")
