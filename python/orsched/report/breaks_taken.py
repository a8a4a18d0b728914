"""When those who operate have their breaks. A plan holds only the gaps that leave time for them."""

from __future__ import annotations

from collections import defaultdict

from orsched.checker.bookings import Bookings, book
from orsched.checker.breaks import long_days
from orsched.checker.shape import check_shape
from orsched.model import Schedule
from orsched.wording import series


def breaks_after(schedule: Schedule) -> dict[tuple[str, int], str]:
    """Like `Break for Ms Hale 12:40-13:15`, by the surgery and the step that it follows."""
    problem = schedule.problem
    resting = [person for person in problem.people if person.breaks]
    bookings: Bookings = defaultdict(list)
    for id_, placed in schedule.by_surgery.items() if resting else ():
        surgery = problem.surgery_by_id.get(id_)
        if surgery and not any(check_shape(problem, surgery, placed)):
            book(schedule, surgery, placed, bookings)
    found: defaultdict[tuple[str, int], dict[str, list[str]]] = defaultdict(dict)
    for person in resting:
        booked = sorted(bookings["person", person.id], key=lambda booking: booking[:2])
        for day in long_days(problem, person, booked):
            if day.has_break:
                before = [own.step for own in day.operations if own.start < day.gap[0]][-1]
                hours = "\u2013".join(f"{problem.time_of_day(at):%H:%M}" for at in day.gap)
                found[before.surgery, before.step].setdefault(hours, []).append(person.id)
    return {
        step: "; ".join(f"Break for {series(ids, len(ids))} {hours}" for hours, ids in own.items())
        for step, own in found.items()
    }


def breaks_by_case(schedule: Schedule) -> dict[str, str]:
    """For outputs that have one entry for a case, however many operations it has."""
    found: defaultdict[str, list[str]] = defaultdict(list)
    for (id_, _), text in sorted(breaks_after(schedule).items()):
        found[id_].append(text)
    return {id_: "; ".join(texts) for id_, texts in found.items()}
