"""The summary and the tables under the chart. They are plain HTML, and need no script."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence

from orsched.formats.writers.page.bays import bay_sections
from orsched.formats.writers.page.day_lists import day_lists_section
from orsched.formats.writers.page.markup import Markup, Section, table, tag
from orsched.formats.writers.page.names import capitalised, people_by_role, rooms_by_kind
from orsched.formats.writers.page.surgeries import deadline, numbered
from orsched.formats.writers.page.wards import beds_section
from orsched.model import OPERATING_ROOM, OperatingList, Schedule
from orsched.report import Usage
from orsched.report.broken_rules import broken_rules_title
from orsched.report.changes import describe, ordered
from orsched.report.day import exception_lines
from orsched.report.goals import cost_unit
from orsched.report.overview import facts
from orsched.report.people import surgeon_text
from orsched.report.planning import PlanFigures
from orsched.report.queue import left_out
from orsched.report.risk import USUAL, excess, list_hours, time_on, uncertain_lists
from orsched.report.session_kinds import kind_at
from orsched.report.turns import NO_TURN, Turn, goes_by_queue, queue_rule
from orsched.report.wards import ward_stays_text
from orsched.wording import counted, late_by, moment, percent, priority_cell

_MOST_ITEMS = 500


def sections(
    schedule: Schedule, reasons: Mapping[str, str], turns: Mapping[str, Turn]
) -> Iterator[Section]:
    problem, index = schedule.problem, numbered(schedule)

    def case(id_: str) -> dict[str, str | None]:
        surgery = problem.surgery_by_id.get(id_)
        to_chart = tag("button", id_, type="button", data_surgery=str(index[id_]))
        return {
            "Surgery": to_chart if problem.times_of_day else id_,
            "Procedure": surgery.procedure if surgery else None,
            "Specialty": surgery.specialty if surgery else None,
            "Surgeon": surgeon_text(schedule, id_),
        }

    def due(id_: str) -> dict[str, str | None]:
        minute = problem.surgery_by_id[id_].due
        return {"Due": None if minute is None else deadline(problem, minute)}

    yield Section("summary", "Summary", _figures(schedule))
    if rules_broken := schedule.forced_breaks:
        rules = table([{"Rule": broken} for broken in rules_broken])
        yield Section(
            "breaks", broken_rules_title(schedule), rules, counted(len(rules_broken), "broken rule")
        )
    if excepted := exception_lines(schedule):
        rules = table([{"Rule": broken, "Why": why} for broken, why in excepted])
        yield Section("exceptions", "Exceptions", rules, counted(len(excepted), "exception"))
    if changes := ordered(schedule.changes or ()):
        rows = [case(c.surgery) | {"Change": capitalised(describe(problem, c))} for c in changes]
        yield Section("changes", "Changes", table(rows), counted(len(rows), "change"))
    if not problem.times_of_day:
        yield day_lists_section(schedule)
    if lists := uncertain_lists(schedule):
        over = sum(excess(problem, own) is not None for own in lists)
        alert = f"{counted(over, 'list')} over the limit" if over else None
        yield Section("lists", "Lists", table([_list_row(schedule, own) for own in lists]), alert)
    if problem.wards:
        yield beds_section(schedule)
        yield from bay_sections(schedule)
    if schedule.prices is not None:
        yield Section("cost", "Cost", _costs(schedule))
    if usage := PlanFigures.of(schedule).usages:
        yield Section("utilisation", "Utilisation", _utilisation(schedule, usage))
    if late := sorted(schedule.late.items(), key=lambda item: -item[1]):
        rows = [
            case(id_)
            | due(id_)
            | {"Ends": _operation_end(schedule, id_), "Late by": late_by(schedule, id_)}
            for id_, _ in late
        ]
        yield Section("late", "Late", table(rows), f"{len(rows):,} late")
    if passing := {id_: turn for id_, turn in turns.items() if turn.out_of_turn}:
        rows = [
            case(id_) | {"Place in queue": f"{turn.place:,}", "Why": turn.out_of_turn}
            for id_, turn in passing.items()
        ]
        yield Section("out-of-turn", "Treated out of turn", table(rows))
    if waiting := left_out(schedule):
        has_places = goes_by_queue(schedule)
        rows = [
            case(s.id)
            | {
                "Priority": str(priority_cell(schedule, s.priority)),
                "Place in queue": f"{place.ahead + 1:,} of {place.length:,}"
                if has_places
                else None,
                "Why this place": turns.get(s.id, NO_TURN).why,
            }
            | due(s.id)
            | {
                "Ward": ward_stays_text(schedule, s),
                "Mandatory": "Yes" if s.mandatory else None,
                "Reason": reasons[s.id],
            }
            for s, place in waiting
        ]
        body = (
            tag("div", tag("small", queue_rule(problem)), table(rows))
            if has_places
            else table(rows)
        )
        yield Section("unscheduled", "Unscheduled", body, f"{len(rows):,} unscheduled")


def _list_row(schedule: Schedule, own: OperatingList) -> dict[str, str | None]:
    problem = schedule.problem
    surgeons = dict.fromkeys(filter(None, map(schedule.surgeon_of, own.surgeries)))
    early, late = (time_on(problem, own, own.finish(chance)) for chance in USUAL)
    return {
        "Session": list_hours(problem, own),
        "Room": own.room,
        "Kind": kind_at(problem, own.room, own.start),
        "Surgeons": ", ".join(surgeons),
        "Cases": str(len(own.surgeries)),
        "Booked": f"{own.fill:.0%}",
        "Planned finish": time_on(problem, own, own.planned_finish),
        "Likely finish": time_on(problem, own, own.likely_finish),
        "8 times in 10": f"{early}\u2013{late}",
        "Chance of overrun": tag("b", percent(own.overrun_chance)),
        "Note": excess(problem, own),
    }


def _costs(schedule: Schedule) -> Markup:
    """One line for each goal, which opens on its items."""
    goals = []
    for name, goal in PlanFigures.of(schedule).goals_in_use.items():
        items = goal.dearest(_MOST_ITEMS)
        rows = [{"Item": text, "Cost": f"{cost:,.1f}".removesuffix(".0")} for text, cost in items]
        rest = len(goal.items) - len(items)
        more = f"And {rest:,} cheaper ones; an .xlsx plan lists them all." if rest else ""
        about = f" {counted(len(goal.items), 'item')}; the price of {name} is {goal.price:g}"
        line = tag("summary", tag("b", f"{goal.title}: {goal.cost:,.0f}"), tag("small", about))
        goals.append(tag("details", line, table(rows) if rows else "None.", tag("small", more)))
    return tag("div", tag("small", cost_unit(schedule.problem)), *goals)


def _operation_end(schedule: Schedule, id_: str) -> str:
    due = schedule.problem.surgery_by_id[id_].due or 0
    return moment(schedule.problem, due + schedule.late[id_])


def _figures(schedule: Schedule) -> Markup:
    figures = []
    for label, text in facts(schedule):
        figure, bracket, remark = text.partition(" (")
        value = tag("dd", capitalised(figure), tag("small", bracket + remark))
        figures.append(tag("div", tag("dt", label), value))
    return tag("dl", *figures, class_="figures")


def _utilisation(schedule: Schedule, usages: Iterable[Usage]) -> Markup:
    """Each operating room and a total for each other kind; the rest opens on a click."""
    problem, used = schedule.problem, {(u.group, u.resource): u for u in usages}
    groups = [
        *((title, [used["room", r.id] for r in rooms]) for title, rooms in rooms_by_kind(problem)),
        *((title, [used["person", id_] for id_ in ids]) for title, ids in people_by_role(problem)),
        ("Equipment", [used["equipment", equipment.id] for equipment in problem.equipment]),
    ]
    shown, folded = [], []
    for title, members in groups:
        if not members:
            continue
        total = _usage_row(tag("b", f"{title} ({len(members):,})"), members)
        rows = [total, *(_usage_row(usage.resource, [usage]) for usage in members)]
        theatres = members[0].kind == OPERATING_ROOM
        shown += rows if theatres else [total]
        folded += [] if theatres else rows
    note = (
        "From the start of the plan to its last booking. "
        "Booked time is time in use plus waiting, cleaning and holds. "
        "What has no hours of its own counts as open day and night."
    )
    more = (
        tag("details", tag("summary", "Each bed, person and type of equipment"), table(folded))
        if folded
        else ""
    )
    return tag("div", tag("small", note), table(shown), more)


def _usage_row(name: str, usages: Sequence[Usage]) -> dict[str, str | None]:
    booked, open_ = sum(u.booked for u in usages), sum(u.open for u in usages)
    share = "never open" if not open_ else f"{booked / open_:.0%}"
    bar = tag("rect", width=share if open_ else "0", height="100%")
    return {
        "Resource": name,
        "Booked share of open time": tag("span", tag("svg", bar, class_="share"), share),
        "In use (h)": f"{sum(u.working for u in usages) / 60:,.1f}",
        "Booked (h)": f"{booked / 60:,.1f}",
        "Open (h)": f"{open_ / 60:,.1f}",
    }
