"""`--starts` and `--scheduler`: the best of several searches."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

from orsched.cli.notes import passing_on
from orsched.cli.searching import progress_line
from orsched.makespan.solver import METHODS
from orsched.model import Problem
from orsched.result import Result


def add_starts_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("several starts").add_argument
    add("--starts", metavar="N", type=int, default=1, help="search N times and keep the best")
    add("--scheduler", metavar="ADDRESS", help="spread the starts over this Dask cluster")


def best_of_starts(
    search: Callable[..., Result],
    problem: Problem,
    args: argparse.Namespace,
    options: dict[str, Any],
    *,
    method: str,
) -> Result:
    """`search` is `solve` or `plan`, and `method` is what `multistart` knows it by."""
    with progress_line(of_cost=method not in METHODS) as progress:
        if args.starts == 1 and args.scheduler is None:
            return search(problem, progress=progress, **options)
        from orsched.makespan.experiments.cluster import executor_at
        from orsched.planning.multistart import LostStartsWarning, multistart

        options = {**options, "method": method, "progress": progress}
        cluster = nullcontext() if args.scheduler is None else executor_at(args.scheduler)
        with cluster as executor, passing_on(LostStartsWarning):
            return multistart(problem, args.starts, executor=executor, **options)
