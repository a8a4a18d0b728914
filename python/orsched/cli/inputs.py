"""The arguments that name a problem, shared by every command that reads one."""

from __future__ import annotations

import argparse
from datetime import date
from pathlib import Path

from orsched.cli.flags import add_ignore, comma_separated
from orsched.cli.notes import note
from orsched.errors import InputError
from orsched.model import Problem
from orsched.readers import read_sources

_OPTIONS = ("rooms", "hours", "start", "days", "turnover", "timezone", "date_order")


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs",
        nargs="+",
        metavar="INPUT",
        help="a workbook (.xlsx) or CSV files; or one JSON problem or benchmark file",
    )
    add_ignore(parser.add_argument)
    add = parser.add_argument_group("what the spreadsheets do not say").add_argument
    add(
        "--rooms", type=int, metavar="N", help="operating rooms (default: 1, or as the blocks need)"
    )
    add("--hours", metavar="TEXT", help='when they are open (default: "Mon-Fri 08:00-16:00")')
    add(
        "--start",
        metavar="DATE",
        help="the plan's first day, like 2027-01-04 (default: the first block, or next Monday)",
    )
    add("--days", type=int, metavar="N", help="the days to plan (default: as many as needed)")
    add(
        "--turnover", type=int, metavar="MINUTES", help="cleaning after each operation (default: 0)"
    )
    add("--timezone", metavar="NAME", help="such as Europe/London, for clock changes and calendars")
    add("--date-order", choices=("dmy", "mdy"), help="whether 03/06/2027 is in June or in March")
    add(
        "--column",
        action="append",
        default=[],
        metavar="FIELD=HEADER",
        help='the column that holds a field, like "duration=Slot"; may be repeated',
    )


def load_problem(args: argparse.Namespace, *, plan: Path | None = None) -> Problem:
    """The problem, with its notes printed. One without a start of its own takes that of `plan`."""

    def stored_start() -> date | None:
        if plan is None:
            return None
        from orsched.readers.plans import plan_start

        return plan_start(plan, date_order=args.date_order)

    options = {name: getattr(args, name) for name in _OPTIONS}
    problem = read_sources(args.inputs, {**options, "columns": _columns(args.column)}, stored_start)
    problem = problem.ignoring(*comma_separated(args.ignore))
    for assumed in problem.notes:
        note(assumed)
    return problem


def _columns(pairs: list[str]) -> dict[str, str] | None:
    columns: dict[str, str] = {}
    for pair in pairs:
        field, equals, header = pair.partition("=")
        if not equals:
            raise InputError(f'--column takes FIELD=HEADER, such as "duration=Slot", not "{pair}"')
        if columns.setdefault(field, header) != header:
            raise InputError(f"--column names two headers for the {field}: keep one")
    return columns or None
