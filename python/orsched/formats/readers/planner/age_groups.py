"""Patients' age groups: the hospital's own, or bands of their ages in years."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from orsched.errors import InputError
from orsched.formats.readers import languages
from orsched.formats.readers.cells import as_text
from orsched.formats.readers.grid import Value
from orsched.formats.readers.languages import unaccented
from orsched.formats.readers.planner.attributes import ADULT_AGE, AGE, in_years
from orsched.formats.readers.planner.columns import in_english
from orsched.formats.readers.planner.findings import ASSUMED, READ, Findings, some
from orsched.formats.readers.planner.table import Record, Table
from orsched.model.wards import MAX_AGE_GROUP

_BANDS = (12, ADULT_AGE, 65)
"""The ages at which a new group begins."""
_OLDEST = 130
_YOUNGEST_OF = {"infant": 0, "child": 2, "adolescent": 12, "adult": ADULT_AGE, "elderly": 65}
_YEARS, _GROUP, _NUMBERED = "years", "group", "numbered group"


class _Age(NamedTuple):
    youngest: float
    """In years; of a numbered group, its number."""
    form: str


class AgeGroups:
    """All tables are looked at together, so that cases and inpatients are on one scale."""

    def __init__(self, tables: Sequence[Table], findings: Findings) -> None:
        ages: dict[_Age, str] = {}
        for table in tables:
            for column in table.columns.get("age group", ()):
                for cell in table.values(column):
                    with suppress(InputError):  # Reported when the cell is read.
                        ages.setdefault(_age(cell, column.header), as_text(cell))
        self._forms = {age.form for age in ages}
        groups = {age.youngest: ages[age] for age in sorted(ages)}
        self._starts: Sequence[float] = list(groups)[1:]
        if _YEARS in self._forms or len(self._starts) > MAX_AGE_GROUP:
            self._starts = _BANDS
            findings.note(ASSUMED, f"age groups in bays that begin at {some((0, *_BANDS))} years")
        elif groups:
            findings.note(READ, f"age groups, the youngest first ({some(groups.values(), 16)})")

    def read(self, record: Record) -> int | None:
        age = record.get("age group", lambda v: _age(v, record.table.header_of("age group")))
        if age is not None and age.form == _NUMBERED and len(self._forms) > 1:
            record.fail("age group", "this group is a number, but others are ages: write all alike")
        return None if age is None else bisect_right(self._starts, age.youngest)


def _age(value: Value, header: str) -> _Age:
    text = unaccented(as_text(value)[:100]).lower()
    for group, youngest in _YOUNGEST_OF.items():
        if re.fullmatch(rf"{languages.pattern(group)}s?( ?\(.*\))?", text):
            return _Age(youngest, _GROUP)
    age = AGE.fullmatch(re.sub(r"^(?:over|>=?) ?(\d+).*| (?:and|or) (?:over|older)", r"\1+", text))
    if age is None or (years := in_years(age[2], age[4])) > _OLDEST:
        # The cell may be a date of birth, which no message repeats.
        raise InputError("this is no age: write years, a range like 18-64, child, adult or elderly")
    if age[1] or age[3] or age[4] == "+":
        return _Age(0 if age[1] else years, _GROUP)
    of_groups = re.search("group|band|categ", in_english(header).lower())
    is_numbered = of_groups and not age[4] and years <= MAX_AGE_GROUP
    return _Age(years, _NUMBERED if is_numbered else _YEARS)
