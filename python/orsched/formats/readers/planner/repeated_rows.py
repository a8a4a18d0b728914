"""Rows that list one operation twice, as happens where two exports are pasted together."""

from __future__ import annotations

import re

from orsched.formats.readers import languages
from orsched.formats.readers.grid import Value
from orsched.formats.readers.planner.columns import words
from orsched.formats.readers.planner.names import key
from orsched.formats.readers.planner.patients import read_patient
from orsched.formats.readers.planner.table import Table

_SIDE = re.compile(r"side|lateral|lado|seite|\beye\b|\bl r\b")
# Many patients share these.
_NO_IDENTITY = re.compile(r"age|sex|gender|title|town|city|county|country")


def warn_of_repeated_rows(table: Table) -> None:
    """Two rows that name no patient may well be two patients."""
    unused = {column.position: " ".join(words(column.header)) for column in table.unused()}
    personal = [
        position
        for position, header in unused.items()
        if languages.mentions(header, "personal header") and not _NO_IDENTITY.fullmatch(header)
    ]
    if "patient" not in table.columns and not personal:
        return
    fields = table.columns.keys() & {"procedure", "further procedures", "listed", "after"}
    fields = fields if "procedure" in fields else table.columns.keys() - {"id", "patient"}
    compared = [column.position for field in fields for column in table.columns[field]]
    compared += (position for position, header in unused.items() if _SIDE.search(header))
    first: dict[tuple[object, ...], int] = {}
    for record in table:
        row = record.row
        if "patient" in table.columns:
            who: object = read_patient(record)
        else:
            who = tuple(_plain(row.at(n)) for n in personal) if any(map(row.at, personal)) else None
        operation = (who, *map(_plain, map(row.at, compared)))
        if who and (other := first.setdefault(operation, row.number)) != row.number:
            table.warn(
                "the same patient has the same operation twice, and both were planned",
                f"rows {other} and {row.number}",
                remedy="if it is one operation, delete a row",
            )


def _plain(cell: Value) -> Value:
    return key(cell) if isinstance(cell, str) else cell
