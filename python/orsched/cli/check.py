"""List every rule that a plan breaks, and price it. Exits with 1 if it breaks any.

  orsched check waiting-list.xlsx --plan plan.xlsx

Give the same input and flags that the plan was made with.
A plan in which somebody jumps the queue is valid, and gets a warning.
"""

from __future__ import annotations

import argparse
import json
from collections.abc import Iterator
from dataclasses import asdict, replace

from orsched.checker import Violation, check
from orsched.cli.flags import add_json, add_plan, add_price, given_prices
from orsched.cli.inputs import add_input_arguments, load_problem
from orsched.cli.notes import tell_kept_queue, warn
from orsched.cli.progress import working
from orsched.formats.readers.plans import read_schedule
from orsched.model import Schedule
from orsched.model.prices import checked_prices
from orsched.planning.search import PlanSearch
from orsched.report import headline, printable, summary
from orsched.report.overview import lists_section, planning_json, scheduled_json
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
    with working(f"Reading {args.plan}") as show:
        read = read_schedule(args.plan, problem, date_order=args.date_order)
        tell_kept_queue(problem, read.problem)
        problem = read.problem
        show("Checking the rules")
        violations = check(read)
        prices = checked_prices(given, {**(read.prices or {}), **problem.prices})
        schedule = Schedule(problem, read.placements, prices=prices)
        jumps: list[QueueJump] = []
        if not violations:  # A bound says nothing of a plan that breaks rules.
            show("Checking the queue")
            jumps = queue_jumps(schedule)
            show("Pricing the plan")
            pinned = [surgery.id for surgery in problem.surgeries if surgery.pinned]
            schedule = PlanSearch(schedule, pinned, schedule.prices or {}).judged(schedule)
        show("Summing up the plan")
        if args.json:
            text = json.dumps(_verdict(schedule, violations, jumps))
        else:
            text = "\n".join(_broken(schedule, violations) if violations else _kept(read, schedule))
    print(text)
    _warn(schedule, jumps)
    return 1 if violations else 0


def _verdict(
    schedule: Schedule, violations: list[Violation], jumps: list[QueueJump]
) -> dict[str, object]:
    problem = schedule.problem
    return {
        "valid": not violations,
        "violations": [asdict(violation) for violation in violations],
        "makespan": None if violations else schedule.makespan,
        "unscheduled": schedule.unscheduled,
        "queue_jumps": [j._asdict() | {"time": stored_time(problem, j.time)} for j in jumps],
        **planning_json(schedule),
        **scheduled_json(schedule),
    }


def _broken(schedule: Schedule, violations: list[Violation]) -> Iterator[str]:
    yield from (printable(str(violation)) for violation in violations)
    yield from lists_section(schedule)
    yield f"As it stands, it would cost {PlanFigures(schedule).cost:,.0f}."
    yield f"The plan breaks {counted(len(violations), 'rule')}."


def _kept(read: Schedule, priced: Schedule) -> Iterator[str]:
    yield f"The plan keeps every rule: {printable(headline(replace(read, prices=None)))}"
    if priced.unscheduled:
        yield printable(f"Not in the plan: {', '.join(priced.unscheduled)}")
    yield f"\n{summary(priced)}"


def _warn(schedule: Schedule, jumps: list[QueueJump]) -> None:
    for jump in jumps[:_MOST_WARNINGS]:
        warn(f"the queue is jumped: {describe_jump(schedule, jump)}")
    if more := len(jumps[_MOST_WARNINGS:]):
        warn(f"and {counted(more, 'more case')} passed over; --json lists them all")
