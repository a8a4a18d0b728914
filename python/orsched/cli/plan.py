"""Choose whom to treat, build the lists, print the summary, and write the plan to each --out.

  orsched plan waiting-list.xlsx --out plan.html --out plan.xlsx
  orsched plan cases.csv --rooms 3 --start 2027-01-04 --days 14 --price room_changes=120
  orsched plan i01.json --time-limit 60 --out i01.ihtc.json

No case is left out that would fit in place of some that are far behind it in the queue.
If no plan is found that has every mandatory case, nothing is written, and the exit status is 1.
Ctrl-C ends the search early and keeps the best plan so far.
"""

from __future__ import annotations

import argparse

from orsched.cli.flags import add_price, given_prices
from orsched.cli.inputs import add_input_arguments, input_files, load_problem
from orsched.cli.notes import tell_changed_weights
from orsched.cli.outputs import check_outputs
from orsched.cli.searching import add_search_arguments, deliver, search_options
from orsched.cli.starts import add_starts_arguments, best_of_starts
from orsched.planning import METHOD, plan


def configure(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    add_price(parser.add_argument)
    add_search_arguments(parser, makespan=False)
    add_starts_arguments(parser)
    parser.add_argument("--details", action="store_true", help="print the whole summary")


def run(args: argparse.Namespace) -> int:
    prices = given_prices(args.price)
    problem = load_problem(args)
    tell_changed_weights(problem, prices)
    check_outputs(args.out, problem, input_files(args), hl7=args.hl7)
    options = {"prices": prices, **search_options(args)}
    deliver(best_of_starts(plan, problem, args, options, method=METHOD), args)
    return 0
