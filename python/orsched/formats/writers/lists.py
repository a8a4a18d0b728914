"""The lists that are handed out: each room's days, and each surgeon's operations."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import datetime, time
from functools import cache
from typing import NamedTuple

from orsched.checker import exceptions
from orsched.checker.windows import window_around
from orsched.formats.shown import one_line, shown_cells
from orsched.formats.steps import PLAN_SHEET, details
from orsched.formats.writers.personal import office_notes, shown_titles
from orsched.formats.writers.sheets import Sheet, Time, Value
from orsched.model import DAY, LIST_ORDERS, OperatingList, Placement, Problem, Schedule
from orsched.report.breaks_taken import breaks_after
from orsched.report.broken_rules import broken_rules_by_surgery, broken_rules_notice
from orsched.report.changes import label_of, operations
from orsched.report.order import list_places
from orsched.report.risk import USUAL, excess, lists_by_step, uncertain_lists
from orsched.report.session_kinds import kind_at
from orsched.report.told import other_booked_day
from orsched.report.wards import ward_stays_text
from orsched.wording import day_name, late_by, priority_cell

TIME, DATE_AND_TIME = "hh:mm", "ddd yyyy-mm-dd hh:mm"
_BEFORE_SHOWN = ("Start", "End", "Day", "Room", "Order", "Surgery")
_AFTER_SHOWN = (
    *("State", "Minutes", "Procedure", "Specialty", "Surgeon", "Staff"),
    *("Equipment", "Priority", "Alerts", "Session", "Admission", "Discharge", "Ward"),
    *("List ends about", "Overrun risk", "Note", "Office notes"),
)
_ROWS_ON_A_PAGE = 18
# "Late" would read as a delay.
_ORDERS = {own: f"list order: {own}" for own in LIST_ORDERS if own} | {
    "late": "list order: towards the end"
}
_NOTE = f'To change a time or a room, edit the sheet "{PLAN_SHEET}". This list does not follow it.'


class TimeCells:
    """A problem's minutes as cells. A long plan has each of them many times over."""

    def __init__(self, problem: Problem) -> None:
        self._clock = problem.clock
        self._has_times = problem.times_of_day
        self._date_of = problem.date_of
        self._day_of = cache(problem.day_of)
        self._cell = cache(self._new_cell)

    def at(self, minute: int, pattern: str = DATE_AND_TIME) -> Value:
        """Without times of day, its day."""
        return self._cell(minute, pattern) if self._has_times else self.day(self._day_of(minute))

    def exactly(self, minute: int, pattern: str) -> Value:
        """As it is read back."""
        return self._cell(minute, pattern)

    def day(self, day: int) -> Value:
        date = self._date_of(day)
        return day if date is None else Time(datetime.combine(date, time()), "ddd yyyy-mm-dd")

    def beside(self, step: Placement | OperatingList, minute: int) -> Value:
        """A time in the row of `step`. It shows its day only if that is another."""
        if not self._has_times:
            return None
        same_day = self._day_of(minute) == self._day_of(step.start)
        return self.at(minute, TIME if same_day else "ddd d mmm hh:mm")

    def _new_cell(self, minute: int, pattern: str) -> Value:
        if self._clock is None:
            return minute
        local, written = self._clock.to_datetime(minute), self._clock.format(minute)
        # A date cell cannot tell the two passes of a repeated hour apart.
        return Time(local, pattern) if written == local.isoformat(" ", "minutes") else written


class ListEntry(NamedTuple):
    """An operation, with its `cells` by header. The other fields make up a sheet's note."""

    operation: Placement
    cells: dict[str, Value]
    broken_rules: str | None
    lateness: str | None
    remarks: list[str]
    break_after: str | None


