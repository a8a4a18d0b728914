"""Writes a file whole or not at all."""

from __future__ import annotations

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from orsched.errors import InputError


def require_writable(path: str | os.PathLike[str]) -> None:
    """Raise now the error that writing `path` would raise later. Changes nothing."""
    with _draft(path) as (_, draft):
        draft.touch(exist_ok=False)


def replace_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Put `data` at `path`. If that fails, the file that was there stays as it was."""
    with _draft(path) as (target, draft):
        draft.touch(exist_ok=False)  # Unlike tempfile's files, this gets the usual permissions.
        if target.exists():
            with suppress(OSError):  # Some network drives and memory sticks have no modes.
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)


@contextmanager
def _draft(path: str | os.PathLike[str]) -> Iterator[tuple[Path, Path]]:
    """The file that `path` stands for, and a free name beside it that is cleared afterwards."""
    try:
        target = Path(os.path.realpath(path))  # Write through a link, not over it.
        if fault := _fault(target):
            raise InputError(f"cannot write {path}: {fault}")
        draft = target.with_name(f".orsched-{os.urandom(6).hex()}.tmp")
        try:
            yield target, draft
        finally:
            with suppress(OSError):
                draft.unlink()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


def _fault(target: Path) -> str | None:
    if not target.parent.is_dir():
        return f"there is no folder {target.parent}"
    try:
        mode = target.stat().st_mode
    except FileNotFoundError:
        return None
    if not stat.S_ISREG(mode):
        return "it is a folder" if stat.S_ISDIR(mode) else "it is not an ordinary file"
    try:
        target.open("r+b").close()
    except PermissionError:
        return "it is read-only, or open in another program"
    return None
