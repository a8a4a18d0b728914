"""Bring a plan up to date, changing as little as possible, and list the changes.

  orsched reschedule waiting-list.xlsx --plan plan.xlsx --cancel C7 --out plan.xlsx
  orsched reschedule waiting-list.xlsx --plan plan.xlsx --now "2027-01-05 10:30" --emergency E1

INPUT is the list as it stands now: new rows are new surgeries, missing rows are cancelled, and
changed hours and durations are the new truth. If --out names the old plan, a copy of it is kept.
With --prefer stability the default --time-limit is 1 second; give more after a large disruption.
"""

from __future__ import annotations

import argparse
from collections.abc import Container

from orsched.cli.flags import add_plan, add_price, comma_separated, given_prices
from orsched.cli.inputs import add_input_arguments, input_files, load_problem
from orsched.cli.notes import note, tell_kept_queue, warn
from orsched.cli.outputs import check_outputs
from orsched.cli.searching import add_search_arguments, deliver, progress_line, search_options
from orsched.formats.readers.planner.cases import renumbering_warning
from orsched.planning.rescheduling import MOVE_PRICE, PREFERENCES, reschedule


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("what has changed").add_argument
    add_plan(add)
    add(
        "--now",
        metavar="TIME",
        help='like "2027-01-05 10:30", or minutes if the plan has no dates; what began before '
        "it stands, and nothing else is put before it (default: the start of the plan)",
    )
    for flag, purpose in (
        ("--cancel", "take these surgeries out"),
        ("--pin", "keep these surgeries exactly as planned"),
        ("--emergency", "operate on these as soon as possible"),
    ):
        add(flag, metavar="ID,...", action="append", default=[], help=purpose)
    add(
        "--freeze",
        metavar="MINUTES",
        type=int,
        default=0,
        help="keep the surgeries that begin this soon after --now exactly as planned",
    )
    add(
        "--prefer",
        choices=PREFERENCES,
        default="stability",
        help="move as few as possible (the default), or move any to end sooner or to cost less",
    )
    add(
        "--move-price",
        metavar="PRICE",
        type=float,
        help="with --prefer cost, what a move to another day or out of the plan must save; one "
        f"within the day must save a quarter of that (default: {MOVE_PRICE:g}; 0 moves freely)",
    )
    add_price(add)
    add_input_arguments(parser)
    add_search_arguments(parser)


def run(args: argparse.Namespace) -> int:
    problem = load_problem(args, plan=args.plan)
    check_outputs(args.out, problem, input_files(args), args.plan, hl7=args.hl7)
    if renumbering := renumbering_warning(problem):
        warn(renumbering)
    known = problem.surgery_by_id
    cancel = _ids(args.cancel, known)
    with progress_line(of_cost=args.prefer == "cost") as progress:
        result = reschedule(
            problem,
            args.plan,
            now=args.now,
            cancel=cancel,
            pin=_ids(args.pin, known),
            freeze=args.freeze,
            emergency=_ids(args.emergency, known),
            prefer=args.prefer,
            move_price=args.move_price,
            date_order=args.date_order,
            prices=given_prices(args.price),
            progress=progress,
            **search_options(args),
        )
    tell_kept_queue(problem, result.schedule.problem)
    if args.now is None and args.emergency:
        note("without --now, an emergency may go as early as the start of the plan")
    if listed := [id_ for id_ in cancel if id_ in known]:
        note(f"delete {', '.join(listed)} from the input too, or the next run will plan it anew")
    deliver(result, args, args.plan)
    return 0


def _ids(values: list[str], known: Container[str]) -> list[str]:
    """An id that has a comma in it can be given on its own."""
    groups = ([value] if value in known else comma_separated([value]) for value in values)
    return [id_ for group in groups for id_ in group]
