"""A schedule in one line, on one screen, and as data."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, partial

from orsched.model import OPERATING_ROOM, Placement, Problem, Schedule
from orsched.report.bays import BayFigures
from orsched.report.booking_work import state_facts
from orsched.report.broken_rules import broken_rules_title
from orsched.report.changes import describe, ends, operations, ordered, tally
from orsched.report.columns import aligned, section
from orsched.report.day import emergency_warnings, exceptions_json, exceptions_section
from orsched.report.nursing import NursingFigures
from orsched.report.occupancy import Usage
from orsched.report.people import chosen_people
from orsched.report.planning import PlanFigures, mandatory_facts, scheduled_text
from orsched.report.queue import left_out, queue_of
from orsched.report.risk import list_lines, lists_json, risk_facts
from orsched.report.stays import at_night, stay_facts
from orsched.report.turns import (
    OutOfTurn,
    goes_by_queue,
    place_text,
    places_json,
    queue_rule,
    why_there,
)
from orsched.report.unscheduled import reasons
from orsched.report.wards import WardFigures, ward_stays_json
from orsched.wording import at_moment, counted, lasting, late_by, moment, stored_time

_MOST_LISTED = 200
_MOST_LATE = 20
# A long waiting list always leaves many out, and they must not push the figures off the screen.
_MOST_WAITING = 15
_MOST_THEATRES = 40
_MOST_LISTS = 50
_MOST_CHOSEN = 20
_MOST_KINDS = 8


def headline(schedule: Schedule) -> str:
    """Like `58 of 58 surgeries, last discharge at ..., at most 2.1% above the best possible`."""
    parts = [scheduled_text(schedule)]
    if schedule.prices is not None:
        return "; ".join([*parts, *PlanFigures.of(schedule).headline()])
    if schedule.placements:
        parts.append(f"last discharge {at_moment(schedule.problem, schedule.makespan)}")
    if schedule.late:
        parts.append(f"{len(schedule.late):,} late")
    return ", ".join(filter(None, (*parts, _gap(schedule))))


def facts(schedule: Schedule) -> list[tuple[str, str]]:
    """The main figures, each with its label."""
    return _facts(PlanFigures.of(schedule))


def _facts(figures: PlanFigures) -> list[tuple[str, str]]:
    schedule = figures.schedule
    own = _makespan_facts(schedule) if schedule.prices is None else figures.facts()
    risks = () if schedule.prices else risk_facts(schedule)
    found = [("Scheduled", scheduled_text(schedule)), *mandatory_facts(schedule), *own, *risks]
    found += state_facts(schedule)
    found += [*stay_facts(schedule), *figures.wards.peak_facts(), *figures.wards.full_facts()]
    found += figures.bay_facts()
    if schedule.changes is not None:
        found.append(("Changes", tally(schedule.changes)))
    return found


def _makespan_facts(schedule: Schedule) -> Iterator[tuple[str, str]]:
    problem, bound = schedule.problem, schedule.bound
    if schedule.placements:
        last = moment(problem, schedule.makespan)
        span = lasting(max(schedule.makespan, 0))
        yield (
            "Last discharge",
            last if problem.clock or not problem.times_of_day else f"{last} ({span})",
        )
    if bound and (gap := _gap(schedule)):
        limit = f" (no plan ends before {moment(problem, bound.minutes)})"
        yield "Gap", gap + limit if schedule.gap else gap
    if bound and bound.bottleneck:
        # What limits a plan of the whole list need not be what kept a case out of this one.
        scope = " (for the whole list; each unscheduled case has its own reason)"
        yield "Bottleneck", bound.bottleneck + (scope if schedule.unscheduled else "")
    if any(surgery.due is not None for surgery in problem.surgeries):
        yield (
            "Late",
            counted(len(schedule.late), "surgery", "surgeries") if schedule.late else "none",
        )


def summary(schedule: Schedule) -> str:
    """The text for a terminal. Long lists are cut short, and say so."""
    problem, changes = schedule.problem, ordered(schedule.changes or ())
    late = sorted(schedule.late.items(), key=lambda item: -item[1])
    figures = PlanFigures.of(schedule)
    is_priced, usages = schedule.prices is not None, figures.usages
    most_late = _MOST_WAITING // 3 if is_priced else _MOST_LATE
    chosen = list(chosen_people(schedule))
    sections = [
        aligned(_facts(figures)),
        *(_planning_sections(figures) if is_priced else ()),
        section(
            "Utilisation (booked share of open time)",
            _by_kind(u for u in usages if not (is_priced and u.kind in (OPERATING_ROOM, "person"))),
        ),
        section("Wards", figures.wards.lines()),
        lists_section(schedule),
        section("Chosen by the plan", chosen[:_MOST_CHOSEN], len(chosen)),
        section(
            "Changes",
            ((c.surgery, describe(problem, c)) for c in changes[:_MOST_LISTED]),
            len(changes),
        ),
        section(
            broken_rules_title(schedule),
            (("-", broken) for broken in schedule.forced_breaks[:_MOST_LISTED]),
            len(schedule.forced_breaks),
        ),
        exceptions_section(schedule),
        section("Emergencies past their limit", emergency_warnings(schedule).items()),
        section(
            "Late",
            ((id_, f"{late_by(schedule, id_)} late") for id_, _ in late[:most_late]),
            len(late),
        ),
        *(_queue_sections(schedule) if goes_by_queue(schedule) else ()),
        _unscheduled(schedule),
    ]
    return "\n\n".join("\n".join(lines) for lines in sections if lines)


def lists_section(schedule: Schedule) -> list[str]:
    rows, total = list_lines(schedule, _MOST_LISTS)
    return section("Lists" if len(rows) == total else "The riskiest lists", rows, total)


def _planning_sections(figures: PlanFigures) -> Iterator[list[str]]:
    yield section("Cost by goal (and its price)", figures.goal_lines())
    rows = ((u.resource, _fill(u)) for u in figures.theatres[:_MOST_THEATRES])
    yield section("Theatres (booked share of open time)", rows, len(figures.theatres))


def _fill(usage: Usage) -> str:
    hours = f"{usage.booked / 60:,.1f} of {usage.open / 60:,.1f} h"
    return f"{usage.share:4.0%}  {counted(usage.surgeries, 'case')}, {hours}"


def _queue_sections(schedule: Schedule) -> Iterator[list[str]]:
    problem, passing = schedule.problem, OutOfTurn(schedule)
    if schedule.unscheduled:
        yield ["The queue", f"  {queue_rule(problem)}"]
    why = passing.reasons(list(passing.surgeries)[:_MOST_WAITING])
    rows = ((i, f"{place_text(problem, passing.surgeries[i])}: {text}") for i, text in why.items())
    yield section("Treated out of turn", rows, len(passing.surgeries))


def _unscheduled(schedule: Schedule) -> list[str]:
    waiting, is_priced = left_out(schedule), schedule.prices is not None
    shown = waiting[: _MOST_WAITING if is_priced else _MOST_LISTED]
    why = reasons(schedule, only=[surgery.id for surgery, _ in shown])
    if not goes_by_queue(schedule):
        return section("Unscheduled", why.items(), len(waiting))
    problem = schedule.problem
    rows = (
        (s.id, f"{place_text(problem, s)} ({why_there(problem, s)}): {why[s.id]}") for s, _ in shown
    )
    return section("Unscheduled, in the order of the queue", rows, len(waiting))


def planning_json(schedule: Schedule) -> dict[str, object]:
    """What `--json` says of a schedule's cost, and of those whom it leaves out."""
    places = {
        surgery.id: {"priority": surgery.priority, "place": place.ahead + 1, "of": place.length}
        for surgery, place in left_out(schedule)
    }
    return {
        "reasons": dict(PlanFigures.of(schedule).reasons),
        "queue": places,
        "queue_by": queue_of(schedule),
        "places": list(places_json(schedule)),
        **PlanFigures.of(schedule).as_json(),
    }


