"""Find the schedule that finishes the whole list soonest, and write it to each --out.

  orsched solve waiting-list.xlsx --out plan.html --out plan.xlsx
  orsched solve cases.csv --rooms 3 --hours "Mon-Fri 08:00-16:00" --start 2027-01-04

For a waiting list that is longer than the time there is, use `orsched plan`.
Ctrl-C ends the search early and keeps the best plan so far.
"""

from __future__ import annotations

import argparse

from orsched.cli.inputs import add_input_arguments, input_files, load_problem
from orsched.cli.notes import note
from orsched.cli.outputs import check_outputs
from orsched.cli.searching import add_search_arguments, deliver, search_options
from orsched.cli.starts import add_starts_arguments, best_of_starts
from orsched.makespan.solver import solve
from orsched.result import Result
from orsched.wording import counted, lasting

_NOTICEABLE = 0.01
_MOST_SURGERIES_TO_COMPARE, _MOST_EVALUATIONS = 1_000, 50_000


def configure(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    add_search_arguments(parser)
    add_starts_arguments(parser)


def run(args: argparse.Namespace) -> int:
    problem = load_problem(args)
    check_outputs(args.out, problem, input_files(args), hl7=args.hl7)
    result = best_of_starts(solve, problem, args, search_options(args), method=args.method)
    if left_out := len(result.unscheduled):
        note(
            f"{counted(left_out, 'surgery', 'surgeries')} did not fit. solve aims only to finish "
            "soon; `orsched plan` takes the same input, and chooses fairly whom to treat"
        )
    deliver(result, args, remark=None if args.json else _cost_of_priorities(result))
    return 0


def _cost_of_priorities(result: Result) -> str | None:
    """A short search without them shows whether their order is what keeps the plan long."""
    problem = result.schedule.problem
    if (
        len({surgery.priority for surgery in problem.surgeries}) == 1
        or len(problem.surgeries) > _MOST_SURGERIES_TO_COMPARE
        or (result.gap or 0) < _NOTICEABLE
        or result.stopped_by == "interrupt"
    ):
        return None
    effort = min(result.evaluations // 10, _MOST_EVALUATIONS) + 1
    free = solve(problem.ignoring("priorities"), evaluations=effort, threads=result.threads)
    saved = result.makespan - free.makespan
    if (
        free.unscheduled
        or free.schedule.score[1] > result.schedule.score[1]
        or saved < _NOTICEABLE * result.makespan
    ):
        return None
    return (
        f"Placing the urgent first costs at least {lasting(saved)}. For the shortest plan, add "
        "--ignore priorities; to weigh urgency against time, use `orsched plan`."
    )
