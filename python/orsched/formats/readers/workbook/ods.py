"""OpenDocument spreadsheets, as LibreOffice saves them.

They are read from their XML, because the libraries at hand read an error cell as a blank one.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import partial
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from orsched.errors import InputError
from orsched.formats.readers.grid import Area, Value, column_letters
from orsched.formats.readers.workbook.sheet import (
    DAY_0,
    LONGEST_STAY,
    NOT_CALCULATED,
    Cells,
    Sheet,
    Text,
    counted_from,
    error_cell,
)

_OFFICE, _TABLE, _STYLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "style", "text")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_CELLS = (_TABLE + "table-cell", _TABLE + "covered-table-cell")
_LENGTH = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_ERROR = re.compile(r"#(?:N/A|NV|[A-Z/0]+[!?])|Err: ?\d+")
_SPACES = {_TEXT + "s": " ", _TEXT + "tab": " ", _TEXT + "line-break": "\n"}


def ods_sheets(archive: ZipFile, source: str) -> Iterator[Sheet]:
    names = archive.namelist()
    if "META-INF/manifest.xml" in names and b"encryption" in archive.read("META-INF/manifest.xml"):
        raise InputError(f"{source} has a password: save it without one")
    book = _Book(archive)
    for index, (name, style) in enumerate(book.tables):
        yield Sheet(name, style not in book.hiding, partial(book.fill, index))
    if not book.tables:
        raise InputError(f"{source} is not a spreadsheet: save its table as .ods, .xlsx or CSV")


class _Book:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._strikes: dict[str | None, bool] = {}
        self._conditional: dict[str | None, list[str | None]] = {}
        self._null_date = DAY_0[1900]
        self.hiding: set[str] = set()
        self.tables: list[tuple[str, str | None]] = []
        if "styles.xml" in archive.namelist():
            for style in fromstring(archive.read("styles.xml")).iter(_STYLE + "style"):
                self._learn(style)
        for element in self._elements():
            if element.tag == _STYLE + "style":
                self._learn(element)
            elif element.tag == _TABLE + "null-date":
                self._null_date = datetime.fromisoformat(
                    element.get(_TABLE + "date-value", "1899-12-30")
                )
            elif element.tag == _TABLE + "table":
                self.tables.append((element.get(_TABLE + "name", "Sheet"), _style_of(element)))

    def fill(self, index: int, cells: Cells) -> None:
        column_styles: list[str | None] = []
        number = 1
        for element in self._elements():
            if element.tag == _TABLE + "table" and (index := index - 1) < 0:
                return
            if index == 0 and element.tag == _TABLE + "table-column":
                count = min(_count(element, "number-columns-repeated"), 1024)
                column_styles += [element.get(_TABLE + "default-cell-style-name")] * count
            elif index == 0 and element.tag == _TABLE + "table-row":
                rows = range(number, number + _count(element, "number-rows-repeated"))
                self._fill_rows(element, rows, column_styles, cells)
                number = rows.stop

    def _fill_rows(self, row: Element, rows: range, styles: list[str | None], cells: Cells) -> None:
        columns = range(0)
        for cell in (cell for cell in row if cell.tag in _CELLS):
            columns = range(columns.stop, columns.stop + _count(cell, "number-columns-repeated"))
            high, wide = (_count(cell, f"number-{side}-spanned") for side in ("rows", "columns"))
            if high > 1 or wide > 1:
                top, left = rows.start, columns.start
                cells.merged.append(Area(top, left, top + high - 1, left + wide - 1))
            style = _style_of(cell) or row.get(_TABLE + "default-cell-style-name")
            style = style or next(iter(styles[columns.start :]), None)
            struck = self._strikes.get(style, False)
            if len(cell) and any(map(self._strikes.get, self._conditional.get(style, ()))):
                cells.may_be_struck.append(f"column {column_letters(columns.start)}")
            value = self._value(cell, struck) if cell.tag == _CELLS[0] else None
            for number in rows if value is not None else ():
                for column in columns:
                    cells.put(number, column, value, struck)
        if row.get(_TABLE + "visibility", "visible") != "visible" and rows.start in cells.rows:
            cells.hidden_rows += len(rows)

    def _value(self, cell: Element, struck: bool) -> Value | Text:
        kind, calculated = cell.get(_OFFICE + "value-type"), _TABLE + "formula" in cell.attrib
        lines = ([*self._runs(line, struck), ("\n", False)] for line in cell.findall(_TEXT + "p"))
        text = Text.of(run for line in lines for run in line)
        shown = text.text.strip()
        if cell.get(_CALC_TYPE) == "error" or (calculated and _ERROR.fullmatch(shown)):
            return error_cell(shown)
        if kind in ("float", "percentage", "currency"):
            # An id shown as 0042.
            if re.fullmatch(r"0\d+", shown):
                return shown
            return counted_from(self._null_date, float(cell.attrib[_OFFICE + "value"]))
        if kind == "date":
            moment = datetime.fromisoformat(cell.attrib[_OFFICE + "date-value"])
            length = moment.replace(tzinfo=None) - self._null_date
            # A duration or a time of day, in a cell that is formatted as a date.
            return (
                (moment.time(), length)[length.days > 0]
                if 0 <= length.days <= LONGEST_STAY
                else moment
            )
        if kind == "time" and (parts := _LENGTH.fullmatch(cell.attrib[_OFFICE + "time-value"])):
            days, hours, minutes, seconds = (float(part or 0) for part in parts.groups()[1:])
            length = timedelta(days, seconds, minutes=minutes, hours=hours) * int(parts[1] + "1")
            if length.days > LONGEST_STAY:  # A date and time, of which the cell shows the time.
                return self._null_date + length
            return (datetime.min + length).time() if length.days == 0 else length
        if kind == "boolean":
            return cell.get(_OFFICE + "boolean-value") == "true"
        if calculated and kind is None and not len(cell):
            return NOT_CALCULATED
        return text if shown else cell.get(_OFFICE + "string-value") or None

    def _runs(self, element: Element, struck: bool) -> Iterator[tuple[str, bool]]:
        struck = self._strikes.get(element.get(_TEXT + "style-name"), struck)
        yield _SPACES.get(element.tag, element.text or ""), struck
        for child in element:
            yield from self._runs(child, struck)
            yield child.tail or "", struck

    def _learn(self, style: Element) -> None:
        name = style.attrib[_STYLE + "name"]
        if (parent := style.get(_STYLE + "parent-style-name")) in self._strikes:
            self._strikes[name] = self._strikes[parent]
        maps = style.iterfind(_STYLE + "map")
        self._conditional[name] = [each.get(_STYLE + "apply-style-name") for each in maps]
        for properties in style:
            # LibreOffice writes either of these, or both.
            lines = {properties.get(f"{_STYLE}text-line-through-{x}") for x in ("style", "type")}
            if lines != {None}:
                self._strikes[name] = "none" not in lines
            if properties.get(_TABLE + "display") == "false":
                self.hiding.add(name)

    def _elements(self) -> Iterator[Element]:
        with self._archive.open("content.xml") as content:
            for event, element in iterparse(content, ("start", "end")):
                if element.tag == _TABLE + "dde-links":
                    return  # They follow the sheets, and each has a table of its last values.
                if event == "start":
                    continue
                yield element
                if element.tag == _TABLE + "table-row":
                    element.clear()


def _style_of(element: Element) -> str | None:
    return element.get(_TABLE + "style-name")


def _count(element: Element, attribute: str) -> int:
    return int(element.get(_TABLE + attribute, 1))
