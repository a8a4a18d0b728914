"""Keeps a shared board, a linked one and a restore from using a store that another is using."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from orsched.board.store_file import connect, make_folder
from orsched.errors import InputError


@contextmanager
def using(folder: Path, *, alone: bool) -> Iterator[None]:
    """The lock is SQLite's on an empty file, which works everywhere and ends with the process."""
    path = folder / "board.lock"
    make_folder(folder, path)
    with closing(connect(path, seconds=1)) as db:
        try:
            db.execute("PRAGMA journal_mode = OFF")
            db.execute("BEGIN EXCLUSIVE" if alone else "BEGIN")
            db.execute("SELECT count(*) FROM sqlite_master")
        except sqlite3.OperationalError:
            raise InputError(f"another board is using {folder}: close that first") from None
        yield
