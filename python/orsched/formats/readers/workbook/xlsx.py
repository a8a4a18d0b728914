"""Excel's workbooks since 2007.

openpyxl finds the sheets and reads the styles. Its own reader of cells loses rows that are out of
order, and tells of no merged, hidden or uncalculated ones, so the cells are read here.
"""

from __future__ import annotations

import io
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.cell import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import from_ISO8601
from openpyxl.xml.constants import ARC_STYLE, REL_NS, SHARED_STRINGS, SHEET_MAIN_NS

from orsched.formats.readers.grid import Area, Value
from orsched.formats.readers.workbook.conditional import StrikingRule
from orsched.formats.readers.workbook.sheet import (
    NOT_CALCULATED,
    Cells,
    Sheet,
    Text,
    as_shown,
    error_cell,
)

_MAIN = f"{{{SHEET_MAIN_NS}}}"
_ROW, _CELL, _VALUE, _FORMULA, _TEXT, _RUN = (_MAIN + tag for tag in ("row", *"cvftr"))
_CONDITIONAL = (
    _MAIN + "conditionalFormatting",
    "{http://schemas.microsoft.com/office/spreadsheetml/2009/9/main}conditionalFormatting",
)
_STRICT = b"http://purl.oclc.org/ooxml/"
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_ON = ("1", "true")
# The built-in formats of dates and times in East Asian versions of Excel.
_OTHER_DATES = dict.fromkeys((*range(27, 37), *range(50, 59)), "yyyy-mm-dd")

_Runs = str | list[tuple[str, bool | None]]
"""Plain text, or its pieces with whether each is struck through: None is as its cell is."""


def xlsx_sheets(data: bytes) -> Iterator[Sheet]:
    book = _Book(_transitional(data))
    for sheet, link in book.package.parser.find_sheets():
        if link.target in book.package.valid_files and "chartsheet" not in link.Type:
            yield Sheet(sheet.name, sheet.state == "visible", partial(book.fill, link.target))


def _transitional(data: bytes) -> bytes:
    """For what is read here, a Strict Open XML workbook differs only in its namespaces."""
    archive = ZipFile(io.BytesIO(data))
    if "_rels/.rels" not in archive.namelist() or _STRICT not in archive.read("_rels/.rels"):
        return data
    usual = {b"spreadsheetml/main": SHEET_MAIN_NS, b"officeDocument/relationships": REL_NS}
    with ZipFile(buffer := io.BytesIO(), "w") as copy:
        for name in archive.namelist():
            part = archive.read(name)
            for ending, namespace in usual.items():
                part = part.replace(_STRICT + ending, namespace.encode())
            copy.writestr(name, part)
    return buffer.getvalue()


