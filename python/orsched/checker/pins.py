"""A pinned surgery keeps its times and rooms."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from orsched.checker.violation import Violation
from orsched.model import Placement, Problem, Surgery


def check_pins(
    problem: Problem, surgery: Surgery, placed: Sequence[Placement]
) -> Iterator[Violation]:
    actual = {step.step: (step.room, step.start) for step in placed}
    for index, pin in enumerate(surgery.pinned or ()):
        if actual.get(index) != (pin.room, pin.start):
            message = (
                f"step {index} of surgery {surgery.id} is pinned to room {pin.room} at "
                f"{problem.format_time(pin.start)}, but is not there"
            )
            yield Violation("pin", message, (surgery.id,), pin.room, pin.start)
