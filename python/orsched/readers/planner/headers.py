"""Tells which table a row of headers opens, and which column holds which field."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping
from pathlib import PurePath

from orsched.readers.cells import as_text
from orsched.readers.grid import Grid, Row, column_letters
from orsched.readers.planner.columns import (
    CASES,
    EQUIPMENT,
    HOURS,
    REPEATABLE,
    ROOMS,
    SYNONYMS,
    Match,
    match,
    unit_of,
    words,
)
from orsched.readers.planner.table import Column

Columns = dict[str, list[Column]]

_ONLY_IN_CASES = {"procedure", "priority", "due", "earliest", "pre-op", "icu", "recovery"}
_DAYS = {"weekdays", "date", "from"}


def titled(grid: Grid, *stems: str) -> bool:
    """Whether the name of the sheet, or of the CSV file, has a word that begins with a stem."""
    return any(word.startswith(stems) for word in words(grid.sheet or PurePath(grid.source).stem))


def is_leave(grid: Grid) -> bool:
    return titled(grid, "leave", "holiday", "absen", "closed", "closure", "unavail", "vacation")


def recognise(grid: Grid, row: Row, chosen: Mapping[str, str]) -> tuple[str, Columns] | None:
    """The table that `row` heads. Cases are told even when their duration is missing."""
    found = {kind: _columns(row, kind, chosen) for kind in SYNONYMS}
    cases, hours = found[CASES], found[HOURS]
    about_cases = bool(_ONLY_IN_CASES & cases.keys()) or any(
        "case" in column.header.lower() for column in cases.get("id", ())
    )
    dated = bool(_DAYS & hours.keys())
    timed = "start" in hours and ("end" in hours or (dated and "duration" in hours))
    closing = dated and ("closed" in hours or "available" in hours or is_leave(grid))
    stock = _rooms_or_equipment(grid, found[ROOMS], found[EQUIPMENT])
    untimed = (closing or (dated and "times" in hours)) and "duration" not in hours
    if (timed and not (about_cases and "duration" in cases)) or (untimed and not about_cases):
        kind = HOURS
    elif not about_cases and "surgeon" not in cases and stock and _is_titled_for(grid, stock):
        kind = stock  # Even with a column such as "Hours", which could be a duration.
    elif "duration" in cases or about_cases or (not dated and "surgeon" in cases):
        kind = CASES
    elif dated and hours.keys() - _DAYS:
        kind = HOURS
    elif stock:
        kind = stock
    else:
        return None
    if kind == HOURS and "end" in hours:
        for redundant in ("duration", "times"):
            hours.pop(redundant, None)
    return kind, found[kind]


def rivals(columns: Columns) -> list[str]:
    """What to say of each field that two columns could be."""
    return [
        " and ".join(f'"{c.header}" (column {column_letters(c.position)})' for c in candidates)
        + f" could each be the {field}: rename one, or choose with "
        + f'--column "{field}={candidates[0].header}"'
        for field, candidates in columns.items()
        if len(candidates) > 1 and field not in REPEATABLE
    ]


def same_header(one: str, other: str) -> bool:
    return "".join(words(one)) == "".join(words(other)) and bool(words(one) or one == other)


def _is_titled_for(grid: Grid, kind: str) -> bool:
    return words(grid.sheet or PurePath(grid.source).stem) == words(kind)


def _rooms_or_equipment(grid: Grid, rooms: Columns, equipment: Columns) -> str | None:
    def says(columns: Columns, field: str, pattern: str) -> bool:
        return any(re.search(pattern, c.header.lower()) for c in columns.get(field, ()))

    if says(equipment, "name", "equipment|device|kit"):
        return EQUIPMENT
    if "name" in equipment and titled(grid, "equip", "device", "kit"):
        return EQUIPMENT
    if says(rooms, "name", r"room|theat|^or|^operating") or says(rooms, "kind", "kind|room"):
        return ROOMS
    if "name" in rooms and titled(grid, "room", "theat", "bed", "ward"):
        return ROOMS
    if "name" in equipment and says(equipment, "units", "unit|quantity|qty|stock"):
        return EQUIPMENT
    # A list of surgeons also has names and specialties, but not "Specialties" or a count.
    if "name" in rooms and (
        says(rooms, "specialties", "ties") or {"kind", "count"} <= rooms.keys()
    ):
        return None if titled(grid, "surgeon", "staff", "consultant") else ROOMS
    return ROOMS if rooms.keys() == {"name", "kind"} else None


def _columns(row: Row, kind: str, chosen: Mapping[str, str]) -> Columns:
    ranked: defaultdict[str, list[tuple[int, Column]]] = defaultdict(list)
    chosen = {field: header for field, header in chosen.items() if field in SYNONYMS[kind]}
    for position, cell in enumerate(row.cells):
        if not isinstance(cell, str):
            continue
        header = as_text(cell)
        fields = [field for field, wanted in chosen.items() if same_header(header, wanted)]
        matches = [Match(field, -1, unit_of(header)) for field in fields]
        if not matches and (found := match(header, kind)) and chosen.get(found.field) != "":
            matches = [found]
        for field, rank, unit in matches:
            ranked[field].append((rank, Column(position, header, unit)))
    return {
        field: [c for rank, c in columns if field in REPEATABLE or rank == min(columns)[0]]
        for field, columns in ranked.items()
    }
