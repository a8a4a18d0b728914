"""Checks a schedule against the rules. Shares no logic with the decoder, on purpose."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from orsched.model import Placement, Problem, Schedule, Surgery, Window


@dataclass(frozen=True, slots=True)
class Violation:
    """One broken rule: its name, and the surgeries, resource and minute concerned."""

    rule: str
    message: str
    surgeries: tuple[str, ...]
    resource: str | None = None
    time: int | None = None

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


class _Booking(NamedTuple):
    start: int
    end: int
    surgery: Surgery


_Bookings = defaultdict[tuple[str, str], list[_Booking]]


def check(schedule: Schedule) -> list[Violation]:
    """Every rule that `schedule` breaks. An empty list means that it is valid."""
    problem = schedule.problem
    found: list[Violation] = []
    bookings: _Bookings = defaultdict(list)
    for id_, placed in schedule.by_surgery.items():
        surgery = problem.surgery_by_id.get(id_)
        if faults := list(_check_shape(problem, surgery, placed)):
            found += faults
        elif surgery is not None:
            found += _check_times(problem, surgery, placed)
            found += _check_rooms(problem, surgery, placed)
            _book(surgery, placed, bookings)
    for surgery in problem.surgeries:
        found += _check_pins(problem, surgery, schedule.by_surgery.get(surgery.id, ()))
    for (noun, id_), booked in bookings.items():
        booked.sort(key=lambda booking: booking[:2])
        found += _check_windows(problem, noun, id_, booked)
        found += _check_capacity(problem, noun, id_, booked)
    return list(dict.fromkeys(found))


def _broken(rule: str, step: Placement, what: str) -> Violation:
    message = f"step {step.step} of surgery {step.surgery} {what}"
    return Violation(rule, message, (step.surgery,), step.room, step.start)


def _check_shape(
    problem: Problem, surgery: Surgery | None, placed: Sequence[Placement]
) -> Iterator[Violation]:
    id_, start = placed[0].surgery, placed[0].start
    if surgery is None:
        yield Violation("unknown", f"surgery {id_} is not in the problem", (id_,), None, start)
        return
    steps, wanted = [step.step for step in placed], list(range(len(surgery.steps)))
    if steps != wanted:
        message = f"surgery {id_} has the steps {wanted}, but the plan has {steps}"
        yield Violation("whole", message, (id_,), None, start)
    for step in placed:
        if step.room not in problem.room_by_id:
            yield _broken("unknown", step, f"is in room {step.room}, which is not in the problem")


def _check_times(
    problem: Problem, surgery: Surgery, placed: Sequence[Placement]
) -> Iterator[Violation]:
    at = problem.format_time
    if placed[0].start < surgery.release:
        what = f"starts at {at(placed[0].start)}, before its release at {at(surgery.release)}"
        yield _broken("release", placed[0], what)
    for index, (step, here) in enumerate(zip(surgery.steps, placed, strict=True)):
        if here.end - here.start != step.duration:
            span = f"from {at(here.start)} to {at(here.end)}"
            yield _broken("duration", here, f"takes {step.duration} minutes, but runs {span}")
        if _window_around(surgery.windows, here.start, here.end) is None:
            what = f"runs from {at(here.start)} to {at(here.end)}, outside the patient's windows"
            yield _broken("patient window", here, what)
        if index == 0:
            continue
        ready = placed[index - 1].end + surgery.steps[index - 1].moving
        if here.start < ready:
            what = f"starts at {at(here.start)}, but the patient cannot be there before {at(ready)}"
            yield _broken("moving", here, what)
        elif here.start - ready > problem.max_wait:
            what = (
                f"starts at {at(here.start)}, after a wait of {here.start - ready} minutes; "
                f"the limit is {problem.max_wait}"
            )
            yield _broken("wait", here, what)


def _check_rooms(
    problem: Problem, surgery: Surgery, placed: Sequence[Placement]
) -> Iterator[Violation]:
    held = None
    for step, here in zip(surgery.steps, placed, strict=True):
        room = problem.room_by_id[here.room]
        faults = []
        if room.kind != step.kind:
            faults.append(("room", f"of kind {room.kind}, not {step.kind}"))
        elif step.rooms is not None and room.id not in step.rooms:
            faults.append(("room", f"not one of its rooms: {', '.join(step.rooms)}"))
        elif room.specialties is not None and surgery.specialty not in room.specialties:
            specialty = surgery.specialty or "surgeries without a specialty"
            faults.append(("room", f"which does not take {specialty}"))
        if step.kind == surgery.holds:
            held = held or room.id
            if room.id != held:
                faults.append(("hold", f"but the surgery holds {held}"))
        for rule, why in faults:
            when = problem.format_time(here.start)
            yield _broken(rule, here, f"is in room {room.id} at {when}, {why}")


def _check_pins(
    problem: Problem, surgery: Surgery, placed: Sequence[Placement]
) -> Iterator[Violation]:
    actual = {step.step: (step.room, step.start) for step in placed}
    for index, pin in enumerate(surgery.pinned or ()):
        if actual.get(index) != (pin.room, pin.start):
            message = (
                f"step {index} of surgery {surgery.id} is pinned to room {pin.room} at "
                f"{problem.format_time(pin.start)}, but is not there"
            )
            yield Violation("pin", message, (surgery.id,), pin.room, pin.start)


def _book(surgery: Surgery, placed: Sequence[Placement], bookings: _Bookings) -> None:
    held: dict[str, _Booking] = {}
    for index, (step, here) in enumerate(zip(surgery.steps, placed, strict=True)):
        if step.kind == surgery.holds:
            held[here.room] = _Booking(placed[0].start, placed[-1].end + step.cleaning, surgery)
        else:
            leaves = here.end
            if index + 1 < len(placed):
                leaves = max(leaves, placed[index + 1].start - step.moving)
            booking = _Booking(here.start, leaves + step.cleaning, surgery)
            bookings["room", here.room].append(booking)
        for person in surgery.people_at(index):
            bookings["person", person].append(_Booking(here.start, here.end, surgery))
        for equipment in step.equipment:
            bookings["equipment", equipment].append(_Booking(here.start, here.end, surgery))
    for room, booking in held.items():
        bookings["room", room].append(booking)


def _window_around(windows: Sequence[Window], start: int, end: int) -> Window | None:
    opened = bisect_right(windows, start, key=lambda window: window.start)
    if opened == 0:
        return None
    window = windows[opened - 1]
    return window if window.end is None or end <= window.end else None


def _check_windows(
    problem: Problem, noun: str, id_: str, booked: Sequence[_Booking]
) -> Iterator[Violation]:
    if noun == "room":
        windows = problem.room_by_id[id_].windows
    elif noun == "person":
        windows = problem.person_by_id[id_].windows
    else:
        windows = problem.equipment_by_id[id_].windows
    for start, end, surgery in booked:
        window = _window_around(windows, start, end)
        if window is None:
            rule, why = "window", "which is not inside one of its windows"
        elif window.specialty is not None and window.specialty != surgery.specialty:
            rule, why = "block", f"in a block reserved for {window.specialty}"
        elif window.surgeon is not None and window.surgeon != surgery.surgeon:
            rule, why = "block", f"in a block reserved for {window.surgeon}"
        else:
            continue
        span = f"from {problem.format_time(start)} to {problem.format_time(end)}"
        message = f"surgery {surgery.id} books {noun} {id_} {span}, {why}"
        yield Violation(rule, message, (surgery.id,), id_, start)


def _check_capacity(
    problem: Problem, noun: str, id_: str, booked: Sequence[_Booking]
) -> Iterator[Violation]:
    units = problem.equipment_by_id[id_].units if noun == "equipment" else 1
    running: list[_Booking] = []
    for booking in booked:
        running = [other for other in running if other.end > booking.start]
        running.append(booking)
        if len(running) <= units:
            continue
        # The latest are enough to show the clash, and keep a message short.
        ids = tuple(dict.fromkeys(other.surgery.id for other in running[-units - 4 :]))
        who = f"{'surgeries' if len(ids) > 1 else 'surgery'} {', '.join(ids)}"
        when = problem.format_time(booking.start)
        if noun == "equipment":
            what = (
                f"{len(running)} units of {id_} are needed at {when}, by {who}; there are {units}"
            )
        else:
            what = f"{noun} {id_} is booked more than once at {when}, by {who}"
            what += " (waiting and cleaning count)" if noun == "room" else ""
        yield Violation("overlap", what, ids, id_, booking.start)
