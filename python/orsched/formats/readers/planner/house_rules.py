"""The options that hold for any problem, even one that comes whole from a file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise

from orsched.formats.readers.planner.breaks import NO_BREAK, DailyBreak
from orsched.formats.readers.planner.options import Options
from orsched.formats.readers.planner.periods import Period
from orsched.formats.readers.planner.spans import merge
from orsched.formats.readers.planner.week import Shift
from orsched.messages import Option, Text, refusal
from orsched.model import ALWAYS, DAY, Break, Clock, Problem, Window
from orsched.model.prices import LEVELLING_PRICE, UNEVEN_BEDS
from orsched.model.problem import with_grid, with_list_limits, with_queue

_WEEK = 7 * DAY
_A_MONDAY = datetime(2001, 1, 1)


def with_house_rules(
    problem: Problem,
    options: Options,
    start: datetime | None = None,
    own_breaks: Mapping[str, DailyBreak | None] | None = None,
) -> Problem:
    """With the hours of stays, breaks, overtime, the lists' limits, the grid and the queue.

    `start` is the weekday and the time of minute 0, for a problem that has no dates.
    `own_breaks` are what the Staff table says of some people.
    """
    clock = problem.clock
    if clock is None:
        clock = Clock(start or _A_MONDAY)
        if options.admit or options.discharge or (options.breaks and options.breaks.hours):
            said = f"assumed: that minute 0 is a Monday at {clock.start:%H:%M}"
            problem = replace(problem, notes=[*problem.notes, said])
    if options.overtime is not None:
        problem = replace(problem, overtime=options.overtime)
    if options.admit:
        problem = replace(problem, admission_windows=_windows(problem, options.admit, clock))
    if options.discharge:
        windows = _windows(problem, options.discharge, clock)
        problem = replace(problem, discharge_windows=windows)
    if options.breaks is not None or own_breaks:
        problem = _with_breaks(problem, options.breaks, own_breaks or {}, clock)
    if options.long_waits is not None:
        problem = replace(problem, long_waits=options.long_waits)
    problem = with_grid(problem, options.grid)
    return with_queue(with_list_limits(problem, options.risk, options.fill), options.queue)


def with_levelling(problem: Problem, options: Options) -> Problem:
    """With a price on the uneven use of beds, if that is asked for and has none."""
    if not options.level_beds:
        return problem
    if not problem.wards:
        raise refusal(
            Text(Option("level_beds"), " needs wards, and there are none"),
            'add a table headed "Ward" and "Beds", and give the cases their "Nights"',
        )
    return replace(problem, prices={UNEVEN_BEDS: LEVELLING_PRICE, **problem.prices})


def longer_stay(options: Options) -> int:
    """The most minutes by which those hours can lengthen a stay."""
    return sum(_longest_gap(shifts) for shifts in (options.admit, options.discharge) if shifts)


def _with_breaks(
    problem: Problem, usual: DailyBreak | None, own: Mapping[str, DailyBreak | None], clock: Clock
) -> Problem:
    surgeons = {id_ for surgery in problem.surgeries for id_ in surgery.possible_surgeons}
    daily = dict.fromkeys(surgeons, usual) | {id_: rule or usual for id_, rule in own.items()}
    dated: dict[DailyBreak, Break | None] = {NO_BREAK: None}
    people = []
    for person in problem.people:
        rule = daily.get(person.id)
        if rule is not None and rule not in dated:
            windows = _windows(problem, rule.hours, clock) if rule.hours else ALWAYS
            dated[rule] = Break(rule.minutes, rule.after, windows=windows)
        people.append(person if rule is None else replace(person, breaks=dated[rule]))
    return replace(problem, people=people)


def _longest_gap(shifts: Sequence[Shift]) -> int:
    spans = merge(
        (week + day * DAY + shift.start, week + day * DAY + shift.end)
        for shift in shifts
        for day in shift.weekdays
        for week in (0, _WEEK)
    )
    return max((later[0] - span[1] for span, later in pairwise(spans)), default=0)


def _windows(problem: Problem, shifts: Sequence[Shift], clock: Clock) -> list[Window]:
    """They go on until the longest stay that begins when the last theatre closes has ended."""
    longest = max((s.stay + len(s.steps) * problem.max_wait for s in problem.surgeries), default=0)
    days = problem.day_after_closing + (longest + _longest_gap(shifts)) // DAY + 2
    first = clock.start.date()
    spans = (
        (max(clock.to_minute(start), 0), clock.to_minute(end))
        for shift in shifts
        for start, end in Period(*shift).spans(first, first + timedelta(days=days))
    )
    return [Window(start, end) for start, end in merge(spans) if start < end]
