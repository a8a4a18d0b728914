"""Workbooks, CSV text and data frames as grids of cells."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from datetime import date, time, timedelta
from decimal import Decimal
from itertools import islice
from numbers import Integral, Real
from typing import Any

from orsched.errors import InputError
from orsched.readers.grid import MAX_ROWS, Grid, Value
from orsched.readers.text import decode, is_workbook

# On a tie the first wins: a comma is the likeliest to stand inside a cell.
_DELIMITERS = "\t;|,"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n?|\n)', re.IGNORECASE)


def read_grids(data: bytes, source: str, notes: list[str] | None = None) -> list[Grid]:
    """The sheets of a workbook, or the one grid of a CSV file."""
    if is_workbook(data):
        from orsched.readers.workbook import workbook_grids

        return workbook_grids(data, source, [] if notes is None else notes)
    return [csv_grid(decode(data, source, notes), source)]


def csv_grid(text: str, source: str, is_header: Callable[[str], bool] | None = None) -> Grid:
    """Rows are numbered as a spreadsheet shows them. `is_header` helps to find the delimiter."""
    if declared := _DECLARED.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda mark: _fit(text[:50_000], mark, is_header))
    grid = Grid(source, delimiter=delimiter)
    records = _records(text + "\n", delimiter, strict=True)
    number = 0
    try:
        for number, record in enumerate(records, 1):
            grid.add(number, record)
        return grid
    except csv.Error:
        grid.rows.clear()
    # A space after a closing quote is harmless. A quote left open would swallow rows.
    first_fault = number + 1
    try:
        for number, record in enumerate(_records(text + "\n", delimiter), 1):
            if number >= first_fault and any(_swallows(cell, delimiter) for cell in record):
                break
            grid.add(number, record)
        else:
            return grid
    except csv.Error:
        number += 1
    raise InputError(
        f'{grid.place(number)}: a quote (") is never closed, or a cell is far too long: mend it'
    )


def is_frame(source: object) -> bool:
    """Whether `source` is a data frame of pandas or Polars, neither of which we import."""
    return hasattr(source, "columns") and (
        hasattr(source, "itertuples") or hasattr(source, "iter_rows")
    )


def frame_grid(frame: Any, source: str) -> Grid:
    """Rows are numbered by position from 0, as `iloc` counts them."""
    if len(frame) > MAX_ROWS:
        raise InputError(f"{source} has more than {MAX_ROWS:,} rows, the limit")
    if hasattr(frame, "itertuples"):
        named = [name for name in frame.index.names if name not in (None, *frame.columns)]
        frame = frame.reset_index(level=named) if named else frame
        records = frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)
    else:
        records = frame.iter_rows()
    headers = [str(header) for header in frame.columns]
    grid = Grid(source)
    # pandas renames a repeated header to "Duration.1", which would hide the ambiguity.
    originals = (re.sub(r"\.\d+$", "", header) for header in headers)
    grid.add(-1, (o if o in headers else h for o, h in zip(originals, headers, strict=True)))
    for number, record in enumerate(records):
        grid.add(number, map(_plain, record))
    return grid


def _plain(value: Any) -> Value:
    if hasattr(value, "to_pydatetime"):
        value = value.to_pydatetime(warn=False)
    if value is None or isinstance(value, str | bool | date | time | timedelta):
        return value  # type: ignore[no-any-return, unused-ignore]
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real | Decimal):
        return float(value) if value == value else None  # NaN is a blank.
    if isinstance(value, set | frozenset):
        value = sorted(value, key=str)
    if isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 1:
        return "; ".join(map(str, value))
    return str(value)


def _records(text: str, delimiter: str, *, strict: bool = False) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ", strict=strict)


def _swallows(cell: str, delimiter: str) -> bool:
    return bool(re.search(r"[\r\n]", cell)) and (delimiter in cell or cell.endswith("\n"))


def _fit(text: str, delimiter: str, is_header: Callable[[str], bool] | None) -> tuple[int, int]:
    """How well `delimiter` splits `text`: the headers that it reveals, then its evenness."""
    records = [record for record in islice(_records(text, delimiter), 100) if record]
    headers = 0
    if is_header is not None and records:
        header = max(records, key=lambda record: sum(map(is_header, record)))
        headers = sum(map(is_header, header))
        if headers and len(header) == 1:
            return headers, 0
    widths = Counter(len(record) for record in records)
    return headers, max((rows * (width - 1) for width, rows in widths.items()), default=0)
