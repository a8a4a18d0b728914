"""What a move would do, in a planner's words."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from orsched.board.bays import bay_sentences
from orsched.board.times import Times
from orsched.board.wards import overfull_words
from orsched.checker import Violation
from orsched.checker.bays import BAY
from orsched.checker.given_dates import BOOKING
from orsched.checker.list_limits import LIST_RULES
from orsched.checker.mandatory import MANDATORY
from orsched.checker.readiness import FITNESS, NOTICE
from orsched.checker.reserve import RESERVE
from orsched.checker.untimed import SURGEON_MINUTES, THEATRE_MINUTES
from orsched.formats.writers.page.names import capitalised
from orsched.model import OPERATING_ROOM, Placement, Problem
from orsched.planning.editor import Move, PlanEditor
from orsched.report.changes import new_bay, operations
from orsched.report.day import order_notes
from orsched.report.risk import uncertain_lists
from orsched.report.wards import bay_name
from orsched.wording import counted, lasting, percent, priority_name, series

Data = dict[str, object]


def verdict(editor: PlanEditor, move: Move) -> Data:
    problem = editor.schedule.problem
    times = Times.of(problem)
    effects = [{"text": text, "cost": round(cost)} for text, cost in _effects(editor, move)]
    effects += [
        {"text": text, "cost": None}
        for text in (*_other_bays(move), *_risks(move), *_out_of_order(move))
    ]
    others = [change for change in move.changes if change.surgery != move.surgery and change.after]
    others = others if problem.times_of_day else []
    return {
        "case": move.surgery,
        "session": None if move.session is None else editor.sessions.index(move.session),
        "position": move.position,
        "where": where(problem, move),
        "surgeon": move.neighbourhood[1].surgeon_of(move.surgery),
        "unchanged": not move.changes,
        "cost": round(move.cost),
        "effects": effects,
        "breaks": sentences(problem, move.breaks),
        "needsReason": any(own.rule != BOOKING for own in move.breaks),
        "shifted": {c.surgery: times.time(_operation(problem, c.after).start) for c in others},
        "displaced": [
            f"{id_} ({priority_name(problem, problem.surgery_by_id[id_].priority)})"
            for id_ in move.displaced
        ],
    }


def where(problem: Problem, move: Move) -> str:
    if not move.placements:
        return "the waiting list"
    return place_words(problem, _operation(problem, move.placements))


def place_words(problem: Problem, operation: Placement) -> str:
    bay = f", {bay_name(operation.bay)}" if operation.bay else ""
    return f"{operation.room}, {Times.of(problem).moment(operation.start)}{bay}"


def sentences(problem: Problem, broken: Iterable[Violation]) -> list[str]:
    """One long stay can overfill a ward on many nights, and those make one sentence."""
    found, of_bays, by_ward = [], [], defaultdict(list)
    for violation in broken:
        if violation.rule == "ward":
            by_ward[violation.resource].append(violation)
        elif violation.rule == BAY:
            of_bays.append(violation)
        else:
            found.append(plain_words(problem, violation))
    found += bay_sentences(problem, of_bays)
    found += (overfull_words(problem, nights) for nights in by_ward.values())
    return list(dict.fromkeys(found))


def plain_words(problem: Problem, violation: Violation) -> str:
    """The commonest broken rules in a planner's words. The checker's do for the rest."""
    name, ids = violation.resource or "", violation.surgeries
    if violation.rule == MANDATORY:
        return _mandatory_words(problem, violation)
    if violation.rule == BOOKING and (booking := problem.surgery_by_id[ids[0]].booking):
        told = Times.of(problem).day(problem.start_of_day(booking.day))
        then = "the hospital cancels that" if violation.time is None else "that changes"
        return f"{ids[0]} has been told {told}. If {then}, the patient must be told"
    if violation.time is None:
        return capitalised(violation.message)
    when, room = Times.of(problem).moment(violation.time), problem.room_by_id.get(name)
    if violation.rule == BAY:
        return next(bay_sentences(problem, [violation]))
    if violation.rule in (SURGEON_MINUTES, THEATRE_MINUTES):
        return f"On {when}, {name} would be booked {violation.cause}"
    if not problem.times_of_day and violation.rule in ("overlap", "window"):
        return f"The list of {name} on {when} has too few minutes for {series(ids)}"
    if violation.rule == "overlap":
        if room and room.kind != OPERATING_ROOM:
            return (
                f"There are too few rooms of kind {room.kind} on {when}: {series(ids)} need {name}"
            )
        if room is None and name not in problem.person_by_id:
            return f"There is not enough {name} for {series(ids)} on {when}"
        return f"{name} would have {series(ids)} at the same time, on {when}"
    if violation.rule == "window":
        if room is None:
            return f"{name} is not available for all of {ids[0]}, from {when}"
        closes = [w.end for w in room.windows if w.end and w.start <= violation.time < w.end]
        if closes:
            return (
                f"{ids[0]} would run past {Times.of(problem).time(closes[0])}, when {name} closes"
            )
        return f"{name} is closed on {when}, when {ids[0]} would need it"
    if violation.rule == "ward":
        return overfull_words(problem, [violation])
    if violation.rule == "session kind":
        return f"{ids[0]} would be in {name} on {when}, {violation.cause}"
    if violation.rule in (FITNESS, NOTICE):
        return f"{ids[0]} is on {when}, but the patient {violation.cause}"
    if violation.rule == RESERVE:
        return f"The list in {name} from {when} {violation.cause}"
    if violation.rule in LIST_RULES:
        limit = (problem.risk if violation.rule == "risk" else problem.fill) or 0
        return f"The list in {name} from {when} {violation.cause}; the limit is {100 * limit:g}%"
    if violation.rule in ("block", "room"):
        why = re.sub("^which ", "it ", violation.cause)
        return f"{ids[0]} may not use {name} on {when}: {why}"
    return capitalised(violation.message)


def _mandatory_words(problem: Problem, violation: Violation) -> str:
    surgery, times = problem.surgery_by_id[violation.surgeries[0]], Times.of(problem)
    if violation.time is None or surgery.due is None:
        return f"{surgery.id} is mandatory, so it cannot be left waiting"
    is_a_date = surgery.due == problem.start_of_day(problem.day_of(surgery.due))
    due = times.day(surgery.due - 1) if is_a_date else times.moment(surgery.due)
    return f"{surgery.id} is mandatory, and would not be done by {due}"


def _operation(problem: Problem, steps: tuple[Placement, ...]) -> Placement:
    return operations(problem, steps)[0]


def _effects(editor: PlanEditor, move: Move) -> Iterator[tuple[str, float]]:
    problem, prices, costs = editor.schedule.problem, editor.schedule.prices or {}, dict(move.costs)
    of_cases = sum(costs.pop(goal) for goal in ("left_out", "waiting", "late", "delay"))
    if said := ", and ".join(_treatments(problem, move)):
        yield said, of_cases
    for goal, cost in costs.items():
        if abs(cost) < 0.5:
            continue
        units, more = max(round(abs(cost) / prices[goal]), 1), cost > 0
        if goal in _BETTER_AND_WORSE:
            yield _BETTER_AND_WORSE[goal][more], cost
        elif goal in _COUNTS:
            one, many = _COUNTS[goal]
            yield counted(units, *(f"{'more' if more else 'fewer'} {n}" for n in (one, many))), cost
        else:
            what = "expected " * (goal == "overtime" and problem.is_uncertain) + _TIMES.get(
                goal, goal
            )
            yield f"{lasting(units)} {'more' if more else 'less'} {what}", cost


def _other_bays(move: Move) -> Iterator[str]:
    """A ward must hear of each, also of a patient who only makes room."""
    for change in move.changes:
        if bay := new_bay(change):
            yield f"{change.surgery} gets {bay}"


def _out_of_order(move: Move) -> Iterator[str]:
    if move.costs.get("order", 0) > 0:
        before, after = map(order_notes, move.neighbourhood)
        yield from (note for pair, note in after.items() if pair not in before)


def _risks(move: Move) -> Iterator[str]:
    before, after = (
        {(own.room, own.start): percent(own.overrun_chance) for own in uncertain_lists(schedule)}
        for schedule in move.neighbourhood
    )
    times = Times.of(move.neighbourhood[0].problem)
    for (room, start), chance in after.items():
        if (was := before.get((room, start))) != chance:
            change = f"from {was} to {chance}" if was else chance
            yield f"Chance of overrun in {room}, {times.day(start)}: {change}"


_BETTER_AND_WORSE = {
    "uneven_beds": ("Beds are used more evenly", "Beds are used less evenly"),
    "mixed_ages": ("Age groups mix less in the bays", "Age groups mix more in the bays"),
    "nurse_skill": ("Nurses' skills meet more needs", "Nurses' skills meet fewer needs"),
    "nurse_workload": ("Nurses are less overloaded", "Nurses are more overloaded"),
    "continuity": ("Patients see fewer different nurses", "Patients see more different nurses"),
}
_COUNTS = {
    "theatre_days": ("theatre to open for a day", "theatres to open for a day"),
    "surgeon_days": ("day for a surgeon to come in", "days for surgeons to come in"),
    "room_changes": ("change of theatre", "changes of theatre"),
    "order": ("pair of cases out of list order", "pairs of cases out of list order"),
}
_TIMES = {"idle": "idle time for surgeons", "overtime": "overtime"}


def _treatments(problem: Problem, move: Move) -> Iterator[str]:
    before, after = move.neighbourhood
    for change in move.changes:
        id_ = change.surgery
        if not change.after:
            yield f"{id_} goes back to waiting"
            continue
        late = "" if id_ not in after.late or id_ in before.late else ", after its due date"
        if not change.before:
            yield f"{id_} is treated{late}"
            continue
        was, now = (
            problem.day_of(_operation(problem, s).start) for s in (change.before, change.after)
        )
        if now != was:
            by = f"{counted(abs(now - was), 'day')} {'later' if now > was else 'sooner'}"
            yield f"{id_} is treated {by}{late}"
        elif late:
            yield f"{id_} ends after its due time"
