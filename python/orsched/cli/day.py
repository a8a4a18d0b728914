"""The flags of `reschedule` for the day of surgery: emergencies, real times and exceptions."""

from __future__ import annotations

import argparse
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from orsched.checker import check
from orsched.cli.flags import comma_separated
from orsched.cli.notes import warn
from orsched.errors import InputError
from orsched.formats.readers.plans import holds_its_problem, read_schedule
from orsched.model import Problem, Readiness, Schedule
from orsched.model.fields import whole
from orsched.planning.accepting import accept_exceptions
from orsched.planning.booking.export import over_export
from orsched.planning.day import DayChoice, TheatreDay
from orsched.planning.day.emergencies import minutes_within
from orsched.planning.rescheduling.old_plan import minute_of, read_old_plan
from orsched.report.day import emergency_warning
from orsched.wording import lasting, moment, printable, series


def add_day_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("on the day").add_argument
    add(
        "--within",
        metavar="HOURS",
        help="by when each --emergency must start: hours, or now, urgent (6) or expedited (48); it "
        "may then take any theatre that suits it, and the choices are listed",
    )
    add(
        "--choice",
        type=int,
        metavar="N",
        help="take this choice (default: the first that keeps the hours, pins and told dates)",
    )
    add(
        "--theatre",
        metavar="NAME",
        help="put the emergency next in this theatre, whatever it breaks",
    )
    for flag, purpose in (
        ("--in-room", "these patients have come into the theatre at --now"),
        ("--out-of-room", "these have left it at --now"),
        ("--accept", "the rules that the plan breaks for these surgeries may stay broken"),
    ):
        add(flag, metavar="ID,...", action="append", default=[], help=purpose)
    add("--reason", metavar="TEXT", help="the reason for --accept")


def listed_ids(values: Sequence[str], known: Container[str]) -> list[str]:
    """An id that has a comma in it can be given on its own."""
    groups = ([value] if value in known else comma_separated([value]) for value in values)
    return [id_ for group in groups for id_ in group]


def urgent_ids(args: argparse.Namespace, problem: Problem) -> list[str]:
    """The emergencies that have a time by which to start."""
    if args.within is None and args.theatre is None and args.choice is None:
        return []
    ids = listed_ids(args.emergency, problem.surgery_by_id)
    if not ids or args.now is None:
        raise InputError("--within, --choice and --theatre need --emergency and --now")
    if args.choice is not None and (args.theatre or ids[1:]):
        raise InputError("--choice is for one emergency, without --theatre")
    if unknown := [id_ for id_ in ids if id_ not in problem.surgery_by_id]:
        raise InputError(
            f"cannot make {unknown[0]!r} an emergency: the input has no such surgery; add it first"
        )
    minutes_within(args.within or 0)
    return ids


def with_earlier_records(problem: Problem, plan: Path) -> Problem:
    """No input has the real times and the edits that a JSON plan keeps."""
    if problem.booking_log or plan.suffix.lower() != ".json" or not holds_its_problem(plan):
        return problem
    stored = read_schedule(plan, strict=False).problem
    is_of_the_day = stored.booking_log and not stored.has_bookings and problem.clock
    return over_export(stored, problem)[0] if is_of_the_day else problem


def with_records(args: argparse.Namespace, problem: Problem) -> Schedule | None:
    """The old plan with the exceptions and the real times that the flags give, if they give any."""
    if not (args.accept or args.in_room or args.out_of_room):
        if args.reason:
            raise InputError("--reason is for --accept")
        return None
    read_old_plan(args.plan, problem, args.date_order)  # It refuses to lose a booking log.
    schedule = read_schedule(args.plan, problem, date_order=args.date_order)
    known = problem.surgery_by_id
    if ids := listed_ids(args.accept, known):
        faults = [own for own in check(schedule) if not {*ids}.isdisjoint(own.surgeries)]
        if sound := [id_ for id_ in ids if all(id_ not in own.surgeries for own in faults)]:
            raise InputError(f"the plan breaks no rule for {series(sound)}")
        if not args.reason:
            raise InputError("--accept needs a --reason")
        schedule = accept_exceptions(schedule, faults, args.reason)
    if args.in_room or args.out_of_room:
        if args.now is None or not any(path.suffix.lower() == ".json" for path in args.out):
            raise InputError("real times need --now, and --out with a .json plan, which keeps them")
        day = TheatreDay(schedule, minute_of(args.now, problem, args.date_order))
        for flag, act in ((args.out_of_room, day.out_of_room), (args.in_room, day.in_room)):
            for id_ in listed_ids(flag, known):
                act(id_)
        schedule = day.schedule
    return schedule


def held_back(problem: Problem, ids: Container[str]) -> Problem:
    """While the rest of the plan is mended, these emergencies get no time."""
    unready = {
        "readiness": Readiness(unfit=True),
        "booking": None,
        "pinned": None,
        "start_by": None,
    }
    own = [replace(s, mandatory=False, **unready) if s.id in ids else s for s in problem.surgeries]  # type: ignore[arg-type]
    return replace(problem, surgeries=own) if ids else problem


def with_emergencies(
    args: argparse.Namespace, problem: Problem, schedule: Schedule, ids: Sequence[str]
) -> tuple[Schedule, list[str]]:
    """The plan with these, and the lines that list the choices for each."""
    pins = listed_ids(args.pin, problem.surgery_by_id)
    now = minute_of(args.now, problem, args.date_order)
    pins += (
        id_
        for id_, stay in schedule.stays.items()
        if stay.admission < now + args.freeze and args.freeze
    )
    day, lines = TheatreDay(schedule, now, pin=pins), []
    for surgery in (problem.surgery_by_id[id_] for id_ in ids):
        within = args.within or 0
        if args.theatre:
            choices, number = [day.theatre_now(surgery, args.theatre, within)], 1
        else:
            choices = day.emergency(surgery, within, count=5)
            plain = (n for n, own in enumerate(choices, 1) if not own.needs_agreement)
            number = (
                next(plain, 0)
                if args.choice is None
                else whole(args.choice, "--choice", 1, len(choices))
            )
        lines += [f"Choices for {surgery.id}", *_described(choices, number)]
        if not number:
            raise InputError(
                *lines,
                "each needs your agreement, so the plan is as it was: take one with --choice N",
            )
        after = day.accept(choices[number - 1])
        if said := emergency_warning(after, after.problem.surgery_by_id[surgery.id]):
            sooner = next((n for n, own in enumerate(choices, 1) if not own.warnings), None)
            warn(said + f"; --choice {sooner} would be in time" * bool(sooner))
    return day.schedule, [*map(printable, lines)]


def _described(choices: Sequence[DayChoice], taken: int) -> Iterator[str]:
    for number, own in enumerate(choices, 1):
        delays = [f"{id_} by {lasting(later)}" for id_, later in own.delayed.items()]
        parts = (
            f"{own.kind}: {own.room}, {moment(own.placed.problem, own.start or 0)}"
            + f", with {own.surgeon}" * bool(own.surgeon),
            f"waits {lasting(own.wait or 0)}" + ", past its limit" * bool(own.warnings),
            own.cancelled and f"cancels {series(own.cancelled, 9)}",
            delays and f"delays {series(delays, 6)}",
            own.overtime and f"{lasting(own.overtime)} of overtime",
            "taken" if number == taken else own.needs_agreement and "needs your agreement",
        )
        yield f"  {number}. " + "; ".join(str(part) for part in parts if part)
