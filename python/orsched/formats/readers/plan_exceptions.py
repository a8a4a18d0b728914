"""The accepted exceptions that a plan's workbook lists on a sheet of their own."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from orsched.errors import InputError
from orsched.formats.readers import cells
from orsched.formats.readers.grid import Grid, Row
from orsched.formats.readers.tables import read_grids
from orsched.formats.readers.text import is_workbook
from orsched.formats.steps import EXCEPTION_COLUMNS, EXCEPTIONS_SHEET, FORCED, exact_place
from orsched.model import AcceptedException, Schedule


def listed_exceptions(data: bytes, source: str, plan: Schedule) -> list[AcceptedException]:
    """Those whose surgeries `plan` still has where the sheet says."""
    if not is_workbook(data):
        return []
    found: list[AcceptedException] = []
    for grid in read_grids(data, source, prefer=EXCEPTIONS_SHEET):
        if grid.sheet == EXCEPTIONS_SHEET:
            found += filter(None, (_exception(grid, own, plan) for own in _groups(grid)))
    return found


def _groups(grid: Grid) -> list[list[tuple[Row, dict[str, str]]]]:
    """The rows of each exception, with their cells by header. A planner's own sheet has none."""
    header = next((row for row in grid.rows if {"No.", "Rule", "Place"} <= {*row.cells}), None)
    groups = defaultdict(list)
    for row in (row for row in grid.rows if header and row.number > header.number):
        assert header is not None
        given = {str(name): cells.as_text(row.at(n)) for n, name in enumerate(header.cells)}
        groups[given["No."]].append((row, dict.fromkeys(EXCEPTION_COLUMNS, "") | given))
    return [rows for number, rows in groups.items() if number]


def _exception(
    grid: Grid, rows: Sequence[tuple[Row, dict[str, str]]], plan: Schedule
) -> AcceptedException | None:
    (row, first), places = rows[0], {own["Surgery"]: own["Place"] for _, own in rows}
    if any(exact_place(plan, id_) not in (place, "") for id_, place in places.items()):
        return None
    try:
        return AcceptedException(
            first["Rule"],
            list(places),
            first["Reason"],
            placements=[step for id_ in places for step in plan.by_surgery.get(id_, ())],
            resource=first["Concerns"] or None,
            excess=cells.as_number(first["By how much"], small=True) or 0,
            forced=first["Accepted"] == FORCED,
        )
    except InputError as error:
        raise InputError(f"{grid.place(row.number)}: {error}") from None