class _Book:
    def __init__(self, data: bytes) -> None:
        self.package = package = ExcelReader(io.BytesIO(data), read_only=True, keep_links=False)
        package.read_manifest()
        package.read_workbook()
        self._epoch = 1904 if package.wb.epoch.year == 1904 else 1900
        settings = fromstring(package.archive.read(package.parser.workbook_part_name))
        self._never_calculated = any(
            each.get("fullCalcOnLoad") in _ON for each in settings.iter(_MAIN + "calcPr")
        )
        styled = ARC_STYLE in package.valid_files
        styles = fromstring(package.archive.read(ARC_STYLE)) if styled else Element("none")
        self._styles = _styles(styles)
        conditional = enumerate(styles.iterfind(f"{_MAIN}dxfs/{_MAIN}dxf"))
        self._striking = {str(number) for number, look in conditional if _strikes(look)}
        part = next((p for p in package.package.Override if p.ContentType == SHARED_STRINGS), None)
        elements = self._elements(part.PartName[1:], _MAIN + "si") if part else ()
        self._strings = [_runs(element) for element in elements]

    def fill(self, path: str, cells: Cells) -> None:
        results: defaultdict[int, dict[int, Value | Text]] = defaultdict(dict)
        number = 0
        for element in self._elements(path, _ROW, _MAIN + "mergeCell", *_CONDITIONAL):
            if element.tag in _CONDITIONAL:  # These follow the rows.
                for rule in self._striking_rules(element):
                    rule.apply(cells)
                continue
            if element.tag != _ROW:
                left, top, right, bottom = (n or 1 for n in range_boundaries(element.attrib["ref"]))
                cells.merged.append(Area(top, left - 1, bottom, right - 1))
                continue
            number = int(float(element.get("r") or number + 1))
            column = -1
            for cell in element.iter(_CELL):
                letters = cell.get("r", "").rstrip("0123456789")
                column = column_index_from_string(letters) - 1 if letters else column + 1
                if len(cell):
                    pattern, struck = self._styles.get(cell.get("s", "0"), ("General", False))
                    value = self._value(cell, pattern, struck)
                    cells.put(number, column, value, struck)
                    if self._never_calculated and cell.find(_FORMULA) is not None:
                        results[column][number] = cell.findtext(_VALUE)
            cells.hidden_rows += element.get("hidden") in _ON and number in cells.rows
        # Programs that cannot calculate store 0 for each formula, and ask Excel to do it.
        for column, stored in results.items():
            for number in stored if set(stored.values()) == {"0"} else ():
                cells.put(number, column, NOT_CALCULATED)

    def _striking_rules(self, formats: Element) -> Iterator[StrikingRule]:
        areas = (formats.get("sqref") or formats.findtext("{*}sqref", "")).split()
        for rule in formats.iterfind("{*}cfRule") if areas else ():
            if rule.get("dxfId") in self._striking or _strikes(rule):
                formula = rule.findtext("{*}formula") or rule.findtext("{*}f", "")
                if rule.get("type") == "cellIs":
                    sign = {"equal": "=", "notEqual": "<>"}.get(rule.get("operator", ""), "?")
                    formula = areas[0].partition(":")[0] + sign + formula
                yield StrikingRule(areas, formula)

    def _value(self, cell: Element, pattern: str, struck: bool) -> Value | Text:
        kind, stored = cell.get("t", "n"), cell.findtext(_VALUE)
        if kind == "inlineStr" or (kind == "s" and stored):
            runs = self._strings[int(stored)] if stored and kind == "s" else _runs(cell[-1])
            if isinstance(runs, str):
                return runs
            return Text.of((text, struck if own is None else own) for text, own in runs)
        if not stored:
            # A formula that gives "" is stored as text without a value.
            return NOT_CALCULATED if kind != "str" and cell.find(_FORMULA) is not None else None
        if kind == "n":
            number = int(stored) if stored.lstrip("-").isdigit() else float(stored)
            return as_shown(number, pattern, self._epoch)
        if kind == "d":
            return from_ISO8601(stored)
        if kind == "b":
            return stored in _ON
        return error_cell(stored) if kind == "e" else _unescaped(stored)

    def _elements(self, path: str, *tags: str) -> Iterator[Element]:
        with self.package.archive.open(path) as part:
            for _, element in iterparse(part):
                if element.tag in tags:
                    yield element
                    element.clear()


def _styles(root: Element) -> dict[str, tuple[str, bool]]:
    """For each style's number, its number format and whether it strikes through."""
    patterns = {**_OTHER_DATES, **BUILTIN_FORMATS}
    for each in root.iterfind(f"{_MAIN}numFmts/{_MAIN}numFmt"):
        patterns[int(each.attrib["numFmtId"])] = each.attrib["formatCode"]
    fonts = enumerate(root.iterfind(f"{_MAIN}fonts/{_MAIN}font"))
    struck = {str(number) for number, font in fonts if _strikes(font)}
    return {
        str(n): (patterns.get(int(xf.get("numFmtId", 0)), "General"), xf.get("fontId") in struck)
        for n, xf in enumerate(root.iterfind(f"{_MAIN}cellXfs/{_MAIN}xf"))
    }


def _strikes(font: Element) -> bool:
    return any(mark.get("val", "1") in _ON for mark in font.iter(_MAIN + "strike"))


def _runs(string: Element) -> _Runs:
    plain = _unescaped(string.findtext(_TEXT, ""))
    runs = [
        (_unescaped(run.findtext(_TEXT, "")), _strikes(run) if len(run) > 1 else None)
        for run in string.findall(_RUN)
    ]
    return [(plain, None), *runs] if runs else plain


def _unescaped(text: str) -> str:
    """Excel stores a carriage return as `_x000D_`."""
    if "_x" not in text:
        return text
    text = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
