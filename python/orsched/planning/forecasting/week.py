"""Plans one week of a forecast with the engine that `plan` uses."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf
from time import perf_counter

from orsched.engine.run import Limits, Run
from orsched.engine.verified import require_valid
from orsched.model import ALWAYS, OPERATING_ROOM, Problem, Schedule, Surgery, Window
from orsched.model.prices import checked_prices
from orsched.model.problem import BY_COST, BY_PRIORITY
from orsched.model.queue import Owner, due_soon_until, need_keys, priority_key
from orsched.model.theatre_time import TheatreTime
from orsched.planning.forecasting.demand import as_optional
from orsched.planning.forecasting.rota import WEEK, from_minute
from orsched.planning.forecasting.sessions import EXTRA_THEATRE
from orsched.planning.forecasting.wards import BedDemand
from orsched.planning.search import PlanSearch

# The search sees so many weeks of work. Of those behind, it sees any that could fill a gap which
# few others could: fewer than so many of its owner's cases ahead of it are as short.
_WEEKS_SEEN, _FILLERS = 2.0, 4
_EVALUATIONS_A_CASE = 30
# In the bound's steps. Its prices only guide the moves here.
_EFFORT_A_CASE = 10_000


def plan_week(
    hospital: Problem,
    waiting: Sequence[Surgery],
    week: int,
    busy: Mapping[str, int],
    evaluations: int | None,
    seed: int,
) -> Schedule:
    """The plan's times count from the start of the week.

    Those of `waiting` count from the start of the forecast, and so do the minutes until which rooms
    are `busy` with the patients of earlier weeks.
    """
    start = week * WEEK
    rooms = [
        replace(room, windows=_from(room.windows, busy[room.id] - start))
        if busy.get(room.id, 0) > start
        else room
        for room in hospital.rooms
    ]
    cases = _head_of_the_queue(hospital, waiting, start)
    problem = replace(hospital, surgeries=cases, rooms=rooms)
    empty = Schedule(problem, [])
    if not cases:
        return empty
    prices, effort = checked_prices(None, problem.prices), _EFFORT_A_CASE * len(cases)
    search = PlanSearch(empty, (), prices, seed=seed, effort=effort)
    limits = Limits(evaluations=evaluations or _EVALUATIONS_A_CASE * len(cases))
    search.anneal(Run(limits, began=perf_counter()), is_brief=True)
    schedule = search.schedule()
    require_valid(schedule, "planning")
    return schedule


def _from(windows: Sequence[Window], minute: int) -> list[Window]:
    left = (w for w in windows if w.end is None or w.end > minute)
    return [replace(window, start=max(window.start, minute)) for window in left]


def _minutes_in_week(windows: Sequence[Window]) -> int:
    return sum(min(w.end or WEEK, WEEK) - w.start for w in windows if w.start < WEEK)


def _head_of_the_queue(hospital: Problem, waiting: Sequence[Surgery], start: int) -> list[Surgery]:
    if hospital.queue in (BY_PRIORITY, BY_COST):
        keys = [priority_key(surgery) for surgery in waiting]
    else:
        keys = need_keys(waiting, start + due_soon_until(hospital))
    extra = [room.id for room in hospital.rooms if room.id.startswith(EXTRA_THEATRE)]
    present = {person.id: _minutes_in_week(person.windows) for person in hospital.people}
    time, head, asked = TheatreTime(hospital), {}, Counter[str | None]()
    beds = BedDemand(hospital, _WEEKS_SEEN)
    shortest: defaultdict[Owner, list[float]] = defaultdict(lambda: [inf] * _FILLERS)
    must = [_is_mandatory_in_week(surgery, start) for surgery in waiting]
    for index in sorted(range(len(waiting)), key=lambda index: (not must[index], keys[index])):
        surgery = waiting[index]
        most = inf if surgery.surgeon is None else _WEEKS_SEEN * present[surgery.surgeon]
        if not most or surgery.release >= start + WEEK:
            continue
        is_near = asked[surgery.surgeon] < most and time.share_asked(surgery) < _WEEKS_SEEN
        # Those who wait for a bed must not hide the day cases behind them.
        is_near = must[index] or (is_near and beds.has_room(surgery))
        own, minutes = shortest[Owner.of(surgery)], surgery.theatre_minutes
        if (is_near or minutes < own[-1]) and time.fits(case := _in_week(surgery, start, extra)):
            own[:] = sorted([*own, minutes])[:_FILLERS]
            head[case.id] = case
            if is_near:
                time.ask(case)
                beds.ask(case)
                asked[case.surgeon] += case.operating_minutes
    # One that must come first is planned for the sake of the other, wherever it stands.
    lacking = {s.after for s in head.values() if s.after is not None and s.after not in head}
    while lacking:
        earlier = [_in_week(s, start, extra) for s in waiting if s.id in lacking]
        head |= {surgery.id: surgery for surgery in earlier}
        lacking = {s.after for s in earlier if s.after is not None and s.after not in head}
    return list(head.values())


def _is_mandatory_in_week(surgery: Surgery, start: int) -> bool:
    """Before the week in which it is due, it takes its turn. After that, it is simply overdue."""
    return surgery.mandatory and (surgery.due is None or start < surgery.due <= start + WEEK)


def _in_week(surgery: Surgery, start: int, extra_theatres: Sequence[str]) -> Surgery:
    """An extra theatre suits every case that it is opened for."""
    if not _is_mandatory_in_week(surgery, start):
        surgery = as_optional(surgery)
    steps = surgery.steps
    if extra_theatres:
        steps = [
            replace(step, rooms=[*step.rooms, *extra_theatres])
            if step.rooms is not None and step.kind == OPERATING_ROOM
            else step
            for step in steps
        ]
    return replace(
        surgery,
        steps=steps,
        release=max(surgery.release - start, 0),
        due=None if surgery.due is None else surgery.due - start,
        listed=None if surgery.listed is None else surgery.listed - start,
        windows=ALWAYS if surgery.windows == ALWAYS else from_minute(surgery.windows, start),
    )
