"""Gives times to the rows of hours that say only AM, PM or all day."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from orsched.formats.readers.planner.calendars import is_general
from orsched.formats.readers.planner.defaults import OPERATING_ROOMS, USUAL_HOURS
from orsched.formats.readers.planner.findings import ASSUMED, Findings
from orsched.formats.readers.planner.hours import Hours
from orsched.formats.readers.planner.spans import Span, merge
from orsched.formats.readers.planner.week import AM, PM, WHOLE_DAY, Shift, parse_hours
from orsched.model import DAY


def with_times(
    hours: Sequence[Hours], given: list[Shift] | None, findings: Findings
) -> list[Hours]:
    """The day is that of the room's general hours, else the `given` one, else the usual one."""
    general = [row for row in hours if is_general(row) and row.session is None]
    timed = []
    for row in hours:
        if row.session not in (AM, PM, WHOLE_DAY) or (row.closed and row.session == WHOLE_DAY):
            timed.append(row)
            continue
        own = [h for h in general if h.who == row.who] or [
            h for h in general if h.who == OPERATING_ROOMS
        ]
        shifts = [Shift(h.period.weekdays, h.period.start, h.period.end) for h in own] or given
        once = None if row.period.weekly else row.period.first
        days: dict[Span, set[int]] = {}
        for day in [once.weekday()] if once else sorted(row.period.weekdays):
            for span in _spans(row, shifts or parse_hours(USUAL_HOURS), day):
                days.setdefault(span, set()).add(day)
        for (start, end), weekdays in days.items():
            period = replace(row.period, weekdays=frozenset(weekdays), start=start, end=end)
            timed.append(replace(row, period=period))
            if not row.closed:
                times = "-".join(f"{m % DAY // 60:02}:{m % 60:02}" for m in (start, end))
                findings.note(ASSUMED, "these sessions", f"{row.session} {times}", option="hours")
    return timed


def _spans(row: Hours, shifts: Sequence[Shift], day: int) -> list[Span]:
    # A Saturday list has the hours of the week's first working day.
    day = day if any(day in shift.weekdays for shift in shifts) else min(shifts[0].weekdays)
    spans = merge((shift.start, shift.end) for shift in shifts if day in shift.weekdays)
    if row.session == WHOLE_DAY:
        return spans
    if len(spans) == 1:
        [(start, end)] = spans
        noon = (start + end) // 60 * 30
        noon = noon if start < noon and 11 * 60 <= noon <= 14 * 60 else 12 * 60
        spans = [(start, min(noon, end)), (max(noon, start), end)]
    if row.closed:
        return [(0, spans[0][1]) if row.session == AM else (spans[1][0], DAY)]
    return [(a, b) for a, b in (spans[:1] if row.session == AM else spans[1:]) if a < b]
