"""Puts the tables together into one problem."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from pathlib import PurePath

from orsched.model import DAY, Clock, Equipment, Person, Problem, Surgery
from orsched.readers.grid import Grid
from orsched.readers.planner import defaults
from orsched.readers.planner.calendars import Calendars
from orsched.readers.planner.cases import read_cases
from orsched.readers.planner.columns import CASES, EQUIPMENT, HOURS, ROOMS, SYNONYMS
from orsched.readers.planner.dates import settle_date_order
from orsched.readers.planner.findings import Findings
from orsched.readers.planner.horizon import days_needed
from orsched.readers.planner.hospital import Hospital
from orsched.readers.planner.hours import Hours, HoursReader
from orsched.readers.planner.layout import find_tables
from orsched.readers.planner.options import MAX_DAYS, Options
from orsched.readers.planner.priorities import priority_names
from orsched.readers.planner.roster import Who
from orsched.readers.planner.surgeries import as_surgery

MAX_WAIT = 15


def assemble(
    grids: Sequence[Grid],
    options: Options,
    findings: Findings,
    stored_start: Callable[[], date | None],
) -> Problem:
    found = find_tables(grids, options.columns, findings)
    settle_date_order(found, options.date_order, findings)
    tables = {kind: [table for table in found if table.kind == kind] for kind in SYNONYMS}
    if not tables[CASES]:
        findings.raise_errors()
    hospital = Hospital(findings)
    hospital.list_rooms(record for table in tables[ROOMS] for record in table)
    hospital.list_equipment(record for table in tables[EQUIPMENT] for record in table)
    cases = read_cases(tables[CASES], hospital)
    hospital.limit_specialties()
    reader = HoursReader(hospital, cases)
    hours = defaults.place_roomless([row for table in tables[HOURS] for row in reader.read(table)])
    findings.raise_errors()

    opened = defaults.operating_time(hours, hospital)
    start = defaults.choose_start(opened, options, stored_start, findings.notes)
    clock = Clock(datetime.combine(start, time()), options.timezone)
    surgeries = [as_surgery(case, hospital, clock, options.turnover) for case in cases]
    dated_days = _dated_days(opened, start, options, findings)
    findings.raise_errors()

    for_blocks = Calendars(hours, clock, options.days or dated_days + 8, 0).rooms_needed()
    defaults.add_operating_rooms(hospital, options.rooms, for_blocks)
    defaults.add_other_rooms(hospital, surgeries, MAX_WAIT)
    hours = defaults.fill_in_hours(hours, hospital, options, for_blocks)

    def build(days: int) -> Problem:
        return _problem(surgeries, hospital, hours, clock, days)

    days = options.days or dated_days
    repeats = any(row.period.last is None for row in defaults.operating_time(hours, hospital))
    if repeats and options.days is None:
        days = max(days, days_needed(build, _settled(hours, surgeries, start)))
        last = start + timedelta(days=days - 1)
        findings.notes.append(f"weekly hours repeat as far as needed, here up to {last} (--days)")
    _note_the_rest(hospital, options)
    source = tables[CASES][0].grid.source
    return replace(
        build(days),
        name=PurePath(source).stem,
        notes=findings.all_notes(),
        priority_names=priority_names([c.record for c in cases], [c.priority for c in cases]),
    )


def _problem(
    surgeries: Sequence[Surgery],
    hospital: Hospital,
    hours: Sequence[Hours],
    clock: Clock,
    days: int,
) -> Problem:
    stay_days = max(surgery.stay for surgery in surgeries) // DAY + 2
    calendars = Calendars(hours, clock, days, stay_days)
    patients = {row.who.id for row in hours if row.who.noun == "case"}
    return Problem(
        [
            replace(s, windows=calendars.windows(Who("case", s.id))) if s.id in patients else s
            for s in surgeries
        ],
        calendars.rooms(list(hospital.rooms.values())),
        [Person(id_, windows=calendars.windows(Who("person", id_))) for id_ in hospital.people],
        [
            Equipment(id_, units, windows=calendars.windows(Who("equipment", id_)))
            for id_, units in hospital.units.items()
        ],
        max_wait=MAX_WAIT,
        clock=clock,
    )


def _dated_days(opened: Sequence[Hours], start: date, options: Options, findings: Findings) -> int:
    """The days up to the last dated operating hours. Notes those that the plan does not reach."""
    days = 1
    for row in opened:
        first, last = row.period.first, row.period.last
        if last is not None and last < start:
            findings.tally(f"hours before the start on {start} were not used", row.place)
        elif first is not None and options.days and (first - start).days >= options.days:
            findings.tally(f"hours after the {options.days} days were not used", row.place)
        elif first is not None and (first - start).days >= MAX_DAYS:
            findings.errors.append(
                f"{row.place}: {first} is more than {MAX_DAYS:,} days, the limit, after the plan's "
                f"start on {start}: correct the year, or give --start or --days"
            )
        else:
            days = max(days, ((last or first or start) - start).days + 1 + row.period.end // DAY)
    return min(days, MAX_DAYS)


def _settled(hours: Sequence[Hours], surgeries: Sequence[Surgery], start: date) -> int:
    """The day from which every week is the same, and every case may be admitted."""
    dates = [day for row in hours for day in (row.period.first, row.period.last) if day]
    ahead = [days for day in dates if (days := (day - start).days) < MAX_DAYS]
    return max(*ahead, *((s.release + s.stay) // DAY for s in surgeries), 0) + 1


def _note_the_rest(hospital: Hospital, options: Options) -> None:
    findings = hospital.findings
    for name, units in hospital.units.items() if not hospital.lists_equipment else ():
        findings.tally(
            "no table lists the equipment, so these units were assumed", f"{name} ({units})"
        )
    if options.timezone is None:
        findings.notes.append("no time zone is given, so the clocks never change (--timezone)")
