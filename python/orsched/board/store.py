"""The board's SQLite store: each plan with every version that it has had.

A version is three documents, which versions share where they are the same, and the last entry of
its booking log. Every change is one transaction, and is on the disk when its method returns.
"""

from __future__ import annotations

import hashlib
import sqlite3
import zlib
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal, NamedTuple

from orsched.board.recovery import recover
from orsched.board.store_file import FILE_NAME, StoreFile
from orsched.errors import InputError, OrschedError

_VERSIONS = (
    "SELECT id, parent, time, label, last_entry, author, reverses, details, "
    "inputs, problem, schedule FROM versions WHERE plan = ?"
)

HandedOut = Literal["calendars", "printed_lists"]
Write = Callable[[sqlite3.Connection, int | None], object]
"""Something more to write in a change's transaction. It is given the id of the plan."""


class OutOfDateError(OrschedError):
    """The plan has changed since the page that asks last saw it."""


class NoSuchPlanError(OrschedError):
    """It has been deleted, or never was."""


class Document(NamedTuple):
    digest: str
    packed: bytes

    @classmethod
    def of(cls, data: bytes) -> Document:
        return cls(hashlib.sha256(data).hexdigest(), zlib.compress(data, 3))


class LogRows(NamedTuple):
    """A booking log: the stored entries up to the one with the id `after`, and then the `new`."""

    after: int | None = None
    new: Sequence[str] = ()


class Entry(NamedTuple):
    """One version in a plan's history. `documents` are the digests of its three.

    One that `reverses` another is its `author`'s undoing or redoing, on a shared board. The lines
    of its `details` say whom the change has affected.
    """

    id: int
    parent: int | None
    time: str
    label: str
    last_entry: int | None
    author: str
    reverses: int | None
    details: str
    documents: tuple[str, ...]


class Head(NamedTuple):
    """`revision` counts every change to a plan, undoing too, and `current` is its version."""

    id: int
    name: str
    revision: int
    current: int


class Store:
    def __init__(self, folder: Path) -> None:
        self.recovery = recover(folder / FILE_NAME)
        """What is to be told if the store was damaged."""
        self._file = StoreFile(folder)
        self.path, self.transaction = self._file.path, self._file.transaction

    def plans(self) -> list[tuple[Head, str]]:
        """Each with the time of its latest version, the latest first."""
        with self.transaction(writing=False) as db:
            rows = db.execute(
                "SELECT plans.id, name, revision, current, time FROM plans CROSS JOIN versions "
                "ON versions.id = (SELECT max(id) FROM versions WHERE plan = plans.id) "
                "ORDER BY versions.id DESC"
            )
            return [(Head(*row[:4]), row[4]) for row in rows]

    def head(self, plan: int) -> Head:
        with self.transaction(writing=False) as db:
            return _head(db, plan)

    def history(self, plan: int) -> list[Entry]:
        with self.transaction(writing=False) as db:
            return [*map(_entry, db.execute(f"{_VERSIONS} ORDER BY id", (plan,)))]

    def entry(self, plan: int, version: int) -> Entry:
        with self.transaction(writing=False) as db:
            _head(db, plan)
            if row := db.execute(f"{_VERSIONS} AND id = ?", (plan, version)).fetchone():
                return _entry(row)
        raise InputError("this plan has no such version")

    def latest_child(self, plan: int, version: int) -> Entry | None:
        with self.transaction(writing=False) as db:
            query = f"{_VERSIONS} AND parent = ? ORDER BY id DESC LIMIT 1"
            return next(map(_entry, db.execute(query, (plan, version)).fetchall()), None)

    def latest_by(self, plan: int, author: str, most: int) -> list[Entry]:
        """In the order of time."""
        with self.transaction(writing=False) as db:
            query = f"{_VERSIONS} AND author = ? ORDER BY id DESC LIMIT ?"
            return [*map(_entry, db.execute(query, (plan, author, most)))][::-1]

    def document(self, plan: int, digest: str) -> tuple[Document, bytes]:
        """As it is stored, and unpacked."""
        with self.transaction(writing=False) as db:
            _head(db, plan)
            query = "SELECT digest, data FROM documents WHERE plan = ? AND digest = ?"
            found = Document(*db.execute(query, (plan, digest)).fetchone())
            return found, zlib.decompress(found.packed)

    def log(self, plan: int, last: int, since: int = 0) -> list[tuple[int, int | None, str]]:
        """The id, parent and data of each entry that leads to `last`, with ids above `since`."""
        with self.transaction(writing=False) as db:
            _head(db, plan)
            return db.execute(
                """WITH RECURSIVE log (id, parent, data) AS (
                    SELECT id, parent, data FROM booking_entries WHERE id = :last AND id > :since
                    UNION ALL
                    SELECT own.id, own.parent, own.data FROM log JOIN booking_entries AS own
                    ON own.id = log.parent WHERE log.parent > :since
                ) SELECT * FROM log ORDER BY id""",
                {"last": last, "since": since},
            ).fetchall()

    def handed_out(self, what: HandedOut, plan: int, whose: str = "") -> bytes | None:
        """What was last downloaded or printed. Users who see less than all have their own."""
        with self.transaction(writing=False) as db:
            query = f"SELECT data FROM {what} WHERE plan = ? AND whose = ?"
            row = db.execute(query, (plan, whose)).fetchone()
            return zlib.decompress(row[0]) if row else None

    def keep_handed_out(self, what: HandedOut, plan: int, data: bytes, whose: str = "") -> None:
        """That is no change to the plan, so undoing leaves it."""
        with self.transaction() as db:
            _head(db, plan)
            row = plan, whose, zlib.compress(data, 3)
            db.execute(f"REPLACE INTO {what} VALUES (?, ?, ?)", row)

    def create(
        self,
        name: str,
        label: str,
        documents: list[Document],
        log: LogRows,
        *,
        author: str = "",
        also: Sequence[Write] = (),
    ) -> Head:
        with self.transaction() as db:
            plan = db.execute("INSERT INTO plans VALUES (NULL, ?, 0, 0)", (name,)).lastrowid or 0
            version, _ = _insert(db, plan, None, label, documents, log, author, None)
            return _make_current(db, plan, version, also)

    def add(
        self,
        plan: int,
        revision: int,
        label: str,
        documents: list[Document],
        log: LogRows,
        *,
        author: str = "",
        reverses: int | None = None,
        details: Sequence[str] = (),
        also: Sequence[Write] = (),
    ) -> tuple[Head, list[int]]:
        """Also returns the ids that the new entries of the log were given."""
        with self.transaction() as db:
            parent = _head(db, plan, revision).current
            version, ids = _insert(
                db, plan, parent, label, documents, log, author, reverses, details
            )
            return _make_current(db, plan, version, also), ids

    def go_to(self, plan: int, revision: int, version: int, also: Sequence[Write] = ()) -> Head:
        with self.transaction() as db:
            _head(db, plan, revision)
            return _make_current(db, plan, version, also)

    def rename(self, plan: int, revision: int, name: str, also: Sequence[Write] = ()) -> Head:
        with self.transaction() as db:
            current = _head(db, plan, revision).current
            db.execute("UPDATE plans SET name = ? WHERE id = ?", (name, plan))
            return _make_current(db, plan, current, also)

    def delete(self, plan: int, revision: int, also: Sequence[Write] = ()) -> None:
        with self.transaction() as db:
            _head(db, plan, revision)
            query = "SELECT 1 FROM linked_plan WHERE plan = ?1 "
            query += "UNION SELECT 1 FROM outbox WHERE plan = ?1"
            if db.execute(query, (plan,)).fetchone():
                raise InputError(
                    "this plan is linked to the hospital's systems, or has messages that are not "
                    "yet sent: see to that under Messages first, on a board that runs with --hl7"
                )
            for write in also:
                write(db, plan)
            # First, so that a crash cannot leave it where the board no longer shows it.
            self._file.erase_from_copies(db, plan)
            db.execute("DELETE FROM plans WHERE id = ?", (plan,))


