"""The file of the board's store: its tables, its transactions, and its migration."""

from __future__ import annotations

import os
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

from orsched.errors import InputError, OrschedError

FILE_NAME, COPY_NAME = "board.sqlite3", "board-version-{}.sqlite3"
APPLICATION_ID = int.from_bytes(b"ORsc")
# What each version adds to the one before. A new store goes through them all.
_STEPS = (
    (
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
        f"PRAGMA application_id = {APPLICATION_ID}",
    ),
    (
        """CREATE TABLE booking_entries (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            plan INTEGER NOT NULL REFERENCES plans ON DELETE CASCADE, parent INTEGER,
            data TEXT NOT NULL
        )""",
        """CREATE TABLE calendars (
            plan INTEGER PRIMARY KEY REFERENCES plans ON DELETE CASCADE, data BLOB NOT NULL
        )""",
        "ALTER TABLE versions ADD COLUMN last_entry INTEGER",
        "CREATE INDEX versions_in_order ON versions (plan, id)",
    ),
    (
        "ALTER TABLE versions ADD COLUMN author TEXT NOT NULL DEFAULT ''",
        "ALTER TABLE versions ADD COLUMN reverses INTEGER",
        "CREATE INDEX versions_by_author ON versions (plan, author, id)",
        "ALTER TABLE calendars RENAME TO old_calendars",
        """CREATE TABLE calendars (
            plan INTEGER NOT NULL REFERENCES plans ON DELETE CASCADE, whose TEXT NOT NULL,
            data BLOB NOT NULL, PRIMARY KEY (plan, whose)
        )""",
        "INSERT INTO calendars SELECT plan, '', data FROM old_calendars",
        "DROP TABLE old_calendars",
        """CREATE TABLE users (
            name TEXT PRIMARY KEY COLLATE NOCASE, role TEXT NOT NULL, specialties TEXT NOT NULL,
            sees_names INTEGER NOT NULL, password TEXT, subject TEXT UNIQUE,
            is_removed INTEGER NOT NULL
        )""",
        """CREATE TABLE sign_ins (
            digest TEXT PRIMARY KEY, user TEXT NOT NULL COLLATE NOCASE, ends REAL NOT NULL,
            idle_after REAL NOT NULL
        )""",
        """CREATE TABLE case_sets (
            id INTEGER PRIMARY KEY, digest TEXT NOT NULL UNIQUE, ids TEXT NOT NULL
        )""",
        """CREATE TABLE audit (
            id INTEGER PRIMARY KEY AUTOINCREMENT, time TEXT NOT NULL, user TEXT NOT NULL,
            action TEXT NOT NULL, plan INTEGER, what TEXT NOT NULL, cases INTEGER NOT NULL
        )""",
        *(
            f"""CREATE TRIGGER no_{verb}_in_{table} BEFORE {verb} ON {table}
            BEGIN SELECT RAISE(ABORT, 'the audit is never altered'); END"""
            for table in ("audit", "case_sets")
            for verb in ("update", "delete")
        ),
        "CREATE TABLE linked_plan (plan INTEGER PRIMARY KEY REFERENCES plans)",
        """CREATE TABLE appointments (
            surgery TEXT PRIMARY KEY, plan INTEGER NOT NULL REFERENCES plans ON DELETE CASCADE,
            data TEXT NOT NULL
        )""",
        """CREATE TABLE outbox (
            id INTEGER PRIMARY KEY AUTOINCREMENT, plan INTEGER NOT NULL REFERENCES plans,
            time TEXT NOT NULL, surgery TEXT NOT NULL, event TEXT NOT NULL,
            control_id TEXT NOT NULL, message BLOB NOT NULL, known_before TEXT,
            rejection TEXT, held_until REAL
        )""",
        "CREATE INDEX outbox_by_case ON outbox (surgery, id)",
        """CREATE TABLE received (
            sender TEXT NOT NULL, control_id TEXT NOT NULL, digest TEXT NOT NULL,
            PRIMARY KEY (sender, control_id, digest)
        )""",
        """CREATE TABLE refusals (
            id INTEGER PRIMARY KEY AUTOINCREMENT, time TEXT NOT NULL, sender TEXT NOT NULL,
            control_id TEXT NOT NULL, surgery TEXT, event TEXT, reason TEXT NOT NULL,
            UNIQUE (sender, control_id)
        )""",
        "CREATE TABLE handled_exports (digest TEXT PRIMARY KEY)",
    ),
    (
        "ALTER TABLE versions ADD COLUMN details TEXT NOT NULL DEFAULT ''",
        """CREATE TABLE printed_lists (
            plan INTEGER NOT NULL REFERENCES plans ON DELETE CASCADE, whose TEXT NOT NULL,
            data BLOB NOT NULL, PRIMARY KEY (plan, whose)
        )""",
    ),
)
VERSION = len(_STEPS)
_NEVER = 1e18
_MAY_BE_SENT = "it is from before a restore, and may have been sent already"


