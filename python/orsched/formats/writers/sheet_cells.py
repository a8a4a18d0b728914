"""Writes the cells of a workbook, into a file that XlsxWriter has made without them.

XlsxWriter does all that needs knowledge of Excel: styles, page set-up, filters and charts. But it
takes several calls for each cell, which for a long plan came to longer than all else together.
"""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from html import escape
from itertools import chain
from typing import Any, NamedTuple

from orsched.formats.readers.grid import column_letters

_LONGEST_TEXT = 32_767
_DAY_0, _FALSE_LEAP_DAY = datetime(1899, 12, 30), datetime(1900, 3, 1)
_LIKE_AN_ESCAPE = re.compile(r"_(?=x[0-9a-fA-F]{4}_)")
_SHEET_DATA = re.compile(r"<sheetData/>|<sheetData>.*</sheetData>", re.DOTALL)
_STRINGS = "xl/sharedStrings.xml"

Content = str | float | datetime | None


class CellRow(NamedTuple):
    """`cells` have the numbers that `Cells.number` gave. `height` is in points."""

    cells: Sequence[int]
    height: int | None = None


class Cells:
    """The different cells of a workbook, each a content and one of XlsxWriter's formats."""

    def __init__(self) -> None:
        self._cells: list[tuple[Content, Any]] = []

    def number(self, content: Content, look: Any) -> int:
        """Text must have no control characters."""
        self._cells.append((content, look))
        return len(self._cells) - 1

    def write_samples(self, first_page: Any) -> None:
        """A cell in each format. The saved file then says by which number it knows each."""
        for column, look in enumerate(self._looks()):
            first_page.write_string(0, column, "sample", look)

    def put_into(self, workbook: bytes, sheets: Sequence[Sequence[CellRow]]) -> bytes:
        """`workbook` with these rows in its sheets, in place of the samples."""
        with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        pages = [parts[_page_name(number)].decode() for number in range(len(sheets))]
        styles = re.findall(r'<c r="[A-Z]+1" s="(\d+)"', pages[0])
        ends, strings = self._as_xml(dict(zip(self._looks(), styles, strict=True)))
        new = {_page_name(n): _filled(pages[n], rows, ends) for n, rows in enumerate(sheets)}
        new[_STRINGS] = iter([_shared_strings(strings)])
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=4) as archive:
            for name, data in parts.items():
                # Row by row, as a long sheet's text is many times the size of its cells.
                with archive.open(name, "w") as part:
                    part.writelines(map(str.encode, new[name]) if name in new else [data])
        return buffer.getvalue()

    def _looks(self) -> list[Any]:
        return list(dict.fromkeys(look for _, look in self._cells))

    def _as_xml(self, styles: dict[Any, str]) -> tuple[list[str], list[str]]:
        """What follows the address in each cell's element, and the texts that those refer to."""
        ends = []
        strings: dict[str, int] = {}
        for content, look in self._cells:
            if content is None:
                ends.append(f's="{styles[look]}"/>')
            elif isinstance(content, str):
                index = strings.setdefault(content, len(strings))
                ends.append(f's="{styles[look]}" t="s"><v>{index}</v></c>')
            else:
                number = _days(content) if isinstance(content, datetime) else content
                ends.append(f's="{styles[look]}"><v>{number:.16G}</v></c>')
        return ends, list(strings)


def _page_name(number: int) -> str:
    return f"xl/worksheets/sheet{number + 1}.xml"


def _days(moment: datetime) -> float:
    """Excel's calendar has a 29 February 1900, so it counts earlier days from a day later."""
    return (moment - _DAY_0) / timedelta(days=1) - (moment < _FALSE_LEAP_DAY)


def _filled(page: str, rows: Sequence[CellRow], ends: Sequence[str]) -> Iterator[str]:
    width = max((len(row.cells) for row in rows), default=1)
    letters = [column_letters(column) for column in range(width)]
    before, after = _SHEET_DATA.split(page)
    extent = f'<dimension ref="A1:{letters[-1]}{max(len(rows), 1)}"/>'
    before = re.sub(r"<dimension [^>]*>", extent, before)
    return chain([before, "<sheetData>"], _rows(rows, letters, ends), ["</sheetData>", after])


def _rows(rows: Sequence[CellRow], letters: Sequence[str], ends: Sequence[str]) -> Iterator[str]:
    for number, (cells, height) in enumerate(rows, 1):
        size = "" if height is None else f' ht="{height}" customHeight="1"'
        row = str(number)
        elements = [f'<c r="{letters[n]}{row}" {ends[cell]}' for n, cell in enumerate(cells)]
        yield f'<row r="{row}"{size}>{"".join(elements)}</row>'


def _shared_strings(strings: Sequence[str]) -> str:
    items = []
    for text in strings:
        # Excel would read _x0041_ as the letter A.
        safe = escape(_LIKE_AN_ESCAPE.sub("_x005F_", text[:_LONGEST_TEXT]), quote=False)
        space = "" if safe == safe.strip() else ' xml:space="preserve"'
        items.append(f"<si><t{space}>{safe}</t></si>")
    return (
        '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
        '<sst xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main" '
        f'uniqueCount="{len(items)}">{"".join(items)}</sst>'
    )
