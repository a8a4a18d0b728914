"""Makes a new store from what is still whole of a damaged one, and says what is lost."""

from __future__ import annotations

import hashlib
import shutil
import sqlite3
import struct
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from orsched.board.store_file import (
    APPLICATION_ID,
    VERSION,
    StoreError,
    connect,
    copy_store,
    hold_messages,
    make_tables,
)
from orsched.wording import counted, series

_Row = dict[str, Any]
_DOCUMENTS = ("inputs", "problem", "schedule")
_RESTORE = "put a backup back with `orsched restore`"
# What a table is to its users. The loss of the others shows in the plans, or is none.
_TABLES = {
    **dict.fromkeys(("audit", "case_sets"), "the audit"),
    **dict.fromkeys(("appointments", "outbox", "received"), "the messages"),
    **{"users": "the accounts", "versions": "the history", "calendars": "the last calendars"},
    "plans": "the plans",
    "printed_lists": "the record of printed lists",
}
# Beyond the last row that could be read, so many more are tried one by one.
_ROWS_TRIED = 20_000


def recover(path: Path) -> list[str]:
    """Returns what there is to tell. The damaged file is kept beside the new one."""
    with suppress(OSError):
        if path.stat().st_size == 0:
            raise StoreError(
                f"{path} is empty, so any plans that it had are gone: {_RESTORE}, or delete the "
                "file to start with none"
            )
        if (fault := _fault(path)) is not None:
            return _recovered(path, fault)
    return []


def _fault(path: Path) -> str | None:
    try:
        with closing(connect(path)) as db:
            db.execute("BEGIN")  # No other board writes while the file's size is looked at.
            pages, size, id_ = (
                db.execute(f"PRAGMA {name}").fetchone()[0]
                for name in ("page_count", "page_size", "application_id")
            )
            if id_ != APPLICATION_ID:
                return None
            if path.stat().st_size < pages * size:
                return "its end is cut off"
            current = db.execute(
                "SELECT digest, data FROM plans JOIN versions ON versions.id = current JOIN "
                "documents ON documents.plan = plans.id AND digest IN (inputs, problem, schedule)"
            )
            is_whole = all(_is_whole({"digest": own, "data": data}) for own, data in current)
            is_whole &= db.execute("PRAGMA quick_check(1)").fetchone()[0] == "ok"
            return None if is_whole else "a part of it cannot be read"
    except sqlite3.OperationalError:  # Such as a lock, which opening it will report.
        return None
    except sqlite3.DatabaseError:
        return "a part of it cannot be read"


def _recovered(path: Path, fault: str) -> list[str]:
    with path.open("rb") as file:
        header = file.read(100).ljust(100, b"\0")
    size, pages, version, id_ = struct.unpack(">16xH10xI28xI4xI28x", header)
    if id_ != APPLICATION_ID or version > VERSION:
        return []  # Opening it says that it is not ours.
    kept = path.with_name(f"board-damaged-{datetime.now():%Y-%m-%d-%H%M%S-%f}.sqlite3")
    try:
        with tempfile.TemporaryDirectory(dir=path.parent) as aside:
            padded, new = Path(aside) / "padded", Path(aside) / "new"
            shutil.copy(path, padded)
            with padded.open("r+b") as file:
                file.truncate(max(path.stat().st_size, pages * (65536 if size == 1 else size)))
            new.touch()
            with closing(connect(padded)) as old, closing(connect(new)) as db:
                losses = _copy(old, db, version)
            shutil.copy2(path, kept)
            copy_store(new, path)
    except (OSError, sqlite3.Error) as error:
        raise StoreError(
            f"{path} is damaged, as {fault}, and could not be mended ({error}): {_RESTORE}"
        ) from error
    said = f"The store was damaged: {fault}. The board has opened what was whole."
    losses = losses or ["No plan and no change was found to be missing."]
    notices = [said, *losses, f"The damaged file is kept as {kept.name}, beside the store."]
    with suppress(OSError):  # It outlasts this run of the board.
        kept.with_suffix(".txt").touch(0o600)
        kept.with_suffix(".txt").write_text("\n".join(notices) + "\n", encoding="utf-8")
    return notices


