"""What every method shares: the budget, the best solution so far, and the reports of progress."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from time import perf_counter
from typing import Literal, NamedTuple

from orsched._core import Cost
from orsched.decoder.keys import Keys
from orsched.errors import InputError
from orsched.model.fields import store, whole

DEFAULT_TIME_LIMIT = 5.0
_REPORT_EVERY = 0.1

StoppedBy = Literal["time", "evaluations", "target", "optimal", "exhausted", "interrupt"]


@dataclass(frozen=True)
class Limits:
    """When to stop. With neither a time nor a number of evaluations, after five seconds."""

    time_limit: float | None = None
    evaluations: int | None = None
    target: float | None = None

    def __post_init__(self) -> None:
        if self.evaluations is not None:
            store(self, evaluations=whole(self.evaluations, "evaluations", 1, 2**62))
        elif self.time_limit is None:
            store(self, time_limit=DEFAULT_TIME_LIMIT)
        if not _is_number(self.time_limit) or (self.time_limit or 0) < 0:
            raise InputError(f"the time limit must be 0 or more seconds, not {self.time_limit!r}")
        if not _is_number(self.target):
            raise InputError(f"the target must be a finite number, not {self.target!r}")


def _is_number(value: object) -> bool:
    return value is None or (isinstance(value, Real) and math.isfinite(value))


class Improvement(NamedTuple):
    """A new best solution. For a schedule, `cost` is its makespan."""

    seconds: float
    evaluations: int
    cost: float
    unscheduled_minutes: int = 0
    late_minutes: int = 0


class Generation(NamedTuple):
    """One generation of BRKGA-QL: the cost of its best member, and the parameters chosen for it."""

    seconds: float
    evaluations: int
    cost: float
    population: int
    elite: float
    mutation: float
    inheritance: float


@dataclass(frozen=True)
class Progress:
    """How far a search is. `fraction` is the share of its budget that is used."""

    seconds: float
    evaluations: int
    fraction: float
    best: Improvement


class Run:
    """One search from start to stop. A method loops until `done`, and calls `record` each turn.

    `optimum` is a proven lower bound on the cost: meeting it ends the run.
    """

    def __init__(
        self,
        limits: Limits,
        *,
        began: float,
        optimum: float = -math.inf,
        progress: Callable[[Progress], object] | None = None,
    ) -> None:
        if progress is not None and not callable(progress):
            raise InputError(f"progress must be a function, not {progress!r}")
        self.limits = limits
        self.optimum = optimum
        self.evaluations = 0
        self.best: tuple[Cost, Keys] | None = None
        self.history: list[Improvement] = []
        self.generations: list[Generation] = []
        self.q_table: dict[str, dict[float, float]] = {}
        self.interrupted = False
        self._began = began
        self._progress = progress
        self._reported = -math.inf

    @property
    def seconds(self) -> float:
        return perf_counter() - self._began

    @property
    def seconds_left(self) -> float:
        limit = self.limits.time_limit
        return math.inf if limit is None else max(limit - self.seconds, 0)

    @property
    def evaluations_left(self) -> int:
        return max((self.limits.evaluations or 2**62) - self.evaluations, 0)

    @property
    def fraction(self) -> float:
        """The share of the budget used. Evaluations, if limited, so that a seed fixes the run."""
        if self.limits.evaluations is not None:
            return min(self.evaluations / self.limits.evaluations, 1)
        return min(self.seconds / self.limits.time_limit, 1) if self.limits.time_limit else 1

    @property
    def stopped_by(self) -> StoppedBy | None:
        if self.interrupted:
            return "interrupt"
        if self._reached(self.optimum):
            return "optimal"
        if self.limits.target is not None and self._reached(self.limits.target):
            return "target"
        if not self.evaluations_left:
            return "evaluations"
        return None if self.seconds_left else "time"

    @property
    def done(self) -> bool:
        return self.stopped_by is not None

    def record(self, evaluations: int, cost: Cost, keys: Keys) -> bool:
        """Count `evaluations` and offer a solution. Returns whether it is the new best."""
        self.evaluations += evaluations
        seconds = self.seconds
        improved = self.best is None or cost < self.best[0]
        if improved:
            step = Improvement(
                seconds, self.evaluations, cost.value, cost.unscheduled_minutes, cost.late_minutes
            )
            self.best = (cost, keys)
            self.history.append(step)
        if self._progress and (improved or seconds - self._reported >= _REPORT_EVERY):
            self._reported = seconds
            self._progress(Progress(seconds, self.evaluations, self.fraction, self.history[-1]))
        return improved

    def _reached(self, value: float) -> bool:
        if self.best is None:
            return False
        cost = self.best[0]
        return cost.value <= value and not cost.unscheduled_minutes and not cost.late_minutes
