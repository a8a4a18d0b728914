"""The sheets of an Excel workbook as grids of cells."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from typing import Any

import openpyxl
from openpyxl.utils.cell import range_boundaries

from orsched.errors import InputError
from orsched.readers.grid import MAX_COLUMNS, MAX_ROWS, Grid, Row, Unreadable, Value

MAX_UNPACKED_BYTES = 200 * 2**20

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row [^>]*hidden="(?:1|true)"')
_FILLED_ROW = re.compile(rb"</(?:v|is)></c></row>")
_NOT_CALCULATED = Unreadable(
    "this formula has no stored result: open the workbook in Excel or LibreOffice and save it"
)


def workbook_grids(data: bytes, source: str, notes: list[str]) -> list[Grid]:
    try:
        _require_workbook(data, source)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions it drops.
            return _grids(data, source, notes)
    except InputError:
        raise
    except Exception as error:  # A damaged archive fails in any way that zip or XML can.
        raise InputError(
            f"{source} is damaged or cut short ({type(error).__name__}): "
            "open it in Excel and save it again as .xlsx"
        ) from error


def _require_workbook(data: bytes, source: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {member.filename: member.file_size for member in archive.infolist()}
    if not any(name.endswith(".xml") and name.startswith("xl/work") for name in members):
        what = "an OpenDocument file (.ods)" if "content.xml" in members else "not an .xlsx file"
        raise InputError(f"{source} is {what}: save it as an Excel workbook (.xlsx) or as CSV")
    if sum(members.values()) > MAX_UNPACKED_BYTES:
        raise InputError(f"{source} unpacks to more than {MAX_UNPACKED_BYTES >> 20} MB, the limit")


def _grids(data: bytes, source: str, notes: list[str]) -> list[Grid]:
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    formulas = None
    grids = []
    for sheet in book.worksheets:
        grid = Grid(source, sheet.title)
        if sheet.sheet_state != "visible":
            notes.append(f"{grid.place()} is hidden and was not used")
            continue
        # The streaming reader, which keeps memory bounded, tells of no merged or hidden cells.
        with sheet._get_source() as part:  # type: ignore[attr-defined]
            xml = part.read()
        if len(_FILLED_ROW.findall(xml)) > MAX_ROWS:
            raise InputError(f"{grid.place()} has more than {MAX_ROWS:,} rows, the limit")
        calculated: set[tuple[int, int]] = set()
        if _FORMULA.search(xml):
            formulas = formulas or openpyxl.load_workbook(io.BytesIO(data), read_only=True)
            calculated = {
                (cell.row, cell.column)
                for row in _rows(formulas[sheet.title])
                for cell in row
                if cell.data_type == "f"
            }
        for number, row in enumerate(_rows(sheet), 1):
            if row:
                grid.add(
                    number, (_value(c, (number, n) in calculated) for n, c in enumerate(row, 1))
                )
        _fill_merged(grid, [area.decode() for area in _MERGED.findall(xml)])
        if hidden := len(_HIDDEN_ROW.findall(xml)):
            notes.append(f"{grid.place()}: hidden or filtered rows ({hidden}) were read too")
        grids.append(grid)
    return grids


def _rows(sheet: Any) -> Any:
    sheet.reset_dimensions()  # Some programs state a wrong size, which would cut rows off.
    return (row[: MAX_COLUMNS + 1] for row in sheet.iter_rows())


def _value(cell: Any, is_formula: bool) -> Value:
    value: Value = cell.value
    if value is None:
        # A formula that gives "" is stored as text without a value.
        return _NOT_CALCULATED if is_formula and cell.data_type != "str" else None
    if cell.data_type == "e":
        return Unreadable(f"the cell shows the error {value}: mend its formula")
    if type(value) is int and value >= 0 and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # An id shown as 0042.
    return value


def _fill_merged(grid: Grid, areas: list[str]) -> None:
    """A cell merged downwards speaks for each row that it spans."""
    position = {row.number: index for index, row in enumerate(grid.rows)}
    for area in areas:
        left, top, _, bottom = (bound or 0 for bound in range_boundaries(area))
        if top not in position or (value := grid.rows[position[top]].at(left - 1)) is None:
            continue
        for index in range(position[top] + 1, len(grid.rows)):
            row = grid.rows[index]
            if row.number > bottom:
                break
            cells = [*row.cells, *[None] * (left - len(row.cells))]
            cells[left - 1] = value
            grid.rows[index] = Row(row.number, tuple(cells))
