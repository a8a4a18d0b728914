"""What the page says of each surgery."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import time

from orsched.formats.shown import shown_cells
from orsched.model import Placement, Problem, Schedule, Surgery
from orsched.report import printable
from orsched.report.breaks_taken import breaks_by_case
from orsched.report.broken_rules import broken_rules_by_surgery
from orsched.report.changes import ends, new_bay, operations
from orsched.report.people import staff_with_roles, surgeon_text
from orsched.report.session_kinds import kind_at
from orsched.report.turns import Turn
from orsched.report.wards import ward_stays_text
from orsched.wording import lasting, moment, priority_cell


def numbered(schedule: Schedule) -> dict[str, int]:
    """An index for each surgery, also for those that were cancelled and have left the problem."""
    changed = (change.surgery for change in schedule.changes or ())
    ids = dict.fromkeys((*schedule.problem.surgery_by_id, *schedule.by_surgery, *changed))
    return {id_: index for index, id_ in enumerate(ids)}


def bar_kind(problem: Problem, id_: str, step: int) -> str:
    surgery = problem.surgery_by_id.get(id_)
    return "operation" if surgery is None or step in surgery.operations else "step"


def deadline(problem: Problem, due: int) -> str:
    """A due date is kept as the midnight that ends it, which would read as a day later."""
    if not problem.times_of_day:
        return moment(problem, due - 1)
    if problem.clock is None or problem.clock.to_datetime(due).time() != time():
        return moment(problem, due)
    weekday, date, *_ = moment(problem, due - 1).split()
    return f"{weekday} {date}"


def records(
    schedule: Schedule, reasons: Mapping[str, str], turns: Mapping[str, Turn]
) -> list[dict[str, object]]:
    """One for each of `numbered`, without the fields that have nothing to say."""
    problem = schedule.problem
    changes = {change.surgery: change for change in schedule.changes or ()}
    ranked = len({surgery.priority for surgery in problem.surgeries}) > 1
    broken, breaks = broken_rules_by_surgery(schedule), breaks_by_case(schedule)
    found = []
    for id_ in numbered(schedule):
        fields: dict[str, object] = {
            "id": id_,
            "late": schedule.late.get(id_),
            "reason": reasons.get(id_),
            "breaks": broken.get(id_),
            "afterwards": breaks.get(id_),
        }
        if surgery := problem.surgery_by_id.get(id_):
            priority = ranked and priority_cell(schedule, surgery.priority)
            fields |= _facts(schedule, surgery) | {"priority": priority}
        if turn := turns.get(id_):
            fields |= {"place": f"{turn.place:,} ({turn.why})", "outOfTurn": turn.out_of_turn}
        if change := changes.get(id_):
            fields |= {"change": change.kind, "newBay": new_bay(change)}
            if change.kind != "reassigned" and (was := ends(problem, change)[0]):
                fields["was"] = {"room": printable(was.room), "start": was.start, "end": was.end}
        record = {k: printable(v) if isinstance(v, str) else v for k, v in fields.items() if v}
        steps = [_step(problem, placed) for placed in schedule.by_surgery.get(id_, ())]
        found.append(record | {"steps": steps})
    return found


def _facts(schedule: Schedule, surgery: Surgery) -> dict[str, object]:
    problem, placed = schedule.problem, schedule.by_surgery.get(surgery.id)
    if placed:
        staff = [person for step in placed for person in staff_with_roles(schedule, step)]
    else:
        staff = [p for s in surgery.steps for p in (*s.people, *s.roles) if p != surgery.surgeon]
    gap = f", by at least {lasting(surgery.gap)}" if surgery.gap else ""
    shown = shown_cells(problem, surgery.id)
    units: Counter[str] = Counter()
    for needed in filter(None, (step.equipment for step in surgery.steps)):
        units |= Counter(needed)
    return {
        "shown": [(printable(header), cell) for header, cell in shown.items() if cell],
        "state": problem.has_bookings and schedule.state_of(surgery.id),
        "procedure": surgery.procedure,
        "specialty": surgery.specialty,
        "surgeon": surgeon_text(schedule, surgery.id),
        "staff": _listed(staff),
        "equipment": _listed(id_ if n == 1 else f"{id_} ({n})" for id_, n in units.items()),
        "due": surgery.due is not None and deadline(problem, surgery.due),
        "holds": surgery.holds and f"its {surgery.holds} for the whole stay",
        "after": surgery.after and surgery.after + gap,
        "order": surgery.list_order,
        "ward": ward_stays_text(schedule, surgery),
        "mandatory": surgery.mandatory,
        "session": placed and _session_kind(problem, placed),
        "attributes": _listed(surgery.attributes),
        "requires": _listed(surgery.requires),
        # Otherwise the script takes it from the steps.
        "stay": surgery.holds and problem.has_stay_hours and schedule.stays.get(surgery.id),
        "pinned": surgery.pinned is not None,
    }


def _session_kind(problem: Problem, placed: Sequence[Placement]) -> str:
    operation = operations(problem, placed)[0]
    return kind_at(problem, operation.room, operation.start)


def _listed(names: Iterable[str]) -> str:
    return ", ".join(dict.fromkeys(names))


def _step(problem: Problem, placed: Placement) -> tuple[int, int, str, str, str]:
    room = problem.room_by_id.get(placed.room)
    kind = bar_kind(problem, placed.surgery, placed.step)
    return (
        placed.start,
        placed.end,
        kind,
        printable(room.kind if room else ""),
        printable(placed.room),
    )
