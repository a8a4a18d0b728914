"""Each minute by which an operation runs past the end of a window.

Its room, people and equipment all run over together, so the one that runs over most counts.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from orsched.checker.bookings import Bookings, book
from orsched.checker.priced import Item, PricedSchedule
from orsched.checker.shape import check_shape
from orsched.checker.windows import window_around, windows_of
from orsched.model import Placement
from orsched.wording import day_name, lasting

TITLE = "Overtime"


def items(plan: PricedSchedule) -> Iterator[Item]:
    problem, schedule = plan.problem, plan.schedule
    bookings: Bookings = defaultdict(list)
    for id_ in plan.operations if problem.overtime else ():
        surgery, placed = problem.surgery_by_id[id_], schedule.by_surgery[id_]
        if not any(check_shape(problem, surgery, placed)):
            book(schedule, surgery, placed, bookings)
    most: dict[Placement, tuple[int, str]] = {}
    for (noun, id_), booked in sorted(bookings.items(), key=lambda pair: pair[0][0] != "room"):
        for start, end, _, step, overtime in booked:
            window = window_around(windows_of(problem, noun, id_), start, start + 1)
            if overtime and window and window.end and end - window.end > most.get(step, [0])[0]:
                most[step] = end - window.end, id_
    for step, (minutes, id_) in most.items():
        when = day_name(problem, plan.day_of(step.start))
        text = f"{step.surgery} keeps {id_} {lasting(minutes)} past its hours on {when}"
        yield Item(text, minutes, (step.surgery,))
