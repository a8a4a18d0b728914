"""Reads a plan back from CSV, a workbook or JSON, also after a planner has edited it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import cache
from os import PathLike

from orsched.errors import InputError
from orsched.formats.readers.plan_rows import PlanRows
from orsched.formats.readers.text import decode, is_workbook, read_bytes
from orsched.model import Problem, Schedule
from orsched.model.problem import BY_PRIORITY, with_queue
from orsched.model.queue import is_by_need


def read_schedule(
    path: str | PathLike[str],
    problem: Problem | None = None,
    *,
    strict: bool = True,
    date_order: str | None = None,
) -> Schedule:
    """The plan in a CSV, XLSX or JSON file, as a schedule of `problem`, in its minutes.

    Only a JSON plan holds a problem of its own. Without `strict`, surgeries and rooms that
    `problem` lacks are kept, as are negative minutes. `date_order` is `"dmy"` or `"mdy"`.
    Unless `problem` names a queue, the plan keeps the one that it was made with.
    No rule is checked: `orsched.check` does that.
    """
    if date_order not in (None, "dmy", "mdy"):
        raise InputError(f'date_order must be "dmy" or "mdy", not {date_order!r}')
    data, source = read_bytes(path), str(path)
    if (stored := _stored(data, source)) is not None:
        return adapted(stored, problem or stored.problem, source, strict)
    if problem is None:
        raise InputError(f"{source} holds only times and rooms: give the problem that it plans")
    from orsched.formats.readers.plan_table import PlanTable

    table = PlanTable(data, source)
    placements = table.placements(problem, strict, date_order)
    return Schedule(_keeping_queue(problem, table.recorded_queue()), placements)


def plan_start(path: str | PathLike[str], *, date_order: str | None = None) -> date | None:
    """Day 0 of a dated plan. For a table that does not record it, the day of its first step."""
    data, source = read_bytes(path), str(path)
    if (stored := _stored(data, source)) is not None:
        clock = stored.problem.clock
        return None if clock is None else clock.start.date()
    from orsched.formats.readers.plan_table import PlanTable

    table = PlanTable(data, source)
    return table.recorded_start() or table.first_day(date_order)


def _stored(data: bytes, source: str) -> Schedule | None:
    if is_workbook(data):
        return None
    text = decode(data, source)
    if not source.lower().endswith(".json") and not text.lstrip().startswith("{"):
        return None
    from orsched.formats.readers.stored import parse_schedule

    return parse_schedule(text, source)


def adapted(stored: Schedule, problem: Problem, source: str, strict: bool) -> Schedule:
    """`stored` as a schedule of `problem`, whose minutes may count from another day."""
    shift = _shift(stored.problem, problem, source)
    rows = PlanRows(problem, strict)
    for index, old in enumerate(stored.placements):
        place = f"at $.placements[{index}]"
        try:
            new = replace(old, start=shift(old.start), end=shift(old.end))
        except (InputError, OverflowError):
            rows.refuse(f"{source}, {place}", "its times are decades from the input's start")
        else:
            rows.add(new, source, place)
    placements = rows.finish()
    problem = _keeping_queue(problem, stored.problem.queue)
    # The bound, changes and breaks are facts about the problem that was stored with them.
    if problem == stored.problem and is_by_need(problem) == is_by_need(stored.problem):
        return replace(stored, problem=problem)
    return Schedule(problem, placements, prices=stored.prices)


def _keeping_queue(problem: Problem, made_with: str | None) -> Problem:
    is_kept = problem.queue is None and made_with == BY_PRIORITY
    return with_queue(problem, BY_PRIORITY) if is_kept else problem


def _shift(old: Problem, new: Problem, source: str) -> Callable[[int], int]:
    """Turns the minutes of `old` into those of `new`."""
    was, now = old.clock, new.clock
    if was is None and now is None:
        return int
    if was is None or now is None:
        dated, undated = ("input", "plan") if was is None else ("plan", "input")
        raise InputError(f"{source}: the {dated} has dates, but the {undated} has only minutes")
    # Without a time zone, the wall clock is all that is known of a moment.
    zone = None if was.timezone is None else was.zone
    return cache(lambda minute: now.to_minute(was.to_datetime(minute).replace(tzinfo=zone)))
