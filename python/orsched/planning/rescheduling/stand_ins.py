"""What has begun stays in the plan, even if the input no longer has the surgery or its rooms."""

from __future__ import annotations

from dataclasses import replace

from orsched.model import ALWAYS, OPERATING_ROOM, Problem, Room, Step, Surgery
from orsched.model.booking import READY
from orsched.planning.rescheduling.old_plan import OldPlan, Steps


def stand_in(problem: Problem, old: OldPlan, id_: str) -> Surgery:
    """A surgery that `problem` lacks, as far as the old plan tells what it books."""
    known = old.surgeries.get(id_)
    if known is None:
        return _from_rows(problem, old.steps[id_])
    return without_unknowns(problem, known)


def without_unknowns(problem: Problem, known: Surgery) -> Surgery:
    """A surgery of an earlier problem, with only what `problem` has too."""
    steps = [
        replace(
            step,
            rooms=None,
            people=[person for person in step.people if person in problem.person_by_id],
            roles=[role for role in step.roles if role in problem.people_by_role],
            equipment=[unit for unit in step.equipment if unit in problem.equipment_by_id],
        )
        for step in known.steps
    ]
    surgeon = known.surgeon if known.surgeon in problem.person_by_id else None
    # What it asked of a bay no longer matters, and may name one that has gone.
    stays = [
        replace(s, unsuitable_bays=()) for s in known.ward_stays if s.ward in problem.ward_by_id
    ]
    # Its own times may be counted from another day, and no longer matter.
    return replace(
        known,
        steps=steps,
        surgeon=surgeon,
        release=0,
        due=None,
        start_by=None,
        windows=ALWAYS,
        pinned=None,
        surgeons=[person for person in known.surgeons if person in problem.person_by_id],
        patient=None,
        after=None,
        gap=0,
        ward_stays=stays,
        booking=None,
        readiness=READY,
    )


def _from_rows(problem: Problem, rows: Steps) -> Surgery:
    rooms = problem.room_by_id
    kinds = [rooms[row.room].kind if row.room in rooms else OPERATING_ROOM for row in rows]
    steps = []
    for row, kind, following in zip(rows, kinds, [*rows[1:], None], strict=True):
        others = (step for surgery in problem.surgeries for step in surgery.steps)
        cleaning = min((s.cleaning for s in others if s.kind == kind and s.cleaning), default=0)
        moving = max(following.start - row.end, 0) if following else 0
        steps.append(Step(max(row.end - row.start, 1), kind, moving=moving, cleaning=cleaning))
    returns = len(rows) > 2 and rows[0].room == rows[-1].room and rows[0].room in rooms
    return Surgery(rows[0].surgery, steps, holds=kinds[0] if returns else None)


def closed_rooms(problem: Problem, begun: dict[str, Steps]) -> list[Room]:
    """A room that is never open, for each that `begun` names and `problem` lacks."""
    rooms: dict[str, Room] = {}
    for id_, rows in begun.items():
        steps = problem.surgery_by_id[id_].steps
        for row in rows:
            if row.room not in problem.room_by_id and row.step < len(steps):
                rooms.setdefault(row.room, Room(row.room, steps[row.step].kind, windows=()))
    return list(rooms.values())
