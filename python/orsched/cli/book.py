"""The booking office's week: offer dates, record answers and outcomes, and fill gaps.

  orsched plan export.xlsx --notice "21, Urgent=7" --out office.json
  orsched book work office.json
  orsched book offer office.json W101 W102 --out office.letters.xlsx
  orsched book cancel office.json W101 --by patient --reason "Has flu"
  orsched book export office.json next-week.xlsx --start 2027-01-11 --accept
  orsched book plan office.json --out office.lists.html

PLAN is a .json plan. An action that changes it writes it anew, and nothing else holds its log.
"""

from __future__ import annotations

import argparse
from collections.abc import Callable
from pathlib import Path

from orsched.cli import booking_output as output
from orsched.cli.flags import add_json, add_plan_out, comma_separated
from orsched.cli.inputs import add_input_arguments, input_files, input_options
from orsched.cli.notes import tell_notes
from orsched.cli.outputs import check_outputs, is_same, write_outputs
from orsched.cli.progress import working
from orsched.cli.searching import add_search_arguments, deliver, progress_line, search_options
from orsched.errors import InputError
from orsched.formats.readers.plans import holds_its_problem, read_schedule
from orsched.model.booking_log import CAUSES
from orsched.planning.booking.office import BookingOffice, as_date
from orsched.planning.editor import Session
from orsched.wording import printable

_Act = Callable[[BookingOffice, str, argparse.Namespace], object]

# Each has its summary, the flags that it takes, and what it does to one case.
_ACTIONS: dict[str, tuple[str, tuple[str, ...], _Act]] = {
    "offer": (
        "offer the proposed date, or the one that --on names",
        ("--on", "--theatre", "--short-notice"),
        lambda office, id_, a: office.offer(
            id_, _slot(office, id_, a), short_notice=a.short_notice
        ),
    ),
    "confirm": (
        "record that the patient accepts a date",
        ("--on", "--theatre", "--short-notice"),
        lambda o, id_, a: o.confirm(id_, _slot(o, id_, a), short_notice=a.short_notice),
    ),
    "decline": ("record a date turned down", ("--reason",), lambda o, i, a: o.decline(i, a.reason)),
    "withdraw": ("take back an offer that got no answer", (), lambda o, id_, _: o.withdraw(id_)),
    "move": (
        "give a booked patient the best other date, or the one that --on names",
        ("--on", "--theatre", "--short-notice"),
        lambda office, id_, a: office.move(id_, _slot(office, id_, a), short_notice=a.short_notice),
    ),
    "told": ("record that the patient has heard of a change", (), lambda o, id_, _: o.told(id_)),
    "cancel": (
        "cancel a date, and name who could have it",
        ("--by", "--reason"),
        lambda office, id_, args: office.cancel(id_, args.by, args.reason),
    ),
    "not-attended": (
        "record that the patient did not come",
        ("--reason",),
        lambda office, id_, args: office.not_attended(id_, args.reason),
    ),
    "done": ("record an operation", ("--minutes",), lambda o, id_, a: o.done(id_, a.minutes)),
    "remove": ("take a patient off the list", ("--reason",), lambda o, i, a: o.remove(i, a.reason)),
    "keep": ("keep a booked case that the export lacks", (), lambda o, id_, _: o.keep(id_)),
    "note": ("add a note", ("--text",), lambda office, id_, args: office.note(id_, args.text)),
    "away": (
        "record days on which the patient cannot come",
        ("--from", "--until"),
        lambda office, id_, args: office.away(id_, args.first, args.until),
    ),
    "unfit": ("record a patient as not fit", ("--until",), lambda o, i, a: o.unfit(i, a.until)),
    "fit": (
        "record a patient as assessed and fit",
        ("--until",),
        lambda o, i, a: o.fit(i, a.until),
    ),
}
_FLAGS: dict[str, dict[str, object]] = {
    "--on": {"metavar": "DATE", "help": "the day of another slot"},
    "--theatre": {"metavar": "NAME", "help": "the theatre of that slot"},
    "--short-notice": {"action": "store_true", "help": "the patient has agreed to less notice"},
    "--reason": {"metavar": "TEXT", "help": "why, for the report"},
    "--by": {"choices": CAUSES, "required": True, "help": "whose doing it is"},
    "--minutes": {"type": int, "metavar": "N", "help": "how long it really took"},
    "--text": {"required": True, "help": "the note"},
    "--from": {"dest": "first", "metavar": "DATE", "required": True, "help": "the first day"},
    "--until": {"metavar": "DATE", "help": "the last day"},
}
_VIEWS = {
    "work": "list whom to tell, to ring and to assess",
    "gaps": "list the lists of the next six weeks that are under-filled or have no surgeon",
    "slots": "list the best dates for some cases",
    "report": "give cancellations by reason, and planned against real use",
}


