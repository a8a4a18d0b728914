"""A patient who holds a room has a time to arrive before the first step, and one to leave."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from orsched.checker.violation import Violation, broken
from orsched.model import Placement, Problem, Surgery


def check_stay_hours(
    problem: Problem, surgery: Surgery, placed: Sequence[Placement]
) -> Iterator[Violation]:
    first, last, at = placed[0], placed[-1], problem.format_time
    if problem.admission_for(surgery, first.start) is None:
        yield broken("admission", first, f"starts at {at(first.start)}, before any admission time")
    if problem.discharge_for(surgery, last.end) is None:
        yield broken("discharge", last, f"ends at {at(last.end)}, after the last discharge time")
