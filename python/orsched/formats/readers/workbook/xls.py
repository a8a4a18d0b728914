"""Excel's workbooks before 2007. xlrd keeps their error cells and their strike-through."""

from __future__ import annotations

import io
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import xlrd

from orsched.errors import InputError
from orsched.formats.readers.grid import Area, Value
from orsched.formats.readers.workbook.sheet import Cells, Sheet, Text, as_shown, error_cell


def xls_sheets(data: bytes, source: str) -> Iterator[Sheet]:
    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except xlrd.XLRDError as error:
        if not any(cause in str(error) for cause in ("encrypted", "find workbook")):
            raise
        raise InputError(
            f"{source} has a password, or is not a workbook: save it without one, as .xlsx or CSV"
        ) from None
    for sheet in book.sheets():
        yield Sheet(sheet.name, sheet.visibility == 0, partial(_fill, book, sheet))


def _fill(book: Any, sheet: Any, cells: Cells) -> None:
    for index in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(index)):
            style = book.xf_list[cell.xf_index]
            struck = bool(book.font_list[style.font_index].struck_out)
            value: Value | Text = cell.value
            if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                known = book.format_map.get(style.format_key)
                usual = "yyyy-mm-dd" if cell.ctype == xlrd.XL_CELL_DATE else "General"
                pattern = (known and known.format_str) or usual
                value = as_shown(cell.value, pattern, 1904 if book.datemode else 1900)
            elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                value = bool(cell.value)
            elif cell.ctype == xlrd.XL_CELL_ERROR:
                value = error_cell(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
            elif runs := sheet.rich_text_runlist_map.get((index, column)):
                marks = [(at, bool(book.font_list[font].struck_out)) for at, font in runs]
                pieces = pairwise([(0, struck), *marks, (len(cell.value), False)])
                value = Text.of((cell.value[a:b], out) for (a, out), (b, _) in pieces)
            cells.put(index + 1, column, value, struck)
    hidden = (index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden)
    cells.hidden_rows = sum(number in cells.rows for number in hidden)
    cells.merged += (Area(a + 1, left, b, right - 1) for a, b, left, right in sheet.merged_cells)
