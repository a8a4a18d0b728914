"""A surgery is scheduled whole, in rooms that the problem has."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from orsched.checker.violation import Violation, broken
from orsched.model import Placement, Problem, Surgery


def check_shape(
    problem: Problem, surgery: Surgery | None, placed: Sequence[Placement]
) -> Iterator[Violation]:
    id_, start = placed[0].surgery, placed[0].start
    if surgery is None:
        yield Violation("unknown", f"surgery {id_} is not in the problem", (id_,), None, start)
        return
    steps, wanted = [step.step for step in placed], list(range(len(surgery.steps)))
    if steps != wanted:
        message = f"surgery {id_} has the steps {wanted}, but the plan has {steps}"
        yield Violation("whole", message, (id_,), None, start)
    for step in placed:
        if step.room not in problem.room_by_id:
            yield broken("unknown", step, f"is in room {step.room}, which is not in the problem")
