"""On a shared board, each user undoes their own changes, and that is a new change itself."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

from orsched.board import merging
from orsched.board.audit import AuditEntry
from orsched.board.store import Entry, OutOfDateError
from orsched.board.touched import Touched, changed_by, sessions_by_key
from orsched.board.version import Version


class Step(NamedTuple):
    """To take it, reverse the `entry`. `label` is that of the change that it all began with."""

    entry: Entry
    label: str


class OwnSteps(NamedTuple):
    undo: Step | None = None
    redo: Step | None = None

    @classmethod
    def after(cls, entries: Iterable[Entry]) -> OwnSteps:
        """`entries` are one user's latest, in the order of time."""
        undo, redo = list[Step](), list[Step]()
        for entry in entries:
            if entry.reverses is None:
                undo.append(Step(entry, entry.label))
                redo.clear()
                continue
            for source, target in ((undo, redo), (redo, undo)):
                if source and source[-1].entry.id == entry.reverses:
                    target.append(Step(entry, source.pop().label))
                    break
        return cls(undo[-1] if undo and undo[-1].entry.parent else None, redo[-1] if redo else None)


def taken_back(
    before: Version,
    after: Version,
    current: Version,
    last_change: Callable[[str], AuditEntry | None],
) -> Version | None:
    """`current` without the step from `before` to `after`. None if that is simply `before`."""
    own, since = Touched.between(after, before), Touched.between(after, current)
    if since == Touched() and after.inputs.document == current.inputs.document:
        return None
    if after.inputs.document != before.inputs.document:
        raise OutOfDateError(
            "others have worked on the plan since: take that back under Files and settings, or go "
            "back in the History"
        )
    if what := own.shared_with(since, current.problem):
        lists = sessions_by_key(current)
        near = {id_ for key in own.lists & lists.keys() for id_ in lists[key].surgeries}
        last = last_change(
            min(own.cases & since.cases or near & since.cases or since.cases, default="")
        )
        raise OutOfDateError(
            changed_by(last.user, what, last.what) if last else f"{what} has changed"
        )
    problem = merging.problem_after(after.problem, before.problem, current.problem, own.cases)
    merged = merging.carried_over(after, before, current, current.inputs, problem)
    if before.problem_document != current.problem_document:
        return merged
    return replace(current.after_booking(merged.schedule), pins=merged.pins)
