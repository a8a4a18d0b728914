"""What the three formats of workbook have in common."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from orsched.formats.readers.grid import (
    Area,
    DayNumber,
    Grid,
    Row,
    Unreadable,
    Value,
    column_letters,
)
from orsched.wording import series

NOT_CALCULATED = Unreadable(
    "this formula has no stored result: open the workbook in Excel or LibreOffice, "
    "recalculate it and save it"
)

DAY_0 = {1900: datetime(1899, 12, 30), 1904: datetime(1904, 1, 1)}
LONGEST_STAY = 366
"""No date of a hospital's lies in a calendar's first year, but a stay of 36 hours does."""
# Quoted and escaped text, colours and currencies say nothing of dates. [h] and [mm] do.
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?!h+\]|m+\]|s+\])[^\]]*\]|general|e[+-]', re.IGNORECASE)


def error_cell(shown: str) -> Unreadable:
    return Unreadable(f"the cell shows the error {shown}: mend its formula")


class Text(NamedTuple):
    """A cell's text. If only a part of it is struck through, that part is left out."""

    text: str
    struck: bool = False
    shortened: bool = False

    @classmethod
    def of(cls, runs: Iterable[tuple[str, bool]]) -> Text:
        """Each run is a piece of text, and whether it is struck through."""
        runs = list(runs)
        struck = {struck for text, struck in runs if text.strip()}
        if len(struck) < 2:
            return cls("".join(text for text, _ in runs), struck=any(struck))
        return cls("".join(" " if out else text for text, out in runs), shortened=True)


class Cells:
    """Collects a sheet's cells, which a file may list in any order."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.rows: dict[int, list[Value]] = {}
        self.hidden_rows = 0
        self.merged: list[Area] = []
        self.may_be_struck: list[str] = []
        """The areas of conditional formats that strike through, if their rules are not followed."""
        self._struck: dict[int, set[int]] = {}
        self._shortened: list[str] = []
        self._count = 0

    def put(self, row: int, column: int, value: Value | Text, struck: bool = False) -> None:
        """Rows are counted from 1, and columns from 0."""
        if isinstance(value, Text):
            if value.shortened:
                self._shortened.append(f"{column_letters(column)}{row}")
            struck, value = value.struck, value.text
        if value is None or (isinstance(value, str) and not value.strip()):
            return
        cells = self.rows.setdefault(row, [])
        if column >= len(cells):
            self._count += column + 1 - len(cells)
            self.grid.require_size(row, len(self.rows), column + 1, self._count)
            cells += [None] * (column + 1 - len(cells))
        cells[column] = value
        if struck:
            self.strike(row, column)

    def strike(self, row: int, column: int) -> None:
        self._struck.setdefault(row, set()).add(column)

    def finish(self, notes: list[str]) -> Grid:
        grid = self.grid
        for number in sorted(self.rows):
            grid.add(number, self.rows.pop(number), frozenset(self._struck.get(number, ())))
        grid.merged = self.merged
        _fill_merged(grid)
        if self.hidden_rows:
            notes.append(
                f"{grid.place()}: hidden or filtered rows ({self.hidden_rows}) were read too"
            )
        if self.may_be_struck:
            notes.append(
                f"{grid.place()}: conditional formatting may strike through "
                f"{series(list(dict.fromkeys(self.may_be_struck)), 5)}, and those rows were read "
                "all the same; to leave one out, give it a status such as Cancelled"
            )
        if self._shortened:
            notes.append(
                f"{grid.place()}: words that are struck through were left out of "
                + series(self._shortened, 10)
            )
        return grid


class Sheet(NamedTuple):
    name: str
    visible: bool
    fill: Callable[[Cells], None]

    def read(self, source: str, notes: list[str]) -> Grid:
        cells = Cells(Grid(source, self.name))
        self.fill(cells)
        return cells.finish(notes)


def as_shown(number: float, pattern: str, epoch: int) -> Value:
    """What a number stands for under Excel's format `pattern`. The `epoch` is 1900 or 1904."""
    kind = _kind_of(pattern)
    if kind == "padded" and number >= 0 and number == int(number):
        return str(int(number)).zfill(len(pattern))  # An id shown as 0042.
    if kind in ("number", "padded"):
        return counted_from(DAY_0[epoch], number)
    try:
        length = timedelta(milliseconds=round(number * 86_400_000))
        if kind == "date" and timedelta() <= length < timedelta(days=1):
            return (datetime.min + length).time()
        return length if kind == "elapsed" or number <= LONGEST_STAY else DAY_0[epoch] + length
    except OverflowError:
        return Unreadable(f"the cell is formatted as a date, but {number:g} is none: retype it")


def counted_from(day_0: datetime, number: float) -> float:
    """A number that may be a date which lost its format remembers its workbook's calendar."""
    if day_0 == DAY_0[1900] or not 10_000 <= number < 100_000:
        return number
    return DayNumber(number, day_0)


@lru_cache(maxsize=1024)
def _kind_of(pattern: str) -> str:
    if re.fullmatch("00+", pattern):
        return "padded"
    codes = _LITERAL.sub("", pattern).split(";")[0].lower()
    return "elapsed" if "[" in codes else "date" if re.search("[dmyhs]", codes) else "number"


def _fill_merged(grid: Grid) -> None:
    """A cell merged downwards speaks for each row that it spans."""
    position = {row.number: index for index, row in enumerate(grid.rows)}
    for top, left, bottom, _ in grid.merged:
        if top not in position or (value := grid.rows[position[top]].at(left)) is None:
            continue
        struck = grid.rows[position[top]].struck & {left}
        for index in range(position[top] + 1, len(grid.rows)):
            row = grid.rows[index]
            if row.number > bottom:
                break
            cells = [*row.cells, *[None] * (left + 1 - len(row.cells))]
            cells[left] = value
            grid.rows[index] = Row(row.number, tuple(cells), row.struck | struck)
