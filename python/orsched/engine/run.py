"""What every method shares: the budget, the best solution so far, and the reports of progress."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from time import perf_counter
from typing import Literal, NamedTuple

from orsched._core import Cost
from orsched.engine.decoder.keys import Keys
from orsched.errors import InputError
from orsched.model.fields import store, whole

DEFAULT_TIME_LIMIT = 5.0
LONGEST_TURN = 0.02
_TURNS = 200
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
    """A new best solution. `cost` is the makespan; after `plan`, it is the plan's cost."""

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

    `optimum` is a proven lower bound on the cost: meeting it ends the run. `in_hand` is the
    makespan of a schedule that the caller has already, with nothing unscheduled or late.
    """

    def __init__(
        self,
        limits: Limits,
        *,
        began: float,
        optimum: float = -math.inf,
        in_hand: float = math.inf,
        progress: Callable[[Progress], object] | None = None,
    ) -> None:
        if progress is not None and not callable(progress):
            raise InputError(f"progress must be a function, not {progress!r}")
        self.limits = limits
        self.optimum = optimum
        self.evaluations = 0
        self.best: tuple[Cost, Keys] | None = None
        self.plan_cost: float | None = None
        self.history: list[Improvement] = []
        self.generations: list[Generation] = []
        self.q_table: dict[str, dict[float, float]] = {}
        self.interrupted = False
        self._began = began
        self._in_hand = in_hand
        self._progress = progress
        self._reported = -math.inf
        self._thread = threading.get_ident()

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

    def is_cut_short(self) -> bool:
        """Whether the time is up or the search was stopped. A long stage asks this now and then.

        It reports progress too, because that is how a program stops a search.
        """
        is_due = self.seconds - max(self._reported, 0) >= _REPORT_EVERY
        if self._progress and is_due and threading.get_ident() == self._thread:
            self._reported = seconds = self.seconds
            best = self.history[-1] if self.history else Improvement(seconds, 0, math.inf, 0, 0)
            try:
                self._progress(Progress(seconds, self.evaluations, self.fraction, best))
            except KeyboardInterrupt:
                self.interrupted = True
        return self.interrupted or not self.seconds_left

    @property
    def makespan(self) -> int | None:
        """That of the best solution, if it holds every surgery."""
        cost = self.best[0] if self.best else None
        return None if cost is None or cost.unscheduled_minutes else int(cost.value)

    def raise_optimum(self, proven: float) -> None:
        self.optimum = max(self.optimum, proven)

    def turn(self, threads: int, most: int, share: float = 1) -> tuple[list[int], float]:
        """The evaluations of each thread, and the seconds, until a temperature is next lowered.

        The cooling takes this `share` of the budget.
        """
        limits = self.limits
        if limits.evaluations is None:
            cooling = share * (limits.time_limit or 0)
            seconds = min(LONGEST_TURN, cooling / (_TURNS / 4), self.seconds_left)
            return [self.evaluations_left // threads] * threads, seconds
        # Counted, not timed, so that a seed fixes the result. Each thread makes at most `most`.
        wanted = int(share * limits.evaluations) // _TURNS + 8 * threads
        total = min(wanted, threads * most, self.evaluations_left)
        return [(total + thread) // threads for thread in range(threads)], self.seconds_left

    def record(self, evaluations: int, cost: Cost, keys: Keys) -> bool:
        """Count `evaluations` and offer a solution. Returns whether it is the new best."""
        improved = self.best is None or cost < self.best[0]
        if improved:
            self.best = (cost, keys)
        figures = (cost.value, cost.unscheduled_minutes, cost.late_minutes)
        self._note(evaluations, figures if improved else None)
        return improved

    def spend(self, evaluations: int) -> None:
        """Count `evaluations` that have no solution to offer yet."""
        self._note(evaluations, None)

    def count(self, evaluations: int, cost: float, unscheduled: int, late: int) -> None:
        """For a search that keeps its own best plan, whose figures these are."""
        figures = (cost, unscheduled, late)
        self._note(
            evaluations, None if self.history and figures == self.history[-1][2:] else figures
        )

    def count_plan(
        self, evaluations: int, cost: float, unscheduled: int, late: int, is_valid: bool = True
    ) -> None:
        """As `count`, where `cost` is a plan's. That alone then meets the optimum or the target."""
        self.plan_cost = cost if is_valid else math.inf
        self.count(evaluations, cost, unscheduled, late)

    def _note(self, evaluations: int, better: tuple[float, int, int] | None) -> None:
        self.evaluations += evaluations
        seconds = self.seconds
        if better:
            self.history.append(Improvement(seconds, self.evaluations, *better))
        if self._progress and (better or seconds - self._reported >= _REPORT_EVERY):
            self._reported = seconds
            self._progress(Progress(seconds, self.evaluations, self.fraction, self.history[-1]))

    def _reached(self, value: float) -> bool:
        if self.plan_cost is not None:
            return self.plan_cost <= value
        if self.best is None:
            return False
        if self._in_hand <= value:
            return True
        cost = self.best[0]
        return cost.value <= value and not cost.unscheduled_minutes and not cost.late_minutes
