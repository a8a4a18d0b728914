"""The columns that give a case its place in the queue: when it was listed, and its claim."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime, timedelta

from orsched.errors import InputError
from orsched.formats.readers.cells import as_datetime, as_number, as_text, as_whole, quoted
from orsched.formats.readers.grid import Value
from orsched.formats.readers.planner.columns import CASES, words
from orsched.formats.readers.planner.table import Column, Record, Table
from orsched.formats.readers.planner.targets import CATEGORY
from orsched.model import DAY, MAX_MINUTE, Clock
from orsched.model.surgery import MAX_CLAIM

_LONGEST_WAIT = MAX_MINUTE // DAY - 1


def choose_listing_column(table: Table, chosen: Mapping[str, str]) -> None:
    """Exports often have several such columns, and "Added" may hold a name or a tick."""
    if "listed" in table.columns and "listed" not in chosen:
        dated = [c for c in table.columns.pop("listed") if not _is_no_date(table, c)]
        # A referral comes before the listing, so it stands in only where that is missing.
        dated.sort(key=lambda column: "refer" in column.header.lower())
        if dated:
            table.columns["listed"] = dated[:1]
    if "days waiting" in chosen and "listed" not in chosen and "days waiting" in table.columns:
        table.columns.pop("listed", None)
    if "listed" in table.columns:
        table.columns.pop("days waiting", None)


def choose_category_column(table: Table, chosen: Mapping[str, str]) -> None:
    """The header "Category" could mean anything, unless its cells are like `Cat 2`."""
    if table.kind != CASES or "priority" in table.columns or "priority" in chosen:
        return
    used = {column.position for columns in table.columns.values() for column in columns}
    for position, header in enumerate(table.header.cells):
        if position not in used and str(header).lower() in ("cat", "category"):
            column = Column(position, str(header), None)
            values = table.values(column)
            if values and all(CATEGORY.match(str(value)) for value in values):
                table.columns.setdefault("priority", [column])


def read_listed(record: Record, clock: Clock) -> int | None:
    """The minute at which the case was listed. Days waiting count up to the plan's start."""

    def from_date(value: Value) -> int:
        moment = as_datetime(value, record.table.date_order)
        if abs(moment.date() - clock.start.date()) > timedelta(days=_LONGEST_WAIT):
            raise InputError(f"{moment.date()} is decades from the plan's start: correct the year")
        return clock.to_minute(moment)

    def from_days(value: Value) -> int:
        if isinstance(value, str):
            value = as_text(value).lower().removesuffix("s").removesuffix("day")
        return clock.to_minute(clock.start - timedelta(days=as_whole(value, 0, _LONGEST_WAIT)))

    if "listed" in record.table.columns:
        return record.get("listed", from_date)
    return record.get("days waiting", from_days)


def read_claim(record: Record) -> float | None:
    def claim(value: Value) -> float:
        number = as_number(value)
        if number is None or not 0 <= number <= MAX_CLAIM:
            raise InputError(
                f"{quoted(value)} is not a claim: use a number from 0 to {MAX_CLAIM:,.0f}, "
                'or leave the column out with --column "claim="'
            )
        return number

    if "claim" in record.table.columns and not record.has("claim"):
        record.warn("a blank claim was worked out from minutes, priority and queue")
    return record.get("claim", claim)


def _is_no_date(table: Table, column: Column) -> bool:
    """Whether a header of one word stands over no date at all."""
    values = (row.at(column.position) for row in table.rows)
    return len(words(column.header)) == 1 and not any(map(_as_date, values))


def _as_date(value: Value) -> datetime | None:
    for order in ("dmy", "mdy") if value is not None else ():
        try:
            return as_datetime(value, order)
        except InputError:
            continue
    return None
