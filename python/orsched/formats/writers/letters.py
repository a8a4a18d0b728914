"""A table for a mail merge: each patient who has a date, or has yet to hear of losing one."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator
from datetime import date, timedelta

from orsched.formats.guard import guard, guarded_ids
from orsched.formats.shown import shown_cells
from orsched.formats.writers.arrivals import Arrivals
from orsched.formats.writers.csv import encoded
from orsched.formats.writers.dates import long_date, spoken_time
from orsched.formats.writers.recognition import LETTERS_SHEET, LETTERS_TITLE, letter_headers
from orsched.model import Problem, Schedule, Surgery
from orsched.model.booking import DONE, OFFERED
from orsched.report.told import planned_day, untold_changes


def render_csv(schedule: Schedule) -> bytes:
    rows, buffer = list(_rows(schedule)), io.StringIO()
    ids, writer = guarded_ids(row[0] for row in rows), csv.writer(buffer)
    writer.writerow(map(guard, letter_headers(schedule.problem.shown_headers)))
    writer.writerows([ids[id_], *map(guard, cells)] for id_, *cells in rows)
    return encoded(buffer.getvalue())


def render_workbook(schedule: Schedule) -> bytes:
    from orsched.formats.writers.sheets import Sheet, save

    headers = letter_headers(schedule.problem.shown_headers)
    sheet = Sheet(LETTERS_SHEET, headers, [(None, list(_rows(schedule)))], bare=True, widest=40)
    return save([sheet], lambda book: book.set_properties({"title": LETTERS_TITLE}))


def _rows(schedule: Schedule) -> Iterator[list[str]]:
    """Those who must hear of a change come first, and then the others by date."""
    problem, arrivals = schedule.problem, Arrivals(schedule)
    untold = untold_changes(problem)
    days = {s.id: day for s in problem.surgeries if (day := _coming_day(schedule, s)) is not None}
    for id_ in sorted(days | untold, key=lambda id_: (id_ not in untold, days.get(id_, 0))):
        surgery = problem.surgery_by_id.get(id_)
        # Of a patient who has left the list, only the log knows what was booked.
        about = surgery or problem.histories[id_].untold
        assert about is not None
        change, old_day = untold.get(id_, ("", None))
        yield [
            id_,
            schedule.state_of(id_),
            *shown_cells(problem, id_).values(),
            about.procedure or "",
            schedule.surgeon_of(id_) or about.surgeon or "",
            *_date_cells(problem.date_of(days[id_]) if id_ in days else None),
            *_arrival_cells(problem, arrivals.of(surgery) if surgery and id_ in days else None),
            *_date_cells(_last_day_of_offer(problem, id_)),
            change,
            *_date_cells(old_day),
        ]


def _coming_day(schedule: Schedule, surgery: Surgery) -> int | None:
    """The date that was told counts, whatever the plan has. One that is past needs no letter."""
    booking = surgery.booking
    day = booking.day if booking else planned_day(schedule, surgery.id)
    is_past = day is not None and day < schedule.problem.booking_rules.today
    return None if is_past or (booking and booking.state == DONE) else day


def _last_day_of_offer(problem: Problem, id_: str) -> date | None:
    history = problem.histories.get(id_)
    offer = history.given if history and history.state == OFFERED else None
    if offer is None or offer.booked is None:
        return None
    if offer.until or offer.action != OFFERED:
        return offer.until
    return min(offer.on + timedelta(problem.booking_rules.offer_days), offer.booked.day)


def _date_cells(day: date | None) -> tuple[str, str]:
    return (long_date(day), day.isoformat()) if day else ("", "")


def _arrival_cells(problem: Problem, minute: int | None) -> tuple[str, str, str]:
    if minute is None or problem.clock is None:
        return "", "", ""
    local = problem.clock.to_datetime(minute)
    return long_date(local), spoken_time(local.time()), local.isoformat(" ", "minutes")
