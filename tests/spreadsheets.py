"""Planners' files for the tests, written from short texts into the current folder."""

from pathlib import Path
from textwrap import dedent

import openpyxl
import pytest

import orsched
from orsched.formats.readers.planner.mapping import parse_mapping

MONDAY = "2027-01-04"
IN_A_MAPPING = {
    *("columns", "tables", "sheets", "unused", "units", "date_order", "priority_order"),
    *("encoding", "first_week", "cycle_weeks"),
}


def read(options=None, **tables):
    """Reads each table as NAME.csv, for one week from MONDAY unless `options` say otherwise."""
    for name, text in tables.items():
        data = text if isinstance(text, bytes) else dedent(text).lstrip("\n").encode()
        Path(f"{name}.csv").write_bytes(data)
    options = {"start": MONDAY, "days": 7, **(options or {})}
    return read_twice([f"{name}.csv" for name in tables], options)


def read_twice(paths, options):
    """Whatever the guess makes of any test's files, its saved mapping must make the same."""
    problem = orsched.read(*paths, **options)
    if "mapping" not in options:
        text = str(orsched.inspect(*paths, **options))
        others = {name: value for name, value in options.items() if name not in IN_A_MAPPING}
        assert orsched.read(*paths, mapping=parse_mapping(text, "mapping"), **others) == problem
    return problem


def errors(options=None, **tables):
    with pytest.raises(orsched.InputError) as caught:
        read(options, **tables)
    return str(caught.value)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def read_book(book, **options):
    book.save("list.xlsx")
    return read_twice(["list.xlsx"], {"start": MONDAY, "days": 7, **options})


def column(header, *cells):
    """A list of one-hour cases with these cells under `header`."""
    quoted = (str(cell).replace('"', '""') for cell in (header, *cells))
    return "".join(
        f'{n or "ID"},{60 if n else "Duration (min)"},"{cell}"\n' for n, cell in enumerate(quoted)
    )


def durations(problem):
    return [surgery.operating_minutes for surgery in problem.surgeries]


def notes(problem):
    return "\n".join(problem.notes)


def warnings(problem):
    return "\n".join(problem.warnings)


def ids(problem):
    return [surgery.id for surgery in problem.surgeries]


def open_times(problem, resource):
    """Windows like `Mon 08:00-Mon 16:00 Eyes`."""

    def at(minute):
        return "" if minute is None else f"{problem.clock.to_datetime(minute):%a %H:%M}"

    return [
        " ".join(filter(None, (f"{at(w.start)}-{at(w.end)}", w.specialty, w.surgeon)))
        for w in resource.windows
    ]


@pytest.fixture(autouse=True)
def in_a_fresh_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
