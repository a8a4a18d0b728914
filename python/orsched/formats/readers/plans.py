"""Reads a plan back from CSV, a workbook or JSON, also after a planner has edited it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import cache
from os import PathLike

from orsched.errors import InputError
from orsched.formats.ihtc import is_instance_text, is_solution_text
from orsched.formats.readers.plan_rows import PlanRows
from orsched.formats.readers.text import decode, is_workbook, read_bytes
from orsched.model import BayNurse, Problem, Schedule
from orsched.model.problem import BY_COST, BY_PRIORITY, with_queue
from orsched.model.queue import is_by_need


def read_schedule(
    path: str | PathLike[str],
    problem: Problem | None = None,
    *,
    strict: bool = True,
    date_order: str | None = None,
) -> Schedule:
    """The plan in a CSV, XLSX or JSON file, as a schedule of `problem`, in its minutes.

    JSON may be gzipped, and may be a solution of IHTC-2024.
    Only orsched's own JSON holds a problem. Without `strict`, surgeries and rooms that
    `problem` lacks are kept, as are negative minutes. `date_order` is `"dmy"` or `"mdy"`.
    Unless `problem` names a queue, the plan keeps the one that it was made with.
    No rule is checked: `orsched.check` does that.
    """
    if date_order not in (None, "dmy", "mdy"):
        raise InputError(f'date_order must be "dmy" or "mdy", not {date_order!r}')
    data, source = read_bytes(path), str(path)
    text = _json_text(data, source)
    if text is not None and not is_solution_text(text):
        stored = _stored(text, source)
        return adapted(stored, problem or stored.problem, source, strict)
    if problem is None:
        raise InputError(f"{source} holds only times and rooms: give the problem that it plans")
    if text is not None:
        from orsched.formats.readers.ihtc_solution import parse_solution

        return parse_solution(text, source, problem, strict)
    from orsched.formats.readers.plan_table import PlanTable

    table = PlanTable(data, source)
    placements = table.placements(problem, strict, date_order)
    return Schedule(_keeping_queue(problem, table.recorded_queue()), placements)


def plan_start(path: str | PathLike[str], *, date_order: str | None = None) -> date | None:
    """Day 0 of a dated plan. For a table that does not record it, the day of its first step."""
    data, source = read_bytes(path), str(path)
    if (text := _json_text(data, source)) is not None:
        clock = None if is_solution_text(text) else _stored(text, source).problem.clock
        return None if clock is None else clock.start.date()
    from orsched.formats.readers.plan_table import PlanTable

    table = PlanTable(data, source)
    return table.recorded_start() or table.first_day(date_order)


def holds_its_problem(path: str | PathLike[str]) -> bool:
    """Whether the plan in this file is in orsched's own JSON."""
    text = _json_text(read_bytes(path), str(path))
    return text is not None and not is_solution_text(text)


def _json_text(data: bytes, source: str) -> str | None:
    if is_workbook(data):
        return None
    text = decode(data, source)
    return text if source.lower().endswith(".json") or text.lstrip().startswith("{") else None


def _stored(text: str, source: str) -> Schedule:
    from orsched.formats.readers.stored import parse_schedule

    if is_instance_text(text):
        raise InputError(f"{source}: this file holds an instance of IHTC-2024, not a solution")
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
    return Schedule(problem, placements, prices=stored.prices, nursing=_nursing(stored, problem))


def _nursing(stored: Schedule, problem: Problem) -> list[BayNurse] | None:
    """On the days of `problem`. Days gone by and wards that have no nurses now are left out."""
    nursed = {ward.id for ward in problem.wards if ward.nurses}
    if stored.nursing is None or not nursed:
        return None
    was, now = stored.problem.date_of(0), problem.date_of(0)
    gone_by = (now - was).days if was and now else 0
    return [
        replace(own, day=own.day - gone_by)
        for own in stored.nursing
        if own.ward in nursed and own.day >= gone_by
    ]


def _keeping_queue(problem: Problem, made_with: str | None) -> Problem:
    is_kept = problem.queue is None and made_with in (BY_PRIORITY, BY_COST)
    return with_queue(problem, made_with) if is_kept else problem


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
