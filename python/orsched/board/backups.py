"""A backup of the board's store, and putting one back."""

from __future__ import annotations

import shutil
import sqlite3
import tempfile
from contextlib import closing
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from orsched.board import audit
from orsched.board.store import Store
from orsched.board.store_file import (
    FILE_NAME,
    StoreError,
    connect,
    copy_store,
    hold_messages,
    require_whole_store,
)
from orsched.board.store_lock import using
from orsched.errors import InputError


class Restored(NamedTuple):
    """`replaced` is where the store that was there is kept."""

    plans: int
    replaced: Path | None
    has_kept_accounts: bool
    was_linked: bool


def back_up(folder: Path, target: Path) -> None:
    source = folder / FILE_NAME
    if not source.is_file():
        raise InputError(f"there is no store in {folder}: name the board's folder with --data")
    if target.exists():
        raise InputError(f"{target} is there already: choose another name")
    try:
        copy_store(source, target)
    except (OSError, sqlite3.Error) as error:
        raise InputError(
            f"cannot copy {source} to {target}: {getattr(error, 'strerror', error)}"
        ) from None
    try:
        require_whole_store(target)
    except StoreError as error:
        raise StoreError(f"the copy is no good backup, as the store has a fault: {error}") from None


def restore(backup: Path, folder: Path) -> Restored:
    """The accounts and the audit stay as they are now, if the present store can still be read."""
    if not backup.is_file():
        raise InputError(f"there is no file {backup}")
    require_whole_store(backup)
    target = folder / FILE_NAME
    try:
        with using(folder, alone=True), tempfile.TemporaryDirectory(dir=folder) as aside:
            copy_store(backup, Path(aside) / FILE_NAME)
            new = Store(Path(aside))
            has_kept = target.exists() and _keep_accounts_and_audit(target, new)
            with new.transaction() as db:
                db.execute("DELETE FROM sign_ins")
                was_linked = hold_messages(db)
                audit.entry("", audit.CHANGED, f"Restored the backup {backup.name}")(db, None)
            count, replaced = len(new.plans()), _set_aside(target)
            new.path.replace(target)
    except (OSError, sqlite3.Error) as error:
        raise InputError(
            f"cannot restore into {folder}: {getattr(error, 'strerror', error)}"
        ) from None
    return Restored(count, replaced, has_kept, was_linked)


def _keep_accounts_and_audit(present: Path, new: Store) -> bool:
    """Else a restore would let a removed user back in, and erase who did what."""
    try:
        with closing(connect(present)) as db:
            tables = {
                name: db.execute(f"SELECT * FROM {name}").fetchall()
                for name in ("users", "case_sets", "audit", "appointments", "outbox", "received")
            }
            last_plan = db.execute(
                "SELECT max(seq) FROM sqlite_sequence WHERE name = 'plans'"
            ).fetchone()
    except sqlite3.Error:
        return False
    sets = {id_: (digest, ids) for id_, digest, ids in tables["case_sets"]}
    with new.transaction() as db:
        db.executemany("REPLACE INTO users VALUES (?, ?, ?, ?, ?, ?, ?)", tables["users"])
        db.executemany("INSERT OR IGNORE INTO case_sets VALUES (NULL, ?, ?)", sets.values())
        known = {*db.execute("SELECT id, time, user, what FROM audit")}
        later = [
            (*row[1:6], sets[row[6]][0])
            for row in tables["audit"]
            if (*row[:3], row[5]) not in known
        ]
        db.executemany(audit.INSERT, later)
        if plan := db.execute("SELECT max(id) FROM plans").fetchone()[0]:
            _keep_what_was_told(db, tables, plan)
        # The audit's plan numbers must not come to mean other plans.
        db.execute(
            "UPDATE sqlite_sequence SET seq = max(seq, coalesce(?, 0)) WHERE name = 'plans'",
            last_plan,
        )
    return bool(tables["users"])


def _keep_what_was_told(db: sqlite3.Connection, tables: dict[str, list[Any]], plan: int) -> None:
    """The hospital's system has not gone back in time."""
    for name in ("appointments", "outbox", "received"):
        db.execute(f"DELETE FROM {name}")
        for row in tables[name]:
            own = row if name == "received" else (row[0], plan, *row[2:])
            db.execute(f"INSERT INTO {name} VALUES ({', '.join('?' * len(own))})", own)


def _set_aside(store: Path) -> Path | None:
    """The store keeps its name until the new one takes that, so a crash cannot leave none."""
    if not store.exists():
        return None
    kept = store.with_name(f"board-replaced-{datetime.now():%Y-%m-%d-%H%M%S-%f}.sqlite3")
    shutil.copy2(store, kept)
    # SQLite would roll a crashed board's journal back into the new store.
    if (journal := Path(f"{store}-journal")).exists():
        journal.replace(f"{kept}-journal")
    return kept
