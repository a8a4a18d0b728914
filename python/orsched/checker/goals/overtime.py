"""Each minute by which an operation runs past the end of a window.

Its room, people and equipment all run over together, so the one that runs over most counts.
Where durations are uncertain, the minutes that each list is expected to run over count in place of
those that its room is booked for.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from orsched.checker.bookings import Bookings, book
from orsched.checker.priced import Item, PricedSchedule
from orsched.checker.shape import check_shape
from orsched.checker.windows import window_around, windows_of
from orsched.model import OPERATING_ROOM, Placement, Problem
from orsched.wording import day_name, lasting, moment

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
        if problem.is_uncertain:
            minutes -= _room_overtime(problem, step)
        if minutes <= 0:
            continue
        when = day_name(problem, plan.day_of(step.start))
        text = f"{step.surgery} keeps {id_} {lasting(minutes)} past its hours on {when}"
        yield Item(text, minutes, (step.surgery,))
    for own in schedule.lists if problem.is_uncertain else ():
        if minutes_expected := own.expected_overtime:
            text = (
                f"the list in {own.room} from {moment(problem, own.start)} is expected to run "
                f"{minutes_expected:,.1f} min past its end"
            )
            yield Item(text, minutes_expected, own.surgeries)


def _room_overtime(problem: Problem, placed: Placement) -> int:
    step = problem.surgery_by_id[placed.surgery].steps[placed.step]
    window = window_around(problem.room_by_id[placed.room].windows, placed.start, placed.start + 1)
    if step.kind != OPERATING_ROOM or window is None or window.end is None:
        return 0
    return max(placed.end + step.cleaning - window.end, 0)
