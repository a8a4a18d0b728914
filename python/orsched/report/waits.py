"""The figures that hospitals report of their waiting lists."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from math import ceil
from statistics import median

from orsched.model import Problem, Schedule
from orsched.report.changes import operations
from orsched.report.queue import has_queue
from orsched.report.turns import OutOfTurn
from orsched.wording import counted, percent, priority_name


def can_be_late(problem: Problem) -> bool:
    """Whether a valid plan can miss a due date."""
    return any(s.due is not None and not s.mandatory for s in problem.surgeries)


class WaitFigures:
    """A wait is in days, from the date listed to the operation or to the plan's last day."""

    def __init__(self, schedule: Schedule) -> None:
        self._schedule, self._problem = schedule, schedule.problem
        self._treated = [s for s in self._problem.surgeries if s.id in schedule.by_surgery]

    @cached_property
    def in_time(self) -> dict[int, tuple[int, int]]:
        """By priority, how many are treated by their due dates, of those treated who have one."""
        dated = [surgery for surgery in self._treated if surgery.due is not None]
        treated = Counter(surgery.priority for surgery in dated)
        in_time = Counter(s.priority for s in dated if s.id not in self._schedule.late)
        return {priority: (in_time[priority], treated[priority]) for priority in sorted(treated)}

    @cached_property
    def in_turn(self) -> float | None:
        """The share of those treated. Without dates, a priority has no order to keep."""
        if not has_queue(self._problem):
            return None
        if not self._treated or all(
            s.due is None and s.listed is None for s in self._problem.surgeries
        ):
            return None
        return 1 - len(OutOfTurn(self._schedule).within_priority) / len(self._treated)

    @cached_property
    def usual_waits(self) -> tuple[float, int] | None:
        """The median and the 90th percentile, of those treated."""
        problem, placed = self._problem, self._schedule.by_surgery
        waits = sorted(
            problem.day_of(operations(problem, placed[s.id])[0].start) - problem.day_of(s.listed)
            for s in self._treated
            if s.listed is not None
        )
        return (median(waits), waits[ceil(0.9 * len(waits)) - 1]) if waits else None

    @cached_property
    def long_waits(self) -> dict[int, tuple[int, int]]:
        """By weeks, how many have waited longer on the plan's first day, and still on its last."""
        problem, placed = self._problem, self._schedule.by_surgery
        waited = {
            s.id: -problem.day_of(s.listed) for s in problem.surgeries if s.listed is not None
        }
        last = max(problem.day_after_closing - 1, 0)
        return {
            weeks: (
                sum(days > 7 * weeks for days in waited.values()),
                sum(days + last > 7 * weeks for id_, days in waited.items() if id_ not in placed),
            )
            for weeks in (problem.long_waits if waited else ())
        }

    def _in_time_text(self) -> tuple[str, str]:
        """The share of all, and that of each priority if there are several."""
        in_time, treated = map(sum, zip(*self.in_time.values(), strict=True))
        shares = (
            f"{priority_name(self._problem, priority)} {percent(own / total)}"
            for priority, (own, total) in self.in_time.items()
        )
        return percent(in_time / treated), ", ".join(shares) if len(self.in_time) > 1 else ""

    def facts(self) -> Iterator[tuple[str, str]]:
        if self.in_time and can_be_late(self._problem):
            share, by_priority = self._in_time_text()
            yield "Treated in time", f"{share} ({by_priority})" if by_priority else share
        if self.in_turn is not None:
            yield "Treated in turn", percent(self.in_turn)
        if self.usual_waits is not None:
            middle, most = self.usual_waits
            days = counted(round(middle), "day")
            yield "Their wait", f"median {days} (9 in 10 within {counted(most, 'day')})"
        if self.long_waits:
            ends = (f"{end:,} over {counted(w, 'week')}" for w, (_, end) in self.long_waits.items())
            starts = " and ".join(f"{start:,}" for start, _ in self.long_waits.values())
            yield "Left waiting", f"{', '.join(ends)} ({starts} at the start)"

    def as_json(self) -> dict[str, object]:
        middle, most = self.usual_waits or (None, None)
        return {
            "in_time": [
                {"priority": priority, "treated": treated, "in_time": in_time}
                for priority, (in_time, treated) in self.in_time.items()
            ],
            "in_turn": self.in_turn,
            "median_wait_days": middle,
            "wait_days_90th_percentile": most,
            "long_waits": [
                {"weeks": weeks, "at_start": start, "at_end": end}
                for weeks, (start, end) in self.long_waits.items()
            ],
        }
