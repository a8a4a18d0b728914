"""A mapping, which says what each table and column of a planner's files is, and its TOML file."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from os import PathLike, fspath
from pathlib import PurePath
from typing import Any

from orsched.errors import InputError
from orsched.formats.readers.cells import DATE_ORDERS, as_unit
from orsched.formats.readers.grid import Grid
from orsched.formats.readers.planner.columns import NOTATIONS
from orsched.formats.readers.planner.fields import MEANINGS, TABLE_KINDS, TIMED, fields_of
from orsched.formats.readers.planner.table import UNDECIDED
from orsched.formats.readers.text import decode, read_bytes
from orsched.formats.readers.toml_file import Section, parse_toml
from orsched.messages import Finding, placed
from orsched.model import saving

FORMAT, VERSION = "orsched-mapping", 1
UNUSED, NO_TABLE = "unused", "none"
NOT_READ = (NO_TABLE, UNDECIDED)
_KINDS = [*TABLE_KINDS, *NOT_READ]
_OPTIONS = {"encoding": str, "first_week": date, "cycle_weeks": int}
_ADVICE = """\
# What each table and column is. Give this file to --mapping, and nothing is guessed.
# A column is a field, or "unused". One that is "undecided" is not used either, and gets a warning.
"""


@dataclass(frozen=True)
class ColumnMapping:
    fields: tuple[str, ...] = ()
    unit: str | None = None
    words: Mapping[str, str] | None = None
    """The meaning of each word that it may hold. None leaves that to orsched's own words."""
    is_undecided: bool = False
    comment: str = field(default="", compare=False)


@dataclass(frozen=True)
class TableMapping:
    file: str
    sheet: str | None
    kind: str
    columns: Mapping[str, ColumnMapping] = field(default_factory=dict)
    """By header. The second of two that are the same ends in ` #2`."""
    date_order: str | None = None
    week: str | None = None

    @property
    def name(self) -> str:
        return self.sheet or self.file

    def names(self, grid: Grid) -> bool:
        """An export's file has another name each week, but its sheets keep theirs."""
        return self.name.casefold() == (grid.sheet or PurePath(grid.source).name).casefold()


@dataclass(frozen=True)
class InputMapping:
    """What `orsched.inspect` returns, and `orsched.read` takes as its `mapping`."""

    tables: Sequence[TableMapping] = ()
    options: Mapping[str, object] = field(default_factory=dict)
    """Those of `orsched.read` that belong to the files' form."""
    is_partial: bool = False
    """Whether each table is only for its very file and sheet, and all others are guessed."""

    def __str__(self) -> str:
        options = {"format": FORMAT, "version": VERSION, **self.options}
        lines = [*_pairs(options), *(line for table in self.tables for line in _lines(table))]
        return _ADVICE + "\n".join(lines) + "\n"

    def write(self, path: str | PathLike[str]) -> None:
        """A different file that is there already is kept as a backup: it may have been edited."""
        saving.save(str(self), path)


def load_mapping(given: object) -> InputMapping:
    if isinstance(given, InputMapping):
        return given
    if not isinstance(given, str | PathLike):
        raise InputError(f"mapping must be a path or what orsched.inspect returned, not {given!r}")
    return parse_mapping(decode(read_bytes(given), fspath(given)), fspath(given))


def parse_mapping(text: str, source: str) -> InputMapping:
    stored = parse_toml(text, source)
    if stored.get("format") != FORMAT:
        raise InputError(Finding(source, "this is no mapping", "make one with orsched inspect"))
    top = Section(stored, source, ("format", "version", "table", *_OPTIONS))
    if top.get("version", int) != VERSION:
        raise top.fault(f"only version {VERSION} is known", "install the orsched that made it")
    tables = enumerate(top.get("table", list) or (), 1)
    return InputMapping(
        [_table(table, f"{source}, table {number}") for number, table in tables],
        {name: top.get(name, kind) for name, kind in _OPTIONS.items() if name in stored},
    )


def _table(stored: object, place: str) -> TableMapping:
    section = Section(stored, place, ("file", "sheet", "kind", "date_order", "week", "columns"))
    kind = section.check(section.get("kind", str) or "", _KINDS, "kind of table")
    if order := section.get("date_order", str):
        section.check(order, DATE_ORDERS, "order of dates")
    columns = {
        header: checked_column(column, kind, f'{place}, column "{header}"')
        for header, column in (section.get("columns", dict) or {}).items()
    }
    file, sheet = section.get("file", str) or "", section.get("sheet", str)
    return TableMapping(file, sheet, kind, columns, order, section.get("week", str))


def checked_column(stored: Any, kind: str, place: str) -> ColumnMapping:
    stored = stored if isinstance(stored, dict) else {"field": stored}
    section = Section(stored, place, ("field", "unit", "words"))
    named = stored.get("field", "")
    if named in (UNUSED, UNDECIDED) or kind in NOT_READ:
        return ColumnMapping(is_undecided=named == UNDECIDED)
    known = [*fields_of(kind), UNUSED]
    named = named if isinstance(named, list) and named else [named]
    fields = tuple(section.check(each, known, "field") for each in named)
    if (unit := section.get("unit", str)) and not TIMED.intersection(fields):
        raise section.fault(f"the {fields[0]} has no unit", "leave it out")
    try:
        if unit and unit not in NOTATIONS:
            as_unit(unit)
    except InputError as error:
        raise InputError(placed(place, error.messages[0])) from None
    words = section.get("words", dict)
    return ColumnMapping(fields, unit, None if words is None else _words(words, fields[0], section))


def _words(stored: dict[str, object], field: str, section: Section) -> dict[str, str]:
    if field not in MEANINGS:
        raise section.fault(f"the {field} has no words to explain", "leave them out")
    words = {word: str(meaning) for word, meaning in stored.items()}
    for word, meaning in words.items():
        if MEANINGS[field]:
            section.check(meaning, [*MEANINGS[field], UNDECIDED], "meaning")
        elif meaning != UNDECIDED and not (meaning.isdecimal() and 0 < int(meaning[:9]) < 10**7):
            raise section.fault(f'"{word}" needs a number', "give 1 to the most urgent")
    return words


def _lines(table: TableMapping) -> Iterator[str]:
    yield "\n[[table]]"
    said = {key: getattr(table, key) for key in ("file", "sheet", "kind", "date_order", "week")}
    yield from _pairs(said)
    if table.columns:
        yield "\n[table.columns]"
    for header, column in table.columns.items():
        named = list(column.fields) or [UNDECIDED if column.is_undecided else UNUSED]
        fields = _value(named if named[1:] else named[0])
        if column.unit is None and column.words is None:
            yield f"{_value(header)} = {fields}" + (column.comment and f"  # {column.comment}")
            continue
        yield f"{_value(header)}.field = {fields}"
        if column.unit:
            yield f"{_value(header)}.unit = {_value(column.unit)}"
        if column.words == {}:
            yield f"{_value(header)}.words = {{}}"
        for word, meaning in (column.words or {}).items():
            said_as = meaning if meaning.isdecimal() else _value(meaning)
            yield f"{_value(header)}.words.{_value(word)} = {said_as}"


def _pairs(values: Mapping[str, object]) -> list[str]:
    return [f"{key} = {_value(value)}" for key, value in values.items() if value is not None]


def _value(value: object) -> str:
    """JSON's texts and lists are TOML's too, but for the character DEL."""
    if isinstance(value, date):
        return value.isoformat()
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
