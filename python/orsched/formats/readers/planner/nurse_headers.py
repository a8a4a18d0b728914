"""Tells a roster of ward nurses from the theatres' staff and hours, and knows its shifts."""

from __future__ import annotations

import re
from collections.abc import Container, Mapping, Sequence
from contextlib import suppress

from orsched.errors import InputError
from orsched.formats.readers import languages
from orsched.formats.readers.cells import as_text, quoted
from orsched.formats.readers.grid import Grid, Row, Value
from orsched.formats.readers.languages import unaccented
from orsched.formats.readers.planner.columns import CASES, HOURS, NURSES
from orsched.formats.readers.planner.headers import Columns, columns_of, says, titled
from orsched.formats.readers.planner.names import pieces
from orsched.formats.readers.planner.rota_cells import (
    are_days,
    label_text,
    read_label,
    with_english_weekdays,
)
from orsched.formats.readers.planner.table import Column, as_yes
from orsched.formats.readers.planner.week import SESSION, as_times

_SHIFTS = {
    "early": ("early shift", "morning"),
    "day": ("day shift",),
    "late": ("late shift", "afternoon"),
    "night": ("night shift",),
}
_LONG_DAY = 11 * 60
_OF_CASES = {"procedure", "priority", "due", "surgeon"}


def roster_columns(
    grid: Grid, row: Row, below: Sequence[Row], chosen: Mapping[str, str], *, certain: bool
) -> Columns | None:
    """If `row` heads a roster: with a row for each duty, or a column for each day."""
    columns = columns_of(row, NURSES, chosen)
    if "name" not in columns and not certain:
        return None
    if "duty" not in columns:
        used = {column.position for found in columns.values() for column in found}
        days = day_columns(row, used)
        columns |= {"duties by day": days} if days else {}
    if certain:
        return columns or None
    cases, hours = columns_of(row, CASES, chosen), columns_of(row, HOURS, chosen)
    duties = columns.get("duty") or columns.get("duties by day")
    if not duties or _OF_CASES & cases.keys() or "room" in hours:
        return None
    if "duration" in cases and not says(cases, "duration", "^hours"):
        return None
    of_nurses = says(columns, "name", "nurse") or titled(grid, "nurs")
    if says(columns, "max workload", "max|most|limit|load") or (of_nurses and "ward" in columns):
        return columns
    # The theatres' nurses have times, or sessions such as AM, and the wards' have shifts.
    cells = (label_text(own.at(column.position)) for own in below for column in duties)
    has_shifts = "start" not in hours and any(map(_is_ward_shift, cells))
    return columns if has_shifts and (of_nurses or columns.keys() & {"ward", "skill"}) else None


def day_columns(row: Row, used: Container[int] = ()) -> list[Column]:
    days = [
        Column(n, label_text(day), None)
        for n, cell in enumerate(with_english_weekdays(row).cells)
        if n not in used and (day := read_label(cell).get("weekdays"))
    ]
    return days if are_days(days) else []


def as_shifts(value: Value) -> list[str]:
    """Those of `Early`, `E+L` or `07:00-15:00`. None for a day off."""
    text = unaccented(as_text(value)[:100]).lower().rstrip(".")
    if languages.means(text, "day off"):
        return []
    shifts = [_shift(re.sub(r" (shift|duty)$", "", part)) for part in pieces(text, "[;,/+&]| and ")]
    if None in shifts:
        raise InputError(f"{quoted(value)} is not a shift: write early, late, night, day or off")
    return list(filter(None, shifts))


def _shift(text: str) -> str | None:
    with suppress(InputError):
        start, end = as_times(text)
        if 4 * 60 <= start < 11 * 60:
            return "day" if end - start >= _LONG_DAY else "early"
        return "late" if 11 * 60 <= start < 18 * 60 else "night"
    return next((shift for shift, said in _SHIFTS.items() if languages.means(text, *said)), None)


def _is_ward_shift(text: str) -> bool:
    return as_yes(text) is None and not SESSION.fullmatch(text) and bool(_shift(text.lower()))
