"""The part of a draft's mapping that the planner has corrected, or has taken over from before."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from orsched.board import fields
from orsched.errors import InputError
from orsched.formats.readers.grid import Grid
from orsched.formats.readers.planner.columns import HISTORY, REPEATABLE, ROTA
from orsched.formats.readers.planner.inspection import ShownTable
from orsched.formats.readers.planner.mapped import LEAST_SHARE, likeness, place_of
from orsched.formats.readers.planner.mapping import (
    NOT_READ,
    UNUSED,
    InputMapping,
    TableMapping,
    checked_column,
    parse_mapping,
)
from orsched.formats.readers.planner.table import UNDECIDED

_Place = tuple[str, str | None]


class Remembered(NamedTuple):
    plan: str
    tables: Sequence[TableMapping]


def tables_of(text: str | None) -> Sequence[TableMapping]:
    return parse_mapping(text, "the stored mapping").tables if text else ()


class Corrections:
    """By file and sheet. The tables of all others are guessed."""

    def __init__(self, stored: str | None, others: Sequence[Remembered]) -> None:
        self._own, self.others = list(tables_of(stored)), others
        self._by_place: dict[_Place, list[TableMapping]] = {}
        self._seen: set[_Place] = set()
        for table in self._own:
            self._by_place.setdefault((table.file, table.sheet), []).append(table)

    def mapping(self, grids: Sequence[Grid]) -> InputMapping:
        tables = [own for grid in grids for own in self._by_place.get(place_of(grid), ())]
        return InputMapping(tables, is_partial=True)

    def covers(self, grid: Grid) -> bool:
        return place_of(grid) in self._by_place

    def take(self, tables: Sequence[TableMapping]) -> None:
        """Those of a mapping's file, which hold for every sheet that is like them."""
        self._own, self._seen = list(tables), set()

    def meet(self, new: Iterable[Grid]) -> None:
        """A new export is read as this plan's last was, so that a changed header shows."""
        for grid in (grid for grid in new if place_of(grid) not in self._seen):
            self._seen.add(place_of(grid))
            self._set(grid, _like(grid, self._own, LEAST_SHARE))

    def offer(self, grid: Grid) -> Remembered | None:
        """The latest other plan's tables that have the very headers of `grid`."""
        found = (Remembered(own.plan, _like(grid, own.tables, 1)) for own in self.others)
        return None if self.covers(grid) else next((own for own in found if own.tables), None)

    def accept(self, grid: Grid) -> None:
        if offer := self.offer(grid):
            self._set(grid, offer.tables)

    def forget(self, grid: Grid) -> None:
        self._set(grid, [])

    def expect_again(self, name: str) -> None:
        """A file that replaces one of its name is read as that was last corrected."""
        places = {place for place in self._seen if place[0] == name}
        corrected = [table for place in places for table in self._by_place.get(place, ())]
        self._own = [*corrected, *(t for t in self._own if (t.file, t.sheet) not in places)]
        self._seen -= places

    def keep(self, shown: Sequence[ShownTable]) -> None:
        """The tables of one sheet, as they are read now."""
        self._set(shown[0].grid, [table.mapping for table in shown])

    def edit(self, shown: Sequence[ShownTable], index: int, request: fields.Fields) -> None:
        table = shown[index]._replace(mapping=_edited(shown[index].mapping, request))
        self.keep([*shown[:index], table, *shown[index + 1 :]])

    def drop_logs(self, kept: Iterable[Grid]) -> None:
        """A case log is kept under headers of the board's own."""
        for grid in kept:
            own = self._by_place.get(place_of(grid), ())
            if any(t.kind == HISTORY.lower() and likeness(grid, t) < 1 for t in own):
                self.forget(grid)

    def _set(self, grid: Grid, tables: Sequence[TableMapping]) -> None:
        file, sheet = place = place_of(grid)
        self._by_place[place] = [replace(table, file=file, sheet=sheet) for table in tables]
        if not tables:
            del self._by_place[place]


def _like(grid: Grid, tables: Sequence[TableMapping], least: float) -> list[TableMapping]:
    """Those of the one sheet that `grid` is most like."""

    def fit(table: TableMapping) -> tuple[float, bool]:
        if table.kind in NOT_READ or table.kind == ROTA.lower():
            return (least if least < 1 and table.names(grid) else 0), True
        return likeness(grid, table), table.names(grid)

    best = max(tables, key=fit, default=None)
    if best is None or fit(best)[0] < least:
        return []
    return [table for table in tables if (table.file, table.sheet) == (best.file, best.sheet)]


def _edited(table: TableMapping, request: fields.Fields) -> TableMapping:
    """With a column's new `field` or `unit`, or the `meaning` of one of its words."""
    header = fields.text(request, "header")
    if header not in table.columns:
        raise InputError(f'there is no column "{header}"')
    kind = "cases" if table.kind == UNDECIDED else table.kind
    columns, old = dict(table.columns), table.columns[header]
    said: dict[str, object] = {"field": list(old.fields), "unit": old.unit, "words": old.words}
    if "field" in request:
        said = {"field": (field := fields.text(request, "field"))}
        for other, own in columns.items():
            if field in own.fields and field not in (*REPEATABLE, UNUSED):
                columns[other] = checked_column(UNDECIDED, kind, other)
    elif "unit" in request:
        said["unit"] = fields.text(request, "unit") if request["unit"] else None
    else:
        word, meaning = (fields.text(request, name) for name in ("word", "meaning"))
        said["words"] = {**(old.words or {}), word: meaning}
    columns[header] = checked_column(said, kind, f'"{header}"')
    return replace(table, kind=kind, columns=columns)
