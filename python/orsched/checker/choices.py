"""The plan names one of a surgery's surgeons, and a person with each role that a step needs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from orsched.checker.violation import Violation, broken
from orsched.model import Placement, Problem, Surgery
from orsched.wording import counted, series


def check_choices(
    problem: Problem, surgery: Surgery, placed: Sequence[Placement]
) -> Iterator[Violation]:
    if not (surgery.has_choices or any(here.surgeon or here.staff for here in placed)):
        return
    surgeons = series(surgery.possible_surgeons, last="or") or "nobody"
    first = next((here.surgeon for here in placed if here.surgeon), None)
    for step, here in zip(surgery.steps, placed, strict=True):
        if here.surgeon is None:
            if surgery.surgeons and here.step in surgery.operations:
                yield broken("choice", here, f"has no surgeon: it needs {surgeons}")
        elif here.surgeon not in surgery.possible_surgeons:
            yield broken("choice", here, f"is given to {here.surgeon}, but needs {surgeons}")
        elif here.surgeon != first:
            yield broken("choice", here, f"is given to {here.surgeon}, but another to {first}")
        if len(here.staff) != len(step.roles):
            named = counted(len(here.staff), "person", "people") if here.staff else "nobody"
            yield broken(
                "choice", here, f"has {named} for its roles: {series(step.roles) or 'none'}"
            )
            continue
        for role, id_ in zip(step.roles, here.staff, strict=True):
            if id_ not in problem.person_by_id:
                yield broken("choice", here, f"has {id_} as {role}, who is not among the people")
            elif role not in problem.person_by_id[id_].roles:
                yield broken("choice", here, f"has {id_} as {role}, who does not have that role")