def by_day_and_room(schedule: Schedule, times: TimeCells) -> dict[tuple[int, str], list[ListEntry]]:
    """In the order of the days, and then of the hospital's rooms."""
    problem = schedule.problem
    order = {room.id: index for index, room in enumerate(problem.rooms)}
    lists: defaultdict[tuple[int, str], list[ListEntry]] = defaultdict(list)
    for entry in _entries(schedule, times, start_pattern=TIME):
        lists[day_of_list(problem, entry.operation), entry.operation.room].append(entry)
    return {key: lists[key] for key in sorted(lists, key=lambda k: (k[0], order.get(k[1], 0), k))}


def day_of_list(problem: Problem, operation: Placement) -> int:
    """A session belongs to the day on which it begins, with its cases after midnight."""
    room, start = problem.room_by_id.get(operation.room), operation.start
    window = window_around(room.windows, start, start + 1) if room else None
    is_session = window and window.end is not None and window.end - window.start <= DAY
    return problem.day_of(window.start if window and is_session else start)


def room_lists(schedule: Schedule, times: TimeCells) -> Sheet:
    problem = schedule.problem
    lists = [
        (f"{room}: {day_heading(problem, day)}", entries)
        for (day, room), entries in by_day_and_room(schedule, times).items()
    ]
    return _sheet(schedule, "Rooms", lists, in_heading=("Room", "Day"))


def surgeon_lists(schedule: Schedule, times: TimeCells) -> Sheet:
    lists: dict[Value, list[ListEntry]] = {person.id: [] for person in schedule.problem.people}
    for entry in _entries(schedule, times, start_pattern=DATE_AND_TIME):
        if surgeon := entry.cells["Surgeon"]:
            lists.setdefault(surgeon, []).append(entry)
    groups = [(f"Operations of {surgeon}", own) for surgeon, own in lists.items() if own]
    return _sheet(schedule, "Surgeons", groups, in_heading=("Surgeon",))


def list_risks(schedule: Schedule, times: TimeCells) -> Sheet:
    """One row for each list. It has no rows unless durations are uncertain."""
    problem, rows = schedule.problem, []
    for own in uncertain_lists(schedule):
        surgeons = dict.fromkeys(filter(None, map(schedule.surgeon_of, own.surgeries)))
        finishes = (own.planned_finish, own.likely_finish, own.finish(USUAL[1]))
        end, *finish = (times.beside(own, minute) for minute in (own.end, *finishes))
        row: list[Value] = [own.room, times.at(own.start), end]
        row += [kind_at(problem, own.room, own.start), ", ".join(surgeons)]
        row += [len(own.surgeries), own.fill, *finish, own.overrun_chance]
        rows.append([*row, round(own.expected_overtime), excess(problem, own)])
    headers = (
        *("Room", "Opens", "Closes", "Kind", "Surgeons", "Cases", "Booked", "Planned finish"),
        *("Likely finish", "9 in 10 finish by", "Chance of overrun"),
        *("Expected overtime (min)", "Note"),
    )
    note = "A list has finished when its theatre is clean after the last case."
    return Sheet("Lists", headers, [(None, rows)] if rows else [], note, widest=36)


def _sheet(
    schedule: Schedule,
    name: str,
    lists: list[tuple[str, list[ListEntry]]],
    in_heading: Collection[str],
) -> Sheet:
    """A long list goes on under a new heading, so that every page says whose it is."""
    problem = schedule.problem
    before, after = (
        [h for h in own if h not in in_heading] for own in (_BEFORE_SHOWN, _AFTER_SHOWN)
    )

    def row(entry: ListEntry) -> list[Value]:
        id_ = entry.operation.surgery
        parts = (entry.broken_rules, entry.lateness, *entry.remarks, entry.break_after)
        note = "; ".join(filter(None, parts))
        cells = entry.cells | {"Note": note, "Office notes": "; ".join(office_notes(problem, id_))}
        shown = shown_cells(problem, id_).values()
        return [*map(cells.get, before), *shown, *map(cells.get, after)]

    pages = [
        (
            f"{heading} (continued)" if first else heading,
            [row(entry) for entry in entries[first : first + _ROWS_ON_A_PAGE]],
        )
        for heading, entries in lists
        for first in range(0, len(entries), _ROWS_ON_A_PAGE)
    ]
    notice = broken_rules_notice(schedule)
    note = f"{notice}: see the Summary. {_NOTE}" if notice else _NOTE
    titles = shown_titles(problem.shown_headers, (*before, *after))
    return Sheet(name, (*before, *titles, *after), pages, note, locked=True, widest=19)


