"""Checks and prices a schedule. Shares no logic with the core, on purpose."""

from __future__ import annotations

from collections import defaultdict

from orsched.checker.after import check_after
from orsched.checker.bookings import Bookings, book
from orsched.checker.breaks import check_breaks
from orsched.checker.capacity import check_capacity
from orsched.checker.choices import check_choices
from orsched.checker.cost import cost_items, costs
from orsched.checker.daily_limits import check_daily_limits
from orsched.checker.list_limits import check_list_limits
from orsched.checker.one_patient import check_one_patient
from orsched.checker.pins import check_pins
from orsched.checker.rooms import check_rooms
from orsched.checker.session_kinds import check_session_kinds
from orsched.checker.shape import check_shape
from orsched.checker.stay_hours import check_stay_hours
from orsched.checker.times import check_times
from orsched.checker.violation import Violation
from orsched.checker.wards import check_wards
from orsched.checker.windows import check_windows
from orsched.model import Schedule

__all__ = ["Violation", "check", "cost_items", "costs"]


def check(schedule: Schedule) -> list[Violation]:
    """Every rule that `schedule` breaks. An empty list means that it is valid."""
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
            book(schedule, surgery, placed, bookings)
    for surgery in (surgery for surgery in problem.surgeries if surgery.pinned):
        found += check_pins(problem, surgery, schedule.by_surgery.get(surgery.id, ()))
    for (noun, id_), booked in bookings.items():
        booked.sort(key=lambda booking: booking[:2])
        found += check_windows(schedule, noun, id_, booked)
        found += check_session_kinds(problem, noun, id_, booked)
        found += check_capacity(problem, noun, id_, booked)
        if noun == "person":
            found += check_daily_limits(problem, problem.person_by_id[id_], booked)
            found += check_breaks(problem, problem.person_by_id[id_], booked)
    found += check_one_patient(schedule)
    found += check_after(schedule)
    found += check_list_limits(schedule)
    found += check_wards(schedule)
    return list(dict.fromkeys(found))
