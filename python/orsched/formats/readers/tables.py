"""Files and data frames as grids of cells."""

from __future__ import annotations

import re
from collections.abc import Collection
from datetime import date, time, timedelta
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from orsched.errors import InputError
from orsched.formats.readers.delimited import csv_grid
from orsched.formats.readers.grid import MAX_ROWS, Grid, Value
from orsched.formats.readers.text import decode, is_workbook


def read_grids(
    data: bytes,
    source: str,
    notes: list[str] | None = None,
    *,
    unhide: Collection[str] = (),
    prefer: str | None = None,
) -> list[Grid]:
    """The sheets of a workbook, or the one grid of a CSV file.

    Hidden sheets are read only if `unhide` names them. A sheet called `prefer` is read alone.
    """
    if is_workbook(data):
        from orsched.formats.readers.workbook import workbook_grids

        return workbook_grids(data, source, [] if notes is None else notes, unhide, prefer)
    return [csv_grid(decode(data, source, notes), source)]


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
