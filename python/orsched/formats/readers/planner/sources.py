"""Reads the planner's files and data frames together, so that their errors come in one list."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import PurePath

from orsched.errors import InputError
from orsched.formats.readers.delimited import csv_grid
from orsched.formats.readers.grid import Grid
from orsched.formats.readers.planner.assembly import assemble
from orsched.formats.readers.planner.case_log import CaseLog, log_tables
from orsched.formats.readers.planner.columns import CASES, HISTORY, is_header, same_header, words
from orsched.formats.readers.planner.findings import UNUSED, Findings
from orsched.formats.readers.planner.layout import split
from orsched.formats.readers.planner.options import Options
from orsched.formats.readers.planner.reading import Reading
from orsched.formats.readers.planner.selection import is_named
from orsched.formats.readers.planner.settings import with_settings
from orsched.formats.readers.tables import frame_grid, is_frame, read_grids
from orsched.model import Problem

Contents = Sequence[tuple[str, object]]
"""Each source's name, with its text, its workbook's bytes or its data frame."""

# Excel keeps the name "History" for itself.
_LOG_SHEETS = ("history", "casehistory", "caselog", "pastcases")


def read_tables(
    contents: Contents,
    logs: Contents,
    given: Mapping[str, object],
    warnings: list[str],
    stored_start: Callable[[], date | None],
) -> Problem:
    findings = Reading()
    grids = grids_of(contents, Options.checked(given), findings, warnings)
    return read_problem(grids, logs, given, findings, stored_start)


def read_problem(
    grids: Sequence[Grid],
    logs: Contents,
    given: Mapping[str, object],
    findings: Reading,
    stored_start: Callable[[], date | None],
) -> Problem:
    options = with_settings(grids, given, findings)
    for name, kind in options.tables.items():
        if kind == HISTORY and not any(is_named(grid, name) for grid in grids):
            raise InputError(f'--table: no sheet or file is called "{name}"')
    beside = logs_among(grids, options)
    for grid in beside if logs else ():
        findings.note(UNUSED, f"{grid.place()} (--history)")
    log = read_log(logs, options, findings, [])
    if beside and log is None:
        log = CaseLog(beside, options.log_columns, findings)
    grids = [grid for grid in grids if all(grid is not other for other in beside)]
    tables = {name: kind for name, kind in options.tables.items() if kind != HISTORY}
    return assemble(grids, log, replace(options, tables=tables), findings, stored_start)


def read_log(
    logs: Contents, options: Options, findings: Reading, warnings: list[str]
) -> CaseLog | None:
    """Of a workbook that has a sheet named as a case log, only that is read."""
    grids = []
    for source in logs:
        own = grids_of([source], options, findings, warnings)
        grids += [grid for grid in own if is_named_as_log(grid)] or own
    return CaseLog(grids, options.log_columns, findings) if logs else None


def logs_among(grids: Sequence[Grid], options: Options) -> list[Grid]:
    """A log by itself is a list of cases, whatever it is called."""
    said = {
        id(g): kind for name, kind in options.tables.items() for g in grids if is_named(g, name)
    }
    likely = [
        grid
        for grid in grids
        if id(grid) not in said
        and is_named_as_log(grid)
        and not any(is_named(grid, name) for name in options.sheets)
        and log_tables(grid, options.log_columns)
    ]
    others = (grid for grid in grids if all(grid is not other for other in likely))
    tables = (t for grid in others for t in split(grid, options.columns, Findings()))
    if likely and not any(table.kind == CASES for table in tables):
        likely = []
    return [grid for grid in grids if said.get(id(grid)) == HISTORY] + likely


def is_named_as_log(grid: Grid) -> bool:
    if grid.sheet is None:
        return PurePath(grid.source).stem.lower() == _LOG_SHEETS[0]
    return "".join(words(grid.sheet)) in _LOG_SHEETS


def grids_of(
    contents: Contents, options: Options, findings: Findings, warnings: list[str]
) -> list[Grid]:
    grids: list[Grid] = []
    chosen = [*options.columns.values(), *options.log_columns.values()]

    def is_known(text: str) -> bool:
        return is_header(text) or any(header and same_header(text, header) for header in chosen)

    for source, content in contents:
        with findings.collecting():
            if isinstance(content, str):
                grids.append(csv_grid(content, source, is_known))
            elif isinstance(content, bytes):
                grids += read_grids(
                    content, source, warnings, unhide=[*options.sheets, *options.tables]
                )
            else:
                grids += _frames(content, source)
    findings.raise_errors()
    if not grids:
        raise InputError(f"{contents[0][0]} has no sheet to read")
    for warning in warnings:
        findings.warn(warning)
    return grids


def _frames(content: object, source: str) -> list[Grid]:
    """One data frame, or a dict of them by sheet, as `pandas.read_excel` can return."""
    frames = content.items() if isinstance(content, Mapping) else [(None, content)]
    grids = []
    for sheet, frame in frames:
        if not is_frame(frame):
            raise InputError(
                f"cannot read a {type(frame).__name__}: give paths or data frames, "
                "each as an argument of its own"
            )
        grids.append(frame_grid(frame, source))
        grids[-1].sheet = None if sheet is None else str(sheet)
    return grids
