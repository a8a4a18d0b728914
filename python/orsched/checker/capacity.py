"""A resource serves no more bookings at once than it has units."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from orsched.checker.bookings import StepBooking
from orsched.checker.violation import Violation, when
from orsched.model import Problem


def check_capacity(
    problem: Problem, noun: str, id_: str, booked: Sequence[StepBooking]
) -> Iterator[Violation]:
    units = problem.equipment_by_id[id_].units if noun == "equipment" else 1
    running: list[StepBooking] = []
    for booking in booked:
        running = [other for other in running if other.end > booking.start]
        running.append(booking)
        if len(running) <= units:
            continue
        # The latest are enough to show the clash, and keep a message short.
        ids = tuple(dict.fromkeys(other.surgery.id for other in running[-units - 4 :]))
        who = f"{'surgeries' if len(ids) > 1 else 'surgery'} {', '.join(ids)}"
        time = when(problem, booking.start)
        if noun == "equipment":
            what = f"{len(running)} units of {id_} are needed {time}, by {who}; there are {units}"
            what += " (turnaround counts)" if problem.equipment_by_id[id_].turnaround else ""
        else:
            what = f"{noun} {id_} is booked more than once {time}, by {who}"
            what += " (waiting and cleaning count)" if noun == "room" else ""
        yield Violation("overlap", what, ids, id_, booking.start, len(running) - units)
