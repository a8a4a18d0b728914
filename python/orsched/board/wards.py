"""The wards as the board shows them: beds by night, and what it means to overfill one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import zip_longest

from orsched.board.bays import bays_on
from orsched.board.times import Times
from orsched.checker import Violation
from orsched.checker.wards import nights_on_wards
from orsched.model import Problem, Schedule
from orsched.report.wards import WardFigures, WardNight, ward_stays_text
from orsched.wording import WEEKDAYS, counted, series

Data = dict[str, object]
_MOST_LATER_NIGHTS = 3


def ward_rows(schedule: Schedule, days: Sequence[int]) -> Iterator[Data]:
    """Each ward, with the nights that stand under each of the grid's `days`."""
    figures, problem = WardFigures(schedule), schedule.problem
    for ward, nights in figures.nights.items():
        by_day = {}
        for day, next_day in zip_longest(days, days[1:]):
            # The grid has no column for a weekend without lists, but its nights need beds.
            next_monday = day + 7 - problem.weekday_of(day)
            until = next_monday if next_day is None else min(next_day, next_monday)
            shown = [figures.on(ward, night) for night in range(day, until)]
            later = [night for night in nights[until:next_day] if night.is_full]
            later.sort(key=lambda night: not night.too_many)
            shown += sorted(later[:_MOST_LATER_NIGHTS])
            by_day[day] = [_night(schedule, night, night.night < next_monday) for night in shown]
        yield {"name": ward, "nights": by_day}


def _night(schedule: Schedule, night: WardNight, is_this_week: bool) -> Data:
    problem = schedule.problem
    name = _day_name(problem, night.night)
    return {
        "name": name,
        "label": WEEKDAYS[problem.weekday_of(night.night)] if is_this_week else name,
        "patients": night.patients,
        "beds": night.beds,
        "alreadyIn": night.already_in,
        "cases": night.surgeries,
        "mark": night.mark,
        "isThisWeek": is_this_week,
        "bays": bays_on(schedule, night.ward, night.night),
    }


def ward_figure(schedule: Schedule) -> Iterator[tuple[str, str, str]]:
    """The tile among the headline figures, where there are wards."""
    figures = WardFigures(schedule)
    full = [night for ward in figures.nights for night in figures.full_nights(ward)]
    for _, peaks in figures.peak_facts():
        yield "Nights with a full ward", f"{len({n.night for n in full}):,}", f"peak: {peaks}"


def ward_facts(schedule: Schedule, id_: str) -> dict[str, str]:
    """What a case's details say of its nights."""
    problem = schedule.problem
    surgery = problem.surgery_by_id[id_]
    facts = {"Ward": ward_stays_text(schedule, surgery)}
    if in_bay := problem.bay_stay(surgery):
        facts["Sex"] = surgery.sex or ""
        facts["Unsuitable bays"] = ", ".join(in_bay[0].unsuitable_bays)
    if facts["Ward"] and id_ in schedule.by_surgery:
        *_, (_, last_nights) = nights_on_wards(schedule, id_)
        facts["Leaves the ward"] = _day_name(problem, last_nights.stop)
    return facts


def overfull_words(problem: Problem, violations: Sequence[Violation]) -> str:
    """One sentence for the nights on which one ward has too many patients."""
    ward = problem.ward_by_id[violations[0].resource or ""]
    nights = []
    for broken in violations:
        night = problem.day_of(broken.time or 0)
        beds = ward.beds_on(night, problem.weekday_of(night))
        nights.append(WardNight(ward.id, night, beds, ward.occupied_on(night), broken.surgeries))
    worst = max(nights, key=lambda night: night.too_many)
    when = series([_day_name(problem, night.night) for night in nights])
    load = f"{counted(worst.patients, 'patient')} for {counted(worst.beds, 'bed')}"
    if len(nights) == 1:
        return f"{ward.id} would have {load} on the night of {when}"
    return f"{ward.id} would have too few beds on the nights of {when}: at worst {load}"


def _day_name(problem: Problem, day: int) -> str:
    return Times.of(problem).day(problem.start_of_day(day))