def configure(parser: argparse.ArgumentParser) -> None:
    commands = parser.add_subparsers(title="actions", metavar="ACTION", required=True)

    def action(name: str, summary: str, *, has_today: bool = True) -> argparse.ArgumentParser:
        own = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        own.set_defaults(action=name)
        own.add_argument("plan", metavar="PLAN", type=Path, help="a .json plan")
        if has_today:
            own.add_argument("--today", metavar="DATE", help="default: the last that was given")
        return own

    for name, summary in _VIEWS.items():
        own = action(name, summary)
        if name == "slots":
            own.add_argument("cases", metavar="ID", nargs="+")
            own.add_argument("--short-notice", **_FLAGS["--short-notice"])  # type: ignore[arg-type]
        add_json(own.add_argument)
    for name, (summary, flags, _) in _ACTIONS.items():
        own = action(name, summary)
        own.add_argument("cases", metavar="ID", nargs="+")
        for flag in flags:
            own.add_argument(flag, **_FLAGS[flag])  # type: ignore[arg-type]
        add_plan_out(own.add_argument, "also write the plan in another format; may repeat")
    own = action("plan", "plan again around the dates that were told")
    add_search_arguments(own, makespan=False)
    own.add_argument("--details", action="store_true", help="print the whole summary")
    own = action("export", "show what a new export changes, and accept it", has_today=False)
    add_input_arguments(own)
    own.add_argument("--accept", action="store_true", help="write the plan with the new export")
    add_json(own.add_argument)
    own = action("write", "write the plan in other formats")
    add_plan_out(own.add_argument, "such as plan.lists.html or plan.letters.xlsx; may repeat")


def run(args: argparse.Namespace) -> int:
    if not holds_its_problem(args.plan):
        raise InputError(f"{args.plan} cannot hold bookings: make the plan with --out NAME.json")
    with working(f"Reading {args.plan}"):
        today = None if args.action == "export" else args.today
        office = BookingOffice(read_schedule(args.plan), today=today)
    others = [path for path in getattr(args, "out", ()) if not is_same(path, args.plan)]
    check_outputs(others, office.schedule.problem, [], hl7=getattr(args, "hl7", None))
    if args.action in _VIEWS:
        output.show(args.action, office, args)
    elif args.action == "plan":
        with progress_line(of_cost=True) as progress:
            result = office.plan(progress=progress, **search_options(args))
        args.out = [args.plan, *others]
        deliver(result, args)
    elif args.action == "export":
        _export(office, args)
    elif args.action == "write":
        if not others:
            raise InputError("name a file to write with --out")
        write_outputs(others, office.checked(), hl7=args.hl7)
    else:
        _act(office, args, others)
    return 0


def _act(office: BookingOffice, args: argparse.Namespace, others: list[Path]) -> None:
    """Nothing is written unless the action holds for every case."""
    known = office.schedule.problem.surgery_by_id
    ids = [id_ for own in args.cases for id_ in ([own] if own in known else comma_separated([own]))]
    was_in = {id_: s for s in office.sessions for id_ in s.surgeries if id_ in ids}
    for id_ in dict.fromkeys(ids):
        _ACTIONS[args.action][2](office, id_, args)
    write_outputs([args.plan, *others], office.checked(), hl7=args.hl7)
    for id_ in dict.fromkeys(ids):
        print(printable(output.standing(office.schedule, id_)))
    if args.action in ("cancel", "decline", "not-attended", "move"):
        output.show_gaps_left(office, was_in.values())


def _export(office: BookingOffice, args: argparse.Namespace) -> None:
    if any(is_same(Path(name), args.plan) for name in input_files(args)):
        raise InputError(f"{args.plan} is the plan: name the export after it")
    options = {name: value for name, value in input_options(args).items() if value is not None}
    with working("Reading the export"):
        export = office.next_export(*args.inputs, **options)
    tell_notes(export.schedule.problem)
    if args.accept:
        office.accept(export)
        write_outputs([args.plan], office.checked(), args.plan)
    output.show_differences(export, args)


def _slot(office: BookingOffice, id_: str, args: argparse.Namespace) -> Session | None:
    if not (args.on or args.theatre):
        return None
    problem, day = office.schedule.problem, args.on and as_date(args.on)
    for move in office.slots(id_, len(office.sessions) or 1, short_notice=args.short_notice):
        own = move.session
        is_on_day = own and day in (None, problem.date_of(problem.day_of(own.start)))
        if own and is_on_day and args.theatre in (None, own.room):
            return own
    where = f" on {day}" * bool(day) + f" in {args.theatre}" * bool(args.theatre)
    raise InputError(f"{id_} has no other slot{where}: `orsched book slots` lists those it has")
