"""Turns files into problems and schedules. Dates, names and file quirks end here."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from os import PathLike, fspath
from pathlib import Path

from orsched.errors import InputError
from orsched.model import Problem
from orsched.readers.benchmark import is_benchmark, parse_benchmark
from orsched.readers.text import decode, is_workbook, read_bytes

_JSON = re.compile(r'\s*(\{|\[\s*[\[{"\]\d])')


def read(
    *sources: object,
    rooms: int | None = None,
    hours: str | None = None,
    start: date | str | None = None,
    days: int | None = None,
    turnover: int | None = None,
    timezone: str | None = None,
    date_order: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> Problem:
    """The problem in a workbook, in CSV files or data frames, or in one JSON or benchmark file.

    Each source is a path or a data frame, and is recognised by its content. The options fill in
    what a planner's tables do not say: the number of operating `rooms`, their `hours` (such as
    `"Mon-Fri 08:00-16:00"`), the `start` date, the `days` to plan, the `turnover` in minutes, the
    `timezone`, the `date_order` (`"dmy"` or `"mdy"`), and in `columns` the header of a field.

    The problem's `notes` say what was assumed and what was not used. An `InputError` lists what
    is wrong, with each place.
    """
    options = {
        "rooms": rooms,
        "hours": hours,
        "start": start,
        "days": days,
        "turnover": turnover,
        "timezone": timezone,
        "date_order": date_order,
        "columns": columns,
    }
    return read_sources(sources, options)


def read_sources(
    sources: Sequence[object],
    options: Mapping[str, object],
    stored_start: Callable[[], date | None] = lambda: None,
) -> Problem:
    """As `read`. `stored_start` is asked for the start where today's date would else decide it."""
    given = {name: value for name, value in options.items() if value is not None}
    notes: list[str] = []
    contents = _contents(sources, notes)
    for source, content in contents:
        if not isinstance(content, str) or not (_JSON.match(content) or is_benchmark(content)):
            continue
        if len(contents) > 1:
            raise InputError(f"{source} is a whole problem: give it alone, without other files")
        if given:
            flags = ", ".join(
                "--" + n.replace("_", "-").replace("columns", "column") for n in given
            )
            raise InputError(
                f"{source} is a whole problem, but these are for spreadsheets only: {flags}"
            )
        if is_benchmark(content):
            return parse_benchmark(content, source, Path(source).stem)
        from orsched.readers.stored import parse_problem

        return parse_problem(content, source)
    from orsched.readers.planner.sources import read_tables  # Slow to load, so only for tables.

    return read_tables(contents, given, notes, stored_start)


def _contents(sources: Sequence[object], notes: list[str]) -> list[tuple[str, object]]:
    """Each source's name, with its text, the bytes of its workbook, or its data frame."""
    if not sources:
        raise InputError("there is nothing to read: give a file or a data frame")
    contents: list[tuple[str, object]] = []
    errors: list[str] = []
    for number, source in enumerate(sources, 1):
        if not isinstance(source, str | PathLike):
            if isinstance(source, bytes):
                raise InputError("cannot read bytes: give paths or data frames")
            contents.append((f"data frame {number}", source))
            continue
        name = fspath(source)
        try:
            if name in dict(contents):
                raise InputError(f"{name} is given twice: name it once")
            data = read_bytes(name)
            contents.append((name, data if is_workbook(data) else decode(data, name, notes)))
        except InputError as error:
            errors += error.messages
    if errors:
        raise InputError(*errors)
    return contents
