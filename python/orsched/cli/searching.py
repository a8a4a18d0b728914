"""What the commands that search share: their options, the progress line and their output."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from orsched import report
from orsched.bounds.strong import STRONG_TIME_LIMIT
from orsched.cli.flags import add_json, add_seed
from orsched.errors import InputError
from orsched.model import Problem
from orsched.result import Result
from orsched.search.run import DEFAULT_TIME_LIMIT, Progress
from orsched.solver import METHODS
from orsched.writers import check_writable, write_schedule

_STOPS = {
    "time": "the time limit",
    "evaluations": "the limit on evaluations",
    "target": "the target",
    "optimal": "a proven optimum",
    "exhausted": "the end of what was worth trying",
    "interrupt": "Ctrl-C, with the best plan so far",
}


def add_search_arguments(parser: argparse.ArgumentParser, *, makespan: bool = True) -> None:
    """Without `makespan`, the options that only a search for the makespan has are left out."""
    output = parser.add_argument_group("output").add_argument
    output(
        "--out",
        metavar="FILE",
        type=Path,
        action="append",
        default=[],
        help="write the plan as .html, .xlsx, .csv, .ics or .json; may repeat",
    )
    add_json(output)
    search = parser.add_argument_group("search").add_argument
    if makespan:
        search("--method", choices=METHODS, default="sweep", help="default: sweep")
    search(
        "--time-limit",
        metavar="S",
        type=float,
        help=f"stop after S seconds (default: {DEFAULT_TIME_LIMIT:g}, or none with --evaluations)",
    )
    search(
        "--evaluations",
        metavar="N",
        type=int,
        help="stop after N evaluations; the same seed and threads then give the same plan",
    )
    aim = "a makespan of N minutes" if makespan else "a cost of N"
    search("--target", metavar="N", type=float, help=f"stop at {aim} or less")
    add_seed(search, "another seed gives another search")
    search("--threads", metavar="N", type=int, help="default: all cores")
    if makespan:
        search(
            "--prove",
            action="store_true",
            help=f"first spend up to {STRONG_TIME_LIMIT:g} s on the strong lower bounds",
        )


def search_options(args: argparse.Namespace) -> dict[str, Any]:
    names = ("method", "time_limit", "evaluations", "target", "seed", "threads", "prove")
    return {name: getattr(args, name) for name in names if name in args}


def check_outputs(args: argparse.Namespace, problem: Problem) -> None:
    """Refuse before the search what could not be written after it."""
    for path in args.out:
        check_writable(path, problem)
        if path.exists() and any(path.samefile(source) for source in args.inputs):
            raise InputError(f"{path}: this is an input; give the plan another name")


@contextmanager
def progress_line(*, of_cost: bool = False) -> Iterator[Callable[[Progress], None] | None]:
    """A callback that keeps one line up to date in a terminal, or None in a pipe."""
    if not (sys.stdout.isatty() and sys.stderr.isatty()):
        yield None
        return
    width = 0

    def show(progress: Progress) -> None:
        nonlocal width
        best = progress.best
        figure = f"cost {best.cost:,.0f}" if of_cost else f"makespan {best.cost:,.0f} min"
        line = f"{progress.fraction:4.0%} {progress.seconds:5.1f} s  {figure}"
        if best.unscheduled_minutes and not of_cost:
            line += f", {best.unscheduled_minutes:,} min unscheduled"
        if best.late_minutes and not of_cost:
            line += f", {best.late_minutes:,} min late"
        width = max(width, len(line))
        print(f"\r{line:{width}}", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        print(f"\r{'':{width + 2}}\r", end="", file=sys.stderr, flush=True)


def deliver(result: Result, args: argparse.Namespace) -> None:
    """Write the files, then print the summary. One file that fails does not stop the others."""
    written: list[str] = []
    faults: list[str] = []
    for path in args.out:
        try:
            write_schedule(result.schedule, path)
            written.append(str(path))
        except InputError as error:
            faults += error.messages
    if args.json:
        names = ("evaluations", "seconds", "stopped_by", "method", "seed", "threads")
        search = {name: getattr(result, name) for name in names}
        print(json.dumps(report.as_json(result.schedule) | search))
    else:
        print(report.summary(result.schedule).rstrip())
        print(
            f"\nSearched {result.evaluations:,} plans in {result.seconds:.1f} s; "
            f"stopped at {_STOPS[result.stopped_by]}."
        )
        if written:
            print(report.printable(f"Wrote {', '.join(written)}."))
        elif not args.out:
            print("Add --out plan.html or --out plan.xlsx to keep the plan.")
    if faults:
        raise InputError(*faults)
