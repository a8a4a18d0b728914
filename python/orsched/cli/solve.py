"""Make a checked plan, print its summary, and write it to each --out.

  orsched solve waiting-list.xlsx --out plan.html --out plan.xlsx
  orsched solve cases.csv --rooms 3 --hours "Mon-Fri 08:00-16:00" --start 2027-01-04

Ctrl-C ends the search early and keeps the best plan so far.
"""

from __future__ import annotations

import argparse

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


def run(args: argparse.Namespace) -> int:
    problem = load_problem(args)
    check_outputs(args, problem)
    with progress_line() as progress:
        result = solve(problem, progress=progress, **search_options(args))
    deliver(result, args)
    return 0
