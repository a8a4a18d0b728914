"""Gives the rota's cycle of weeks its length and its first week."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from orsched.formats.readers.planner.findings import ASSUMED, Findings
from orsched.formats.readers.planner.hours import Hours
from orsched.formats.readers.planner.options import Options
from orsched.formats.readers.planner.recurrence import as_weeks
from orsched.formats.readers.planner.table import Table
from orsched.formats.readers.planner.week_columns import by_week
from orsched.messages import Choice, Option, Text


def with_cycle(
    hours: Sequence[Hours], tables: Sequence[Table], options: Options, findings: Findings
) -> list[Hours]:
    def awaits(row: Hours) -> bool:
        return bool(row.period.weeks.of_cycle) and row.period.weeks.first_week is None

    if not (rows := list(filter(awaits, hours))):
        return list(hours)
    if (first_week := options.first_week) is None:
        of_month = ""
        if all(row.period.weeks.may_be_of_month for row in rows):
            header = next(filter(None, (t.header_of("week of cycle") for t in tables)), None)
            how = header and Choice("columns", "week of month", header)
            of_month = Text(
                "; for weeks of the month, ", how or 'write them like "1st and 3rd of the month"'
            )
        findings.fail(
            rows[0].place,
            "this holds only in some weeks of a cycle, and nothing says which week is A, or 1",
            *(Choice("first_week", value="DATE"), " with any day of that week", of_month),
        )
        return list(hours)
    numbered = [row for row in rows if not row.period.weeks.cycle_length]
    latest = max(numbered, key=lambda row: max(row.period.weeks.of_cycle), default=None)
    # A week that has a column or a table belongs to the cycle, even with no session.
    named = (as_weeks(own.week) for table in tables for own in by_week(table) if own.week)
    numbers = (number for weeks in named if weeks for number in weeks.of_cycle)
    length = max(2, *latest.period.weeks.of_cycle, *numbers) if latest else 0
    if latest and options.cycle_weeks is None:
        cycle = f"a cycle of {length} weeks, with {first_week} in the first"
        findings.note(ASSUMED, cycle, option="cycle_weeks")
    elif latest and options.cycle_weeks and options.cycle_weeks < length:
        cause = Text(f"this is for week {length}, but ", Option("cycle_weeks"), " is less")
        findings.fail(latest.place, cause, "correct one of them")

    def placed(row: Hours) -> Hours:
        weeks = row.period.weeks.from_week_of(first_week)
        weeks = weeks._replace(cycle_length=weeks.cycle_length or options.cycle_weeks or length)
        return replace(row, period=replace(row.period, weeks=weeks))

    return [placed(row) if awaits(row) else row for row in hours]
