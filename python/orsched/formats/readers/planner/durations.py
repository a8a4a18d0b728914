"""The durations in a table, in whole minutes."""

from __future__ import annotations

import math
import re
from collections.abc import Collection
from contextlib import suppress
from datetime import datetime, time, timedelta
from statistics import median

from orsched.errors import InputError
from orsched.formats.readers.cells import as_minutes, as_number, as_text, as_time_or_moment, quoted
from orsched.formats.readers.grid import Value, column_letters
from orsched.formats.readers.planner.columns import counts_slots, in_english
from orsched.formats.readers.planner.findings import ASSUMED
from orsched.formats.readers.planner.table import Column, Record, Table
from orsched.formats.readers.repeats import once_for_each_text
from orsched.messages import Choice
from orsched.model import DAY

MAX_STEP_DAYS = 366

# Bare numbers that all stay at or below these are more likely hours or days than minutes.
_TOO_FEW_MINUTES = {"duration": 8, "turnover": 1, "pre-op": 4, "recovery": 4, "icu": 29, "bed": 29}
# So is one at or below the first of these, in a column that reaches the second.
_ABSURD = {"duration": (4, 20), "recovery": (3, 30), "icu": (7, 120), "bed": (7, 120)}
_UNITS = 'end the header with "(min)", "(h)" or "(days)"'
# Twelve hours of quarters.
_MOST_SLOTS, _USUAL_SLOTS = 48, 12
_RANGE = re.compile(r"(\d[^-\u2013]*?) ?(?:[-\u2013]|to) ?(\d[^-\u2013]*)")
_ROUGH = re.compile(r"^(?:[~\u2248<]|c\.|ca\.?|approx\.?|about|up to|max\.?) ?(?=\d)|(?<=\w) ?\+$")
_CLOCK = re.compile(r"\d\d?[:h]\d\d(:\d\d)?( ?[ap]m)?|\d\d?(\.\d\d)? ?[ap]m|0\d{3}|\d\d\.\d\d")


def check_units(table: Table) -> None:
    """Refuses what is likely in another unit than its column, or no duration at all."""
    if table.learns_durations:
        table.warn("no column is the duration, so all durations come from the case log")
    elif "duration" not in table.columns:
        times = " to ".join(f'"{table.header_of(field)}"' for field in ("start", "end"))
        table.warn(f"there is no duration, so each case was given the time from {times}")
    elif not _check_operating_times(table, table.columns["duration"][0]):
        return
    for field in _TOO_FEW_MINUTES:
        if field not in table.columns:
            continue
        column = table.columns[field][0]
        bare = [(r, number) for r in table if (number := _bare(r.raw(field))) and number > 0]
        numbers = [number for _, number in bare]
        if not bare or column.unit not in (None, 1) or column.notation:
            continue
        least, reach = _ABSURD.get(field, (0, 0))
        if column.unit is None and (doubt := _doubt_about_unit(column, field, numbers)):
            wards = "; for nights on a ward, add a Wards table" if field == "bed" else ""
            table.fail(column, *doubt, ", or ", Choice("units", column.header, "UNIT"), wards)
        else:
            if column.unit is None:
                table.findings.note(ASSUMED, "minutes in ", f'"{column.header}"')
                table.columns[field][0] = column._replace(unit=1)
            for record, number in bare if max(numbers) >= reach else ():
                if field == "duration" and column.unit and number in (3, 4):
                    record.warn("operations take under 5 minutes")
                elif number <= least or (least and number % 1 and number < 10):
                    record.fail(
                        field,
                        f"{quoted(record.raw(field))} is too short beside the column's other "
                        f'minutes: write it with its unit, such as "{number:g} h" or '
                        f'"{number:g} min"',
                    )


def _doubt_about_unit(
    column: Column, field: str, numbers: Collection[float]
) -> tuple[str, str] | None:
    """The cause and the remedy, if bare numbers are unlikely to be minutes."""
    most, usual = max(numbers), median(numbers)
    if counts_slots(column.header):
        return "the column counts slots", 'say how long one is, as in "(15 min slots)"'
    if most <= max(_TOO_FEW_MINUTES[field], 24 * any(n % 1 for n in numbers)):
        return f"numbers up to {most:g} may be minutes, hours or days", _UNITS
    if field in ("icu", "bed") and _may_be_days(numbers, field):
        return f"numbers such as {min(numbers):g} may be minutes, hours or days", _UNITS
    if field != "duration":
        return None
    if most <= _MOST_SLOTS and usual <= _USUAL_SLOTS and any(n % 5 for n in numbers):
        cause = f"numbers such as {min(numbers):g} may be minutes, hours or slots"
        return cause, 'end the header with a unit, such as "(min)" or "(15 min slots)"'
    return ("these may be seconds", f'{_UNITS}, or "(sec)"') if usual > DAY else None


