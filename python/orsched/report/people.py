"""Who takes part in a surgery, and whom a plan has chosen."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from orsched.model import Placement, Schedule
from orsched.wording import counted, series


def surgeon_text(schedule: Schedule, id_: str) -> str:
    """Who operates; until one is chosen, all who could."""
    surgery = schedule.problem.surgery_by_id.get(id_)
    choice = surgery.surgeons if surgery else ()
    return schedule.surgeon_of(id_) or series(choice, last="or")


def staff_with_roles(schedule: Schedule, placement: Placement) -> list[str]:
    """Everyone but the surgeon, like `Sam Example (Nurse)` for those who were chosen."""
    surgery = schedule.problem.surgery_by_id.get(placement.surgery)
    if surgery is None or placement.step >= len(surgery.steps):
        return list(placement.staff)
    step = surgery.steps[placement.step]
    named = [person for person in step.people if person != surgery.surgeon]
    if len(step.roles) != len(placement.staff):
        return [*named, *placement.staff]
    return [*named, *map("{} ({})".format, placement.staff, step.roles)]


def chosen_people(schedule: Schedule) -> Iterator[tuple[str, str]]:
    """Each person who was chosen, with the cases: the surgeons first."""
    problem = schedule.problem
    cases: defaultdict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for step in sorted((p for p in schedule.placements if p.surgeon or p.staff), key=_start):
        surgery = problem.surgery_by_id.get(step.surgery)
        roles = surgery.steps[step.step].roles if surgery and surgery.steps[step.step :] else ()
        for role, person in (("", step.surgeon), *zip(roles, step.staff, strict=False)):
            if person:
                cases[role, person][step.surgery] = None
    for (role, person), ids in sorted(cases.items()):
        yield person, f"{role or 'Surgeon'} in {counted(len(ids), 'case')}: {series(list(ids))}"


def _start(placement: Placement) -> int:
    return placement.start
