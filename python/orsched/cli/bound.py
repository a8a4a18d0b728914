"""Prove how short a plan that holds every surgery can be at best, and name the bottleneck.

  orsched bound waiting-list.xlsx --time-limit 10

Needs the "bounds" extra. Priorities and due dates play no part.
"""

from __future__ import annotations

import argparse
import json
from collections.abc import Iterator

from orsched.cli.flags import add_json
from orsched.cli.inputs import add_input_arguments, load_problem
from orsched.cli.progress import working
from orsched.cli.proofs import add_proof, check_proof, write_proof
from orsched.makespan.bounds.strong import STRONG_TIME_LIMIT, lower_bound
from orsched.makespan.bounds.wording import why_incomplete
from orsched.model import LowerBound, Problem
from orsched.report import printable
from orsched.wording import moment


def configure(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    parser.add_argument(
        "--time-limit",
        metavar="S",
        type=float,
        default=STRONG_TIME_LIMIT,
        help="report the best that is proven after S seconds (default: %(default)g)",
    )
    add_json(parser.add_argument)
    add_proof(parser.add_argument)


def run(args: argparse.Namespace) -> int:
    problem = load_problem(args)
    check_proof(args.proof)
    with working("Proving bounds"):
        bound = lower_bound(problem, time_limit=args.time_limit)
    if args.json:
        fields = {
            "lower_bound": bound.minutes,
            "bounds": bound.bounds,
            "skipped": bound.skipped,
            "bottleneck": bound.bottleneck,
        }
        print(json.dumps(fields))
    else:
        for line in _lines(problem, bound):
            print(printable(line))
    write_proof(args.proof, problem, bound.minutes)
    return 0


def _lines(problem: Problem, bound: LowerBound) -> Iterator[str]:
    if reason := why_incomplete(bound.skipped):
        yield f"{reason[0].upper()}{reason[1:]}."
        return
    if not problem.surgeries:
        yield "There are no surgeries."
        return
    yield f"No plan that holds every surgery ends before {moment(problem, bound.minutes)}."
    yield f"Bottleneck: {bound.bottleneck}."
    yield ""
    yield f"{'Bound':<20}{'Minutes':>8}"
    for name, minutes in sorted(bound.bounds.items(), key=lambda pair: -pair[1]):
        yield f"{name:<20}{minutes:>8}"
    for name, why in bound.skipped.items():
        yield f"{name:<20}{'-':>8}  {why}"
