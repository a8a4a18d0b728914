"""Reads the planner's files and data frames together, so that their errors come in one list."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from datetime import date

from orsched.errors import InputError
from orsched.model import Problem
from orsched.readers.delimited import csv_grid
from orsched.readers.grid import Grid
from orsched.readers.planner.assembly import assemble
from orsched.readers.planner.columns import is_header
from orsched.readers.planner.findings import Findings
from orsched.readers.planner.headers import same_header
from orsched.readers.planner.options import Options
from orsched.readers.planner.settings import with_settings
from orsched.readers.tables import frame_grid, is_frame, read_grids


def read_tables(
    contents: Sequence[tuple[str, object]],
    given: Mapping[str, object],
    warnings: list[str],
    stored_start: Callable[[], date | None],
) -> Problem:
    """`contents` has each source's name, with its text, its workbook's bytes or its data frame."""
    options = Options.checked(given)
    findings = Findings()
    grids: list[Grid] = []

    def is_known(text: str) -> bool:
        return is_header(text) or any(h and same_header(text, h) for h in options.columns.values())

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
    return assemble(grids, with_settings(grids, given, findings), findings, stored_start)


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
