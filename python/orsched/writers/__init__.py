"""Turns schedules and problems into files. Dates, names and file quirks begin again here."""

from __future__ import annotations

from importlib import import_module
from os import PathLike
from pathlib import Path

from orsched.errors import InputError
from orsched.model import Problem, Schedule
from orsched.model.saving import save
from orsched.writers.files import replace_atomically, require_writable

# Each module has `render(schedule) -> bytes`, and is imported only when its format is asked for.
_WRITERS = {".csv": "csv", ".json": "stored", ".xlsx": "workbook", ".ics": "ics", ".html": "html"}
_SHEET_ROWS = 1_048_576


def check_writable(path: str | PathLike[str], problem: Problem) -> None:
    """Raise now, before a search, the error that writing a schedule of `problem` would raise."""
    extension = Path(path).suffix.lower()
    if extension not in _WRITERS:
        raise InputError(f"cannot write {path}: end its name in one of {', '.join(_WRITERS)}")
    if extension == ".ics" and problem.clock is None:
        raise InputError(
            f"cannot write {path}: a calendar needs dates, and this input has only minutes"
        )
    # At worst each step is a list of its own, under a heading and a row of headers.
    if extension == ".xlsx" and 3 * sum(len(s.steps) for s in problem.surgeries) >= _SHEET_ROWS:
        raise InputError(f"cannot write {path}: too many steps for a worksheet; write a .csv")
    require_writable(path)


@save.register
def write_schedule(schedule: Schedule, path: str | PathLike[str]) -> None:
    """Save `schedule` in the format that the extension of `path` names."""
    check_writable(path, schedule.problem)
    writer = import_module(f"{__name__}.{_WRITERS[Path(path).suffix.lower()]}")
    replace_atomically(path, writer.render(schedule))


@save.register
def write_problem(problem: Problem, path: str | PathLike[str]) -> None:
    """Save `problem` as JSON."""
    from orsched.writers.stored import render_problem

    if Path(path).suffix.lower() != ".json":
        raise InputError(f"cannot write {path}: a problem is saved as .json")
    replace_atomically(path, render_problem(problem))
