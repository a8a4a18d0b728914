"""On no night does a ward hold more patients than it has beds."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from orsched.checker.violation import Violation
from orsched.model import Schedule
from orsched.wording import counted, day_name, series

_MOST_NAMED = 6


def nights_on_wards(schedule: Schedule, id_: str) -> Iterator[tuple[str, range]]:
    """Each ward on which a scheduled surgery's patient stays, with the nights there."""
    problem, placed = schedule.problem, schedule.by_surgery[id_]
    surgery = problem.surgery_by_id.get(id_)
    if surgery is None or not surgery.ward_stays:
        return
    # Rows that were edited by hand may lack the operation.
    operation = next((step for step in placed if step.step in surgery.operations), placed[0])
    night = problem.day_of(operation.start)
    for stay in surgery.ward_stays:
        yield stay.ward, range(night, night + stay.nights)
        night += stay.nights


def cases_by_night(schedule: Schedule) -> dict[str, dict[int, list[str]]]:
    """For each ward, the scheduled surgeries that take a bed on each night from night 0 on."""
    cases: dict[str, dict[int, list[str]]] = {
        ward.id: defaultdict(list) for ward in schedule.problem.wards
    }
    for id_ in schedule.by_surgery if cases else ():
        for ward, nights in nights_on_wards(schedule, id_):
            for night in range(max(nights.start, 0), nights.stop):
                cases[ward][night].append(id_)
    return {ward: dict(sorted(nights.items())) for ward, nights in cases.items()}


def check_wards(schedule: Schedule) -> Iterator[Violation]:
    """A night without any of the plan's cases is not its fault, however full the ward is."""
    problem = schedule.problem
    for ward_id, nights in cases_by_night(schedule).items():
        ward = problem.ward_by_id[ward_id]
        for night, ids in nights.items():
            beds = ward.beds_on(night, problem.weekday_of(night))
            already_in = ward.occupied_on(night)
            if len(ids) + already_in <= beds:
                continue
            who = series(ids, _MOST_NAMED)
            if already_in:
                who += f", and {already_in:,} already in"
            message = (
                f"{ward.id} has {counted(len(ids) + already_in, 'patient')} for "
                f"{counted(beds, 'bed')} on the night of {day_name(problem, night)}: {who}"
            )
            over = len(ids) + already_in - beds
            yield Violation("ward", message, tuple(ids), ward.id, problem.start_of_day(night), over)
