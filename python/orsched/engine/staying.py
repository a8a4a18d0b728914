"""What planning leaves alone: recorded surgeries, emergencies, and those with exceptions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from orsched.checker import check_placed, exceptions
from orsched.checker.accepted import MALFORMED, exception_for
from orsched.engine.encoding import WHOLE_DAY_RULES
from orsched.model import Placement, Problem, Schedule
from orsched.model.patients import with_predecessors
from orsched.model.schedule import in_order

_Steps = Mapping[str, Sequence[Placement]]


def staying(problem: Problem, old: _Steps, pinned: _Steps | None = None) -> Schedule:
    """Those of the `old` plan, where they were. Its problem has the exceptions that still hold.

    One that now breaks a rule without an exception, beside the others and the `pinned`, must find
    another place. Only what was recorded stays whatever it breaks, as long as its rows fit it.
    """
    is_urgent = any(s.start_by is not None and s.id in old for s in problem.surgeries)
    if not (problem.exceptions or problem.recorded or is_urgent):
        return Schedule(problem, [])
    problem, old = _with_new_durations(problem, old)
    plan, pinned = in_order(problem, old), pinned or {}
    standing = list(dict.fromkeys(own for _, own in exceptions(plan)))
    free, recorded = set[str](), plan.as_recorded
    while True:
        standing = [own for own in standing if free.isdisjoint(own.surgeries)]
        named = {id_ for own in standing for id_ in own.surgeries}
        urgent = {s.id for s in problem.surgeries if s.start_by is not None} - free
        ids = with_predecessors(
            problem.surgery_by_id, sorted((named | urgent) & {*plan.by_surgery})
        )
        steps = {id_: old[id_] for id_ in (*ids, *recorded) if id_ in old and id_ not in free}
        if tuple(standing) != problem.exceptions:
            problem = replace(problem, exceptions=standing)
        before = len(free)
        for fault in check_placed(in_order(problem, {**steps, **pinned})):
            if fault.rule not in WHOLE_DAY_RULES:
                concerned = steps.keys() & {*fault.surgeries}
                concerned -= set() if fault.rule in MALFORMED else recorded
                free |= concerned - urgent or concerned
        if len(free) == before:
            return in_order(problem, steps)


def _with_new_durations(problem: Problem, old: _Steps) -> tuple[Problem, _Steps]:
    """An emergency keeps its theatre and its start, whatever it now takes."""
    changed: dict[str, list[Placement]] = {}
    for surgery in (s for s in problem.surgeries if s.start_by is not None and s.id in old):
        rows, index = old[surgery.id], surgery.operations[0]
        durations = [step.duration for step in surgery.steps]
        if len(rows) == len(durations) and [row.end - row.start for row in rows] != durations:
            starts = [rows[index].start - surgery.offsets[index] + own for own in surgery.offsets]
            changed[surgery.id] = [
                replace(row, start=start, end=start + minutes)
                for row, start, minutes in zip(rows, starts, durations, strict=True)
            ]
    if not changed:
        return problem, old
    alone = in_order(problem, changed)
    new = [
        exception_for(alone, fault, f"The emergency {id_} has another duration", forced=True)
        for fault in check_placed(alone)
        if fault.rule in ("window", "block") and (id_ := fault.surgeries[0])
    ]
    return replace(problem, exceptions=[*problem.exceptions, *new]), {**old, **changed}


def as_excepted(problem: Problem) -> dict[str, tuple[Placement, ...]]:
    """Without an old plan, the exceptions say where their surgeries are."""
    named = ((id_, own) for own in problem.exceptions for id_ in own.surgeries)
    return {id_: steps for id_, own in named if (steps := own.steps_of(id_))}
