"""A plan's minutes as the board shows them."""

from __future__ import annotations

from datetime import date
from functools import cache

from orsched.errors import InputError
from orsched.model import DAY, Clock, Problem
from orsched.wording import weekday

_NEAR = 300 * DAY
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def clock_of(problem: Problem) -> Clock:
    if problem.clock is None:
        raise InputError("the board needs dates, and this problem has only minutes")
    return problem.clock


def present_in(problem: Problem, minute: int) -> int:
    """Without times of day, nothing says which of today's cases have begun, so none has."""
    return minute if problem.times_of_day else problem.start_of_day(problem.day_of(minute))


class Times:
    def __init__(self, problem: Problem) -> None:
        self._has_times = problem.times_of_day
        self.local = cache(clock_of(problem).to_datetime)
        self.time = cache(clock_of(problem).time)

    @classmethod
    def of(cls, problem: Problem) -> Times:
        """A long plan has each minute many times over."""
        times: Times = problem.derived.setdefault(cls, None) or cls(problem)
        problem.derived[cls] = times
        return times

    def day(self, minute: int) -> str:
        """With its year, unless it is near the plan's start."""
        local = self.local(minute)
        return short_date(local) + f" {local.year}" * (abs(minute) > _NEAR)

    def moment(self, minute: int) -> str:
        return f"{self.day(minute)} {self.time(minute)}" if self._has_times else self.day(minute)

    def span(self, start: int, end: int) -> str:
        if not self._has_times:
            return f"{self.day(start)}, {end - start:,} min"
        if self.day(start) == self.day(end):
            return f"{self.moment(start)}\u2013{self.time(end)}"
        return f"{self.moment(start)} \u2013 {self.moment(end)}"


def short_date(local: date) -> str:
    """Like `Mon 4 Jan`."""
    return f"{weekday(local)} {local.day} {_MONTHS[local.month - 1]}"
