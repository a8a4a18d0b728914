"""Moves from one bay to another, which change no time."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from orsched.checker.bays import BAY
from orsched.errors import InputError
from orsched.model import Change, Schedule
from orsched.planning.editor.move import Move
from orsched.planning.editor.sessions import Session
from orsched.report.bays import BayFigures
from orsched.wording import series


def bay_move(schedule: Schedule, id_: str, bay: str, session: Session | None) -> Move:
    """`session` is the one that the surgery is in."""
    if id_ not in schedule.by_surgery:
        raise InputError(f"surgery {id_} has no time, so it has no bay")
    if not (bays := _bays_for(schedule, id_)):
        raise InputError(f"surgery {id_} stays on no ward with bays")
    if bay not in bays:
        raise InputError(f"the ward of surgery {id_} has no bay {bay!r}, only {series(bays)}")
    return _unpriced(schedule, id_, bay, session)._priced_in_full()


def open_bays(schedule: Schedule, id_: str) -> dict[str, bool]:
    """Whether each bay of its ward could take the patient. Empty without a time or such a ward."""
    bays = _bays_for(schedule, id_) if id_ in schedule.by_surgery else []
    moves = {bay: _unpriced(schedule, id_, bay, None) for bay in bays}
    return {bay: all(own.rule != BAY for own in move.breaks) for bay, move in moves.items()}


def sharing_bays(schedule: Schedule, changes: Iterable[Change]) -> Iterator[str]:
    """The surgeries that are ever in a bay which `changes` put somebody into."""
    problem = schedule.problem
    for change in changes:
        if bay := next((step.bay for step in change.after if step.bay), None):
            in_bay = problem.bay_stay(problem.surgery_by_id[change.surgery])
            stays = BayFigures.of(schedule).stays(in_bay[0].ward) if in_bay else []
            yield from (stay.surgery for stay in stays if stay.surgery and stay.bay == bay)


def _bays_for(schedule: Schedule, id_: str) -> list[str]:
    problem = schedule.problem
    in_bay = problem.bay_stay(problem.surgery_by_id[id_])
    return [bay.id for bay in problem.ward_by_id[in_bay[0].ward].bays] if in_bay else []


def _unpriced(schedule: Schedule, id_: str, bay: str, session: Session | None) -> Move:
    before, operations = schedule.by_surgery[id_], schedule.problem.surgery_by_id[id_].operations
    after = tuple(replace(step, bay=bay if step.step in operations else None) for step in before)
    changes = () if after == before else (Change(id_, "reassigned", before, after),)
    position = session.surgeries.index(id_) if session else None
    return Move(id_, session, position, changes, {}, schedule, [*sharing_bays(schedule, changes)])
