"""One plan of the store, and all that a planner can do to it."""

from __future__ import annotations

import threading
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from functools import lru_cache
from typing import Any

from orsched.board.forecasting import Forecasting
from orsched.board.proposals import Proposal
from orsched.board.searching import Search
from orsched.board.store import Entry, Head, OutOfDateError, Store
from orsched.board.times import clock_of, present_in
from orsched.board.version import Inputs, Version
from orsched.errors import InputError
from orsched.formats.readers.stored import parse_problem
from orsched.model import Problem
from orsched.model.problem import BY_PRIORITY, with_queue
from orsched.planning.editor import PlanEditor


class OpenPlan:
    """Every change names the `revision` that the page has seen, and is stored before it returns."""

    def __init__(self, store: Store, id_: int, present: Callable[[], datetime]) -> None:
        self._store, self.id, self._present = store, id_, present
        self._lock = threading.RLock()
        self._held: tuple[Head, Version] | None = None
        self._editor: tuple[Version, int, PlanEditor] | None = None
        self.search: Search | None = None
        self.proposal: Proposal | None = None
        self.forecasting: Forecasting | None = None
        # Undoing mostly keeps both, and with the problem all that was worked out from it.
        self._inputs = lru_cache(2)(lambda digest: Inputs.parse(store.document(id_, digest)))
        self._problem = lru_cache(2)(self._stored_problem)

    def current(self, revision: int | None = None) -> tuple[Head, Version]:
        with self._lock:
            head = self._store.head(self.id)
            if revision not in (None, head.revision):
                raise OutOfDateError("the plan was changed in another tab")
            if self._held is None or self._held[0].current != head.current:
                self._held = head, self._load(self._entry(head.current))
            return head, self._held[1]

    @property
    def searching(self) -> bool:
        return self.search is not None and self.search.running

    @property
    def preview(self) -> Version | None:
        """What the page shows in place of the stored plan: a search's best, or a proposal."""
        if self.search is not None and self.search.running:
            return self.search.best
        return None if self.proposal is None else self.proposal.version

    def now(self, problem: Problem) -> int:
        """The present minute while the plan is under way, and otherwise 0."""
        clock = clock_of(problem)
        present = self._present() if clock.timezone else self._present().astimezone()
        minute = clock.to_minute(present)
        return present_in(problem, minute) if 0 < minute < problem.closing else 0

    @contextmanager
    def editor(self, revision: int) -> Iterator[PlanEditor]:
        with self._lock:
            version = self.current(revision)[1]
            now = self.now(version.problem)
            if self._editor is None or self._editor[:2] != (version, now):
                self._editor = version, now, PlanEditor(version.schedule, pin=version.pins, now=now)
            yield self._editor[2]

    def history(self) -> list[Entry]:
        return self._store.history(self.id)

    def change(self, revision: int, label: str, version: Version) -> None:
        with self._lock:
            self._require_idle()
            self._keep(revision, label, version)

    def pin(self, revision: int, ids: Collection[str], label: str, *, pinned: bool) -> None:
        version = self.current(revision)[1]
        if unknown := [id_ for id_ in ids if id_ not in version.schedule.by_surgery]:
            raise InputError(f"{unknown[0]} has no time to be pinned to")
        pins = version.pins.union(ids) if pinned else version.pins.difference(ids)
        # A bound holds only with the pins that it was found with.
        schedule = version.schedule if pinned else replace(version.schedule, cost_bound=None)
        self.change(revision, label, replace(version, schedule=schedule, pins=pins))

    def undo(self, revision: int) -> None:
        self._go(revision, self.neighbours(self.current(revision)[0])[0], "undo")

    def redo(self, revision: int) -> None:
        self._go(revision, self.neighbours(self.current(revision)[0])[1], "redo")

    def neighbours(self, head: Head) -> tuple[Entry | None, Entry | None]:
        """The version that undoing leads to, and the one that redoing does."""
        entries = {entry.id: entry for entry in self.history()}
        later = [entry for entry in entries.values() if entry.parent == head.current]
        return entries.get(entries[head.current].parent or 0), later[-1] if later else None

    def restore(self, revision: int, id_: int) -> None:
        """Going back is a change like any other, so that it can be undone."""
        entry = self._entry(id_)
        self.change(revision, f"Went back to: {entry.label}", self._load(entry))

    def accept(self, revision: int, token: str) -> None:
        with self._lock:
            self.current(revision)
            if self.proposal is None or self.proposal.token != token:
                raise OutOfDateError("another change was proposed in another tab")
            self.change(revision, self.proposal.label, self.proposal.version)

    def propose(self, revision: int, make: Callable[[Version], Proposal]) -> Proposal:
        self._require_idle()
        proposal = make(self.current(revision)[1])
        with self._lock:
            self.current(revision)
            self.proposal = proposal
        return proposal

    def start_search(self, revision: int) -> None:
        with self._lock:
            self._require_idle()
            base = self.current(revision)[1]
            label = "Planned the rest again" if base.pins else "Planned"
            self.search = Search(
                base, self.now(base.problem), lambda best: self._keep(revision, label, best)
            )

    def start_forecast(self, revision: int, options: Mapping[str, Any]) -> None:
        """It changes nothing in the plan, and takes the place of any earlier one."""
        problem = self.current(revision)[1].problem
        with self._lock:
            earlier, self.forecasting = self.forecasting, Forecasting(problem, options)
        if earlier is not None:
            earlier.stop()

    def rename(self, revision: int, name: str) -> None:
        self._require_idle()
        self._store.rename(self.id, revision, name)

    def _require_idle(self) -> None:
        if self.searching:
            raise InputError("the search is still running: stop it first")

    def _keep(self, revision: int, label: str, version: Version) -> None:
        with self._lock:
            self._held = self._store.add(self.id, revision, label, version.documents()), version
            self.proposal = None

    def _go(self, revision: int, entry: Entry | None, verb: str) -> None:
        with self._lock:
            self._require_idle()
            if entry is None:
                raise InputError(f"there is nothing to {verb}")
            version = self._load(entry)
            self._held = self._store.go_to(self.id, revision, entry.id), version
            self.proposal = None

    def _entry(self, id_: int) -> Entry:
        if (entry := next((e for e in self.history() if e.id == id_), None)) is None:
            raise InputError("this plan has no such version")
        return entry

    def _stored_problem(self, digest: str) -> Problem:
        """One that names no queue was stored when there was only that by priority."""
        text = self._store.document(self.id, digest).decode()
        problem = parse_problem(text, str(self._store.path))
        return with_queue(problem, problem.queue or BY_PRIORITY)

    def _load(self, entry: Entry) -> Version:
        digests = entry.documents
        held = self._held and self._held[1]
        same = (
            [a == b.digest for a, b in zip(digests, held.documents(), strict=True)] if held else []
        )
        inputs = held.inputs if held and same[0] else self._inputs(digests[0])
        problem = held.problem if held and same[1] else self._problem(digests[1])
        return Version.parse(inputs, problem, self._store.document(self.id, digests[2]))
