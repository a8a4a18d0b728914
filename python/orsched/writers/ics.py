"""Writes a plan as an iCalendar file (RFC 5545), with an event for each operation."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from uuid import UUID, uuid5

from icalendar import Calendar, Event

from orsched.model import Placement, Schedule
from orsched.report.changes import operations
from orsched.wording import printable
from orsched.writers.steps import details

# Changing either would leave a second copy, or a stale one, in every calendar that has a plan.
_UID_NAMESPACE = UUID("6f0c1d0e-5b53-4a8e-9a57-0c6d3b7e42a1")
_SEQUENCE_EPOCH = datetime(2025, 1, 1, tzinfo=UTC)


def render(schedule: Schedule) -> bytes:
    calendar = Calendar()
    calendar.add("version", "2.0")
    calendar.add("prodid", "-//orsched//orsched//EN")
    now = datetime.now(UTC).replace(microsecond=0)
    # A calendar takes an event only if its sequence has risen. A CSV plan keeps no count of its
    # revisions, so the time stands in; a plan rescheduled within the second still comes later.
    sequence = max((now - _SEQUENCE_EPOCH) // timedelta(seconds=1), 0)
    sequence += schedule.changes is not None
    for number, placement, status in _operations(schedule):
        event = _event(schedule, placement)
        event.add("uid", str(uuid5(_UID_NAMESPACE, f"{number}:{placement.surgery!a}")))
        event.add("dtstamp", now)
        event.add("last-modified", now)
        event.add("sequence", sequence)
        event.add("status", status)
        calendar.add_component(event)
    return bytes(calendar.to_ical())


def _operations(schedule: Schedule) -> Iterator[tuple[int, Placement, str]]:
    """Numbered among a surgery's operations, not its steps, so that a new step keeps the UID."""
    for placed in schedule.by_surgery.values():
        for number, placement in enumerate(operations(schedule.problem, placed)):
            yield number, placement, "CONFIRMED"
    for change in schedule.changes or ():
        if change.surgery not in schedule.by_surgery:
            for number, placement in enumerate(operations(schedule.problem, change.before)):
                yield number, placement, "CANCELLED"


def _event(schedule: Schedule, placement: Placement) -> Event:
    about = details(schedule, placement)
    del about["kind"]
    title = ": ".join(filter(None, (f"Surgery {placement.surgery}", about["procedure"])))
    if placement.surgery not in schedule.by_surgery:
        title = f"Cancelled: {title}"  # Some calendars show a cancelled event like any other.
    event = Event()
    event.add("summary", printable(title + (f" ({about['surgeon']})" if about["surgeon"] else "")))
    event.add("dtstart", _time(schedule, placement.start))
    event.add("dtend", _time(schedule, placement.end))
    event.add("location", printable(placement.room))
    if lines := [f"{key.capitalize()}: {printable(text)}" for key, text in about.items() if text]:
        event.add("description", "\n".join(lines))
    return event


def _time(schedule: Schedule, minute: int) -> datetime:
    """UTC, which has no repeated hour; without a time zone, the same local time everywhere."""
    clock = schedule.problem.clock
    assert clock is not None, "check_writable refuses a problem without dates"
    local = clock.to_datetime(minute)
    return local if clock.timezone is None else local.replace(tzinfo=clock.zone).astimezone(UTC)
