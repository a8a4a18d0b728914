"""One run of an experiment: what fixes it, how it is made, and its stored form."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from hashlib import sha256
from typing import Any

from orsched._core import VERSION
from orsched.checker import check
from orsched.engine.run import Improvement, Limits, StoppedBy
from orsched.errors import OrschedError
from orsched.makespan.solver import Method, solve
from orsched.model import Placement, Problem, Schedule

FORMAT = "orsched-run"
FORMAT_VERSION = 1

Record = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class FinishedRun:
    """One finished solve. Its `schedule` has passed the checker in this process."""

    instance: str
    method: str
    seed: int
    schedule: Schedule
    evaluations: int
    seconds: float
    stopped_by: StoppedBy
    history: tuple[Improvement, ...]

    @property
    def seconds_to_best(self) -> float:
        return self.history[-1].seconds


def fingerprint(problem: Problem) -> str:
    """A digest of all that a problem states, but for its name."""
    stated = [getattr(problem, f.name) for f in fields(problem) if f.compare and f.name != "name"]
    stated.append([surgery.patient for surgery in problem.surgeries])  # Their reprs leave it out.
    return sha256(ascii(stated).encode("ascii")).hexdigest()


@dataclass(frozen=True, kw_only=True)
class Trial:
    """A run that is yet to be made. `instance` and `label` are only what the tables call it."""

    instance: str
    problem: Problem
    fingerprint: str
    label: str
    method: Method
    seed: int
    limits: Limits
    threads: int
    version: str = VERSION

    @property
    def settings(self) -> Record:
        """All that a result depends on."""
        time_limit = self.limits.time_limit
        return {
            "orsched": self.version,
            "problem": self.fingerprint,
            "method": repr(self.method),
            "seed": self.seed,
            "time_limit": None if time_limit is None else float(time_limit),
            "evaluations": self.limits.evaluations,
            "threads": self.threads,
        }

    def perform(self) -> Record:
        """Solve, perhaps on another machine. The record is plain JSON data."""
        if self.version != VERSION:
            raise OrschedError(f"a worker has orsched {VERSION}, but this is {self.version}")
        result = solve(
            self.problem,
            self.method,
            time_limit=self.limits.time_limit,
            evaluations=self.limits.evaluations,
            seed=self.seed,
            threads=self.threads,
        )
        if result.stopped_by == "interrupt":
            # Its makespan is not what the method can do, and the user wants the experiment to end.
            raise KeyboardInterrupt
        return {
            "format": FORMAT,
            "version": FORMAT_VERSION,
            "instance": self.instance,
            "settings": self.settings,
            "makespan": result.makespan,
            "evaluations": result.evaluations,
            "seconds": result.seconds,
            "stopped_by": result.stopped_by,
            "history": [list(step) for step in result.history],
            "placements": [_row(placement) for placement in result.schedule.placements],
        }

    def accept(self, record: Record) -> FinishedRun:
        """The run in `record`. Raises ValueError unless it is a sound record of this trial."""
        try:
            stamp = record["format"], record["version"], record["settings"]
            run = FinishedRun(
                instance=self.instance,
                method=self.label,
                seed=self.seed,
                schedule=Schedule(self.problem, [_placement(*row) for row in record["placements"]]),
                evaluations=int(record["evaluations"]),
                seconds=float(record["seconds"]),
                stopped_by=record["stopped_by"],
                history=tuple(
                    Improvement(float(seconds), int(count), float(cost), int(left_out), int(late))
                    for seconds, count, cost, left_out, late in record["history"]
                ),
            )
            claimed = {record["makespan"], run.history[-1].cost}
        except (LookupError, TypeError, OverflowError) as error:
            raise ValueError(f"the record is incomplete: {error!r}") from None
        if stamp != (FORMAT, FORMAT_VERSION, self.settings):
            raise ValueError("the record is of another run")
        if check(run.schedule) or claimed != {run.schedule.makespan}:
            raise ValueError("the record's schedule is not valid, or not the one that it reports")
        return run


def _row(step: Placement) -> list[object]:
    chosen = [step.surgeon, list(step.staff)] if step.surgeon or step.staff or step.bay else []
    bay = [step.bay] if step.bay else []
    return [step.surgery, step.step, step.room, step.start, step.end, *chosen, *bay]


def _placement(
    surgery: str,
    step: int,
    room: str,
    start: int,
    end: int,
    surgeon: str | None = None,
    staff: Sequence[str] = (),
    bay: str | None = None,
) -> Placement:
    return Placement(surgery, step, room, start, end, surgeon=surgeon, staff=staff, bay=bay)
