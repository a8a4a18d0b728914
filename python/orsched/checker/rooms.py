"""Each step is in a suitable room, and a held room is kept."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from orsched.checker.violation import Violation, broken, when, with_cause
from orsched.model import Placement, Problem, Surgery


def check_rooms(
    problem: Problem, surgery: Surgery, placed: Sequence[Placement]
) -> Iterator[Violation]:
    held = None
    for step, here in zip(surgery.steps, placed, strict=True):
        room = problem.room_by_id[here.room]
        faults = []
        if room.kind != step.kind:
            faults.append(("room", f"of kind {room.kind}, not {step.kind}"))
        elif step.rooms is not None and room.id not in step.rooms:
            faults.append(("room", f"not one of its rooms: {', '.join(step.rooms)}"))
        elif room.specialties is not None and surgery.specialty not in room.specialties:
            specialty = surgery.specialty or "surgeries without a specialty"
            faults.append(("room", f"which does not take {specialty}"))
        if step.kind == surgery.holds:
            held = held or room.id
            if room.id != held:
                faults.append(("hold", f"but the surgery holds {held}"))
        for rule, why in faults:
            found = broken(rule, here, f"is in room {room.id} {when(problem, here.start)}, ")
            yield replace(found, message=with_cause(found.message, why))
