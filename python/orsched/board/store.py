"""The board's SQLite store: each plan with every version that it has had.

A version is three documents, which versions share where they are the same. Every change is one
transaction, and is on the disk when its method returns.
"""

from __future__ import annotations

import hashlib
import os
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from orsched.errors import InputError, OrschedError

FILE_NAME = "board.sqlite3"
VERSION = 1
_APPLICATION_ID = int.from_bytes(b"ORsc")
_TABLES = (
    """CREATE TABLE plans (
        id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL,
        revision INTEGER NOT NULL, current INTEGER NOT NULL
    )""",
    """CREATE TABLE versions (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        plan INTEGER NOT NULL REFERENCES plans ON DELETE CASCADE, parent INTEGER,
        time TEXT NOT NULL, label TEXT NOT NULL,
        inputs TEXT NOT NULL, problem TEXT NOT NULL, schedule TEXT NOT NULL
    )""",
    """CREATE TABLE documents (
        plan INTEGER NOT NULL REFERENCES plans ON DELETE CASCADE,
        digest TEXT NOT NULL, data BLOB NOT NULL, PRIMARY KEY (plan, digest)
    )""",
    "CREATE INDEX versions_of_plan ON versions (plan, parent)",
)


class OutOfDateError(OrschedError):
    """The plan has changed since the page that asks last saw it."""


class NoSuchPlanError(OrschedError):
    """It has been deleted, or never was."""


class StoreError(OrschedError):
    """The store cannot be read or written."""


class Document(NamedTuple):
    digest: str
    packed: bytes

    @classmethod
    def of(cls, data: bytes) -> Document:
        return cls(hashlib.sha256(data).hexdigest(), zlib.compress(data, 3))


class Entry(NamedTuple):
    """One version in a plan's history. `documents` are the digests of its three."""

    id: int
    parent: int | None
    time: str
    label: str
    documents: tuple[str, ...]


class Head(NamedTuple):
    """`revision` counts every change to a plan, undoing too, and `current` is its version."""

    id: int
    name: str
    revision: int
    current: int


class Store:
    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            # SQLite gives its journal the permissions of this file.
            os.close(os.open(self.path, os.O_CREAT | os.O_RDWR, 0o600))
            self.path.chmod(0o600)
        except OSError as error:
            raise InputError(
                f"cannot keep the board's plans in {folder}: {error.strerror}; name another "
                "folder with --data"
            ) from None
        with self._transaction() as db:
            self._prepare(db)

    def plans(self) -> list[tuple[Head, str]]:
        """Each with the time of its latest version, the latest first."""
        with self._transaction(writing=False) as db:
            rows = db.execute(
                "SELECT plans.id, name, revision, current, max(time) FROM plans "
                "JOIN versions ON plan = plans.id GROUP BY plans.id ORDER BY max(versions.id) DESC"
            )
            return [(Head(*row[:4]), row[4]) for row in rows]

    def head(self, plan: int) -> Head:
        with self._transaction(writing=False) as db:
            return _head(db, plan)

    def history(self, plan: int) -> list[Entry]:
        with self._transaction(writing=False) as db:
            rows = db.execute(
                "SELECT id, parent, time, label, inputs, problem, schedule FROM versions "
                "WHERE plan = ? ORDER BY id",
                (plan,),
            )
            return [Entry(row[0], row[1], row[2], row[3], row[4:]) for row in rows]

    def document(self, plan: int, digest: str) -> bytes:
        with self._transaction(writing=False) as db:
            _head(db, plan)
            query = "SELECT data FROM documents WHERE plan = ? AND digest = ?"
            return zlib.decompress(db.execute(query, (plan, digest)).fetchone()[0])

    def create(self, name: str, label: str, documents: list[Document]) -> Head:
        with self._transaction() as db:
            plan = db.execute("INSERT INTO plans VALUES (NULL, ?, 0, 0)", (name,)).lastrowid or 0
            return _make_current(db, plan, _insert(db, plan, None, label, documents))

    def add(self, plan: int, revision: int, label: str, documents: list[Document]) -> Head:
        with self._transaction() as db:
            parent = _head(db, plan, revision).current
            return _make_current(db, plan, _insert(db, plan, parent, label, documents))

    def go_to(self, plan: int, revision: int, version: int) -> Head:
        with self._transaction() as db:
            _head(db, plan, revision)
            return _make_current(db, plan, version)

    def rename(self, plan: int, revision: int, name: str) -> Head:
        with self._transaction() as db:
            current = _head(db, plan, revision).current
            db.execute("UPDATE plans SET name = ? WHERE id = ?", (name, plan))
            return _make_current(db, plan, current)

    def delete(self, plan: int, revision: int) -> None:
        with self._transaction() as db:
            _head(db, plan, revision)
            db.execute("DELETE FROM plans WHERE id = ?", (plan,))

    def _prepare(self, db: sqlite3.Connection) -> None:
        [(owner,)], [(version,)] = (
            db.execute(f"PRAGMA {name}").fetchall() for name in ("application_id", "user_version")
        )
        if not db.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
            for statement in _TABLES:
                db.execute(statement)
            db.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
            db.execute(f"PRAGMA user_version = {VERSION}")
        elif owner != _APPLICATION_ID:
            raise StoreError(f"{self.path} is not orsched's: name another folder with --data")
        elif version > VERSION:
            raise StoreError(f"{self.path} was made by a later orsched: install that one")

    @contextmanager
    def _transaction(self, *, writing: bool = True) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self.path, timeout=30, isolation_level=None)) as db:
                # A plan that is deleted must not linger in the file's free pages.
                for pragma in ("foreign_keys = ON", "secure_delete = ON", "synchronous = EXTRA"):
                    db.execute(f"PRAGMA {pragma}")
                db.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
                yield db
                db.execute("COMMIT")
        except (sqlite3.Error, zlib.error) as error:
            raise StoreError(f"nothing was changed, as {self.path} failed: {error}") from error


def _head(db: sqlite3.Connection, plan: int, revision: int | None = None) -> Head:
    row = db.execute("SELECT * FROM plans WHERE id = ?", (plan,)).fetchone()
    if row is None:
        raise NoSuchPlanError("this plan has been deleted")
    head = Head(*row)
    if revision not in (None, head.revision):
        raise OutOfDateError("the plan was changed in another tab")
    return head


def _insert(
    db: sqlite3.Connection, plan: int, parent: int | None, label: str, documents: list[Document]
) -> int:
    rows = [(plan, *document) for document in documents]
    db.executemany("INSERT OR IGNORE INTO documents VALUES (?, ?, ?)", rows)
    time = datetime.now(UTC).isoformat(timespec="seconds")
    row = (plan, parent, time, label, *(document.digest for document in documents))
    return db.execute("INSERT INTO versions VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)", row).lastrowid or 0


def _make_current(db: sqlite3.Connection, plan: int, version: int) -> Head:
    query = "UPDATE plans SET current = ?, revision = revision + 1 WHERE id = ?"
    db.execute(query, (version, plan))
    return _head(db, plan)
