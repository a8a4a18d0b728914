"""What a search returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import fsum
from typing import Any

from orsched.checker import costs
from orsched.engine.decoder.keys import Keys
from orsched.engine.run import Generation, Improvement, Run, StoppedBy
from orsched.errors import InputError
from orsched.model import Schedule


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Search:
    """How the best `keys` were found. Only BRKGA-QL has `generations` and a `q_table`."""

    keys: Keys
    method: str
    seed: int
    evaluations: int
    seconds: float
    stopped_by: StoppedBy
    history: tuple[Improvement, ...]
    generations: tuple[Generation, ...] = ()
    q_table: dict[str, dict[float, float]] = field(default_factory=dict)


def search_facts(run: Run) -> dict[str, Any]:
    """The fields of a result that a finished run knows."""
    return {
        "evaluations": run.evaluations,
        "seconds": run.seconds,
        "stopped_by": run.stopped_by or "exhausted",
        "history": tuple(run.history),
        "generations": tuple(run.generations),
        "q_table": run.q_table,
    }


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Minimum(_Search):
    """The lowest `cost` that `minimize` found, and its `keys`."""

    cost: float

    def __repr__(self) -> str:
        return f"<Minimum of {self.method}: {self.cost:g} after {self.evaluations:,} evaluations>"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(_Search):
    """A checked schedule and how it was found. After `solve`, `keys` decode to `schedule`."""

    schedule: Schedule
    threads: int

    def __str__(self) -> str:
        from orsched.report import headline

        return headline(self.schedule)

    def __repr__(self) -> str:
        return f"<Result of {self.method}: {self}>"

    @property
    def makespan(self) -> int:
        return self.schedule.makespan

    @property
    def unscheduled(self) -> tuple[str, ...]:
        return self.schedule.unscheduled

    @property
    def lower_bound(self) -> int | None:
        return self.schedule.lower_bound

    @property
    def gap(self) -> float | None:
        return self.schedule.gap

    @property
    def costs(self) -> dict[str, float]:
        """The cost by goal, as `orsched.costs` gives it."""
        return costs(self.schedule)

    @property
    def cost(self) -> float:
        return fsum(self.costs.values())

    @property
    def cost_bound(self) -> float | None:
        return self.schedule.cost_bound


def schedule_of(plan: Schedule | Result) -> Schedule:
    schedule = plan.schedule if isinstance(plan, Result) else plan
    if not isinstance(schedule, Schedule):
        raise InputError(f"expected a Schedule or a Result, not {plan!r}")
    return schedule
