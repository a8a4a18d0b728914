"""Forecast the waiting list: plan each coming week, with new patients, over many replications.

  orsched forecast waiting-list.xlsx --out forecast.html
  orsched forecast waiting-list.xlsx --what-if "add Sat 08:00-13:00 for Urology"
  orsched forecast waiting-list.xlsx --clear-by 2027-06-30

A what-if is like one of these, and may end in "from DATE" and "until DATE":
  add Sat 08:00-13:00 in Theatre 1 for Urology      add 6 sessions for Urology
  give Fri 13:00-17:00 in Theatre 2 to Urology      drop Fri in Theatre 2
  close Theatre 3 from 2027-02-01 until 2027-02-28  referrals +10% for Urology
"""

from __future__ import annotations

import argparse
import json
from dataclasses import replace
from pathlib import Path

from orsched.cli.flags import add_json, add_out, add_price, add_seed, given_prices
from orsched.cli.inputs import add_input_arguments, input_files, load_problem
from orsched.cli.notes import note, tell_of_backups, warn
from orsched.cli.outputs import is_same
from orsched.cli.progress import working
from orsched.errors import InputError
from orsched.formats.readers import contents_of, is_whole_problem
from orsched.formats.readers.referrals import Referrals, read_referrals
from orsched.formats.writers.files import replace_together, require_writable
from orsched.formats.writers.forecast import checked_extension, forecast_file
from orsched.model import Problem
from orsched.planning.forecasting import REPLICATIONS, WEEKS, forecast
from orsched.report.forecast import as_json, as_text
from orsched.wording import printable


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the future").add_argument
    add("--weeks", type=int, metavar="N", help=f"how far to look (default: {WEEKS})")
    add(
        "--referrals",
        metavar="RATES",
        help='new patients a week, like 120 or "Urology=12, ENT=9"; or a file with a table of '
        "rates or a log (default: a case log with dates of listing, or else the list's own dates)",
    )
    add("--removals", metavar="SHARE", help="who leaves the list untreated each week, like 0.5%%")
    add(
        "--what-if",
        action="append",
        default=[],
        metavar="CHANGE",
        help="compare with a future that has this change; may be repeated",
    )
    add(
        "--clear-by", metavar="DATE", help="find the fewest sessions that leave nobody overdue then"
    )
    add = parser.add_argument_group("output").add_argument
    add_out(add, "write the forecast as .html, .xlsx or .json; may be repeated")
    add("--by", choices=("specialty", "surgeon"), help="the rows to print (default: specialty)")
    add_json(add)
    add = parser.add_argument_group("effort").add_argument
    add(
        "--replications",
        type=int,
        default=REPLICATIONS,
        metavar="N",
        help=f"how many futures to draw (default: {REPLICATIONS})",
    )
    add("--evaluations", type=int, metavar="N", help="for each week's plan (default: by its size)")
    add_seed(add, "another seed draws other patients")
    add("--threads", metavar="N", type=int, help="default: all cores")
    add_input_arguments(parser)
    add_price(parser.add_argument)


def run(args: argparse.Namespace) -> int:
    sources = [*input_files(args), *filter(None, [args.referrals])]
    for path in args.out:
        checked_extension(path)
        require_writable(path)
        if any(is_same(path, Path(source)) for source in sources):
            raise InputError(f"{path}: this is an input; give the forecast another name")
    problem = load_problem(args)
    problem = replace(problem, prices={**problem.prices, **given_prices(args.price)})
    with working("Drawing the future") as show:
        found = forecast(
            problem,
            weeks=args.weeks,
            replications=args.replications,
            referrals=args.referrals or _case_log(args, problem),
            removals=args.removals,
            what_if=args.what_if,
            clear_by=args.clear_by,
            date_order=args.date_order,
            evaluations=args.evaluations,
            seed=args.seed,
            threads=args.threads,
            progress=lambda stage, share: show(f"{share:4.0%}  {stage}"),
        )
    for say, texts in ((note, found.notes), (warn, found.warnings)):
        for text in (text for text in texts if text not in problem.notes):
            say(text)
    by = args.by or ("specialty" if found.specialties else "surgeon")
    print(json.dumps(as_json(found)) if args.json else as_text(found, by))
    tell_of_backups(replace_together([forecast_file(found, path) for path in args.out]))
    if not args.json:
        wrote = f"Wrote {', '.join(map(str, args.out))}."
        hint = "Add --out forecast.html for the charts, or --out forecast.xlsx for every week."
        print(f"\n{printable(wrote) if args.out else hint}")
    return 0


def _case_log(args: argparse.Namespace, problem: Problem) -> Referrals | None:
    """The log of `--history`, or else that among the inputs, if it says when each was listed."""
    contents = contents_of(args.history or args.inputs, args.encoding, [])
    if any(isinstance(content, str) and is_whole_problem(content) for _, content in contents):
        return None
    return read_referrals(
        contents, problem, args.date_order, required=False, named_only=not args.history
    )
