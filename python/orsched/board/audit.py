"""Who changed, saw with names or downloaded what, and when. Entries are only ever added."""

from __future__ import annotations

import csv
import hashlib
import io
import json
import sqlite3
import threading
from collections.abc import Collection, Iterable, Iterator
from time import monotonic
from typing import NamedTuple

from orsched.board.store import Store, Write, stored_time
from orsched.formats.guard import guard

# These words are stored.
CHANGED, VIEWED, DOWNLOADED, ACCOUNT = "changed", "viewed with names", "downloaded", "account"
# A page that is open looks again after every change, so that is recorded only so often.
_SECONDS_BETWEEN_VIEWS = 600
_ENTRIES_AT_ONCE = 500
INSERT = "INSERT INTO audit SELECT NULL, ?, ?, ?, ?, ?, id FROM case_sets WHERE digest = ?"
_HAS_CASE = """cases IN (
    SELECT case_sets.id FROM case_sets, json_each(ids) WHERE value = :case COLLATE NOCASE
)"""


class AuditEntry(NamedTuple):
    id: int
    time: str
    user: str
    action: str
    plan: int | None
    what: str
    cases: list[str]


def entry(
    user: str, action: str, what: str, plan: int | None = None, cases: Iterable[str] = ()
) -> Write:
    """A board that nobody has an account for keeps no audit."""
    ids = json.dumps(sorted(cases), separators=(",", ":"))
    digest = hashlib.sha256(ids.encode()).hexdigest()

    def write(db: sqlite3.Connection, of_plan: int | None) -> None:
        if not user and db.execute("SELECT 1 FROM users").fetchone() is None:
            return
        db.execute("INSERT OR IGNORE INTO case_sets VALUES (NULL, ?, ?)", (digest, ids))
        db.execute(
            INSERT,
            (stored_time(), user or "(on the server)", action, plan or of_plan, what, digest),
        )

    return write


class Audit:
    def __init__(self, store: Store) -> None:
        self._store, self._lock = store, threading.Lock()
        self._views: dict[tuple[str, int | None, str, int], float] = {}

    def add(self, write: Write) -> None:
        with self._store.transaction() as db:
            write(db, None)

    def viewed(self, user: str, plan: int | None, what: str, cases: Collection[str]) -> None:
        """Call it before the answer is sent, so that nothing is seen that could not be recorded."""
        key, now = (user, plan, what, hash(frozenset(cases))), monotonic()
        if not user or now < self._views.get(key, now):
            return
        self.add(entry(user, VIEWED, what, plan, cases))
        with self._lock:
            recent = {own: until for own, until in self._views.items() if now < until}
            self._views = recent | {key: now + _SECONDS_BETWEEN_VIEWS}

    def search(
        self,
        *,
        case: str | None = None,
        user: str | None = None,
        before: int | None = None,
    ) -> Iterator[AuditEntry]:
        """The latest first. `before` is the id of an entry."""
        # In parts, as nobody can write while the store is read.
        while part := self._part(case, user, before):
            yield from part
            before = part[-1].id

    def _part(self, case: str | None, user: str | None, before: int | None) -> list[AuditEntry]:
        given = {"case": case, "user": user, "before": before}
        tests = {"case": _HAS_CASE, "user": "user = :user COLLATE NOCASE", "before": "id < :before"}
        where = " AND ".join(["1", *(tests[name] for name in given if given[name] is not None)])
        query = f"SELECT * FROM audit WHERE {where} ORDER BY id DESC LIMIT {_ENTRIES_AT_ONCE}"
        with self._store.transaction(writing=False) as db:
            rows = db.execute(query, given).fetchall()
            of_set = "SELECT ids FROM case_sets WHERE id = ?"
            sets = {n: db.execute(of_set, (n,)).fetchone()[0] for n in {row[-1] for row in rows}}
        ids = {number: json.loads(text) for number, text in sets.items()}
        return [AuditEntry._make((*row[:-1], ids[row[-1]])) for row in rows]

    def last_change(self, plan: int, case: str) -> AuditEntry | None:
        changes = (e for e in self.search(case=case) if (e.action, e.plan) == (CHANGED, plan))
        return next(changes, None)


def as_csv(entries: Iterable[AuditEntry]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(("time", "user", "action", "plan", "what", "cases"))
    for own in entries:
        cells = (
            own.time,
            own.user,
            own.action,
            str(own.plan or ""),
            own.what,
            "; ".join(own.cases),
        )
        writer.writerow(map(guard, cells))
    return text.getvalue().encode("utf-8-sig")
