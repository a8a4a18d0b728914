"""List every rule that a plan breaks, and price it. Exits with 1 if it breaks any.

  orsched check waiting-list.xlsx --plan plan.xlsx

Give the same input and flags that the plan was made with.
A plan in which somebody jumps the queue is valid, and gets a warning.
"""

from __future__ import annotations

import argparse
import json
from dataclasses import asdict, replace

from orsched.checker import check
from orsched.cli.flags import add_json, add_plan, add_price, given_prices
from orsched.cli.inputs import add_input_arguments, load_problem
from orsched.cli.notes import warn
from orsched.model import Schedule
from orsched.model.prices import checked_prices
from orsched.planning.search import PlanSearch
from orsched.readers.plans import read_schedule
from orsched.report import headline, printable, summary
from orsched.report.overview import planning_json
from orsched.report.planning import PlanFigures
from orsched.report.queue import QueueJump, describe_jump, queue_jumps
from orsched.wording import counted, stored_time

_MOST_WARNINGS = 10


def configure(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    add_plan(parser.add_argument)
    add_price(parser.add_argument)
    add_json(parser.add_argument)


def run(args: argparse.Namespace) -> int:
    given = given_prices(args.price)
    problem = load_problem(args, plan=args.plan)
    read = read_schedule(args.plan, problem, date_order=args.date_order)
    violations = check(read)
    schedule = Schedule(problem, read.placements, prices=checked_prices(given, read.prices))
    jumps = [] if violations else queue_jumps(schedule)
    if not violations:  # A bound says nothing of a plan that breaks rules.
        pinned = [surgery.id for surgery in problem.surgeries if surgery.pinned]
        schedule = PlanSearch(schedule, pinned, schedule.prices or {}).judged(schedule)
    if args.json:
        verdict = {
            "valid": not violations,
            "violations": [asdict(violation) for violation in violations],
            "makespan": None if violations else schedule.makespan,
            "unscheduled": schedule.unscheduled,
            "queue_jumps": [j._asdict() | {"time": stored_time(problem, j.time)} for j in jumps],
        }
        print(json.dumps(verdict | planning_json(schedule)))
    elif violations:
        for violation in violations:
            print(printable(str(violation)))
        cost = PlanFigures(schedule).cost
        print(f"As it stands, it would cost {cost:,.0f}.")
        print(f"The plan breaks {counted(len(violations), 'rule')}.")
    else:
        print(f"The plan keeps every rule: {printable(headline(replace(read, prices=None)))}")
        if schedule.unscheduled:
            print(printable(f"Not in the plan: {', '.join(schedule.unscheduled)}"))
        print(f"\n{summary(schedule)}")
    _warn(schedule, jumps)
    return 1 if violations else 0


def _warn(schedule: Schedule, jumps: list[QueueJump]) -> None:
    for jump in jumps[:_MOST_WARNINGS]:
        warn(f"the queue is jumped: {describe_jump(schedule, jump)}")
    if more := len(jumps[_MOST_WARNINGS:]):
        warn(f"and {counted(more, 'more case')} passed over; --json lists them all")
