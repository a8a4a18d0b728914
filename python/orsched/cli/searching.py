"""What the commands that search share: their options, the progress line and their output."""

from __future__ import annotations

import argparse
import json
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from orsched import report
from orsched.cli.flags import add_json, add_plan_out, add_seed
from orsched.cli.outputs import write_outputs
from orsched.cli.progress import working
from orsched.engine.interrupts import finish_before_ending, termination
from orsched.engine.run import DEFAULT_TIME_LIMIT, Progress
from orsched.errors import InputError
from orsched.formats.ihtc import SOLUTION_ENDING, is_instance
from orsched.makespan.bounds.strong import STRONG_TIME_LIMIT
from orsched.makespan.solver import METHODS
from orsched.report.brief import brief
from orsched.report.queue import has_queue
from orsched.result import Result
from orsched.wording import counted

_STOPS = {
    "time": "the time limit",
    "evaluations": "the limit on evaluations",
    "target": "the target",
    "optimal": "a proven optimum",
    "exhausted": "the end of what was worth trying",
}


def add_search_arguments(parser: argparse.ArgumentParser, *, makespan: bool = True) -> None:
    """Without `makespan`, the options that only a search for the makespan has are left out."""
    output = parser.add_argument_group("output").add_argument
    add_plan_out(output)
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
            help="also work on the strong lower bounds, and stop when the plan meets them; the "
            f"time limit of solve is then {STRONG_TIME_LIMIT:g} s by default",
        )


def search_options(args: argparse.Namespace) -> dict[str, Any]:
    names = ("method", "time_limit", "evaluations", "target", "seed", "threads", "prove")
    return {name: getattr(args, name) for name in names if name in args}


@contextmanager
def progress_line(*, of_cost: bool = False) -> Iterator[Callable[[Progress], None]]:
    """A callback that shows in a terminal how far the search is."""

    def describe(progress: Progress) -> None:
        best = progress.best
        if best.cost == math.inf:  # The first plan is not ready.
            return
        finish_before_ending()
        figure = f"cost {best.cost:,.0f}" if of_cost else f"makespan {best.cost:,.0f} min"
        line = f"{progress.fraction:4.0%}  {figure}"
        if best.unscheduled_minutes and not of_cost:
            line += f", {best.unscheduled_minutes:,} min unscheduled"
        if best.late_minutes and not of_cost:
            line += f", {best.late_minutes:,} min late"
        show(line + ("; checking the plan" if progress.fraction == 1 else ""))

    with working("Searching") as show:
        yield describe


def deliver(
    result: Result,
    args: argparse.Namespace,
    old_plan: Path | None = None,
    remark: str | None = None,
    more: Mapping[str, object] | None = None,
) -> None:
    """Write all the files or none, then print the summary.

    A command that has `--details` prints a brief one without it. `more` is for the JSON.
    """
    finish_before_ending()
    try:
        write_outputs(args.out, result.schedule, old_plan, hl7=args.hl7)
    except InputError as error:
        _print_summary(result, args, [], remark, more)
        others = ["none of the other files was written"] if args.out[1:] else []
        raise InputError(*error.messages, *others) from None
    _print_summary(result, args, args.out, remark, more)


def _print_summary(
    result: Result,
    args: argparse.Namespace,
    written: list[Path],
    remark: str | None,
    more: Mapping[str, object] | None,
) -> None:
    is_brief = "details" in args and not args.details
    with working("Summing up the plan"):
        if args.json:
            names = ("evaluations", "seconds", "stopped_by", "method", "seed", "threads")
            search = {name: getattr(result, name) for name in names}
            text = json.dumps(report.as_json(result.schedule) | search | dict(more or {}))
        else:
            text = (brief if is_brief else report.summary)(result.schedule).rstrip()
    print(text)
    if args.json:
        return
    if remark:
        print(f"\n{remark}")
    print(
        f"\nSearched {counted(result.evaluations, 'plan')} in {result.seconds:.1f} s; "
        f"stopped at {_stop(result)}."
    )
    if written:
        print(report.printable(f"Wrote {', '.join(map(str, written))}."))
    elif not args.out:
        other = f"plan{SOLUTION_ENDING}" if is_instance(result.schedule.problem) else "plan.xlsx"
        print(f"Add --out plan.html or --out {other} to keep the plan.")
    if is_brief:
        rest = (
            "the queue with its reasons"
            if has_queue(result.schedule.problem)
            else "who is left out"
        )
        print(f"An .html or .xlsx plan, or --details, has every list and {rest}.")


def _stop(result: Result) -> str:
    if result.stopped_by != "interrupt":
        return _STOPS[result.stopped_by]
    number = termination()
    return f"{number.name if number else 'Ctrl-C'}, with the best plan so far"
