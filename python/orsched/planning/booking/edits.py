"""A planner's corrections of a case, which overrule the export until that has caught up."""

from __future__ import annotations

from dataclasses import replace
from datetime import date

from orsched.errors import InputError
from orsched.model import Edit, Problem, Surgery
from orsched.model.booking_log import DURATION, PRIORITY, SURGEON
from orsched.wording import priority_name, series


def value_of(problem: Problem, surgery: Surgery, field: str) -> str:
    """As an `Edit` has it."""
    if field == SURGEON:
        return " or ".join(surgery.possible_surgeons)
    if field == DURATION:
        return str(surgery.steps[surgery.operations[0]].duration)
    if field == PRIORITY:
        return priority_name(problem, surgery.priority)
    return "" if surgery.due is None else str(problem.date_of(problem.day_of(surgery.due - 1)))


def priorities(problem: Problem) -> dict[str, int]:
    """By name, the most urgent first."""
    known = {*problem.priority_names, *(surgery.priority for surgery in problem.surgeries)}
    return {priority_name(problem, priority): priority for priority in sorted(known)}


def known_priority(problem: Problem, name: str) -> str:
    if name not in (known := [*priorities(problem)]):
        raise InputError(f"the priority is {series(known, 9, last='or')}, not {name!r}")
    return name


def edited(problem: Problem, surgery: Surgery, edit: Edit) -> Surgery:
    """A priority that this export does not have is left as it is."""
    if value_of(problem, surgery, edit.field) == edit.value:
        return surgery
    if edit.field == SURGEON:
        pins = surgery.pinned and [replace(pin, surgeon=None) for pin in surgery.pinned]
        return replace(surgery, surgeon=edit.value or None, surgeons=(), pinned=pins)
    if edit.field == PRIORITY:
        return replace(surgery, priority=priorities(problem).get(edit.value, surgery.priority))
    try:
        if edit.field == DURATION:
            return surgery.taking(int(edit.value))
        first = problem.date_of(0)
        assert first is not None
        days = (date.fromisoformat(edit.value) - first).days if edit.value else None
    except ValueError:
        raise InputError(f"{edit.value!r} is no {edit.field} for {surgery.id}") from None
    return replace(surgery, due=None if days is None else problem.start_of_day(days + 1))