def _entries(schedule: Schedule, times: TimeCells, start_pattern: str) -> Iterator[ListEntry]:
    """Each operation, in the order of time."""
    problem = schedule.problem
    changed = {change.surgery: label_of(change) for change in schedule.changes or ()}
    ranked = len({surgery.priority for surgery in problem.surgeries}) > 1

    broken, breaks = broken_rules_by_surgery(schedule), breaks_after(schedule)
    agreed: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for violation, exception in exceptions(schedule):
        for id_ in () if exception.forced else violation.surgeries:
            agreed[id_][f"exception: {one_line(exception.reason, ' ')}"] = None
    # A list's outlook stands in its last row.
    last = {own: step for step, own in lists_by_step(schedule).items()}
    ending = {step: own for own, step in last.items()}
    found = [p for placed in schedule.by_surgery.values() for p in operations(problem, placed)]
    places = {} if problem.times_of_day else list_places(schedule)
    for operation in places or sorted(found, key=lambda placement: placement.start):
        id_ = operation.surgery
        surgery = problem.surgery_by_id.get(id_)
        about = details(schedule, operation)
        stay = schedule.stays[id_]
        stays_longer = stay != (operation.start, operation.end)
        order = _ORDERS.get(surgery.list_order or "") if surgery else None
        late = f"{late_by(schedule, id_)} past its due date" if id_ in schedule.late else None
        own = ending.get(operation)
        booked = other_booked_day(schedule, surgery) if surgery else None
        remarks = (
            None if booked is None else f"the patient is booked for {day_name(problem, booked)}",
            changed.get(id_),
            order,
            *(agreed.get(id_, ()) if surgery and surgery.start_by is None else ()),
            "mandatory" if surgery and surgery.mandatory else None,
            excess(problem, own) if own else None,
        )
        row: dict[str, Value] = {
            "Start": times.at(operation.start, start_pattern),
            "End": times.beside(operation, operation.end),
            "Room": operation.room,
            "Surgery": id_,
            "State": schedule.state_of(id_) if problem.has_bookings else None,
            **{key.capitalize(): text for key, text in about.items()},
            "Priority": priority_cell(schedule, surgery.priority) if surgery and ranked else None,
            "Alerts": ", ".join(surgery.alerts) if surgery else None,
            **({"Priority": "Emergency"} if surgery and surgery.start_by is not None else {}),
            "Session": kind_at(problem, operation.room, operation.start),
            "Ward": ward_stays_text(schedule, surgery) if surgery else None,
            "Admission": times.beside(operation, stay.admission) if stays_longer else None,
            "Discharge": times.beside(operation, stay.discharge) if stays_longer else None,
            "List ends about": times.beside(operation, own.likely_finish) if own else None,
            "Overrun risk": own.overrun_chance if own else None,
        }
        if place := places.get(operation):
            row |= {"Start": None, "Day": times.day(place.day), "Order": place.order}
            row["Minutes"] = operation.end - operation.start
        after = breaks.get((id_, operation.step))
        yield ListEntry(operation, row, broken.get(id_), late, list(filter(None, remarks)), after)


def day_heading(problem: Problem, day: int) -> str:
    if problem.clock or not problem.times_of_day:
        return day_name(problem, day)
    return f"{day_name(problem, day)} (minutes {day * DAY} to {(day + 1) * DAY})"
