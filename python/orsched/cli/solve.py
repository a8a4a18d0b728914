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
from orsched.cli.proofs import add_proof, check_proof, write_proof
from orsched.cli.searching import add_search_arguments, deliver, search_options
from orsched.cli.starts import add_starts_arguments, best_of_starts
from orsched.makespan.bounds import lower_bound, quick_bound
from orsched.makespan.bounds.urgent import with_urgent_pinned
from orsched.makespan.solver import solve
from orsched.report.overview import gap_words
from orsched.result import Result
from orsched.wording import counted, lasting

_NOTICEABLE = 0.01
_MOST_SURGERIES_TO_COMPARE, _MOST_EVALUATIONS = 1_000, 50_000


def configure(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    add_search_arguments(parser)
    add_starts_arguments(parser)
    add_proof(parser.add_argument)


def run(args: argparse.Namespace) -> int:
    problem = load_problem(args)
    check_outputs(args.out, problem, input_files(args), hl7=args.hl7)
    check_proof(args.proof)
    result = best_of_starts(solve, problem, args, search_options(args), method=args.method)
    if left_out := len(result.unscheduled):
        note(
            f"{counted(left_out, 'surgery', 'surgeries')} did not fit. solve aims only to finish "
            "soon; `orsched plan` takes the same input, and chooses fairly whom to treat"
        )
    after_urgent, remarks = _bound_after_urgent(result, args.prove), []
    if after_urgent is not None and not args.json:
        gap = gap_words(result.makespan, after_urgent) or "the shortest"
        remarks = [
            f"Of the plans that keep the more urgent cases where they are, this one is {gap}."
        ]
        remarks += filter(None, [_cost_of_priorities(result)])
    more = {} if after_urgent is None else {"lower_bound_after_urgent": after_urgent}
    deliver(result, args, remark="\n".join(remarks), more=more)
    write_proof(args.proof, problem, result.lower_bound)
    return 0


def _bound_after_urgent(result: Result, is_strong: bool) -> int | None:
    """The gap counts what priorities cost, and this shows how much the search itself has left."""
    problem = result.schedule.problem
    if (
        len({surgery.priority for surgery in problem.surgeries}) == 1
        or len(problem.surgeries) > _MOST_SURGERIES_TO_COMPARE
        or not result.gap
        or result.stopped_by == "interrupt"
    ):
        return None
    if is_strong:
        seconds = max(result.seconds / 10, 1)
        found = lower_bound(
            problem,
            time_limit=seconds,
            known_makespan=result.makespan,
            urgent_as_in=result.schedule,
        )
    else:
        found = quick_bound(with_urgent_pinned(result.schedule))
    return max(found.minutes, result.lower_bound or 0)


def _cost_of_priorities(result: Result) -> str | None:
    """A short search without them shows whether their order is what keeps the plan long."""
    problem = result.schedule.problem
    if (result.gap or 0) < _NOTICEABLE:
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
