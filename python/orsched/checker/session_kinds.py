"""A session of a kind takes only its own cases, and a case gets the session that it requires."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from orsched.checker.bookings import StepBooking
from orsched.checker.violation import Violation, when, with_cause
from orsched.checker.windows import window_around
from orsched.model import OPERATING_ROOM, Problem


def check_session_kinds(
    problem: Problem, noun: str, id_: str, booked: Sequence[StepBooking]
) -> Iterator[Violation]:
    if noun != "room":
        return
    room = problem.room_by_id[id_]
    for start, end, surgery, _, overtime in booked:
        window = window_around(room.windows, start, end, overtime)
        if window is None or not (window.only or surgery.requires):
            continue
        case_has = (*surgery.attributes, *surgery.requires)
        session_has = (*window.attributes, *window.only)
        required = surgery.requires if room.kind == OPERATING_ROOM else ()
        causes = []
        if lacking := [word for word in window.only if word not in case_has]:
            causes.append(f"in a session only for cases marked {marks_text(lacking)}")
        if lacking := [word for word in required if word not in session_has]:
            causes.append(f"but needs a session marked {marks_text(lacking)}")
        for cause in causes:
            message = with_cause(
                f"surgery {surgery.id} is in {id_} {when(problem, start)}, ", cause
            )
            yield Violation("session kind", message, (surgery.id,), id_, start)


def marks_text(attributes: Sequence[str]) -> str:
    return " and ".join(f'"{attribute}"' for attribute in attributes)
