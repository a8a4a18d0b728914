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
from orsched.model import AcceptedException, BayNurse, Problem, Schedule, Surgery
from orsched.model.problem import BY_COST, BY_PRIORITY, with_queue
from orsched.model.queue import is_by_need
from orsched.model.surgery import as_emergency, straight_to_theatre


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
    from orsched.formats.readers.plan_exceptions import listed_exceptions
    from orsched.formats.readers.plan_table import PlanTable

    table = PlanTable(data, source)
    placements = table.placements(problem, strict, date_order)
    read = Schedule(_keeping_queue(problem, table.recorded_queue()), placements)
    if table.has_exceptions() and (listed := listed_exceptions(data, source, read)):
        all_ = list(dict.fromkeys([*problem.exceptions, *listed]))
        return replace(read, problem=replace(read.problem, exceptions=all_))
    return read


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
    problem = with_the_day_of(stored, _keeping_queue(problem, stored.problem.queue), source)
    # The bound, changes and breaks are facts about the problem that was stored with them.
    if problem == stored.problem and is_by_need(problem) == is_by_need(stored.problem):
        return replace(stored, problem=problem)
    return Schedule(problem, placements, prices=stored.prices, nursing=_nursing(stored, problem))


def with_the_day_of(stored: Schedule, problem: Problem, source: str) -> Problem:
    """`problem` with the emergencies and the exceptions of `stored`, which no export has."""
    was = stored.problem
    urgent = {s.id: s for s in was.surgeries if s.start_by is not None}
    if problem is was or not (urgent or was.exceptions):
        return problem
    shift = _shift(was, problem, source)

    def moved(own: AcceptedException) -> AcceptedException:
        steps = [replace(p, start=shift(p.start), end=shift(p.end)) for p in own.placements]
        return replace(own, placements=steps)

    def carried(surgery: Surgery) -> Surgery:
        old = urgent.get(surgery.id)
        if old is None or old.start_by is None or surgery.start_by is not None:
            return surgery
        if (limit := shift(old.start_by)) < 0:  # It was one before the first day.
            return surgery
        known = [id_ for id_ in old.surgeons if id_ in problem.person_by_id]
        if old.operations[0] == 0 < surgery.operations[0]:
            surgery = straight_to_theatre(surgery)
        return as_emergency(replace(surgery, alerts=surgery.alerts or old.alerts), limit, known)

    all_ = tuple(dict.fromkeys([*problem.exceptions, *map(moved, stored.standing_exceptions)]))
    surgeries = tuple(map(carried, problem.surgeries))
    if all_ == problem.exceptions and surgeries == problem.surgeries:
        return problem
    return replace(problem, surgeries=surgeries, exceptions=all_)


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
