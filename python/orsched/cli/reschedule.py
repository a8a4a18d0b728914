"""Bring a plan up to date, changing as little as possible, and list the changes.

  orsched reschedule waiting-list.xlsx --plan plan.xlsx --cancel C7 --out plan.xlsx
  orsched reschedule waiting-list.xlsx --plan plan.xlsx --now "2027-01-05 10:30" --emergency E1
  orsched reschedule list.xlsx --plan plan.xlsx --now "2027-01-05 10:30" --emergency E1 --within 2

INPUT is the list as it stands now: new rows are new surgeries, missing rows are cancelled, and
changed hours and durations are the new truth. If --out names the old plan, a copy of it is kept.
With --prefer stability the default --time-limit is 1 second; give more after a large disruption.
"""

from __future__ import annotations

import argparse
from dataclasses import replace

from orsched.checker import check
from orsched.cli.day import (
    add_day_arguments,
    held_back,
    listed_ids,
    urgent_ids,
    with_earlier_records,
    with_emergencies,
    with_records,
)
from orsched.cli.flags import add_plan, add_price, given_prices
from orsched.cli.inputs import add_input_arguments, input_files, load_problem
from orsched.cli.notes import note, tell_kept_queue, warn
from orsched.cli.outputs import check_outputs
from orsched.cli.searching import add_search_arguments, deliver, progress_line, search_options
from orsched.engine.decoder.keys import keys_by_admission
from orsched.formats.readers.planner.cases import renumbering_warning
from orsched.planning.rescheduling import MOVE_PRICE, PREFERENCES, reschedule
from orsched.planning.rescheduling.old_plan import read_old_plan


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
        "--release-pins",
        action="store_true",
        help="let a pinned or frozen surgery move if it cannot stay",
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
    add_day_arguments(parser)
    add_input_arguments(parser)
    add_search_arguments(parser)


def run(args: argparse.Namespace) -> int:
    problem = with_earlier_records(load_problem(args, plan=args.plan), args.plan)
    check_outputs(args.out, problem, input_files(args), args.plan, hl7=args.hl7)
    if renumbering := renumbering_warning(problem):
        warn(renumbering)
    known = problem.surgery_by_id
    cancel = listed_ids(args.cancel, known)
    urgent, recorded = urgent_ids(args, problem), with_records(args, problem)
    problem = recorded.problem if recorded else problem
    with progress_line(of_cost=args.prefer == "cost") as progress:
        result = reschedule(
            held_back(problem, urgent),
            recorded or args.plan,
            now=args.now,
            cancel=cancel,
            pin=listed_ids(args.pin, known),
            freeze=args.freeze,
            emergency=[] if urgent else listed_ids(args.emergency, known),
            release_pins=args.release_pins,
            prefer=args.prefer,
            move_price=args.move_price,
            date_order=args.date_order,
            prices=given_prices(args.price),
            progress=progress,
            **search_options(args),
        )
    schedule, lines = result.schedule, list[str]()
    if urgent:
        schedule, lines = with_emergencies(args, problem, schedule, urgent)
    if urgent or recorded:
        gone = [own.surgery for own in result.schedule.changes or () if own.kind == "cancelled"]
        changes = read_old_plan(args.plan, problem, args.date_order).changes(schedule, gone)
        broken = [violation.message for violation in check(schedule)]
        schedule = replace(schedule, changes=changes, forced_breaks=broken)
        result = replace(result, schedule=schedule, keys=keys_by_admission(schedule))
    tell_kept_queue(problem, result.schedule.problem)
    if args.now is None and args.emergency:
        note("without --now, an emergency may go as early as the start of the plan")
    if listed := [id_ for id_ in cancel if id_ in known]:
        note(f"delete {', '.join(listed)} from the input too, or the next run will plan it anew")
    deliver(result, args, args.plan, "\n".join(lines), {"choices": lines} if lines else None)
    return 0
