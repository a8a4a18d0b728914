"""The durations in a table, in whole minutes."""

from __future__ import annotations

import math
import re
from contextlib import suppress

from orsched.errors import InputError
from orsched.model import DAY
from orsched.readers.cells import as_minutes, as_number, as_text, quoted
from orsched.readers.grid import Value
from orsched.readers.planner.columns import unit_of
from orsched.readers.planner.table import Record, Table

MAX_STEP_DAYS = 366

# Bare numbers that all stay at or below these are more likely hours or days than minutes.
_TOO_FEW_MINUTES = {"duration": 8, "turnover": 1, "pre-op": 4, "recovery": 4, "icu": 29, "bed": 29}


def check_units(table: Table) -> None:
    """Refuse to take a column of `1.5` and `2` for minutes just because it states no unit."""
    header = table.header_of("duration")
    if not unit_of(header) and not re.search("dur|length", header.lower()):
        # "Time" could also be when the operation starts.
        table.findings.notes.append(f'{table.grid.place()}: "{header}" was read as the duration')
    for field, too_few in _TOO_FEW_MINUTES.items():
        if field not in table.columns or (column := table.columns[field][0]).unit is not None:
            continue
        numbers = []
        for record in table:
            with suppress(InputError):  # Reported when the cell is read.
                if (number := as_number(record.raw(field), small=True)) and number > 0:
                    numbers.append(number)
        if not numbers:
            continue
        place = table.place(None, column)
        if max(numbers) <= (max(too_few, 24) if any(n % 1 for n in numbers) else too_few):
            table.findings.errors.append(
                f"{place}: numbers up to {max(numbers):g} may be minutes, hours or days: "
                'end the header with "(min)", "(h)" or "(days)"'
            )
        else:
            note = f"{table.grid.place()}: numbers were read as minutes in"
            table.findings.tally(note, f'"{column.header}"')


def read_minutes(record: Record, field: str) -> int | None:
    def minutes(value: Value) -> int:
        if field != "duration" and as_text(value).lower() in ("no", "n", "false"):
            return 0
        exact = as_minutes(value, record.table.columns[field][0].unit or 1)
        if exact > MAX_STEP_DAYS * DAY:
            raise InputError(f"{quoted(value)} is over {MAX_STEP_DAYS} days, the limit: correct it")
        if field == "duration" and exact < 1:
            raise InputError(f"{quoted(value)} is less than a minute: fill in the duration")
        # 1.33 hours is how a sheet shows 80 minutes, and 1.67 is 100.
        if abs(exact - round(exact)) < 0.25:
            return round(exact)
        record.tally("times were rounded up to whole minutes")
        return math.ceil(exact)

    return record.get(field, minutes)
