"""What a search returns."""

from __future__ import annotations

from dataclasses import dataclass

from orsched.decoder.keys import Keys
from orsched.model import Schedule
from orsched.search.run import Improvement, StoppedBy


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """A checked schedule and how it was found. Decoding `keys` gives `schedule` again."""

    schedule: Schedule
    keys: Keys
    method: str
    seed: int
    threads: int
    evaluations: int
    seconds: float
    stopped_by: StoppedBy
    history: tuple[Improvement, ...]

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
