"""Enters a planner's corrections of a case in the booking log."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import timedelta

from orsched.errors import InputError
from orsched.model import BookingEntry, Edit, Problem
from orsched.model.booking_log import DURATION, EDITED, PRIORITY, SURGEON, CaseHistory
from orsched.planning.booking.edits import known_priority, value_of
from orsched.planning.booking.effects import dated_clock, with_log
from orsched.planning.booking.entries import whole_log


def with_edits(problem: Problem, id_: str, values: Mapping[str, str], day: int) -> Problem:
    """`values` are by field, as an `Edit` has them. They are logged on that `day` of the plan."""
    if not isinstance(id_, str) or (surgery := problem.surgery_by_id.get(id_)) is None:
        raise InputError(f"there is no case {id_}")
    history = problem.histories.get(id_, CaseHistory())
    new = {f: value for f, value in values.items() if value != value_of(problem, surgery, f)}
    if not new:
        raise InputError(f"that changes nothing of {id_}")
    if PRIORITY in new:
        known_priority(problem, new[PRIORITY])
    if SURGEON in new and not is_surgeon(problem, new[SURGEON]):
        raise InputError(f"there is no surgeon {new[SURGEON]!r}")
    if DURATION in new and history.out_of_room:
        raise InputError(f"{id_} is done: correct the time at which it left the room instead")
    on, entries = dated_clock(problem).start.date() + timedelta(day), []
    for field, value in new.items():
        earlier = history.edits.get(field)
        listed = earlier.listed if earlier else value_of(problem, surgery, field)
        entries.append(BookingEntry(id_, EDITED, on, edit=Edit(field, value, listed)))
    return with_log(problem, [*whole_log(problem), *entries])


def is_surgeon(problem: Problem, name: str) -> bool:
    """One who has a session but no case is not among the people."""
    owners = (window.surgeon for room in problem.rooms for window in room.windows)
    return name in problem.person_by_id or name in owners