def _may_be_days(numbers: Collection[float], field: str) -> bool:
    """One long stay among short ones does not make them minutes."""
    least, reach = _ABSURD[field]
    return max(numbers) < reach and (
        min(numbers) <= least or median(numbers) <= _TOO_FEW_MINUTES[field]
    )


def read_minutes(record: Record, field: str, usual_unit: float = 1) -> int | None:
    if field not in record.table.columns:
        return None
    column = record.table.columns[field][0]
    if column.unit == 1 and not column.notation and (plain := _whole_minutes(record.raw(field))):
        return plain

    def minutes(value: Value) -> int:
        if field != "duration" and as_text(value).lower() in ("no", "n", "false"):
            return 0
        exact = _exact(value, record, column, usual_unit)
        if exact > MAX_STEP_DAYS * DAY:
            raise InputError(f"{quoted(value)} is over {MAX_STEP_DAYS} days, the limit: correct it")
        if field == "duration" and exact < 1:
            raise InputError(f"{quoted(value)} is less than a minute: fill in the duration")
        # 1.33 hours is how a sheet shows 80 minutes, and 1.67 is 100.
        if abs(exact - round(exact)) < 0.25:
            return round(exact)
        record.note(ASSUMED, "times rounded up to whole minutes")
        return math.ceil(exact)

    return record.get(field, minutes)


def _whole_minutes(value: Value) -> int | None:
    """Nearly every duration is such a number, which needs none of the slower readings."""
    is_plain = isinstance(value, str) and len(value) < 4 and value.isascii() and value.isdigit()
    return int(str(value)) if is_plain else None


def read_operating_minutes(record: Record) -> int | None:
    fields = ("start", "end") if "start" in record.table.columns else ("duration",)
    if missing := next((field for field in fields if not record.has(field)), None):
        heading = "; if it heads the rows below, say that in a column" * (record.row.filled == 1)
        record.fail(missing, f"the {missing} is missing: fill it in, or delete the row{heading}")
        return None
    if len(fields) == 1:
        return read_minutes(record, "duration")
    order = record.table.date_order
    start: int | datetime | None
    end: int | datetime | None
    if (elapsed := _elapsed(record)) is not None:
        start, end = datetime.min, datetime.min + timedelta(minutes=min(max(elapsed, 0), 2 * DAY))
    else:
        start, end = (record.get(field, lambda v: as_time_or_moment(v, order)) for field in fields)
    if isinstance(start, datetime) and isinstance(end, datetime):
        minutes = (end - start) // timedelta(minutes=1)
    elif isinstance(start, int) and isinstance(end, int):
        # An operation may pass midnight, but 12:30 to 1:15 is one that lacks its "pm".
        minutes = end - start + (DAY if end + DAY - start <= 10 * 60 else 0)
    elif start is None or end is None:
        return None
    else:
        minutes = 0
    if not 0 < minutes <= DAY:
        record.fail("end", "write two times, or two dates with times, with the end after the start")
        return None
    return minutes


def counts_time(table: Table) -> bool:
    """Whether the start and the end are on a stopwatch. `Start (hrs)` is a time of day."""
    return 0 < (table.columns["start"][0].unit or 0) <= 1


def _elapsed(record: Record) -> int | None:
    start, end = (_bare(record.raw(field)) for field in ("start", "end"))
    if start is None or end is None or not counts_time(record.table):
        return None
    return round((end - start) * (record.table.columns["start"][0].unit or 1))


