"""Writes the solution format of IHTC-2024, with every patient and every nurse's shift."""

from __future__ import annotations

from collections import defaultdict

from orsched.errors import InputError
from orsched.formats.writers.json_layout import encode
from orsched.model import Schedule


def render(schedule: Schedule) -> bytes:
    if schedule.nursing is None:
        raise InputError(
            "a solution of IHTC-2024 names the nurses, and this schedule has none: "
            "plan(problem, start=schedule) allocates them"
        )
    problem = schedule.problem
    bays: defaultdict[str, dict[tuple[int, str], list[str]]] = defaultdict(dict)
    for nurse in problem.wards[0].nurses:
        bays[nurse.id] = {(duty.day, duty.shift): [] for duty in nurse.duties}
    for own in schedule.nursing:
        bays[own.nurse].setdefault((own.day, own.shift), []).append(own.bay)
    return encode(
        {
            "patients": [_patient(schedule, surgery.id) for surgery in problem.surgeries],
            "nurses": [{"id": id_, "assignments": _shifts(own)} for id_, own in bays.items()],
        }
    )


def _patient(schedule: Schedule, id_: str) -> dict[str, object]:
    if id_ not in schedule.by_surgery:
        return {"id": id_, "admission_day": "none"}
    operation = schedule.by_surgery[id_][0]
    if operation.bay is None:
        raise InputError(f"a solution of IHTC-2024 gives each patient a bay, and {id_} has none")
    return {
        "id": id_,
        "admission_day": schedule.problem.day_of(operation.start),
        "room": operation.bay,
        "operating_theater": operation.room,
    }


def _shifts(bays: dict[tuple[int, str], list[str]]) -> list[dict[str, object]]:
    return [{"day": day, "shift": shift, "rooms": own} for (day, shift), own in bays.items()]