def in_force(entries: Sequence[Entry], current: int) -> list[Entry]:
    """Those that lead to the `current` one, in the order of time. The others were undone."""
    by_id, found = {entry.id: entry for entry in entries}, []
    while current in by_id:
        found.append(by_id[current])
        current = by_id[current].parent or 0
    return found[::-1]


def stored_time() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def _head(db: sqlite3.Connection, plan: int, revision: int | None = None) -> Head:
    row = db.execute("SELECT * FROM plans WHERE id = ?", (plan,)).fetchone()
    if row is None:
        raise NoSuchPlanError("this plan has been deleted")
    head = Head(*row)
    if revision not in (None, head.revision):
        raise OutOfDateError("the plan was changed in another tab")
    return head


def _entry(row: tuple[Any, ...]) -> Entry:
    return Entry._make((*row[:8], row[8:]))


def _insert(
    db: sqlite3.Connection,
    plan: int,
    parent: int | None,
    label: str,
    documents: list[Document],
    log: LogRows,
    author: str,
    reverses: int | None,
    details: Sequence[str] = (),
) -> tuple[int, list[int]]:
    rows = [(plan, *document) for document in documents]
    db.executemany("INSERT OR IGNORE INTO documents VALUES (?, ?, ?)", rows)
    last, ids = log.after, []
    for data in log.new:
        query = "INSERT INTO booking_entries VALUES (NULL, ?, ?, ?)"
        ids.append(last := db.execute(query, (plan, last, data)).lastrowid or 0)
    digests = (document.digest for document in documents)
    row = (plan, parent, stored_time(), label, *digests, last, author, reverses, "\n".join(details))
    version = db.execute(f"INSERT INTO versions VALUES (NULL{', ?' * len(row)})", row)
    return version.lastrowid or 0, ids


def _make_current(db: sqlite3.Connection, plan: int, version: int, also: Sequence[Write]) -> Head:
    query = "UPDATE plans SET current = ?, revision = revision + 1 WHERE id = ?"
    db.execute(query, (version, plan))
    for write in also:
        write(db, plan)
    return _head(db, plan)
