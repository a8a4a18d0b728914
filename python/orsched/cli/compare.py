"""Run methods on instances, and print the best, the mean, BRPD, ARPD and paired tests.

  orsched compare p070 p078 --methods sa ils --runs 5 --time-limit 10

Each run is stored in the --out folder as it ends. Repeat the command to resume.
"""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path

from orsched.cli.flags import add_ignore, add_json, add_seed, comma_separated
from orsched.cli.notes import passing_on, tell, tell_notes
from orsched.cli.progress import working
from orsched.engine.run import DEFAULT_TIME_LIMIT
from orsched.errors import InputError
from orsched.formats.readers import read
from orsched.formats.writers.backups import BackupWarning
from orsched.makespan.experiments.cluster import executor_at, local_processes
from orsched.makespan.experiments.comparison import DEFAULT_WITHIN, check_within
from orsched.makespan.experiments.experiment import compare
from orsched.makespan.solver import METHODS
from orsched.model import Problem


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("instances", nargs="+", type=Path, metavar="INSTANCE", help="one file for each instance")
    add(
        "--methods",
        nargs="+",
        action="extend",
        metavar="METHOD",
        help=f"any of {', '.join(METHODS)} (default: all but hybrid)",
    )
    add("--runs", type=int, default=5, metavar="N", help="per instance and method (default: 5)")
    add_ignore(add)
    add = parser.add_argument_group("each run").add_argument
    add(
        "--time-limit",
        type=float,
        metavar="S",
        help=f"seconds (default: {DEFAULT_TIME_LIMIT:g}, unless --evaluations is given)",
    )
    add("--evaluations", type=int, metavar="N", help="stop after N evaluations, reproducibly")
    add_seed(add, "the first run's seed")
    add("--threads", type=int, default=1, metavar="N", help="default: 1")
    add = parser.add_argument_group("where to run").add_mutually_exclusive_group().add_argument
    add("--jobs", type=int, default=1, metavar="N", help="runs at once, here (default: 1)")
    add("--scheduler", metavar="ADDRESS", help="a Dask scheduler, such as tcp://127.0.0.1:8786")
    add = parser.add_argument_group("output").add_argument
    add(
        "--out",
        type=Path,
        default=Path("comparison"),
        metavar="FOLDER",
        help="for the runs, the tables and the plots (default: comparison)",
    )
    add(
        "--within",
        type=float,
        default=DEFAULT_WITHIN,
        metavar="PERCENT",
        help=f"the plots' target, above the best makespan (default: {DEFAULT_WITHIN:g})",
    )
    add_json(add)


def run(args: argparse.Namespace) -> int:
    check_within(args.within)
    problems = _problems(args.instances, comma_separated(args.ignore))
    with _executor(args) as executor, _counter(args.out) as progress:
        comparison = compare(
            problems,
            None if args.methods is None else comma_separated(args.methods),
            runs=args.runs,
            time_limit=args.time_limit,
            evaluations=args.evaluations,
            seed=args.seed,
            threads=args.threads,
            executor=executor,
            folder=args.out,
            progress=progress,
        )
    print(comparison.to_json() if args.json else comparison, flush=True)
    with working("Drawing the plots"), passing_on(BackupWarning):
        written = ", ".join(path.name for path in comparison.write(args.out, within=args.within))
    tell(f"Wrote to {args.out}: {written}.")
    return 0


def _problems(paths: list[Path], ignored: list[str]) -> dict[str, Problem]:
    """By the names of their files; by their paths, if some names are the same."""
    distinct = len({path.stem for path in paths}) == len(paths)
    problems = {}
    for path in paths:
        if (name := path.stem if distinct else str(path)) in problems:
            raise InputError(f"{path} is listed twice")
        with working(f"Reading {path}"):
            problems[name] = read(path).ignoring(*ignored)
        tell_notes(problems[name], f"{name}: ")
    return problems


def _executor(args: argparse.Namespace) -> AbstractContextManager[Executor | None]:
    if args.scheduler is not None:
        return executor_at(args.scheduler)
    return nullcontext() if args.jobs == 1 else local_processes(args.jobs)


@contextmanager
def _counter(folder: Path) -> Iterator[Callable[[int, int], None]]:
    """Counts the runs in a terminal, and says how to go on if they are cut short."""
    count = ""

    def show(done: int, total: int) -> None:
        nonlocal count
        first, count = not count, f"{done} of {total} runs"
        if first and done:
            tell(f"Found {count} in {folder}.")
        change(f"{count} done")

    try:
        with working("Comparing") as change:
            yield show
    except BaseException:
        if count:
            tell(f"{count} are stored in {folder}. Repeat the command to resume.")
        raise
