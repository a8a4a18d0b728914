"""What the goals need to know of a schedule: claims, days, and each surgeon's operations."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

from orsched.checker.bay_stays import WardBays, wards_with_bays
from orsched.checker.claims import claims
from orsched.model import DAY, Placement, Schedule, Surgery


class Item(NamedTuple):
    """One thing that a goal counts. Its cost is `units` times the goal's price."""

    text: str
    units: float
    surgeries: tuple[str, ...]


class Treatment(NamedTuple):
    """The day on which a surgery's operation starts, and the minute at which it ends.

    One that is left out is taken to end at noon on the day after the last operating room closes.
    """

    surgery: Surgery
    claim: float
    scheduled: bool
    day: int
    end: int


class PricedSchedule:
    """Any schedule will do: one made by hand is taken at its word."""

    def __init__(self, schedule: Schedule) -> None:
        self.problem = problem = schedule.problem
        self.schedule = schedule
        self.day_of = cache(problem.day_of)
        self.operations: dict[str, list[Placement]] = {}
        for id_, placed in schedule.by_surgery.items():
            if surgery := problem.surgery_by_id.get(id_):
                steps = surgery.operations
                self.operations[id_] = [p for p in placed if p.step in steps] or list(placed)

    @cached_property
    def treatments(self) -> list[Treatment]:
        problem, claim = self.problem, claims(self.problem)
        day_after = problem.day_after_closing
        noon = problem.start_of_day(day_after) + DAY // 2
        return [
            Treatment(s, claim[s.id], True, self.day_of(steps[0].start), steps[-1].end)
            if (steps := self.operations.get(s.id))
            else Treatment(s, claim[s.id], False, day_after, noon)
            for s in problem.surgeries
        ]

    @cached_property
    def surgeon_days(self) -> dict[tuple[str, int], list[Placement]]:
        """The operations of each surgeon and day, in the order of time."""
        days = defaultdict(list)
        steps = (step for operations in self.operations.values() for step in operations)
        for step in sorted(steps, key=lambda step: step.start):
            if surgeon := self.schedule.surgeon_of(step.surgery):
                days[surgeon, self.day_of(step.start)].append(step)
        return dict(days)

    @cached_property
    def wards_with_bays(self) -> list[WardBays]:
        return wards_with_bays(self.schedule)

    @property
    def nursed_wards(self) -> list[WardBays]:
        """Those for whose bays the schedule names nurses."""
        return [bays for bays in self.wards_with_bays if bays.nurses]

    def consecutive(self) -> Iterator[tuple[str, int, Placement, Placement]]:
        """Each surgeon and day, with each operation of that day and the next."""
        for (surgeon, day), operations in self.surgeon_days.items():
            for earlier, later in pairwise(operations):
                yield surgeon, day, earlier, later
