"""Turns schedules and problems into files. Dates, names and file quirks begin again here."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from orsched.errors import InputError
from orsched.formats.hl7.settings import Settings, load_settings
from orsched.formats.ihtc import SOLUTION_ENDING, why_no_solution
from orsched.formats.readers.text import read_bytes
from orsched.formats.writers.backups import needs_backup, warn_of_backups
from orsched.formats.writers.files import NewFile, replace_together, require_writable
from orsched.formats.writers.permissions import describe_exposure, is_exposed
from orsched.formats.writers.personal import (
    has_cells_or_free_text,
    has_cells_or_notes,
    has_cells_or_reasons,
    has_shown_cells,
)
from orsched.garbage import collecting_seldom
from orsched.model import Problem, Schedule
from orsched.model.forecast import Forecast
from orsched.model.saving import save


class _Format(NamedTuple):
    """The `module` is imported only when it is asked for. Its `function` turns a schedule to bytes.

    `is_personal` says whether a problem has anything in this format that can identify a patient.
    """

    module: str
    function: str = "render"
    is_personal: Callable[[Problem], bool] = lambda _: False
    needs_dates: str | None = None


# By the ending of a file's name. The longest that fits counts.
_FORMATS = {
    ".csv": _Format("csv"),
    ".json": _Format("stored", is_personal=has_cells_or_free_text),
    ".xlsx": _Format("workbook", is_personal=has_cells_or_notes),
    ".ics": _Format("ics", needs_dates="a calendar"),
    ".html": _Format("html", is_personal=has_cells_or_reasons),
    ".lists.html": _Format("theatre_lists", is_personal=has_cells_or_notes),
    ".letters.csv": _Format("letters", "render_csv", has_shown_cells, "a letter"),
    ".letters.xlsx": _Format("letters", "render_workbook", has_shown_cells, "a letter"),
    ".hl7": _Format("hl7", "render", has_cells_or_free_text, "an appointment"),
    ".fhir.json": _Format("fhir", "render", has_cells_or_free_text, "an appointment"),
    SOLUTION_ENDING: _Format("ihtc"),
}
_SHEET_ROWS = 1_048_576
# From `_write`, through its caller, `save` and the model's `write`, to the line that called that.
_CALLER = 5


def check_writable(
    path: str | PathLike[str], problem: Problem, hl7: Settings | None = None
) -> None:
    """Raise now, before a search, the error that writing a schedule of `problem` would raise."""
    _check_format(path, problem)
    if _ending(path) == ".hl7":
        from orsched.formats.hl7.messages import require_columns

        require_columns(problem, hl7 or Settings())
    require_writable(path)


@collecting_seldom()
def render_plan(
    schedule: Schedule,
    path: str | PathLike[str],
    *,
    previous: bytes | None = None,
    hl7: Settings | None = None,
    history: Sequence[object] = (),
) -> bytes:
    """`schedule` in the format that the extension names.

    A calendar and the theatre lists follow the `previous` file. A workbook lists the `history`.
    """
    _check_format(path, schedule.problem)
    module, function, *_ = _FORMATS[_ending(path)]
    site = hl7 or Settings()
    given: dict[str, list[object]] = {"ics": [previous], "hl7": [site], "fhir": [site]}
    given |= {"theatre_lists": [previous], "workbook": [history]}
    more = given.get(module, [])
    data: bytes = getattr(import_module(f"{__name__}.{module}"), function)(schedule, *more)
    return data


def is_personal(problem: Problem, path: str | PathLike[str]) -> bool:
    """Whether a file of this name would hold anything that can identify a patient."""
    return _FORMATS[_ending(path)].is_personal(problem)


def _ending(path: str | PathLike[str]) -> str:
    """Empty for a name that is of no format."""
    name = Path(path).name.lower()
    return max((ending for ending in _FORMATS if name.endswith(ending)), key=len, default="")


def lacks_a_name(path: str | PathLike[str]) -> bool:
    """Whether it is like `lists.html`, which is a plain `.html` plan, though it may not look so."""
    return f".{Path(path).name.lower()}" in _FORMATS


def _check_format(path: str | PathLike[str], problem: Problem) -> None:
    if not (ending := _ending(path)):
        choices = ", ".join(ending for ending in _FORMATS if ending != SOLUTION_ENDING)
        raise InputError(f"cannot write {path}: end its name in one of {choices}")
    if ending == SOLUTION_ENDING and (reason := why_no_solution(problem)):
        raise InputError(f"cannot write {path}: {reason}; end its name in .json alone")
    if (what := _FORMATS[ending].needs_dates) and problem.clock is None:
        raise InputError(
            f"cannot write {path}: {what} needs dates, and this input has only minutes"
        )
    # At worst each step is a list of its own, under a heading and a row of headers.
    if ending == ".xlsx" and 3 * sum(len(s.steps) for s in problem.surgeries) >= _SHEET_ROWS:
        raise InputError(f"cannot write {path}: too many steps for a worksheet; write a .csv")


def plan_file(
    schedule: Schedule, path: str | PathLike[str], hl7: Settings | None = None
) -> NewFile:
    """Only a plan is replaced outright."""
    problem, ending = schedule.problem, _ending(path)
    check_writable(path, problem, hl7)
    previous = None
    if ending in (".ics", ".lists.html") and Path(path).is_file():
        with suppress(InputError):  # What cannot be read gets a backup.
            previous = read_bytes(path)
    data = render_plan(schedule, path, previous=previous, hl7=hl7)
    return NewFile(path, data, holds_more(path, problem), is_personal(problem, path))


def holds_more(path: str | PathLike[str], problem: Problem) -> bool:
    """Whether `path` holds anything but a plan, as one of `problem` might be written."""
    from orsched.formats.writers.recognition import is_only_a_plan

    def may_go(data: bytes) -> bool:
        # A booking office's log is nowhere else.
        loses_log = not problem.booking_log and b'"booking_log"' in data
        return not loses_log and is_only_a_plan(data, problem.shown_headers)

    return needs_backup(path, may_go)


def problem_file(data: bytes, path: str | PathLike[str], *, private: bool = False) -> NewFile:
    """A problem may have been typed by hand, so only the very same one is replaced outright."""
    return NewFile(path, data, needs_backup(path, data.__eq__), private)


def _write(file: NewFile) -> None:
    warn_of_backups(replace_together([file]), stacklevel=_CALLER)
    if file.private and is_exposed(file.path):
        warnings.warn(describe_exposure(file.path), stacklevel=_CALLER)


@save.register
def write_schedule(
    schedule: Schedule, path: str | PathLike[str], hl7: str | PathLike[str] | None = None
) -> None:
    """Save `schedule` in the format that the extension of `path` names."""
    _write(plan_file(schedule, path, load_settings(hl7)))


@save.register
def write_forecast(forecast: Forecast, path: str | PathLike[str]) -> None:
    """Save `forecast` in the format that the extension of `path` names."""
    from orsched.formats.writers.forecast import forecast_file

    _write(forecast_file(forecast, path))


@save.register
def write_problem(problem: Problem, path: str | PathLike[str]) -> None:
    """Save `problem` as JSON."""
    from orsched.formats.writers.stored import render_problem

    if Path(path).suffix.lower() != ".json":
        raise InputError(f"cannot write {path}: a problem is saved as .json")
    if _ending(path) == SOLUTION_ENDING:
        raise InputError(f"cannot write {path}: {SOLUTION_ENDING} is for a solution, not a problem")
    _write(problem_file(render_problem(problem), path, private=has_cells_or_free_text(problem)))


@save.register
def write_text(text: str, path: str | PathLike[str]) -> None:
    """Save a text that people edit, such as a mapping."""
    _write(problem_file(text.encode(), path))
