"""A CSV file that grows by a row for each finished run, so that a benchmark can be resumed."""

from __future__ import annotations

import csv
import io
from collections.abc import Mapping, Sequence
from pathlib import Path

from orsched import InputError
from orsched.formats.writers.files import replace_atomically, require_writable


class ResultsFile:
    """`rows` are text, whether they were found in the file or added since."""

    def __init__(self, path: Path, columns: Sequence[str]) -> None:
        require_writable(path)
        self._path, self._columns = path, list(columns)
        text = path.read_text("utf-8") if path.exists() else ""
        header, *lines = list(csv.reader(io.StringIO(text))) or [self._columns]
        if header != self._columns or any(len(line) != len(header) for line in lines):
            raise InputError(f"{path} holds other results: choose another --out")
        self.rows = [dict(zip(header, line, strict=True)) for line in lines]

    def find(self, **cells: object) -> dict[str, str] | None:
        """The first row that has these cells."""
        wanted = _as_text(cells).items()
        return next((row for row in self.rows if wanted <= row.items()), None)

    def add(self, **cells: object) -> dict[str, str]:
        """Store a row. The file is replaced whole, so an interruption leaves no half of a row."""
        row = dict.fromkeys(self._columns, "") | _as_text(cells)
        writer = csv.DictWriter(buffer := io.StringIO(), self._columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows([*self.rows, row])
        replace_atomically(self._path, buffer.getvalue().encode("utf-8"))
        self.rows.append(row)
        return row


def _as_text(cells: Mapping[str, object]) -> dict[str, str]:
    return {column: "" if cell is None else str(cell) for column, cell in cells.items()}