class StoreError(OrschedError):
    """The store cannot be read or written."""


class StoreFile:
    """Only its opening makes the file. A migration leaves a copy of the store as it was."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME
        make_folder(folder, self.path)
        with _transaction(self.path) as db:
            self._bring_up_to_date(db)

    @contextmanager
    def transaction(self, *, writing: bool = True) -> Iterator[sqlite3.Connection]:
        with _transaction(self.path, writing=writing) as db:
            if _pragma(db, "user_version") != VERSION:
                raise StoreError(
                    f"nothing was changed, as {self.path} was replaced while the board was "
                    "running: start the board again"
                )
            yield db

    def erase_from_copies(self, db: sqlite3.Connection, plan: int) -> None:
        """A copy itself goes with its last plan."""
        first = "SELECT id, time, inputs FROM versions WHERE plan = ? ORDER BY id LIMIT 1"
        own = db.execute(first, (plan,)).fetchone()
        for path in filter(Path.exists, map(self._copy, range(1, VERSION))):
            with _transaction(path) as copy:
                # The copy may be that of an earlier store, in which the number was another plan's.
                if copy.execute(first, (plan,)).fetchone() == own:
                    copy.execute("DELETE FROM plans WHERE id = ?", (plan,))
                is_empty = copy.execute("SELECT 1 FROM plans").fetchone() is None
            if is_empty:
                path.unlink(missing_ok=True)

    def _copy(self, version: int) -> Path:
        return self.path.with_name(COPY_NAME.format(version))

    def _bring_up_to_date(self, db: sqlite3.Connection) -> None:
        """In one transaction, so that a crash leaves the store as it was."""
        version = _pragma(db, "user_version")
        if not db.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
            version = 0
        elif _pragma(db, "application_id") != APPLICATION_ID:
            raise StoreError(f"{self.path} is not orsched's: name another folder with --data")
        elif version > VERSION:
            raise StoreError(f"{self.path} was made by a later orsched: install that one")
        elif version < VERSION and db.execute("SELECT 1 FROM plans").fetchone():
            self._keep_copy(self._copy(version))
        make_tables(db, version, VERSION)

    def _keep_copy(self, copy: Path) -> None:
        try:
            copy_store(self.path, copy)
        except (OSError, sqlite3.Error) as error:
            raise StoreError(
                f"nothing was changed: {self.path} is from an earlier orsched, and the copy that "
                f"is kept before it is brought up to date could not be written to {copy}: "
                f"{getattr(error, 'strerror', error)}"
            ) from error


def make_tables(db: sqlite3.Connection, version: int, wanted: int) -> None:
    for number, statements in enumerate(_STEPS[version:wanted], version + 1):
        for statement in (*statements, f"PRAGMA user_version = {number}"):
            db.execute(statement)


def hold_messages(db: sqlite3.Connection) -> bool:
    """For a store that has gone back in time. Returns whether a plan was linked.

    Else the board would at once cancel, in the hospital's system, what was booked since.
    """
    db.execute("UPDATE outbox SET rejection = ?, held_until = ?", (_MAY_BE_SENT, _NEVER))
    return db.execute("DELETE FROM linked_plan").rowcount > 0


def make_folder(folder: Path, file: Path) -> None:
    """With that file in it, both for their owner alone."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        _make_private(file)
    except OSError as error:
        raise InputError(
            f"cannot keep the board's plans in {folder}: {error.strerror}; name another "
            "folder with --data"
        ) from None