def _exact(value: Value, record: Record, column: Column, usual_unit: float) -> float:
    def one(part: Value) -> float:
        if not column.notation or (number := _bare(part)) is None or number < 0:
            return as_minutes(part, column.unit or usual_unit)
        hours, minutes = divmod(round(number * (1 if column.notation == "hhmm" else 100)), 100)
        if minutes >= 60:
            raise InputError(f"{quoted(value)} is not hours and minutes, as its header says")
        return hours * 60 + minutes

    if not isinstance(value, str) or value.isdigit():
        return one(value)
    text = _ROUGH.sub("", as_text(value)[:100].lower())
    if ends := _RANGE.fullmatch(text):
        with suppress(InputError):
            longest = one(ends[2])
            # In "1-2 h", the unit is for both.
            shortest = one(ends[1] + (re.sub(r"^[\d.,]+", "", ends[2]) if _bare(ends[1]) else ""))
            if shortest < longest and usual_unit == DAY:
                return shortest  # A gap is the least time.
            if shortest < longest and not (":" in text and longest > 360):
                record.warn("of a range of durations, the longer was taken")
                return longest
            if shortest < longest and not re.search("dur|length", column.header.lower()):
                record.warn("cases were given the time between two times of day")
                return longest - shortest
    elif len(text) < len(as_text(value)):
        with suppress(InputError):
            exact = one(text)
            record.note(ASSUMED, "rough times as exact")
            return exact
    return one(value)


def _check_operating_times(table: Table, column: Column) -> bool:
    """False if the whole column is wrong."""
    header, place = in_english(column.header).lower(), table.place(None, column)
    values, of_cell = table.values(column), {}
    for cell in values if not column.notation else ():
        with suppress(InputError):  # Reported when the cell is read.
            of_cell[cell] = as_minutes(cell, column.unit or 1)
    lengths = [(r, of_cell[cell]) for r in table if (cell := r.raw("duration")) in of_cell]
    cells = [str(cell) for cell in values]
    padded = all(re.fullmatch(r"[01]\d[0-5]\d", cell) for cell in cells) and lengths
    if column.unit is None and padded and max(cells) >= "0100" and re.search("dur|length", header):
        table.findings.errors.append(
            f'{place}: {max(cells)} may be hours and minutes: end the header with "(hhmm)" or '
            '"(min)"'
        )
        return False
    if column.unit is None and not re.search("dur|length", header):
        clocks = [_clock(r.raw("duration")) for r in table if r.has("duration")]
        if clocks and all(clocks) and median(clocks) >= 6 * 60:
            table.findings.errors.append(
                f"{place}: the column holds times of day, and not durations: add a column headed "
                '"Duration", or give both a "Start" and an "End"'
            )
            return False
        table.findings.note(
            ASSUMED, f'that "{column.header}" in {table.grid.place()} is the duration'
        )
    usual = median(length for _, length in lengths) if lengths else 0
    for record, length in lengths:
        if length <= DAY:
            continue
        value = record.raw("duration")
        spelled = isinstance(value, str) and re.search("[a-z]", value)
        if not spelled and (length > 5 * usual or column.unit == 60 or _bare(value) is None):
            record.fail(
                "duration",
                f"{quoted(value)} would be an operation of {length / 60:,.0f} hours: correct it, "
                'or write it with its unit, such as "90 min"',
            )
        else:
            record.warn("operations take more than 24 hours")
    texts = map(str, of_cell) if column.unit == 60 else ()
    if any(re.fullmatch(r"\d+[.,](15|45|30)", text) for text in texts):
        table.findings.warn(
            f'{place}: 1.30 was read as 1.3 hours; if it is 1:30, put "(h.mm)" in the header'
        )
    _refuse_merged(table, column)
    return True


def _refuse_merged(table: Table, column: Column) -> None:
    records = {record.row.number: record for record in table} if table.grid.merged else {}
    for top, left, bottom, _ in table.grid.merged:
        if (
            left == column.position
            and top in records
            and any(number in records for number in range(top + 1, min(bottom, top + 100) + 1))
        ):
            letter = column_letters(left)
            records[top].fail(
                "duration",
                f"{letter}{top}:{letter}{bottom} is merged, so its time may be for each row or for "
                "all: give each case its own, or make them one row",
            )


def _clock(value: Value) -> float:
    """The minute of the day that a cell may be, or else 0."""
    if isinstance(value, datetime) and value.year > 1900:
        return value.hour * 60 + value.minute
    with suppress(InputError):
        text = as_text(value).lower()
        hhmm = re.fullmatch(r"([6-9]|1\d|2[0-3])[0-5][05]", text)
        if isinstance(value, time | timedelta) or _CLOCK.fullmatch(text) or hhmm:
            minute = as_time_or_moment(value, None)
            return minute if isinstance(minute, int) else 0
    return 0


@once_for_each_text
def _bare(value: Value) -> float | None:
    with suppress(InputError):  # Reported when the cell is read.
        return None if value is None else as_number(value, small=True)
    return None
