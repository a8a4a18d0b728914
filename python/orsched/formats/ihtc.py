"""What the reader and the writer of IHTC-2024 files share. `docs/ihtc.md` has the mapping."""

from __future__ import annotations

import re

from orsched.model import Problem
from orsched.model.problem import BY_COST

SOLUTION_ENDING = ".ihtc.json"
GOAL_OF_WEIGHT = {
    "room_mixed_age": "mixed_ages",
    "room_nurse_skill": "nurse_skill",
    "continuity_of_care": "continuity",
    "nurse_eccessive_workload": "nurse_workload",  # The competition spells it so.
    "open_operating_theater": "theatre_days",
    "surgeon_transfer": "room_changes",
    "patient_delay": "delay",
    "unscheduled_optional": "left_out",
}

# Any one key will do, so that a file which lacks some is told which.
_OWN_FORMAT = re.compile(r'"format"\s*:\s*"orsched-')
_INSTANCE_KEY = re.compile(r'"(operating_theaters|shift_types|surgery_release_day)"\s*:')
_SOLUTION_KEY = re.compile(r'"(admission_day|assignments)"\s*:|"patients"\s*:\s*\[\s*\]')


def is_instance_text(text: str) -> bool:
    return not _OWN_FORMAT.search(text) and bool(_INSTANCE_KEY.search(text))


def is_solution_text(text: str) -> bool:
    is_other = _OWN_FORMAT.search(text) or _INSTANCE_KEY.search(text)
    return not is_other and bool(_SOLUTION_KEY.search(text))


def why_no_solution(problem: Problem) -> str | None:
    """Why the competition's solution format cannot hold a schedule of `problem`, if it cannot."""
    if problem.times_of_day:
        return "a solution of IHTC-2024 has no times of day, and this input has"
    if len(problem.wards) != 1 or not problem.wards[0].nurses:
        return "a solution of IHTC-2024 is for one ward with bays and nurses, and this input is not"
    for surgery in problem.surgeries:
        if not surgery.ward_stays:
            return f"a solution of IHTC-2024 gives each patient a bay, and {surgery.id} needs none"
    return None


def is_instance(problem: Problem) -> bool:
    """Whether `problem` is as an instance is read, even if it has been stored since."""
    return (
        problem.queue == BY_COST
        and problem.clock is None
        and why_no_solution(problem) is None
        and all(surgery.claim == (0 if surgery.mandatory else 1) for surgery in problem.surgeries)
    )
