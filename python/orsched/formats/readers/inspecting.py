"""Reads files only to show how they are read."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from inspect import signature
from typing import NamedTuple

from orsched.errors import InputError
from orsched.formats.readers import read, read_sources
from orsched.formats.readers.planner.inspection import ShownTable, mapping_of, shown_tables
from orsched.formats.readers.planner.mapping import InputMapping
from orsched.formats.readers.planner.reading import Reading


class Inspection(NamedTuple):
    mapping: InputMapping
    tables: list[ShownTable]
    notes: Sequence[str]
    warnings: Sequence[str]
    errors: Sequence[str]


def inspect(*sources: object, **options: object) -> InputMapping:
    """The mapping with which `read` takes these sources and options, to keep or to correct.

    It is returned even if the tables have errors, as far as it is known. `str` gives its text, and
    its method `write` saves that.
    """
    signature(read).bind(*sources, **options)  # Refuses an option that `read` lacks.
    return inspection_of(sources, options).mapping


def inspection_of(sources: Sequence[object], options: Mapping[str, object]) -> Inspection:
    reading = Reading()
    errors: Sequence[str] = ()
    try:
        read_sources(sources, options, reading=reading)
    except InputError as error:
        if not reading.grids:
            raise
        errors = error.messages
    if not reading.grids:
        raise InputError(f"{sources[0]} is a whole problem, which needs no mapping: give tables")
    tables = shown_tables(reading, is_whole=not errors)
    return Inspection(
        mapping_of(tables, reading), tables, reading.notes(), reading.warnings(), errors
    )
