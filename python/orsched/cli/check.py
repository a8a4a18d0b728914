"""List every rule that a plan breaks, and price it. Exits with 1 if it breaks any.

  orsched check waiting-list.xlsx --plan plan.xlsx
  orsched check i01.json i01.ihtc.json

Of two files without --plan, the second is the plan.
Give the same input and flags that the plan was made with.
A plan in which somebody jumps the queue is valid, and gets a warning.
"""

from __future__ import annotations

import argparse
import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from orsched.checker import Violation, check, exceptions
from orsched.cli.day import with_earlier_records
from orsched.cli.flags import add_json, add_plan, add_price, given_prices
from orsched.cli.ihtc_verdict import Verdict
from orsched.cli.inputs import add_input_arguments, load_problem
from orsched.cli.notes import tell_changed_weights, tell_kept_queue, warn
from orsched.cli.progress import working
from orsched.errors import InputError
from orsched.formats.ihtc import is_instance
from orsched.formats.readers.plans import read_schedule
from orsched.model import Schedule
from orsched.model.prices import checked_prices
from orsched.planning.search import PlanSearch
from orsched.report import headline, printable, summary
from orsched.report.day import exceptions_json, exceptions_section
from orsched.report.overview import lists_section, planning_json, scheduled_json
from orsched.report.planning import PlanFigures
from orsched.report.queue import QueueJump, describe_jump, queue_jumps
from orsched.wording import counted, stored_time

_MOST_WARNINGS = 10
_OF_A_VIOLATION = ("rule", "message", "surgeries", "resource", "time")


def configure(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    add_plan(parser.add_argument, required=False)
    add_price(parser.add_argument)
    add_json(parser.add_argument)


def run(args: argparse.Namespace) -> int:
    given = given_prices(args.price)
    read = _read_plan(args) if args.plan else _read_second_file(args)
    problem = read.problem
    tell_changed_weights(problem, given)
    prices = checked_prices(given, {**(read.prices or {}), **problem.prices})
    schedule = Schedule(problem, read.placements, prices=prices, nursing=read.nursing)
    if is_instance(problem):
        verdict = Verdict(schedule)
        print(json.dumps(verdict.as_json()) if args.json else "\n".join(verdict.lines()))
        return 1 if verdict.broken else 0
    with working("Checking the rules") as show:
        violations = check(read)
        jumps: list[QueueJump] = []
        if not violations:  # A bound says nothing of a plan that breaks rules.
            show("Checking the queue")
            jumps = queue_jumps(schedule)
            show("Pricing the plan")
            pinned = [surgery.id for surgery in problem.surgeries if surgery.pinned]
            pinned += sorted(schedule.settled)
            schedule = PlanSearch(schedule, pinned, schedule.prices or {}).judged(schedule)
        show("Summing up the plan")
        if args.json:
            text = json.dumps(_verdict(schedule, violations, jumps))
        else:
            text = "\n".join(_broken(schedule, violations) if violations else _kept(read, schedule))
    print(text)
    _warn(schedule, jumps)
    return 1 if violations else 0


def _read_plan(args: argparse.Namespace) -> Schedule:
    problem = with_earlier_records(load_problem(args, plan=args.plan), args.plan)
    with working(f"Reading {args.plan}"):
        read = read_schedule(args.plan, problem, date_order=args.date_order)
    tell_kept_queue(problem, read.problem)
    return read


def _read_second_file(args: argparse.Namespace) -> Schedule:
    if len(args.inputs) != 2:
        raise InputError("name the plan with --plan, or give two files: the input and its plan")
    args.plan = Path(args.inputs.pop())
    try:
        return _read_plan(args)
    except InputError as error:
        if args.plan.suffix.lower() in (".json", ".gz"):
            raise
        # A table may well be a part of the input, and --plan forgotten.
        raise InputError(*error.messages, f"without --plan, {args.plan} is the plan") from None


def _verdict(
    schedule: Schedule, violations: list[Violation], jumps: list[QueueJump]
) -> dict[str, object]:
    problem = schedule.problem
    return {
        "valid": not violations,
        "violations": [
            {name: getattr(own, name) for name in _OF_A_VIOLATION} for own in violations
        ],
        **exceptions_json(schedule),
        "makespan": None if violations else schedule.makespan,
        "unscheduled": schedule.unscheduled,
        "queue_jumps": [j._asdict() | {"time": stored_time(problem, j.time)} for j in jumps],
        **planning_json(schedule),
        **scheduled_json(schedule),
    }


def _broken(schedule: Schedule, violations: list[Violation]) -> Iterator[str]:
    yield from (printable(str(violation)) for violation in violations)
    yield from exceptions_section(schedule)
    yield from lists_section(schedule)
    yield f"As it stands, it would cost {PlanFigures(schedule).cost:,.0f}."
    yield f"The plan breaks {counted(len(violations), 'rule')}."


def _kept(read: Schedule, priced: Schedule) -> Iterator[str]:
    but = " but for its exceptions" * bool(exceptions(priced))
    yield f"The plan keeps every rule{but}: {printable(headline(replace(read, prices=None)))}"
    if priced.unscheduled:
        yield printable(f"Not in the plan: {', '.join(priced.unscheduled)}")
    yield f"\n{summary(priced)}"


def _warn(schedule: Schedule, jumps: list[QueueJump]) -> None:
    for jump in jumps[:_MOST_WARNINGS]:
        warn(f"the queue is jumped: {describe_jump(schedule, jump)}")
    if more := len(jumps[_MOST_WARNINGS:]):
        warn(f"and {counted(more, 'more case')} passed over; --json lists them all")
