"""A pinned surgery keeps its times and rooms, and the people and the bay that its pins name."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from orsched.checker.violation import Violation, when
from orsched.model import Placement, Problem, Surgery


def check_pins(
    problem: Problem, surgery: Surgery, placed: Sequence[Placement]
) -> Iterator[Violation]:
    actual = {step.step: (step.room, step.start) for step in placed}
    for index, pin in enumerate(surgery.pinned or ()):
        if actual.get(index) != (pin.room, pin.start):
            message = (
                f"step {index} of surgery {surgery.id} is pinned to room {pin.room} "
                f"{when(problem, pin.start)}, but is not there"
            )
            yield Violation("pin", message, (surgery.id,), pin.room, pin.start)
        here = next((step for step in placed if step.step == index), None)
        if here is None:
            continue
        surgeon = surgery.surgeon or next((step.surgeon for step in placed if step.surgeon), None)
        missing = [id_ for id_ in pin.staff if id_ not in here.staff]
        missing += [pin.surgeon] if pin.surgeon and pin.surgeon != surgeon else []
        for id_ in missing:
            message = f"step {index} of surgery {surgery.id} is pinned to {id_}, who is not there"
            yield Violation("pin", message, (surgery.id,), id_, pin.start)
        if pin.bay and all(step.bay != pin.bay for step in placed):
            message = f"surgery {surgery.id} is pinned to the bay {pin.bay}, but does not have it"
            yield Violation("pin", message, (surgery.id,), pin.bay, placed[0].start)
