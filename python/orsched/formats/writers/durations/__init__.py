"""Writes what a case log says, as a workbook or as a page."""

from __future__ import annotations

from importlib import import_module
from pathlib import Path

from orsched.errors import InputError
from orsched.formats.writers.backups import needs_backup
from orsched.formats.writers.files import NewFile
from orsched.model.durations import History

TITLE = "Operating times"
_WRITERS = {".xlsx": "workbook", ".html": "page"}


def durations_file(history: History, name: str, path: Path) -> NewFile:
    """Only an earlier page of this kind is replaced outright: a workbook may have been edited."""
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"cannot write {path}: end its name in {' or '.join(_WRITERS)}")
    writer = import_module(f"{__name__}.{_WRITERS[path.suffix.lower()]}")
    return NewFile(path, writer.render(history, name), needs_backup(path, _is_our_page))


def _is_our_page(data: bytes) -> bool:
    return data.startswith(b"<!doctype html>") and f"<title>{TITLE}: ".encode() in data[:1000]
