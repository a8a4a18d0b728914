"""The paper's measures of a method on an instance."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from statistics import fmean

from orsched.makespan.experiments.runs import FinishedRun
from orsched.model import Score


@dataclass(frozen=True, slots=True)
class Row:
    """One method on one instance. BRPD and ARPD are percent above the best run of any method.

    A run that leaves more out than that best run, or is later, has no makespan to compare. One such
    run makes `mean` and `arpd` None, and only such runs make `best` and `brpd` None. The last three
    fields are means over the runs.
    """

    instance: str
    method: str
    runs: int
    best: int | None
    mean: float | None
    brpd: float | None
    arpd: float | None
    seconds_to_best: float
    unscheduled_minutes: float
    late_minutes: float


@dataclass(frozen=True)
class Contest:
    """All runs on one instance, by method and in the order of their seeds."""

    instance: str
    runs: dict[str, list[FinishedRun]]
    best: Score

    def rivals(self, run: FinishedRun) -> bool:
        """Whether `run` differs from the best in its makespan alone."""
        return run.schedule.score[:-1] == self.best[:-1]

    def deviation(self, makespan: float) -> float:
        """The relative percentage deviation (RPD) from the best."""
        return 100 * (makespan - self.best.makespan) / max(self.best.makespan, 1)

    def course(self, run: FinishedRun) -> list[tuple[float, float]]:
        """The time and RPD of each improvement, from when only the makespan was left to improve."""
        if not self.rivals(run):
            return []
        shortfall = sum(self.best.unscheduled_minutes), self.best.late_minutes
        return [
            (step.seconds, self.deviation(step.cost))
            for step in run.history
            if (step.unscheduled_minutes, step.late_minutes) == shortfall
        ]

    def seconds_to_target(self, run: FinishedRun, within: float) -> float:
        """When `run` came within `within` percent of the best; infinite if it never did."""
        return next((seconds for seconds, rpd in self.course(run) if rpd <= within), inf)

    def expected_seconds(self, method: str, within: float) -> float:
        """The time spent per run that reached the target, counting the runs that did not."""
        times = [(self.seconds_to_target(run, within), run.seconds) for run in self.runs[method]]
        hits = sum(reached < inf for reached, _ in times)
        return sum(map(min, times)) / hits if hits else inf

    def row(self, method: str) -> Row:
        runs = self.runs[method]
        makespans = [run.schedule.makespan for run in runs if self.rivals(run)]
        best = min(makespans, default=None)
        mean = fmean(makespans) if len(makespans) == len(runs) else None
        return Row(
            self.instance,
            method,
            len(runs),
            best,
            mean,
            brpd=None if best is None else self.deviation(best),
            arpd=None if mean is None else self.deviation(mean),
            seconds_to_best=fmean(run.seconds_to_best for run in runs),
            unscheduled_minutes=fmean(sum(run.schedule.score.unscheduled_minutes) for run in runs),
            late_minutes=fmean(run.schedule.score.late_minutes for run in runs),
        )


def contests(runs: Sequence[FinishedRun]) -> list[Contest]:
    grouped: dict[str, dict[str, list[FinishedRun]]] = {}
    for run in sorted(runs, key=lambda run: run.seed):
        grouped.setdefault(run.instance, {}).setdefault(run.method, []).append(run)
    return [
        Contest(name, group, min(run.schedule.score for own in group.values() for run in own))
        for name, group in grouped.items()
    ]
