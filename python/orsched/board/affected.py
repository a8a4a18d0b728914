"""Whom a change affects, in the words that a planner needs to judge it."""

from __future__ import annotations

from collections.abc import Sequence

from orsched.board.times import Times
from orsched.board.verdicts import place_words
from orsched.formats.writers.page.names import capitalised
from orsched.model import Change, Problem, Schedule
from orsched.planning.rescheduling.old_plan import OldPlan
from orsched.report.changes import ends, label_of, ordered
from orsched.report.day import order_notes
from orsched.wording import priority_name

_MOST_IN_THE_HISTORY = 100


def about(problem: Problem, id_: str) -> str:
    """Like `Hernia, Urgent, due Tue 4 Mar`."""
    if (surgery := problem.surgery_by_id.get(id_)) is None:
        return ""
    priority = (
        "Emergency" if surgery.start_by is not None else priority_name(problem, surgery.priority)
    )
    due = None if surgery.due is None else f"due {Times.of(problem).day(surgery.due - 1)}"
    return ", ".join(filter(None, (surgery.procedure, priority, due)))


def changes_between(before: Schedule, after: Schedule) -> list[Change]:
    return OldPlan(before.by_surgery, {}, frozenset(), after.problem).changes(after, [])


def change_view(before: Problem, after: Problem, change: Change) -> dict[str, str | None]:
    places = [place_words(after, step) if step else None for step in ends(after, change)]
    is_there = change.kind == "moved" and places[0] == places[1]
    return {
        "case": change.surgery,
        "about": about(after, change.surgery) or about(before, change.surgery),
        "kind": "Keeps its start, with other times" if is_there else capitalised(label_of(change)),
        "from": None if is_there else places[0],
        "to": places[1],
    }


def change_lines(before: Problem, after: Problem, changes: Sequence[Change]) -> list[str]:
    """For the history."""
    lines = []
    for change in ordered(changes)[:_MOST_IN_THE_HISTORY]:
        own = change_view(before, after, change)
        places = [f"{word} {own[word]}" for word in ("from", "to") if own[word]]
        lines.append(
            " ".join([f"{own['case']} ({own['about']}) {(own['kind'] or '').lower()}", *places])
        )
    more = len(changes) - len(lines)
    return [*lines, *[f"and {more:,} more"] * (more > 0)]


def new_order_notes(before: Schedule, after: Schedule) -> list[str]:
    """For each pair that newly stands against its list order: for whom, and why."""
    if not (notes := order_notes(after)):
        return []
    known, by_id, found = order_notes(before), after.problem.surgery_by_id, []
    for pair, note in notes.items():
        urgent = [id_ for id_ in pair if by_id[id_].start_by is not None]
        why = f"the emergency {urgent[0]} cannot wait" if urgent else "the others keep their places"
        found += [] if pair in known else [f"{note}, as {why}."]
    return found
