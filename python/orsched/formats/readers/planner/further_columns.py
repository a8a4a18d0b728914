"""Columns of cases that count only where another table asks for them.

Many exports have a Ward or an Age that means nothing to a plan without wards or kinds of session.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import time, timedelta

from orsched.errors import InputError
from orsched.formats.readers.cells import as_minutes, as_number
from orsched.formats.readers.planner.attributes import FIELDS_OF
from orsched.formats.readers.planner.columns import (
    BAYS,
    CARE_FIELDS,
    CASES,
    FURTHER,
    HOURS,
    IN_BAYS,
    INPATIENTS,
    NURSES,
    ROTA,
    WARDS,
    in_english,
    same_header,
)
from orsched.formats.readers.planner.findings import READ
from orsched.formats.readers.planner.headers import columns_of
from orsched.formats.readers.planner.kind_words import OPPOSITES, attributes_in
from orsched.formats.readers.planner.table import Column, Table
from orsched.model import DAY

_OF_STAYS = ("ward", "nights", "icu nights", "hdu nights")
# Beyond this, bare numbers may as well be hours or minutes.
_MOST_BARE_NIGHTS = 100


def add_further_columns(tables: Sequence[Table], chosen: Mapping[str, str]) -> None:
    kinds = {table.kind for table in tables}
    has_wards = bool(kinds & {WARDS, BAYS})
    wanted = {"needs session", *chosen, *(_OF_STAYS if has_wards else ())}
    for attribute in {word for table in tables for word in _kinds_of_session(table)}:
        wanted.update(("attributes", *FIELDS_OF.get(attribute, ())))
    for table in (table for table in tables if table.kind in (CASES, INPATIENTS)):
        if table.is_mapped:
            continue
        used = table.used | table.dismissed
        for field, found in columns_of(table.header, IN_BAYS, chosen, without=used).items():
            if BAYS in kinds and (NURSES in kinds or field not in CARE_FIELDS):
                table.columns[field] = found
        if table.kind == INPATIENTS:
            for field in ("unsuitable bays", "side room"):  # They have their bays.
                table.columns.pop(field, None)
            continue
        for field, found in columns_of(table.header, FURTHER, chosen, without=used).items():
            if field in wanted:
                table.columns[field] = found
        for field in chosen.keys() & _OF_STAYS:
            _take_chosen(table, field, chosen[field])
        if has_wards:
            _count_in_nights(table, "bed", "nights", chosen)
            _count_in_nights(table, "icu", "icu nights", chosen)


def _kinds_of_session(table: Table) -> Iterator[str]:
    """A block's owner and a rota's cell may name one of the usual kinds too."""
    if table.kind not in (HOURS, ROTA):
        return
    for field in ("session type", "reserved", "sessions"):
        for column in table.columns.get(field, ()):
            named = (word for cell in table.values(column) for word in attributes_in(str(cell)))
            yield from (word for word in named if field == "session type" or word in OPPOSITES)


def _take_chosen(table: Table, field: str, header: str) -> None:
    """A column such as LOS is a time in bed, until the user says that it is the nights."""
    for other in ("bed", "icu"):
        if header and same_header(table.header_of(other), header):
            table.columns[field] = table.columns.pop(other)


def _count_in_nights(table: Table, timed: str, field: str, chosen: Mapping[str, str]) -> None:
    """Beside wards, a stay in days is nights on a ward, and no time in one of the rooms."""
    if chosen.get(field) == "":
        return
    columns = [
        column
        for column in table.columns.get(timed, ())
        if not same_header(column.header, chosen.get(timed, "")) and _holds_nights(table, column)
    ]
    if not columns or (field in table.columns and timed == "icu"):
        return
    if field not in table.columns:
        # "Ward nights" beside "Length of stay" leaves no doubt what follows intensive care.
        table.columns[field] = [c for c in columns if "night" in c.header.lower()] or columns
        table.findings.note(READ, f'"{table.header_of(field)}" as nights')
    table.dismissed.update(column.position for column in columns)
    table.columns[timed] = [column for column in table.columns[timed] if column not in columns]
    if not table.columns[timed]:
        del table.columns[timed]


def _holds_nights(table: Table, column: Column) -> bool:
    if column.unit is not None:
        return column.unit == DAY
    if re.fullmatch("beds?", in_english(column.header).lower()):
        return False  # These may be the numbers of beds.
    for cell in table.values(column):
        with suppress(InputError):  # Reported when the cell is read.
            number = as_number(cell, small=True)
            if isinstance(cell, time | timedelta) or (number or 0) > _MOST_BARE_NIGHTS:
                return False
            if number is None and as_minutes(cell) % DAY:
                return False
    return True
