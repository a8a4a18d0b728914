"""All that one running board holds: the store, the plans that are open, and the drafts."""

from __future__ import annotations

import json
import secrets
import threading
from collections.abc import Callable, Collection, Sequence
from datetime import UTC, datetime
from typing import TYPE_CHECKING

from orsched.board import audit
from orsched.board.corrections import Remembered, tables_of
from orsched.board.draft import Draft
from orsched.board.news import News
from orsched.board.open_plan import OpenPlan
from orsched.board.proposals import first_version
from orsched.board.store import NoSuchPlanError, Store, Write
from orsched.board.stored_log import StoredLog
from orsched.board.users import OWNER, User
from orsched.board.version import Version
from orsched.errors import InputError

if TYPE_CHECKING:  # The outbox needs an extra.
    from orsched.board.outbox import Outbox
    from orsched.board.watched_folder import WatchedFolder

_MOST_DRAFTS, _MOST_REMEMBERED = 4, 20
_LARGEST_ID = 2**62


class Plans:
    def __init__(
        self,
        store: Store,
        present: Callable[[], datetime] | None = None,
        *,
        is_shared: bool = False,
    ) -> None:
        self.store, self.is_shared = store, is_shared
        self.present = present or (lambda: datetime.now(UTC))
        self.audit, self.news = audit.Audit(store), News()
        self.outbox: Outbox | None = None
        self.watched: WatchedFolder | None = None
        self._open: dict[int, OpenPlan] = {}
        self._drafts: dict[str, dict[str, Draft]] = {}
        self._lock = threading.Lock()
        self._first: str | None = None

    @property
    def first_draft(self) -> str | None:
        """That of the files which the command was given, until it is used."""
        return self._first if self._first in self._drafts.get(OWNER.name, ()) else None

    def start_with(self, draft: Draft) -> None:
        self._first = self.add_draft(draft)

    def announce(self) -> None:
        self.news.announce()

    def messages_for(self, version: Version, cases: Collection[str], by: str) -> Sequence[Write]:
        return [self.outbox.writing(version.schedule, cases, by)] if self.outbox else []

    def open(self, id_: int) -> OpenPlan:
        if id_ > _LARGEST_ID:
            raise NoSuchPlanError("there is no such plan")
        with self._lock:
            if id_ not in self._open:
                self.store.head(id_)
                self._open[id_] = OpenPlan(self, id_)
            return self._open[id_]

    def create(self, draft: Draft, by: User = OWNER, also: Sequence[Write] = ()) -> int:
        """A new plan from a draft that has been read."""
        assert draft.problem is not None
        version = first_version(draft.inputs(), draft.problem, draft.stored_plan())
        name, label = draft.problem.name or "Plan", "Loaded " + ", ".join(draft.files)
        log = StoredLog().rows_for(version.problem.booking_log)
        noted = audit.entry(by.name, audit.CHANGED, label, cases=version.problem.surgery_by_id)
        head = self.store.create(
            name, label, version.documents(), log, author=by.name, also=[noted, *also]
        )
        self.announce()
        return head.id

    def remembered(self) -> list[Remembered]:
        """The corrected tables of the latest plans, the latest first."""
        found = []
        for head, _ in self.store.plans()[:_MOST_REMEMBERED]:
            digest = self.store.entry(head.id, head.current).documents[0]
            text = json.loads(self.store.document(head.id, digest)[1]).get("mapping")
            found.append(Remembered(head.name, tables_of(text)))
        return found

    def delete(self, id_: int, revision: int, by: User = OWNER) -> None:
        plan = self.open(id_)
        if plan.searching:
            raise InputError("the search is still running: stop it first")
        label = f"Deleted the plan {self.store.head(id_).name}"
        self.store.delete(id_, revision, [audit.entry(by.name, audit.CHANGED, label)])
        with self._lock:
            self._open.pop(id_, None)
            for user, own in self._drafts.items():
                self._drafts[user] = {name: d for name, d in own.items() if d.plan != id_}
        if plan.forecasting is not None:
            plan.forecasting.stop()
        self.announce()

    def new_draft(self, plan: int | None) -> Draft:
        """Over that plan, if there is one."""
        return Draft(
            None if plan is None else self.open(plan).current()[1], plan, self.remembered()
        )

    def add_draft(self, draft: Draft, by: User = OWNER) -> str:
        """A user's oldest are forgotten, because each may hold large files."""
        name = secrets.token_hex(8)
        with self._lock:
            own = [*self._drafts.get(by.name, {}).items(), (name, draft)]
            self._drafts[by.name] = dict(own[-_MOST_DRAFTS:])
        return name

    def draft(self, name: str, by: User = OWNER) -> Draft:
        if (draft := self._drafts.get(by.name, {}).get(name)) is None:
            raise InputError("the board no longer holds these files: add them again")
        return draft

    def forget_draft(self, name: str, by: User = OWNER) -> None:
        with self._lock:
            self._drafts.get(by.name, {}).pop(name, None)

    def stop_searches(self) -> None:
        """What they have found is kept."""
        for plan in list(self._open.values()):
            if plan.search is not None:
                plan.search.stop()
            if plan.forecasting is not None:
                plan.forecasting.stop()
