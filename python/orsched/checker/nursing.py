"""An occupied bay has one nurse in each shift of the roster, who is on duty then.

A schedule whose nurses have not been allocated breaks none of this.
"""

from __future__ import annotations

from collections.abc import Iterator

from orsched.checker.bay_stays import BayShift, WardBays, cases_among
from orsched.checker.violation import Violation
from orsched.model import Problem, Schedule
from orsched.wording import day_name, series

NURSE = "nurse"


def check_nursing_names(schedule: Schedule) -> Iterator[Violation]:
    problem = schedule.problem
    known = {
        ward.id: {
            "bay": {bay.id for bay in ward.bays},
            "shift": set(ward.shifts),
            "nurse": {nurse.id for nurse in ward.nurses},
        }
        for ward in (problem.wards if schedule.nursing else ())
    }
    for own in schedule.nursing or ():
        if own.ward not in known:
            message = f"the nursing names the ward {own.ward}, which is not in the problem"
            yield Violation(NURSE, message, (), own.ward)
            continue
        for noun, id_ in (("bay", own.bay), ("shift", own.shift), ("nurse", own.nurse)):
            if id_ not in known[own.ward][noun]:
                message = f"the nursing names the {noun} {id_}, which {own.ward} does not have"
                yield Violation(NURSE, message, (), id_)


def check_nursing(bays: WardBays) -> Iterator[Violation]:
    yield from bays_without_one_nurse(bays)
    yield from nurses_off_duty(bays)


def bays_without_one_nurse(bays: WardBays) -> Iterator[Violation]:
    problem, ward = bays.schedule.problem, bays.ward
    if bays.schedule.nursing is None:
        return
    for (bay, day), patients in bays.patients.items():
        for shift in ward.shifts if day < bays.roster_days else ():
            nurses = [nurse.id for nurse in bays.nurses.get(BayShift(bay, day, shift), ())]
            if len(nurses) == 1:
                continue
            what = f"more than one nurse ({series(nurses)})" if nurses else "patients but no nurse"
            message = f"{bay} of {ward.id} has {what} in {shift_name(problem, day, shift)}"
            yield Violation(NURSE, message, cases_among(patients), bay, problem.start_of_day(day))


def nurses_off_duty(bays: WardBays) -> Iterator[Violation]:
    problem = bays.schedule.problem
    for (bay, day, shift), nurses in bays.nurses.items():
        for nurse in nurses:
            if (nurse.id, day, shift) not in bays.max_loads:
                message = (
                    f"{nurse.id} has {bay} of {bays.ward.id} in "
                    f"{shift_name(problem, day, shift)}, but is not on duty then"
                )
                cases = cases_among(bays.patients.get((bay, day), ()))
                yield Violation(NURSE, message, cases, nurse.id, problem.start_of_day(day))


def shift_name(problem: Problem, day: int, shift: str) -> str:
    return f"the {shift} shift of {day_name(problem, day)}"
