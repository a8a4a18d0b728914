"""Show what a case log says of each procedure: its usual range, the time to book, and how far the
booked times are off.

  orsched durations case-log.csv --out durations.html --out durations.xlsx

The log needs a column of procedures, and either the actual duration or the times in and out.
"""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from orsched.cli.flags import add_json, add_out
from orsched.cli.inputs import (
    add_column,
    add_encoding,
    add_mapping,
    add_unit,
    given_columns,
    given_units,
)
from orsched.cli.notes import note, tell_of_backups, warn
from orsched.cli.outputs import is_same
from orsched.cli.progress import working
from orsched.errors import InputError
from orsched.formats.readers import read_history
from orsched.formats.writers.durations import durations_file
from orsched.formats.writers.files import replace_together
from orsched.report.durations import as_data, as_text, by_specialty


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("logs", nargs="+", metavar="FILE", type=Path, help="a case log: a workbook or CSV files")
    add_out(add, "write a .xlsx workbook or a .html page with pictures; may be repeated")
    add_mapping(add)
    add_column(add)
    add_unit(add)
    add_encoding(add)
    add_json(add)


def run(args: argparse.Namespace) -> int:
    for path in args.out:
        if any(is_same(path, log) for log in args.logs):
            raise InputError(f"{path}: this is the case log; give the report another name")
    named = (given_columns(args.column) or {}).items()
    columns = {f"history {field.removeprefix('history ')}": header for field, header in named}
    with working("Reading the case log"):
        given = {
            "mapping": args.mapping,
            "units": given_units(args.unit),
            "encoding": args.encoding,
        }
        history, notes, warnings = read_history(args.logs, {"columns": columns, **given})
    files = [durations_file(history, args.logs[0].stem, path) for path in args.out]
    for text in notes:
        note(text)
    for text in warnings:
        warn(text)
    tell_of_backups(replace_together(files))
    if args.json:
        procedures = [as_data(each) for own in by_specialty(history).values() for each in own]
        print(json.dumps({"procedures": procedures}))
    else:
        print(*as_text(history), sep="\n")
    return 0
