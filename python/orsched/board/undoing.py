"""On a shared board, each user undoes their own changes, and that is a new change itself."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from orsched.board.store import Entry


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
