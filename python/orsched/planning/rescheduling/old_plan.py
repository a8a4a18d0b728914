"""The plan that is out of date, and the moment at which it is replaced."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Literal

from orsched.errors import InputError
from orsched.formats.readers.plans import adapted, holds_its_problem, read_schedule
from orsched.model import MAX_MINUTE, BayNurse, Change, Placement, Problem, Schedule, Surgery
from orsched.model.fields import whole
from orsched.result import Result

Steps = tuple[Placement, ...]


@dataclass(frozen=True)
class OldPlan:
    """`steps` are in the minutes of the new problem. The rest is as much as the format keeps."""

    steps: Mapping[str, Steps]
    surgeries: Mapping[str, Surgery]
    left_out: frozenset[str]
    problem: Problem
    """The new one, with the old plan's queue, emergencies and exceptions."""
    prices: Mapping[str, float] | None = None
    nursing: Sequence[BayNurse] | None = None

    def changes(self, new: Schedule, cancelled: list[str]) -> list[Change]:
        """What differs in `new`, in the order of time."""
        found = [Change(id_, "cancelled", self.steps.get(id_, ())) for id_ in cancelled]
        for id_ in new.problem.surgery_by_id:
            before, after = self.steps.get(id_, ()), new.by_surgery.get(id_, ())
            if before and after:
                if kind := _difference(before, new):
                    found.append(Change(id_, kind, before, after))
            elif before or after:
                found.append(Change(id_, "added" if after else "unscheduled", before, after))
        return sorted(found, key=lambda c: [step.start for step in c.before or c.after])


def _difference(before: Steps, new: Schedule) -> Literal["moved", "reassigned"] | None:
    """To name people or a bay where the old plan named none is no change."""
    after = new.by_surgery[before[0].surgery]
    if before == after:
        return None
    if _place(new.problem, before) != _place(new.problem, after):
        return "moved"
    pairs = zip(before, after, strict=True)
    kept = all({old.surgeon, *old.staff} <= {None, *new.people_in(step)} for old, step in pairs)
    keeps_bay = {old.bay for old in before} <= {None, new.bay_of(after[0].surgery)}
    return None if kept and keeps_bay else "reassigned"


def _place(problem: Problem, steps: Steps) -> list[tuple[object, ...]]:
    """Without times of day, to be earlier or later on the same list is no move."""
    if problem.times_of_day:
        return [(step.step, step.room, step.start, step.end) for step in steps]
    return [(step.room, problem.day_of(step.start)) for step in steps]


def read_old_plan(
    plan: Schedule | Result | str | PathLike[str], problem: Problem, date_order: str | None = None
) -> OldPlan:
    if isinstance(plan, Result):
        plan = plan.schedule
    if isinstance(plan, Schedule):
        return _whole(plan, adapted(plan, problem, "the plan", strict=False))
    if not isinstance(plan, str | PathLike):
        raise InputError(f"the plan must be a Schedule, a Result or a path, not {plan!r}")
    read = read_schedule(plan, problem, strict=False, date_order=date_order)
    suffix = Path(plan).suffix.lower()
    if holds_its_problem(plan):
        return _whole(read_schedule(plan, strict=False), read)
    listed = _listed_as_unscheduled(plan, problem) if suffix == ".xlsx" else set()
    left_out = frozenset(listed - read.by_surgery.keys())
    return OldPlan(read.by_surgery, {}, left_out, read.problem, nursing=read.nursing)


def _whole(stored: Schedule, moved: Schedule) -> OldPlan:
    """Of a plan that has its own problem, and has been `moved` to the new one."""
    if stored.problem.booking_log and not moved.problem.booking_log:
        raise InputError(
            "the plan has a booking office's offers and outcomes, which the input lacks: lay the "
            "input over it with `orsched book export`"
        )
    surgeries, left_out = stored.problem.surgery_by_id, frozenset(stored.unscheduled)
    return OldPlan(
        moved.by_surgery, surgeries, left_out, moved.problem, stored.prices, moved.nursing
    )


def _listed_as_unscheduled(path: str | PathLike[str], problem: Problem) -> set[str]:
    from orsched.formats.readers.tables import read_grids
    from orsched.formats.readers.text import read_bytes

    grids = read_grids(read_bytes(path), str(path), prefer="Unscheduled")
    sheets = [grid for grid in grids if grid.sheet == "Unscheduled"]
    cells = {row.at(0) for sheet in sheets for row in sheet.rows}
    return {str(cell) for cell in cells} & problem.surgery_by_id.keys()


def minute_of(now: int | datetime | str | None, problem: Problem, date_order: str | None) -> int:
    """`now` in the minutes of `problem`; negative before a dated plan starts."""
    if now is None:
        return 0
    clock = problem.clock
    if isinstance(now, str):
        from orsched.formats.readers.plan_table import as_minute, dated_minute

        try:
            if clock is None:
                now = as_minute(now)
            elif now.strip().isdecimal():  # 1030 may well mean 10:30.
                raise InputError(f'"{now}" is not a date and time')
            else:
                now = dated_minute(clock, date_order, now)
        except InputError as error:
            example = f'; for example "{clock.start.date()} 10:30"' if clock else ""
            raise InputError(f"now: {error}{example}") from None
    elif isinstance(now, datetime):
        if clock is None:
            raise InputError("now: the input has no dates, so give a number of minutes")
        try:
            now = clock.to_minute(now)
        except OverflowError:
            raise InputError(f"now: {now} is not a date that a plan can have") from None
    return whole(now, "now, in minutes from the start,", least=-MAX_MINUTE if clock else 0)
