"""Theatres and surgeons that have minutes per day, for a plan without times of day."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta

from orsched.errors import InputError
from orsched.formats.readers.planner.calendars import Block, Calendars
from orsched.formats.readers.planner.cases import CaseRow
from orsched.formats.readers.planner.findings import ASSUMED, Findings
from orsched.formats.readers.planner.hours import Hours
from orsched.formats.readers.planner.options import Options
from orsched.formats.readers.planner.staff import Staff
from orsched.messages import Option, Text
from orsched.model import DAY, Surgery, Window
from orsched.model.untimed import needs_for_times

_TIMED_OPTIONS = ("hours", "admit", "discharge", "overtime", "breaks", "risk", "fill")
# Clear of the small hours, in which a change of the clocks would add or take minutes.
_OPENING = 8 * 60


class DailyMinutes(Calendars):
    """A date's minutes replace those of a range of dates, which replace a weekday's."""

    def _build(
        self, rows: Sequence[Hours], given: Sequence[Block], *, operating: bool
    ) -> tuple[Window, ...]:
        if not any(row.in_minutes for row in rows):
            return super()._build(rows, given, operating=operating)
        days = (self._clock.start.date() + timedelta(days=n) for n in range(self._days))
        windows = tuple(window for day in days for window in self._on(day, rows))
        self._spend(len(windows))
        return windows

    def _on(self, day: date, rows: Sequence[Hours]) -> Iterator[Window]:
        """The day's blocks follow each other."""
        rows = [row for row in rows if row.period.includes(day)]
        if not rows or any(row.closed for row in rows):
            return
        best = max(map(_precedence, rows))
        blocks: dict[object, Hours] = {}
        for row in (row for row in rows if _precedence(row) == best):
            if (other := blocks.setdefault(row.reserved, row)) is not row:
                raise InputError(
                    f"{row.place}: {other.place} also gives the minutes of {day:%a %Y-%m-%d}: "
                    "keep one row, with the day's total"
                )
        total = sum(row.period.end for row in blocks.values())
        if total > DAY:
            raise InputError(f"{rows[-1].place}: the blocks of {day} are more than 24 hours")
        start = self._clock.to_minute(datetime.combine(day, time())) + min(_OPENING, DAY - total)
        for row in (row for row in blocks.values() if row.period.end):
            # A whole day would join the next.
            end = start + row.period.end - (total == DAY == row.period.end)
            yield Window(start, end, **row.reserved._asdict())
            start = end


def refuse_times(
    hours: Sequence[Hours], opened: Sequence[Hours], staff: Staff, options: Options
) -> None:
    """`opened` are those of the `hours` that open an operating room."""
    findings, why = staff.findings, _why(hours)
    findings.note(ASSUMED, "a plan of days and theatres, with no times of day, from the minutes")
    timed = (row for row in hours if row.session or row.period.end - row.period.start < DAY)
    if row := next((row for row in timed if not row.in_minutes), None):
        findings.errors.append(f"{row.place}: this has times of day, {why}: write all rows alike")
    elif not opened:
        findings.errors.append(
            f"{next(row.place for row in hours if row.in_minutes)}: the surgeons have minutes per "
            'day, but no theatre has: add a table with "Theatre", "Day" and "Minutes"'
        )
    for option in (option for option in _TIMED_OPTIONS if getattr(options, option)):
        cause = Text(Option(option), f", as a flag or a setting, needs times of day, {why}")
        findings.fail("", cause, "leave it out")
    for name in (name for name, own in staff.breaks.items() if own):
        findings.errors.append(
            f'the break of "{name}" in the Staff table needs times of day, {why}'
        )


def in_whole_days(case: CaseRow) -> CaseRow:
    earliest, due = (day and datetime.combine(day, time()) for day in (case.earliest, case.due))
    return replace(case, earliest=earliest, due=due)


def without_times(
    surgeries: Sequence[Surgery],
    cases: Sequence[CaseRow],
    hours: Sequence[Hours],
    findings: Findings,
) -> list[Surgery]:
    """Refuses what needs times, at the first row that has it. A patient's one case needs none."""
    patients = Counter(surgery.patient for surgery in surgeries)
    surgeries = [s if patients[s.patient] > 1 else replace(s, patient=None) for s in surgeries]
    limited = {row.who.id for row in hours if row.who.noun == "person" and row.in_minutes}
    for surgeon in (s.surgeon for s in surgeries if limited and s.surgeon not in {None, *limited}):
        findings.warn("these surgeons have no minutes per day, and may operate on any day", surgeon)
    with_hours = {row.who.id for row in hours if row.who.noun == "case"}
    said = set()
    for surgery, case in zip(surgeries, cases, strict=True):
        own = replace(surgery, windows=()) if surgery.id in with_hours else surgery
        for text in needs_for_times([own], (), {}):
            if (what := text.removeprefix(f"surgery {surgery.id} has ")) not in said:
                said.add(what)
                findings.errors.append(
                    f"{case.record.place()}: the case has {what}, which needs times of day, "
                    f'{_why(hours)}: leave that out of all cases, or give "Start" and "End" there'
                )
    return surgeries


def _why(hours: Sequence[Hours]) -> str:
    return f"but {next(row.place for row in hours if row.in_minutes)} gives only minutes"


def _precedence(row: Hours) -> tuple[bool, ...]:
    period = row.period
    is_own = row.who.noun in ("room", "person")
    return (
        not period.weekly,
        bool(period.first or period.last),
        is_own,
        row.in_minutes,
        bool(period.weeks.of_month),
    )
