"""A folder into which the hospital's system writes its exports. Nothing in it is ever changed."""

from __future__ import annotations

import asyncio
import hashlib
import io
import os
import signal
import sqlite3
import sys
import zipfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from time import monotonic
from typing import NamedTuple

from orsched.board import audit
from orsched.board.draft import Draft
from orsched.board.log import LOG, log_failure
from orsched.board.store import Store, Write
from orsched.board.wording import in_the_boards_words
from orsched.errors import InputError
from orsched.formats.readers.planner.mapping import InputMapping
from orsched.formats.readers.text import read_bytes
from orsched.wording import counted, printable

SECONDS_BETWEEN_LOOKS, SECONDS_UNCHANGED = 2.0, 10.0
# A text that stops within a line is more likely to be unfinished.
_TIMES_LONGER_WITHOUT_AN_END = 12
_TEXTS, _ARCHIVES = (".csv", ".tsv", ".txt"), (".xlsx", ".xlsm", ".ods")
_ENDINGS = (*_TEXTS, *_ARCHIVES, ".xls")
_State = tuple[int, int]
"""A file's size, and when it was last written."""


class Export(NamedTuple):
    """`finding` says how it was read when it came."""

    path: Path
    state: _State
    digest: str
    finding: str

    @property
    def name(self) -> str:
        return printable(self.path.name)

    @property
    def time(self) -> str:
        return datetime.fromtimestamp(self.state[1] / 1e9, UTC).isoformat(timespec="seconds")


class WatchedFolder:
    """`new_draft` gives one over the plan for which an export is most likely meant."""

    def __init__(
        self,
        folder: Path,
        mapping: InputMapping | None,
        store: Store,
        new_draft: Callable[[], Draft],
        announce: Callable[[], object],
    ) -> None:
        self._folder, self._mapping, self._store = folder, mapping, store
        self._new_draft, self._announce = new_draft, announce
        self._unchanged_since: dict[Path, tuple[_State, float]] = {}
        self._found: dict[Path, Export] = {}
        self.fault: str | None = None
        self._states()
        if self.fault:
            raise InputError(self.fault)

    async def run(self) -> None:
        while True:
            try:
                await asyncio.to_thread(self.look)
            except Exception as error:
                log_failure(error)
            await asyncio.sleep(SECONDS_BETWEEN_LOOKS)

    def look(self) -> None:
        before, states, now = (self.fault, {**self._found}), self._states(), monotonic()
        self._found = {p: own for p, own in self._found.items() if states.get(p) == own.state}
        known = self._unchanged_since
        self._unchanged_since = {
            path: known[path] if path in known and known[path][0] == state else (state, now)
            for path, state in states.items()
        }
        for path, (state, since) in self._unchanged_since.items():
            if path not in self._found and (own := self._finished(path, state, now - since)):
                self._found = self._found | {path: own}
        if before != (self.fault, self._found):
            self._announce()

    def waiting(self) -> list[Export]:
        """The latest first."""
        found = sorted(self._found.values(), key=lambda own: -own.state[1])
        with self._store.transaction(writing=False) as db:
            return [own for own in found if not _is_handled(db, own.digest)]

    def add_to(self, draft: Draft, digests: Sequence[str]) -> None:
        if self._mapping:
            draft.use_mapping(self._mapping)
        for own in map(self._export, digests):
            data = read_bytes(own.path)
            if _digest(own.path, own.state, data) != own.digest:
                raise InputError(f"{own.name} is being written again: wait until it is back")
            draft.add_file(own.name, data)
            draft.exports[own.name] = own.digest

    def handling(self, draft: Draft) -> list[Write]:
        """To be stored with the plan, so that an export waits until it is accepted."""
        return [
            self._handling(digest) for name, digest in draft.exports.items() if name in draft.files
        ]

    def dismiss(self, digest: str, by: str) -> None:
        noted = audit.entry(by, audit.CHANGED, f"Dismissed the export {self._export(digest).name}")
        with self._store.transaction() as db:
            for write in (self._handling(digest), noted):
                write(db, None)
        self._announce()

    def _handling(self, digest: str) -> Write:
        def write(db: sqlite3.Connection, _: int | None) -> None:
            own = next((own for own in self._found.values() if own.digest == digest), None)
            if own is None or _state(own.path) != own.state:
                raise InputError("the export has changed or gone since it was read: open it again")
            db.execute("INSERT OR IGNORE INTO handled_exports VALUES (?)", (digest,))

        return write

    def _export(self, digest: str) -> Export:
        for own in self.waiting():
            if own.digest == digest:
                return own
        raise InputError("that export no longer waits")

    def _states(self) -> dict[Path, _State]:
        try:
            paths = [p for p in self._folder.iterdir() if p.suffix.lower() in _ENDINGS]
            self.fault = None
        except OSError as error:
            paths, fault = [], f"cannot read the folder {self._folder}: {error.strerror}"
            if fault != self.fault:
                LOG.warning("%s", fault)
            self.fault = fault
        return {p: own for p in paths if not p.name.startswith((".", "~")) and (own := _state(p))}

    def _finished(self, path: Path, state: _State, seconds: float) -> Export | None:
        if seconds < SECONDS_UNCHANGED or not state[0] or _is_being_written(path):
            return None
        is_overdue = seconds >= SECONDS_UNCHANGED * _TIMES_LONGER_WITHOUT_AN_END
        try:
            data = read_bytes(path)
        except InputError as error:  # On Windows, that includes a file that is being written.
            return (
                Export(path, state, _digest(path, state, b""), str(error)) if is_overdue else None
            )
        is_whole = _has_its_end(path, data)
        if _state(path) != state or not (is_whole or is_overdue):
            return None
        own = Export(path, state, _digest(path, state, data), "")
        with self._store.transaction(writing=False) as db:
            if _is_handled(db, own.digest):
                return own
        doubt = "" if is_whole else ". It may have been cut off, as it stops abruptly"
        return own._replace(finding=self._reading(own.name, data) + doubt)

    def _reading(self, name: str, data: bytes) -> str:
        draft = self._new_draft()
        if self._mapping:
            draft.use_mapping(self._mapping)
        draft.add_file(name, data)
        draft.read()
        if draft.problem is None:
            return f"{counted(len(draft.errors), 'error')}: {in_the_boards_words(draft.errors[0])}"
        warnings = len(draft.warnings())
        return counted(
            len(draft.problem.surgeries), "case"
        ) + f", {counted(warnings, 'warning')}" * bool(warnings)


def _state(path: Path) -> _State | None:
    with suppress(OSError):
        if path.is_file():
            found = path.stat()
            return found.st_size, found.st_mtime_ns
    return None


def _digest(path: Path, state: _State, data: bytes) -> str:
    """With its time, as a list that has gone back to an earlier one is a new export too."""
    return hashlib.sha256(repr((path.name, state)).encode() + data).hexdigest()


def _is_handled(db: sqlite3.Connection, digest: str) -> bool:
    return bool(db.execute("SELECT 1 FROM handled_exports WHERE digest = ?", (digest,)).fetchone())


def _has_its_end(path: Path, data: bytes) -> bool:
    if path.suffix.lower() in _ARCHIVES:
        return zipfile.is_zipfile(io.BytesIO(data))
    return path.suffix.lower() not in _TEXTS or data.rstrip(b"\0").endswith((b"\n", b"\r"))


def _is_being_written(path: Path) -> bool:
    """Linux refuses a lease on a file that is open for writing. Only its owner may ask."""
    if sys.platform != "linux":
        return False
    import fcntl

    try:
        with os.fdopen(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as file:
            # The usual signal for a broken lease would end the board.
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False
