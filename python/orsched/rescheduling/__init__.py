"""Brings a plan up to date, changing it as little as possible."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import datetime
from os import PathLike
from typing import Literal

import numpy as np

from orsched import bounds
from orsched.checker import check
from orsched.decoder import thread_count
from orsched.errors import InputError, OrschedError
from orsched.model import Problem, Schedule
from orsched.model.fields import whole
from orsched.rescheduling.old_plan import OldPlan, minute_of, read_old_plan
from orsched.rescheduling.repair import repair, roles
from orsched.rescheduling.situation import Request, Situation, assess
from orsched.rescheduling.stages import Stages
from orsched.result import Result
from orsched.search.interrupts import stopping_on_interrupt
from orsched.search.run import Limits, Progress
from orsched.solver import Method, _method

PREFERENCES = ("stability", "makespan")


def reschedule(
    problem: Problem,
    plan: Schedule | Result | str | PathLike[str],
    *,
    now: int | datetime | str | None = None,
    cancel: Iterable[str] = (),
    pin: Iterable[str] = (),
    freeze: int = 0,
    emergency: Iterable[str] = (),
    prefer: Literal["stability", "makespan"] = "stability",
    method: str | Method = "sweep",
    time_limit: float | None = None,
    evaluations: int | None = None,
    target: float | None = None,
    seed: int = 1,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    prove: bool = False,
    date_order: str | None = None,
) -> Result:
    """A checked plan for `problem`, as it stands now, that takes over from `plan`.

    Surgeries that began before `now`, begin within `freeze` minutes of it or are in `pin` stay as
    planned. Those in `emergency` go as soon as possible. With `prefer="stability"` as few of the
    rest move as can be; with `"makespan"` all may. The schedule lists its `changes`, and the
    `forced_breaks` of what has already happened. `date_order` is that of `read_schedule`, and the
    other options are those of `solve`.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem, not {problem!r}: orsched.read opens files")
    if prefer not in PREFERENCES:
        raise InputError(f'prefer must be "stability" or "makespan", not {prefer!r}')
    name, searcher = _method(method)
    limits = Limits(time_limit, evaluations, target)
    seed, threads = whole(seed, "the seed", most=2**64 - 1), thread_count(threads)
    old = read_old_plan(plan, problem, date_order)
    request = Request(
        now=minute_of(now, problem, date_order),
        freeze=whole(freeze, "the freeze, in minutes,"),
        cancel=_ids(cancel, "cancel"),
        pin=_ids(pin, "pin"),
        emergency=_ids(emergency, "emergency"),
    )
    situation = assess(problem, old, request)
    problem = situation.fixed.problem

    bound = None  # A bound says nothing of a plan that breaks rules.
    if not situation.forced_breaks:
        bound = bounds.lower_bound(problem) if prove else bounds.quick_bound(problem)
    stages = Stages(
        limits, searcher, now=request.now, seed=seed, threads=threads, progress=progress
    )
    parts = roles(situation.fixed, old, request.emergency)
    with stopping_on_interrupt(stages):
        if prefer == "stability":
            new = _steadiest(situation, old, parts, stages)
        else:
            new = _shortest(situation, old, parts, stages, bound.minutes if bound else 0)
    _verify(new, situation, request.now)

    changes = old.changes(new, situation.cancelled)
    new = replace(new, bound=bound, changes=changes, forced_breaks=situation.forced_breaks)
    stopped_by = stages.stopped_by or "exhausted"
    if stopped_by == "optimal" and prefer == "stability":
        stopped_by = "exhausted"  # Only its last search was proved to be.
    starts = [min((p.start for p in new.by_surgery.get(id_, ())), default=np.inf) for id_ in parts]
    return Result(
        schedule=new,
        keys=(np.argsort(np.argsort(starts, kind="stable")) + 0.5) / max(len(starts), 1),
        method=name,
        seed=seed,
        threads=threads,
        evaluations=stages.evaluations,
        seconds=stages.seconds,
        stopped_by=stopped_by,
        history=tuple(stages.history),
    )


def _steadiest(
    situation: Situation, old: OldPlan, parts: dict[str, str], stages: Stages
) -> Schedule:
    waiting, due = _having(parts, "waiting"), _having(parts, "due")
    plan = repair(situation.fixed, old, parts, stages, share=0.6 if waiting else 1)
    plan = stages.place(plan, waiting, patient=True)
    # Those with due dates have had first pick, but must not keep out one that is more urgent.
    priority = {surgery.id: surgery.priority for surgery in plan.problem.surgeries}
    least_urgent = max((priority[id_] for id_ in due & plan.by_surgery.keys()), default=0)
    if any(priority[id_] < least_urgent for id_ in waiting.intersection(plan.unscheduled)):
        plan = stages.place(plan, due | waiting, patient=True)
    return plan


def _shortest(
    situation: Situation, old: OldPlan, parts: dict[str, str], stages: Stages, bound: int
) -> Schedule:
    """The mended plan places the emergencies, and is the one to beat."""
    plan = repair(situation.fixed, old, parts, stages, share=0.1)
    return stages.place(plan, _having(parts, "planned", "due", "waiting"), bound=bound)


def _having(parts: dict[str, str], *wanted: str) -> set[str]:
    return {id_ for id_, role in parts.items() if role in wanted}


def _ids(ids: Iterable[str], what: str) -> tuple[str, ...]:
    listed = [ids] if isinstance(ids, str) or not isinstance(ids, Iterable) else list(ids)
    if not all(isinstance(id_, str) for id_ in listed):
        raise InputError(f"{what} takes the ids of surgeries, as text, not {ids!r}")
    return tuple(dict.fromkeys(listed))


def _verify(new: Schedule, situation: Situation, now: int) -> None:
    fixed = situation.fixed.by_surgery
    faults = [str(v) for v in check(new) if not situation.begun.issuperset(v.surgeries)]
    faults += [f"surgery {id_} was fixed" for id_ in fixed if new.by_surgery.get(id_) != fixed[id_]]
    faults += [
        f"surgery {id_} is in the past"
        for id_, steps in new.by_surgery.items()
        if id_ not in fixed and steps[0].start < now
    ]
    if faults:
        raise OrschedError(f"rescheduling broke a rule, which is a bug in orsched: {faults[0]}")