def _copy(old: sqlite3.Connection, db: sqlite3.Connection, version: int) -> list[str]:
    old.execute("PRAGMA writable_schema = ON")  # A table that is lost must not hide the others.
    old.text_factory = lambda data: data.decode(errors="replace")
    db.execute("BEGIN")
    make_tables(db, 0, version)
    damaged = []
    for (table,) in db.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall():
        columns = [own[1] for own in db.execute(f"PRAGMA table_info({table})")]
        insert = f"INSERT INTO {table} VALUES ({', '.join('?' * len(columns))})"
        for row in _rows(old, table, columns) if table != "sqlite_sequence" else ():
            try:
                if row is None or not _is_whole(row):
                    raise sqlite3.IntegrityError
                db.execute(insert, [*row.values()])
            except sqlite3.IntegrityError:
                damaged.append(table)
    # The number of a plan or a version that is lost must not come to mean another.
    for row in filter(None, _rows(old, "sqlite_sequence", ["name", "seq"])):
        db.execute("UPDATE sqlite_sequence SET seq = max(seq, :seq) WHERE name = :name", row)
    losses = [*_settle_plans(db, has_log=version > 1)]
    if parts := [*dict.fromkeys(_TABLES[table] for table in damaged if table in _TABLES)]:
        losses.append(f"Something is lost of {series(parts, len(parts))}.")
    if losses and version > 2 and hold_messages(db):
        losses.append("The plan is no longer linked to the hospital's systems: see Messages.")
    db.execute("COMMIT")
    return losses


def _rows(old: sqlite3.Connection, table: str, columns: list[str]) -> Iterator[_Row | None]:
    """None for what could not be read."""
    query, last = f"SELECT rowid, {', '.join(columns)} FROM {table} WHERE rowid ", 0
    try:
        for rowid, *row in old.execute(query + "NOT NULL ORDER BY rowid"):
            last = max(last, rowid)
            yield dict(zip(columns, row, strict=True))
        return
    except sqlite3.Error:
        yield None
    rowid = last
    while (rowid := rowid + 1) <= last + _ROWS_TRIED:
        with suppress(sqlite3.Error):
            for _, *row in old.execute(query + "= ?", (rowid,)).fetchall():
                last = rowid
                yield dict(zip(columns, row, strict=True))


def _is_whole(row: _Row) -> bool:
    """Where a file was cut off, SQLite reads zeros."""
    if not any(row.values()) or any(isinstance(own, str) and "\0" in own for own in row.values()):
        return False
    if not isinstance(row.get("data"), bytes):
        return b"\0" not in (row.get("message") or b"")
    try:
        digest = hashlib.sha256(zlib.decompress(row["data"])).hexdigest()
    except zlib.error:
        return False
    return bool(row.get("digest", digest) == digest)


def _settle_plans(db: sqlite3.Connection, *, has_log: bool) -> Iterator[str]:
    """Each plan goes back to the last of its versions that has all its parts."""
    documents = {*db.execute("SELECT plan, digest FROM documents")}
    logs: set[int | None] = {None}
    entries = db.execute("SELECT id, parent FROM booking_entries ORDER BY id") if has_log else ()
    for id_, parent in entries:
        logs |= {id_} if parent in logs else set()
    db.execute("INSERT OR IGNORE INTO plans SELECT plan, 'Recovered plan', 0, 0 FROM versions")
    for plan, name, current in db.execute("SELECT id, name, current FROM plans").fetchall():
        cursor = db.execute("SELECT * FROM versions WHERE plan = ? ORDER BY id", (plan,))
        columns = [own[0] for own in cursor.description]
        versions = {row[0]: dict(zip(columns, row, strict=True)) for row in cursor}
        whole = {
            id_
            for id_, own in versions.items()
            if own.get("last_entry") in logs
            and all((plan, own[part]) in documents for part in _DOCUMENTS)
        }
        if whole:
            yield from _going_back(db, (plan, name, current), versions, whole)
            continue
        tables = db.execute("SELECT name FROM sqlite_master WHERE sql LIKE '%REFERENCES plans%'")
        for (table,) in tables.fetchall():
            db.execute(f"DELETE FROM {table} WHERE plan = ?", (plan,))
        db.execute("DELETE FROM plans WHERE id = ?", (plan,))
        yield f"The plan {name} is lost."


def _going_back(
    db: sqlite3.Connection, head: tuple[int, str, int], versions: dict[int, _Row], whole: set[int]
) -> Iterator[str]:
    def last_whole(id_: int | None) -> int | None:
        while id_ in versions and id_ not in whole:
            id_ = versions[id_]["parent"]
        return id_ if id_ in whole else None

    (plan, name, current), lost = head, []
    for id_, own in versions.items():
        if id_ in whole:
            parent = last_whole(own["parent"])
            db.execute("UPDATE versions SET parent = ? WHERE id = ?", (parent, id_))
        else:
            db.execute("DELETE FROM versions WHERE id = ?", (id_,))
            lost.append(f"\u201c{own['label']}\u201d")
    opened = last_whole(current) or max(whole)
    db.execute("UPDATE plans SET current = ?, revision = revision + 1 WHERE id = ?", (opened, plan))
    if opened != current:
        last, changes = versions[opened]["label"], series(lost, 6) or "what came after that"
        yield f"The plan {name} is as it was after \u201c{last}\u201d. Lost: {changes}."
    elif lost:
        yield f"The plan {name} has lost {counted(len(lost), 'earlier version')}."
