"""List every rule that a plan breaks. Exits with 1 if there is any.

  orsched check waiting-list.xlsx --plan plan.xlsx

Give the same input and flags that the plan was made with.
"""

from __future__ import annotations

import argparse
import json
from dataclasses import asdict

from orsched.checker import check
from orsched.cli.flags import add_json, add_plan
from orsched.cli.inputs import add_input_arguments, load_problem
from orsched.readers.plans import read_schedule
from orsched.report import headline, printable
from orsched.wording import counted


def configure(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    add_plan(parser.add_argument)
    add_json(parser.add_argument)


def run(args: argparse.Namespace) -> int:
    problem = load_problem(args, plan=args.plan)
    schedule = read_schedule(args.plan, problem, date_order=args.date_order)
    violations = check(schedule)
    if args.json:
        verdict = {
            "valid": not violations,
            "violations": [asdict(violation) for violation in violations],
            "makespan": None if violations else schedule.makespan,
            "unscheduled": schedule.unscheduled,
        }
        print(json.dumps(verdict))
    elif violations:
        for violation in violations:
            print(printable(str(violation)))
        print(f"The plan breaks {counted(len(violations), 'rule')}.")
    else:
        print(f"The plan keeps every rule: {printable(headline(schedule))}")
        if schedule.unscheduled:
            print(printable(f"Not in the plan: {', '.join(schedule.unscheduled)}"))
    return 1 if violations else 0
