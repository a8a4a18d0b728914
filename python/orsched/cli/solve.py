"""Make a checked plan, print its summary, and write it to each --out.

  orsched solve waiting-list.xlsx --out plan.html --out plan.xlsx
  orsched solve cases.csv --rooms 3 --hours "Mon-Fri 08:00-16:00" --start 2027-01-04

Ctrl-C ends the search early and keeps the best plan so far.
"""

from __future__ import annotations

import argparse
from contextlib import nullcontext

from orsched.cli.inputs import add_input_arguments, load_problem
from orsched.cli.searching import (
    add_search_arguments,
    check_outputs,
    deliver,
    progress_line,
    search_options,
)
from orsched.solver import solve


def configure(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    add_search_arguments(parser)
    add = parser.add_argument_group("several starts").add_argument
    add("--starts", metavar="N", type=int, default=1, help="search N times and keep the best")
    add("--scheduler", metavar="ADDRESS", help="spread the starts over this Dask cluster")


def run(args: argparse.Namespace) -> int:
    problem = load_problem(args)
    check_outputs(args, problem)
    with progress_line() as progress:
        options = {"progress": progress, **search_options(args)}
        if args.starts == 1 and args.scheduler is None:
            result = solve(problem, **options)
        else:
            from orsched.experiments.cluster import executor_at
            from orsched.experiments.multistart import multistart

            cluster = nullcontext() if args.scheduler is None else executor_at(args.scheduler)
            with cluster as executor:
                result = multistart(problem, args.starts, executor=executor, **options)
    deliver(result, args)
    return 0
