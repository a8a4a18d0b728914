"""A filled-in workbook of invented data, for a planner to start from."""

from __future__ import annotations

from os import PathLike
from pathlib import Path

from orsched.errors import InputError


def write_example(path: str | PathLike[str], *, long: bool = False) -> None:
    """Save the example workbook. A file with other contents is never replaced.

    The `long` one has more cases than its two weeks can hold. In the other, all cases fit.
    """
    from orsched.formats.example.workbook import render  # Here, because openpyxl is slow to load.
    from orsched.formats.writers.files import replace_atomically

    if Path(path).suffix.lower() != ".xlsx":
        raise InputError(f"cannot write {path}: the example is a workbook, so end it in .xlsx")
    data = render(long=long)
    if Path(path).is_file() and not _holds(path, data):
        raise InputError(f"{path} exists and may hold your work: choose another name, or delete it")
    replace_atomically(path, data)


def _holds(path: str | PathLike[str], example: bytes) -> bool:
    """Whether the file is empty or has just the example's cells. The bytes hold a time stamp."""
    from orsched.formats.readers.tables import read_grids
    from orsched.formats.readers.text import read_bytes

    notes: list[str] = []
    try:
        data = read_bytes(path)
        return not data or (read_grids(data, "", notes) == read_grids(example, "") and not notes)
    except InputError:
        return False
