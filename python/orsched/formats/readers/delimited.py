"""CSV text as a grid of cells, whichever mark separates them."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice

from orsched.errors import InputError
from orsched.formats.readers.grid import MAX_COLUMNS, Grid

# On a tie the first wins: a comma is the likeliest to stand inside a cell.
_DELIMITERS = "\t;|,"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n?|\n)', re.IGNORECASE)
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_LONGEST_ROW = 4_000_000
_OPEN_QUOTE = 'a quote (") is never closed, or a cell is far too long: mend it'


def csv_grid(text: str, source: str, is_header: Callable[[str], bool] | None = None) -> Grid:
    """Rows are numbered as a spreadsheet shows them. `is_header` helps to find the delimiter."""
    if declared := _DECLARED.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = _likeliest_delimiter(text[:50_000], is_header)
    grid, fault = _strictly(text, source, delimiter)
    if fault is None:
        return grid
    # Typed by hand, a ditto mark is a quote that stands alone in its cell.
    edge = f"[^{re.escape(delimiter)}\r\n]"
    mended, dittos = re.subn(f'(?<!{edge})"(?!{edge})', '""""', text)
    if dittos and (again := _strictly(mended, source, delimiter))[1] is None:
        return again[0]
    # A space after a closing quote is harmless. A quote left open would swallow rows.
    grid, number = Grid(source, delimiter=delimiter), 0
    try:
        for number, record in enumerate(_records(text, delimiter, grid), 1):
            if number >= fault and any(_swallows(cell, delimiter) for cell in record):
                break
            grid.add(number, record)
        else:
            return grid
    except csv.Error:
        number += 1
    raise InputError(f"{grid.place(number)}: {_OPEN_QUOTE}")


def _strictly(text: str, source: str, delimiter: str) -> tuple[Grid, int | None]:
    """The grid, up to the first row whose quotes are wrong, and that row's number."""
    grid, number = Grid(source, delimiter=delimiter), 0
    edge = f"[{re.escape(delimiter)}\r\n]"
    between_dittos = re.compile(
        f"(?=[^\r\n]*[\r\n])(?=.*{re.escape(delimiter)}){edge}.*{edge}", re.S
    )
    quoted = '"' in text
    with suppress(csv.Error):
        for number, record in enumerate(_records(text, delimiter, grid, strict=True), 1):
            if quoted and any(map(between_dittos.fullmatch, record)):
                return grid, number
            grid.add(number, record)
        return grid, None
    return grid, number + 1


def _records(text: str, delimiter: str, grid: Grid, *, strict: bool = False) -> Iterator[list[str]]:
    """A row that is too long is refused before its cells take any memory."""
    number = start = end = 0

    def lines() -> Iterator[str]:
        nonlocal end
        for line in _LINE.finditer(text):
            if (end := line.end()) - start > _LONGEST_ROW:
                grid.require_size(number + 1, 0, text.count(delimiter, start, end) + 1, 0)
                raise InputError(f"{grid.place(number + 1)}: {_OPEN_QUOTE}")
            yield line[0] if end < len(text) else line[0] + "\n"

    spaces = delimiter != " "
    for record in csv.reader(lines(), delimiter=delimiter, skipinitialspace=spaces, strict=strict):
        number, start = number + 1, end
        yield record


def _swallows(cell: str, delimiter: str) -> bool:
    return bool(re.search(r"[\r\n]", cell)) and (delimiter in cell or cell.endswith("\n"))


def _likeliest_delimiter(text: str, is_header: Callable[[str], bool] | None) -> str:
    fits = {mark: _fit(text, mark, is_header) for mark in _DELIMITERS if mark in text}
    # A mark that splits nothing reveals one header at most, and looking for headers is slow.
    if all(headers < 2 for headers, _ in fits.values()):
        fits = {mark: fits.get(mark) or _fit(text, mark, is_header) for mark in _DELIMITERS}
    return max(fits, key=fits.__getitem__)


def _fit(text: str, delimiter: str, is_header: Callable[[str], bool] | None) -> tuple[int, int]:
    """How well `delimiter` splits `text`: the headers that it reveals, then its evenness."""
    records = [record for record in islice(_records(text, delimiter, Grid("")), 100) if record]
    headers = width = 0
    for record in records:
        if is_header is None or len(record) <= headers:
            continue
        if (named := sum(map(is_header, record[:MAX_COLUMNS]))) > headers:
            headers, width = named, len(record)
    if width == 1:
        return headers, 0
    widths = Counter(len(record) for record in records)
    return headers, max((rows * (cells - 1) for cells, rows in widths.items()), default=0)
