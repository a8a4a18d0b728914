"""Solve the hospital instances with OR-Tools CP-SAT (`pip install ortools`), for comparison.

Each row is added to the CSV file as soon as it is known, and rows that are there already are not
run again. The time limit is CP-SAT's alone: building the model and its first solution is extra.
"""

from __future__ import annotations

import argparse
import math
import sys
from pathlib import Path

from ortools.sat.python import cp_model

import orsched
from cpsat_model import Model
from hospitals import TRACKS, WITHOUT_PRIORITIES, instance_names
from results_file import ResultsFile

COLUMNS = ["instance", "track", "makespan", "bound", "seconds", "time_limit", "workers"]


def solve(
    problem: orsched.Problem, time_limit: float, workers: int
) -> tuple[int | None, int, float]:
    """The makespan of a checked schedule, if one was found; a lower bound; and the seconds."""
    model = Model(problem)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = time_limit
    solver.parameters.num_workers = workers
    # CP-SAT would end early on Ctrl-C, and that run would pass for a finished one.
    solver.parameters.catch_sigint_signal = False
    status = solver.solve(model.cp)
    makespan = None
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        schedule = model.schedule(solver)
        if faults := [*orsched.check(schedule), *schedule.unscheduled]:
            raise RuntimeError(f"{problem.name}: CP-SAT's schedule is not valid: {faults[0]}")
        makespan = schedule.makespan
    elif status != cp_model.UNKNOWN:
        raise RuntimeError(f"{problem.name}: the model is {solver.status_name(status)}")
    return makespan, math.ceil(solver.best_objective_bound), solver.wall_time


def run(args: argparse.Namespace) -> None:
    names = args.instances or instance_names(args.folder)
    if not names:
        raise orsched.InputError(f"{args.folder} holds no instances such as p070")
    problems = {name: orsched.read(args.folder / name) for name in names}
    results = ResultsFile(args.out, COLUMNS)
    settings = {"time_limit": f"{args.time_limit:g}", "workers": str(args.workers)}
    if not all(settings.items() <= row.items() for row in results.rows):
        raise orsched.InputError(f"{args.out} holds other settings: choose another --out")
    for track in args.tracks:
        for name, problem in problems.items():
            if results.find(instance=name, track=track):
                continue
            relaxed = problem.ignoring(*TRACKS[track])
            makespan, bound, seconds = solve(relaxed, args.time_limit, args.workers)
            found = {"makespan": makespan, "bound": bound, "seconds": f"{seconds:.1f}"}
            results.add(instance=name, track=track, **found, **settings)
            print(f"{name} {track}: makespan {makespan or 'none'}, bound {bound}", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="INSTANCES_FOLDER")
    parser.add_argument(
        "--tracks",
        nargs="+",
        choices=TRACKS,
        default=WITHOUT_PRIORITIES,
        help="default: those without priorities, which the model does not have",
    )
    parser.add_argument("--instances", nargs="+", metavar="NAME", help="default: all")
    parser.add_argument("--time-limit", type=float, default=30, metavar="SECONDS")
    parser.add_argument("--workers", type=int, default=2, metavar="N")
    parser.add_argument("--out", type=Path, default=Path("cpsat.csv"), metavar="FILE.csv")
    try:
        run(parser.parse_args())
    except orsched.OrschedError as error:
        print(error, file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