def scheduled_json(schedule: Schedule) -> dict[str, object]:
    """What `--json` says of each surgery that has a time, of each list and of each ward."""
    problem, scheduled = schedule.problem, {}
    time = cache(partial(stored_time, problem))
    for id_, steps in schedule.by_surgery.items():
        operation, stay = operations(problem, steps)[0], schedule.stays[id_]
        surgeon = schedule.surgeon_of(id_)
        people = dict.fromkeys(person for step in steps for person in schedule.people_in(step))
        scheduled[id_] = {
            "room": operation.room,
            "start": time(operation.start),
            "end": time(operation.end),
            **({"state": schedule.state_of(id_)} if problem.has_bookings else {}),
            "surgeon": surgeon,
            "staff": [person for person in people if person != surgeon],
            "admission": time(stay.admission),
            "discharge": time(stay.discharge),
            "ward_stays": ward_stays_json(schedule, id_),
        }
    return {
        "scheduled": scheduled,
        "at_night": at_night(schedule),
        "lists": lists_json(schedule),
        "wards": WardFigures(schedule).as_json(),
        "bays": BayFigures.of(schedule).as_json(),
        "nursing": NursingFigures.of(schedule).as_json(),
    }


def as_json(schedule: Schedule) -> dict[str, object]:
    """What `--json` says of a schedule."""
    problem = schedule.problem
    data: dict[str, object] = {
        "makespan": schedule.makespan,
        "unscheduled": list(schedule.unscheduled),
        **({"reasons": reasons(schedule)} if schedule.prices is None else planning_json(schedule)),
        "late": dict(schedule.late),
        "lower_bound": schedule.lower_bound,
        "gap": schedule.gap,
        "optimal": schedule.optimal,
        "bottleneck": schedule.bound and schedule.bound.bottleneck,
        **scheduled_json(schedule),
        **exceptions_json(schedule),
    }
    if schedule.changes is not None:
        listed = []
        for change in schedule.changes:
            old, new = (_place(problem, placement) for placement in ends(problem, change))
            listed.append(
                {"surgery": change.surgery, "change": change.kind, "from": old, "to": new}
            )
        data["changes"] = listed
    if schedule.changes is not None or schedule.forced_breaks:
        data["forced_breaks"] = list(schedule.forced_breaks)
    return data


