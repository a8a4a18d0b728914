"""Checks and prices a schedule. Shares no logic with the core, on purpose."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from orsched.checker.accepted import faults, with_exceptions
from orsched.checker.after import check_after
from orsched.checker.bay_stays import wards_with_bays
from orsched.checker.bays import check_bay_given, check_bays
from orsched.checker.bookings import Bookings, StepBooking, book
from orsched.checker.breaks import check_breaks
from orsched.checker.capacity import check_capacity
from orsched.checker.choices import check_choices
from orsched.checker.cost import cost_items, costs
from orsched.checker.daily_limits import check_daily_limits
from orsched.checker.given_dates import check_booked_are_in, check_given_date
from orsched.checker.list_limits import check_list_limits
from orsched.checker.mandatory import check_mandatory
from orsched.checker.nursing import check_nursing, check_nursing_names
from orsched.checker.one_patient import check_one_patient
from orsched.checker.pins import check_pins
from orsched.checker.readiness import check_readiness
from orsched.checker.reserve import check_reserve
from orsched.checker.rooms import check_rooms
from orsched.checker.session_kinds import check_session_kinds
from orsched.checker.shape import check_shape
from orsched.checker.stay_hours import check_stay_hours
from orsched.checker.times import check_times
from orsched.checker.untimed import as_theatre_minutes, check_surgeon_minutes
from orsched.checker.violation import Violation
from orsched.checker.wards import check_wards
from orsched.checker.windows import check_windows
from orsched.model import AcceptedException, Schedule, Surgery

__all__ = ["Violation", "check", "check_placed", "cost_items", "costs", "exceptions"]


def check(schedule: Schedule) -> list[Violation]:
    """Every rule that `schedule` breaks, but for its `exceptions`. With none, it is valid."""
    return check_part(schedule, schedule.problem.surgeries)


def exceptions(schedule: Schedule) -> list[tuple[Violation, AcceptedException]]:
    """Every rule that `schedule` breaks and may break, with the exception that allows it."""
    found = judged(schedule) if schedule.problem.exceptions else []
    return [(violation, own) for violation, own in found if own]


def judged(schedule: Schedule) -> list[tuple[Violation, AcceptedException | None]]:
    """The faults and the exceptions, from one check."""
    if Violation not in schedule.derived:
        broken = [*_broken(schedule), *_left_out(schedule, schedule.problem.surgeries)]
        schedule.derived[Violation] = list(with_exceptions(schedule, broken))
    return list(schedule.derived[Violation])


def judged_faults(schedule: Schedule) -> list[Violation]:
    """As `check`, from the one check that `judged` keeps."""
    return [violation for violation, own in judged(schedule) if own is None]


def check_part(schedule: Schedule, booked: Iterable[Surgery]) -> list[Violation]:
    """As `check`, but of the booked surgeries only these may not be left out."""
    return faults(schedule, [*_broken(schedule), *_left_out(schedule, booked)])


def check_placed(schedule: Schedule) -> list[Violation]:
    """As `check`, but any surgery may be left out: for a part of a plan, or a try at one."""
    return faults(schedule, _broken(schedule))


def _left_out(schedule: Schedule, booked: Iterable[Surgery]) -> list[Violation]:
    return [*check_mandatory(schedule), *check_booked_are_in(schedule, booked)]


def _broken(schedule: Schedule) -> list[Violation]:
    problem = schedule.problem
    found: list[Violation] = []
    bookings: Bookings = defaultdict(list)
    for id_, placed in schedule.by_surgery.items():
        surgery = problem.surgery_by_id.get(id_)
        if faults := list(check_shape(problem, surgery, placed)):
            found += faults
        elif surgery is not None:
            found += check_times(problem, surgery, placed)
            found += check_rooms(problem, surgery, placed)
            found += check_choices(problem, surgery, placed)
            found += check_stay_hours(problem, surgery, placed)
            found += check_bay_given(problem, surgery, placed)
            found += check_given_date(schedule, surgery, placed[surgery.operations[0]])
            found += check_readiness(problem, surgery, placed[surgery.operations[0]])
            book(schedule, surgery, placed, bookings)
    for surgery in (surgery for surgery in problem.surgeries if surgery.pinned):
        found += check_pins(problem, surgery, schedule.by_surgery.get(surgery.id, ()))
    for (noun, id_), booked in bookings.items():
        booked.sort(key=lambda booking: booking[:2])
        found += _check_bookings(schedule, noun, id_, booked)
        if noun == "person":
            found += check_daily_limits(problem, problem.person_by_id[id_], booked)
            found += check_breaks(problem, problem.person_by_id[id_], booked)
    found += check_one_patient(schedule)
    found += check_after(schedule)
    found += check_list_limits(schedule)
    found += check_reserve(schedule)
    found += check_wards(schedule)
    found += check_nursing_names(schedule)
    for bays in wards_with_bays(schedule):
        found += check_bays(bays)
        found += check_nursing(bays)
    return list(dict.fromkeys(found))


def _check_bookings(
    schedule: Schedule, noun: str, id_: str, booked: Sequence[StepBooking]
) -> Iterator[Violation]:
    problem = schedule.problem
    if noun == "person" and not problem.times_of_day:
        yield from check_surgeon_minutes(problem, problem.person_by_id[id_], booked)
        return
    faults = [
        *check_windows(schedule, noun, id_, booked),
        *check_session_kinds(problem, noun, id_, booked),
        *check_capacity(problem, noun, id_, booked),
    ]
    yield from faults if problem.times_of_day else as_theatre_minutes(problem, id_, booked, faults)
