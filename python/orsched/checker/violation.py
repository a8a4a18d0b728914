"""What the checker reports."""

from __future__ import annotations

from dataclasses import dataclass, field

from orsched.messages import Text
from orsched.model import Placement, Problem
from orsched.wording import moment


@dataclass(frozen=True, slots=True)
class Violation:
    """One broken rule: its name, and the surgeries, resource and minute concerned.

    Where a rule can be broken by more or less, `excess` says by how much, such as in minutes.
    """

    rule: str
    message: str
    surgeries: tuple[str, ...]
    resource: str | None = None
    time: int | None = None
    excess: float = field(default=0, compare=False, repr=False)

    @property
    def cause(self) -> str:
        """What is wrong, without the case, place and time, where the message sets that apart."""
        return self.message.parts[1] if isinstance(self.message, Text) else self.message

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


def with_cause(before: str, cause: str, after: str = "") -> Text:
    """A message whose cause the board can put into a sentence of its own."""
    return Text(before, cause, after)


def point(problem: Problem, minute: int) -> str:
    """Like `2027-01-04 08:00`, or without times of day `Mon 2027-01-04`."""
    return problem.format_time(minute) if problem.times_of_day else moment(problem, minute)


def when(problem: Problem, minute: int) -> str:
    return f"{'at' if problem.times_of_day else 'on'} {point(problem, minute)}"


def span(problem: Problem, start: int, end: int) -> str:
    """From when to when, or without times of day for how long on which day."""
    if problem.times_of_day:
        return f"from {problem.format_time(start)} to {problem.format_time(end)}"
    return f"for {end - start:,} minutes {when(problem, start)}"


def broken(rule: str, step: Placement, what: str) -> Violation:
    message = f"step {step.step} of surgery {step.surgery} {what}"
    return Violation(rule, message, (step.surgery,), step.room, step.start)