def _place(problem: Problem, placement: Placement | None) -> dict[str, object] | None:
    if placement is None:
        return None
    return {
        "step": placement.step,
        "room": placement.room,
        "start": stored_time(problem, placement.start),
        "end": stored_time(problem, placement.end),
    }


def _gap(schedule: Schedule) -> str | None:
    bound = schedule.lower_bound
    if schedule.gap is None or bound is None or not schedule.placements:
        return None
    if schedule.gap == 0:
        return "optimal" if schedule.optimal else "no plan ends sooner"
    return gap_words(schedule.makespan, bound)


def gap_words(makespan: int, bound: int) -> str | None:
    # Rounded up, and in whole numbers, so that "at most" is always true.
    tenths = -(-1000 * (makespan - bound) // max(bound, 1))
    return f"at most {tenths // 10}.{tenths % 10}% above the best possible" if tenths else None


def _by_kind(usages: Iterable[Usage]) -> Iterator[tuple[str, str]]:
    """One line for each kind of room, one for people and one for equipment."""
    kinds: defaultdict[tuple[str, str], list[Usage]] = defaultdict(list)
    for usage in usages:
        kinds[usage.group, usage.kind].append(usage)
    used = [same for same in kinds.values() if any(usage.booked and usage.open for usage in same)]
    rooms = [same for same in used if same[0].group == "room"]
    rooms.sort(key=lambda same: (same[0].kind != OPERATING_ROOM, -_share(same)))
    for same in (*rooms[:_MOST_KINDS], *(same for same in used if same[0].group != "room")):
        if same[0].group == "person":
            # Many people have no hours of their own, and a share of the whole clock says nothing.
            most = max(same, key=lambda usage: usage.booked)
            busiest_person = f"busiest: {most.resource}, {most.booked / 60:,.1f} h"
            yield f"people ({len(same):,})", f"{'':4}  {busiest_person}"
            continue
        busiest = max(same, key=lambda usage: usage.share or 0)
        detail = (
            f"busiest: {busiest.resource}, {busiest.share:.0%}" if same[1:] else busiest.resource
        )
        yield f"{same[0].kind} ({len(same):,})", f"{_share(same):4.0%}  {detail}"
    if rooms[_MOST_KINDS:]:
        yield "...", f"and {counted(len(rooms) - _MOST_KINDS, 'less busy kind')} of room"


def _share(usages: list[Usage]) -> float:
    return sum(usage.booked for usage in usages) / sum(usage.open for usage in usages)
