"""Lays tables out as worksheets that are ready to print."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break

from orsched.report.wording import printable
from orsched.writers.guard import guard

_MOST_PAGE_BREAKS = 1_026  # Excel's limit for a sheet.
_A4 = 9
_INK, _GREEN, _GREY = "1F3A5F", "1E6B45", "595959"
_RIGHT = Alignment(horizontal="right", vertical="top", indent=1)
_EXCEL_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")


class Time(NamedTuple):
    """A date cell, and how to show it."""

    moment: datetime
    pattern: str


Value = str | int | float | Time | None
"""A float is a share, and is shown as a percentage."""


@dataclass
class Sheet:
    """`groups` are rows under an optional heading; each heading starts a page,
    and a sheet with headings has a `note`.

    Columns without a value are left out, except in the `editable` leading ones.
    """

    name: str
    headers: Sequence[str]
    groups: Sequence[tuple[str | None, Sequence[Sequence[Value]]]]
    note: str | None = None
    editable: int = 0
    locked: bool = False
    widest: int = 18
    columns: list[int] = field(init=False)

    def __post_init__(self) -> None:
        rows = self.rows
        self.columns = [
            column
            for column in range(len(self.headers))
            if column < self.editable or not rows or any(r[column] not in (None, "") for r in rows)
        ]

    @property
    def rows(self) -> list[Sequence[Value]]:
        return [row for _, rows in self.groups for row in rows]


def save(sheets: Sequence[Sheet]) -> bytes:
    book = Workbook(write_only=True)
    book.properties.creator = "orsched"
    for style in _styles():
        book.add_named_style(style)
    for sheet in sheets:
        page = book.create_sheet(sheet.name)
        _set_up(page, sheet)
        _fill(page, sheet)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _styles() -> list[NamedStyle]:
    def font(size: int = 11, **look: Any) -> Font:
        return Font(name="Calibri", size=size, **look)

    # No indent: with one, LibreOffice makes the rows of wrapped text too low.
    wrapped = Alignment(horizontal="left", vertical="top", wrap_text=True)
    line = Border(bottom=Side("thin", color="D0D0D0"))
    return [
        NamedStyle("Plan text", font(), border=line, alignment=wrapped),
        NamedStyle("Plan number", font(), border=line, alignment=_RIGHT),
        NamedStyle("Plan heading", font(14, bold=True, color=_INK)),
        NamedStyle("Plan note", font(9, italic=True, color=_GREY)),
        *(
            NamedStyle(
                name,
                font(bold=True, color="FFFFFF"),
                PatternFill("solid", fgColor=colour),
                alignment=wrapped,
            )
            for name, colour in (("Plan header", _INK), ("Plan input", _GREEN))
        ),
    ]


def _set_up(page: Any, sheet: Sheet) -> None:
    rows = sheet.rows
    for position, column in enumerate(sheet.columns, 1):
        widest = 60 if column < sheet.editable else sheet.widest
        longest = max((_width(row[column], widest) for row in rows), default=0)
        width = max(longest, len(sheet.headers[column]) + 2 * bool(sheet.editable))
        page.column_dimensions[get_column_letter(position)].width = width + 2.5
    page.sheet_view.showGridLines = False
    page.sheet_properties.pageSetUpPr.fitToPage = True
    page.page_setup.fitToHeight = 0
    page.page_setup.orientation = "landscape"
    page.page_setup.paperSize = _A4
    page.page_margins.left = page.page_margins.right = 0.5
    page.page_margins.top = 0.9
    page.oddFooter.right.text = "Page &P of &N"
    if sheet.locked:
        # Without a password: it only keeps an edit from going where it would not be read.
        page.protection.sheet = True
        page.protection.formatCells = page.protection.formatColumns = False
        page.protection.formatRows = False
    if sheet.editable:
        page.sheet_properties.tabColor = _GREEN
        page.auto_filter.ref = f"A1:{get_column_letter(len(sheet.columns))}{len(rows) + 1}"
    if sheet.groups and sheet.groups[0][0] is None:
        top = 2 if sheet.note else 1
        page.freeze_panes = f"A{top + 1}"
        page.print_title_rows = f"{top}:{top}"
        page.oddHeader.left.text = "&A"
        page.oddHeader.left.size, page.oddHeader.left.font = 14, "Calibri,Bold"
    else:
        # The note is for whoever edits the file, not for those who are handed a page.
        last = len(rows) + 2 * len(sheet.groups) + 1
        page.print_area = f"A2:{get_column_letter(len(sheet.columns))}{last}"


def _fill(page: Any, sheet: Sheet) -> None:
    written = 0
    if sheet.note:
        page.append([_cell(page, sheet.note, "Plan note")])
        written += 1
    for index, (heading, rows) in enumerate(sheet.groups):
        if heading is not None:
            if 0 < index <= _MOST_PAGE_BREAKS:
                page.row_breaks.append(Break(id=written))
            written += 1
            page.row_dimensions[written].height = 32
            page.append([_cell(page, heading, "Plan heading")])
        page.append([_header(page, sheet, column, rows) for column in sheet.columns])
        for row in rows:
            page.append([_cell(page, row[column]) for column in sheet.columns])
        written += 1 + len(rows)


def _header(page: Any, sheet: Sheet, column: int, rows: Sequence[Sequence[Value]]) -> Any:
    style = "Plan input" if column < sheet.editable else "Plan header"
    cell = _cell(page, sheet.headers[column], style)
    # A filter's button would cover a header on the right.
    if not sheet.editable and any(isinstance(row[column], int | float) for row in rows):
        cell.alignment = _RIGHT
    return cell


def _cell(page: Any, value: Value, style: str | None = None) -> Any:
    cell = WriteOnlyCell(page)
    cell.style = style or ("Plan number" if isinstance(value, int | float) else "Plan text")
    if isinstance(value, Time):
        cell.number_format = value.pattern
        cell.value = value.moment
    elif isinstance(value, float):
        cell.number_format = "0%"
        cell.value = value
    elif isinstance(value, int):
        cell.value = value
    elif value:
        cell.value = _EXCEL_ESCAPE.sub("_x005F_", printable(value))
        cell.data_type = "s"  # Not a formula or an error value, whatever it starts with.
        if guard(value) != value or value[0].isdigit():
            cell.quotePrefix = True  # Nor a formula or a number once someone edits the cell.
    return cell


def _width(value: Value, widest: int) -> int:
    """Text wraps, but a date or a number that is cut shows as ####."""
    if isinstance(value, Time):
        return len(value.pattern)
    if isinstance(value, str):
        return min(len(value), widest)
    return 4 if isinstance(value, float) else len(str(value or ""))