def copy_store(source: Path, target: Path) -> None:
    """As it is at one moment. The copy has its name only once it is whole and on the disk."""
    part = target.with_name(target.name.removesuffix(".sqlite3") + ".part")
    try:
        part.unlink(missing_ok=True)
        _make_private(part)
        # Opening and closing the store by any other means would give up SQLite's locks.
        with closing(connect(source)) as store, closing(connect(part)) as copy:
            copy.execute("PRAGMA journal_mode = OFF")
            store.backup(copy)
        _flush(part, os.O_RDWR)
        part.replace(target)
        if os.name == "posix":
            _flush(part.parent, os.O_RDONLY)
    finally:
        if part.is_file():
            part.unlink()


def require_whole_store(path: Path) -> None:
    try:
        with closing(connect(path)) as db:
            is_ours = _pragma(db, "application_id") == APPLICATION_ID
            version, (said,) = (
                _pragma(db, "user_version"),
                db.execute("PRAGMA integrity_check(1)").fetchone(),
            )
    except sqlite3.Error as error:
        raise StoreError(f"{path} cannot be read as a store of the board: {error}") from None
    if not is_ours:
        raise StoreError(f"{path} is no store of the board")
    if version > VERSION:
        raise StoreError(f"{path} was made by a later orsched: install that one")
    if said != "ok":
        raise StoreError(f"{path} is damaged: {said}")


@contextmanager
def _transaction(path: Path, *, writing: bool = True) -> Iterator[sqlite3.Connection]:
    try:
        with closing(connect(path)) as db:
            # A plan that is deleted must not linger in the file's free pages.
            for pragma in ("foreign_keys = ON", "secure_delete = ON", "synchronous = EXTRA"):
                db.execute(f"PRAGMA {pragma}")
            db.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
            yield db
            db.execute("COMMIT")
    except (sqlite3.Error, zlib.error) as error:
        if not os.path.lexists(path):
            raise StoreError(
                f"nothing was changed, as {path} has been moved or deleted: put it back, or start "
                "the board again with --data and the folder that it is in now"
            ) from error
        is_damage = type(error) in (sqlite3.DatabaseError, zlib.error)
        advice = ". If it is damaged, start the board again, which opens what is whole" * is_damage
        raise StoreError(f"nothing was changed, as {path} failed: {error}{advice}") from error


def connect(path: Path, seconds: float = 30) -> sqlite3.Connection:
    """SQLite would make a file that is missing, and let everybody read it."""
    # `Path.as_uri` gives a network share a host, which SQLite refuses.
    address = quote(os.fsencode(path.absolute().as_posix().removeprefix("/")), safe="/:")
    return sqlite3.connect(
        f"file:///{address}?mode=rw", timeout=seconds, isolation_level=None, uri=True
    )


def _pragma(db: sqlite3.Connection, name: str) -> int:
    return int(db.execute(f"PRAGMA {name}").fetchone()[0])


def _make_private(path: Path) -> None:
    """SQLite gives its journal the permissions of this file."""
    with suppress(FileExistsError):  # Closing a file that is in use would give up SQLite's locks.
        os.close(os.open(path, os.O_CREAT | os.O_EXCL | os.O_RDWR, 0o600))
    path.chmod(0o600)


def _flush(path: Path, mode: int) -> None:
    descriptor = os.open(path, mode)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
