"""Settles whether each file writes the day or the month first."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from orsched.formats.readers.cells import date_order_of, is_ambiguous_date, quoted
from orsched.formats.readers.grid import Value
from orsched.formats.readers.planner.findings import READ, Findings
from orsched.formats.readers.planner.table import Record, Table

_FIELDS = (
    *("earliest", "due", "listed", "weekdays", "date", "from", "until", "start", "end"),
    *("admitted", "discharge"),
)
_FIRST = {"dmy": "day", "mdy": "month"}


class _Date(NamedTuple):
    record: Record
    field: str
    value: Value

    def __str__(self) -> str:
        return f"{quoted(self.value)} ({self.record.table.grid.place(self.record.row.number)})"


def range_ends(value: Value) -> list[Value]:
    """The two ends of `2027-01-04 to 2027-01-08`; of any other cell, the cell."""
    if not isinstance(value, str):
        return [value]
    return list(re.split(r" (?:to|until|-) | ?(?:\u2013|\.\.) ?", value[:200], flags=re.IGNORECASE))


def settle_date_order(tables: Sequence[Table], given: str | None, findings: Findings) -> None:
    """A date such as 17/06/2020 settles its own file, and files that have no such date."""
    dates: dict[str, list[_Date]] = {table.grid.source: [] for table in tables}
    for table in tables:
        dates[table.grid.source] += _dates(table)
    proofs = {
        source: {order: d for d in reversed(found) if (order := date_order_of(d.value))}
        for source, found in dates.items()
    }
    anywhere = {order: d for found in proofs.values() for order, d in found.items()}
    for source, found in dates.items():
        order = given or _order(found, proofs[source], anywhere, findings)
        _warn_of_swaps(found, findings)
        for table in tables:
            if table.grid.source == source:
                table.date_order = order


def _dates(table: Table) -> Iterator[_Date]:
    """Each only where it first stands in its column."""
    for column in table.columns.get("duties by day", ()):
        yield _Date(Record(table, table.header), "duties by day", column.header)
    for field in _FIELDS:
        seen = set()
        for record in table if field in table.columns else ():
            if isinstance(value := record.raw(field), str | datetime) and value not in seen:
                seen.add(value)
                yield from (_Date(record, field, end) for end in range_ends(value))


def _order(
    found: Sequence[_Date], own: dict[str, _Date], anywhere: dict[str, _Date], findings: Findings
) -> str | None:
    if len(own) > 1:
        findings.errors.append(
            f"{own['dmy']} has the day first, but {own['mdy']} the month: "
            "write all dates in one way, best like 2027-01-04"
        )
    doubtful = next((date for date in found if is_ambiguous_date(date.value)), None)
    if doubtful is None:
        return None
    if len(proofs := own or anywhere) == 1:
        [(order, proof)] = proofs.items()
        findings.note(READ, f"dates with the {_FIRST[order]} first, as in ", proof)
        return order
    if not own:
        doubtful.record.fail(
            doubtful.field,
            f"{quoted(doubtful.value)} could have the day or the month first: "
            "give --date-order dmy or --date-order mdy",
        )
    return "dmy"  # Only so that the error above is not repeated for every date.


def _warn_of_swaps(found: Sequence[_Date], findings: Findings) -> None:
    """Excel in the wrong language swaps day and month where it can, and leaves the rest as text."""
    for column in dict.fromkeys((date.record.table, date.field) for date in found):
        values = [d.value for d in found if (d.record.table, d.field) == column]
        real = [value for value in values if isinstance(value, datetime)]
        typed = [value for value in values if not isinstance(value, datetime)]
        if real and typed and all(v.day <= 12 for v in real) and all(map(date_order_of, typed)):
            table, field = column
            findings.warn(
                f"{table.place(None, table.columns[field][0])} mixes date cells with dates as "
                "text: check that Excel did not swap day and month in the date cells"
            )
