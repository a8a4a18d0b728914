"""Writes a plan as an Excel workbook."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from orsched.formats.shown import shown_cells
from orsched.formats.steps import (
    BAY_COLUMN,
    CHOICE_COLUMNS,
    COLUMNS,
    DETAILS,
    PLAN_SHEET,
    OwnColumns,
    broken_rules_columns,
    plan_notes,
    stay_columns,
    steps_with_details,
)
from orsched.formats.writers.day_sheets import HistoryRow, day_sheets
from orsched.formats.writers.lists import TimeCells, list_risks, room_lists, surgeon_lists
from orsched.formats.writers.personal import shown_titles
from orsched.formats.writers.sheets import Amount, Sheet, Value, save
from orsched.formats.writers.ward_sheet import bay_sheets, beds_by_night
from orsched.model import Placement, Problem, Schedule
from orsched.report.broken_rules import broken_rules_by_surgery, broken_rules_title
from orsched.report.changes import LABELS, describe, ends, new_bay, operations, ordered
from orsched.report.day import emergency_warnings
from orsched.report.goals import cost_unit
from orsched.report.overview import facts
from orsched.report.people import surgeon_text
from orsched.report.planning import PlanFigures
from orsched.report.queue import left_out
from orsched.report.turns import goes_by_queue, queue_rule, turns_of
from orsched.report.wards import ward_stays_text
from orsched.wording import late_by, priority_cell

_CASE = ("Surgery", "Procedure", "Specialty", "Surgeon")
# Leaves the sheet of costs well within the rows that a worksheet has.
_MOST_ITEMS = 100_000
_EDITING = (
    f'Edit the first five columns of the sheet "{PLAN_SHEET}", the one with the green tab. '
    "orsched check and orsched reschedule read only those. The other sheets show the plan as it "
    "was written."
)
_CHOOSING = (
    "Where the plan chose a surgeon or staff, edit the columns surgeon and staff in the row of "
    "that step. Those are read too."
)
_NO_TIMES = (
    f'This plan has no times of day. In the sheet "{PLAN_SHEET}", start and end give only the day, '
    "the order of a list and the minutes."
)
_MOVING = "Edit the column bay in the row of the operation. That is read too."


def render(schedule: Schedule, history: Sequence[HistoryRow] = ()) -> bytes:
    times = TimeCells(schedule.problem)
    lists = [sheet(schedule, times) for sheet in (list_risks, room_lists, surgeon_lists)]
    return save(
        [
            _summary(schedule),
            *([] if schedule.changes is None else [_changes(schedule, times)]),
            *(sheet for sheet in lists if sheet.groups),
            *day_sheets(schedule, times, history),
            *([beds_by_night(schedule, times)] if schedule.problem.wards else []),
            *bay_sheets(schedule, times),
            _unscheduled(schedule, times),
            *([_queue(schedule, times)] if goes_by_queue(schedule) else []),
            *([_late(schedule, times)] if schedule.late else []),
            _utilisation(schedule),
            *([] if schedule.prices is None else _costs(schedule)),
            _plan(schedule, times),
        ]
    )


def _summary(schedule: Schedule) -> Sheet:
    problem = schedule.problem
    times = "Minutes from the start of the plan"
    if problem.clock is not None:
        times = " in ".join(filter(None, ("Local time", problem.clock.timezone)))
    if not problem.times_of_day:
        times = _NO_TIMES
    rows = [
        *facts(schedule),
        *((broken_rules_title(schedule), broken) for broken in schedule.forced_breaks),
        *(("Emergency", said) for said in emergency_warnings(schedule).values()),
        ("Times", times),
        ("To change the plan", _EDITING),
        *([("To change the people", _CHOOSING)] if _has_choices(schedule) else []),
        *([("To change a bay", _MOVING)] if any(ward.bays for ward in problem.wards) else []),
    ]
    return Sheet("Summary", ("Surgery plan", problem.name or ""), [(None, rows)], widest=90)


def _changes(schedule: Schedule, times: TimeCells) -> Sheet:
    problem = schedule.problem

    def place(placement: Placement | None) -> list[Value]:
        if placement is None:
            return [None] * 3
        end = times.beside(placement, placement.end)
        return [placement.room, times.at(placement.start), end]

    rows = []
    for change in ordered(schedule.changes or ()):
        old, new = ends(problem, change)
        needs_words = change.kind == "reassigned" or new_bay(change)
        label = describe(problem, change) if needs_words else LABELS[change.kind]
        rows.append([*_case(schedule, change.surgery), label, *place(old), *place(new)])
    headers = (*_CASE, "Change", "Old room", "From", "Old end", "New room", "To", "New end")
    return Sheet("Changes", headers, [(None, rows)])


def _unscheduled(schedule: Schedule, times: TimeCells) -> Sheet:
    problem, why = schedule.problem, PlanFigures.of(schedule).reasons
    has_places = goes_by_queue(schedule)
    rows = [
        [
            surgery.id,
            *shown_cells(problem, surgery.id).values(),
            *([schedule.state_of(surgery.id)] if problem.has_bookings else []),
            *_case(schedule, surgery.id)[1:],
            priority_cell(schedule, surgery.priority),
            *([place.ahead + 1] if has_places else []),
            surgery.operating_minutes,
            *([ward_stays_text(schedule, surgery)] if problem.wards else []),
            _due(problem, times, surgery.id),
            "yes" if surgery.mandatory else None,
            why[surgery.id],
        ]
        for surgery, place in left_out(schedule)
    ]
    queue = ["Place in queue"] if has_places else []
    ward = ["Ward"] if problem.wards else []
    state = ["State"] if problem.has_bookings else []
    own = (
        *state,
        *_CASE[1:],
        "Priority",
        *queue,
        "Minutes",
        *ward,
        "Due by",
        "Mandatory",
        "Reason",
    )
    headers = (_CASE[0], *shown_titles(problem.shown_headers, (_CASE[0], *own)), *own)
    note = None if rows else "Every surgery is scheduled."
    return Sheet("Unscheduled", headers, [(None, rows)], note, widest=60)


def _queue(schedule: Schedule, times: TimeCells) -> Sheet:
    problem, rows = schedule.problem, []
    for id_, turn in turns_of(schedule).items():
        steps = schedule.by_surgery.get(id_)
        planned = times.at(operations(problem, steps)[0].start) if steps else "waiting"
        rows.append([turn.place, *_case(schedule, id_), turn.why, planned, turn.out_of_turn])
    headers = ("Place", *_CASE, "Why this place", "Operation", "Why out of turn")
    return Sheet("Queue", headers, [(None, rows)], queue_rule(problem), widest=60)


def _late(schedule: Schedule, times: TimeCells) -> Sheet:
    problem = schedule.problem
    rows = [
        [*_case(schedule, id_), _due(problem, times, id_), late_by(schedule, id_)]
        for id_, _ in sorted(schedule.late.items(), key=lambda item: -item[1])
    ]
    return Sheet("Late", (*_CASE, "Due by", "Late by"), [(None, rows)])


def _utilisation(schedule: Schedule) -> Sheet:
    rows = [
        (u.resource, u.kind, u.surgeries, u.working, u.booked, u.open, u.share)
        for u in PlanFigures.of(schedule).usages
    ]
    headers = ("Resource", "Kind", "Surgeries", "In use (min)", "Booked (min)", "Open (min)")
    note = "Up to the end of the plan. Booked time adds waiting, held beds and cleaning."
    return Sheet("Utilisation", (*headers, "Utilisation"), [(None, rows)], note, widest=40)


def _costs(schedule: Schedule) -> list[Sheet]:
    goals = PlanFigures.of(schedule).goals_in_use
    totals: list[list[Value]] = [
        [goal.title, name, Amount(goal.price), len(goal.items), Amount(goal.cost)]
        for name, goal in goals.items()
    ]
    totals.append(["Total", None, None, None, Amount(sum(goal.cost for goal in goals.values()))])
    # The goals with the fewest items come first: those are the ones that a surgeon will ask about.
    items: list[list[Value]] = [
        [goal.title, text, Amount(cost)]
        for goal in sorted(goals.values(), key=lambda goal: len(goal.items))
        for text, cost in goal.dearest(_MOST_ITEMS)
    ]
    note = f"{cost_unit(schedule.problem)} Change a price with --price."
    return [
        Sheet("Cost", ("Goal", "Name", "Price", "Items", "Cost"), [(None, totals)], note),
        Sheet("Cost items", ("Goal", "Item", "Cost"), [(None, items)], widest=100),
    ]


def _plan(schedule: Schedule, times: TimeCells) -> Sheet:
    note, stays = plan_notes(schedule), stay_columns(schedule)
    broken_column, broken = broken_rules_columns(schedule), broken_rules_by_surgery(schedule)
    at = partial(times.exactly, pattern="yyyy-mm-dd hh:mm")
    rows, own_columns = [], OwnColumns(schedule)
    for step, details in steps_with_details(schedule):
        details += own_columns.cells(step)
        place = (step.surgery, step.step, step.room, at(step.start), at(step.end))
        stay = map(at, schedule.stays[step.surgery]) if stays else ()
        rules = [broken.get(step.surgery) for _ in broken_column]
        rows.append([*place, *details, *stay, *rules, *note.values()])
    headers = (*COLUMNS, *DETAILS, *own_columns.headers, *stays, *broken_column, *note)
    editable = (*COLUMNS, BAY_COLUMN, *(CHOICE_COLUMNS if _has_choices(schedule) else ()))
    return Sheet(PLAN_SHEET, headers, [(None, rows)], editable=editable, widest=30)


def _has_choices(schedule: Schedule) -> bool:
    return any(surgery.has_choices for surgery in schedule.problem.surgeries)


def _case(schedule: Schedule, id_: str) -> list[Value]:
    surgery = schedule.problem.surgery_by_id.get(id_)
    if surgery is None:
        return [id_, None, None, None]
    return [id_, surgery.procedure, surgery.specialty, surgeon_text(schedule, id_)]


def _due(problem: Problem, times: TimeCells, id_: str) -> Value:
    due = problem.surgery_by_id[id_].due
    if due is None:
        return None
    by_day = problem.clock is not None or not problem.times_of_day
    if by_day and problem.day_of(due - 1) < problem.day_of(due):
        # A due date lasts until the next day's 00:00, but the planner wrote the day itself.
        return times.day(problem.day_of(due - 1))
    return times.at(due)
