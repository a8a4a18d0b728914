"""Write a random instance. These are our own instances, made in the manner of published ones."""

from __future__ import annotations

import argparse
from collections import Counter
from pathlib import Path

from orsched.cli.flags import add_seed
from orsched.cli.notes import tell_of_backups
from orsched.cli.progress import working
from orsched.errors import InputError
from orsched.formats.writers import benchmark, problem_file
from orsched.formats.writers.files import replace_together, require_writable
from orsched.formats.writers.stored import render_problem
from orsched.makespan.generator import STYLES, generate
from orsched.report import printable

_RESOURCES = {
    "beds": "beds",
    "operating_rooms": "operating rooms",
    "icu_beds": "ICU beds",
    "recovery_beds": "recovery beds (hospital style)",
    "ward_beds": "ward beds (ward style)",
    "surgeons": "surgeons (hospital style)",
    "equipment_units": "units of every type of equipment (hospital style)",
}
# Readers go by these extensions, so a benchmark file must not wear one.
_OTHER_FORMATS = (".csv", ".tsv", ".xlsx", ".xls", ".ics", ".html")


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--surgeries", type=int, required=True, metavar="N", help="how many surgeries")
    add_seed(add, "a seed gives one instance")
    add(
        "--out",
        type=Path,
        required=True,
        metavar="FILE",
        help="NAME.json for JSON; a name such as p200 or p200.txt for the benchmark format",
    )
    add(
        "--style",
        choices=STYLES,
        default="hospital",
        help="hospital: the case study of Vieira, Silva and Chaves (default); "
        "ward: the setting of Burdett and Kozan, as JSON only",
    )
    add(
        "--days",
        type=int,
        metavar="N",
        help="days that the calendars cover; after them everything is open "
        "(default: 14; for the ward style, more than enough)",
    )
    group = parser.add_argument_group(
        "resources", "In the hospital style, those left out are sized for the surgeries per day."
    )
    for resource, words in _RESOURCES.items():
        group.add_argument(f"--{resource.replace('_', '-')}", type=int, metavar="N", help=words)


def run(args: argparse.Namespace) -> int:
    extension = args.out.suffix.lower()
    if extension in _OTHER_FORMATS:
        raise InputError(
            f"{args.out}: an instance cannot be a {extension} file; "
            "use .json, or .txt for the benchmark format"
        )
    require_writable(args.out)
    counts = {resource: getattr(args, resource) for resource in _RESOURCES}
    with working(f"Making {args.out}"):
        problem = generate(
            args.surgeries, seed=args.seed, style=args.style, days=args.days, **counts
        )
        data = render_problem(problem) if extension == ".json" else benchmark.render(problem)
        backups = replace_together([problem_file(data, args.out)])
    tell_of_backups(backups)
    kinds = Counter(room.kind for room in problem.rooms)
    rooms = ", ".join(f"{kind}: {count}" for kind, count in kinds.items())
    print(
        f"Wrote {printable(str(args.out))} (surgeries: {len(problem.surgeries)}, {rooms}, "
        f"surgeons: {len(problem.people)}).\n"
        "It is a random instance of orsched's own, not a published one."
    )
    return 0
