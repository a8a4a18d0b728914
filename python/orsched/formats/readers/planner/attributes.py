"""What each case is or needs, as far as the kinds of session ask about it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress

from orsched.errors import InputError
from orsched.formats.readers.cells import as_lines, as_minutes, as_number, as_text, quoted
from orsched.formats.readers.grid import Value
from orsched.formats.readers.planner.findings import ASSUMED
from orsched.formats.readers.planner.kind_words import (
    ADULT,
    CHILD,
    DAY_CASE,
    GENERAL,
    INPATIENT,
    LOCAL,
    OPPOSITES,
    attributes_in,
)
from orsched.formats.readers.planner.table import Record, as_yes
from orsched.model import DAY, WardStay

ADULT_AGE = 18
FIELDS_OF = {
    **dict.fromkeys((LOCAL, GENERAL), ("anaesthetic", "local")),
    **dict.fromkeys((CHILD, ADULT), ("age", "child")),
    **dict.fromkeys((DAY_CASE, INPATIENT), ("day case", "admission type", "nights", "bed")),
}
"""The fields that can give a case each attribute, besides those that can give it any."""
FOR_ANY = ("attributes", "needs session")

_YES_MEANS = {"local": LOCAL, "child": CHILD, "day case": DAY_CASE}
AGE = re.compile(r"(<|under )? ?(\d+(?:[.,]\d+)?) ?(?:(?:-|to) ?(\d+))? ?(\+|[a-z/ ]*)")
_SOURCES = {"attributes", "anaesthetic", "age", "admission type", "nights", "bed", *_YES_MEANS}


def read_attributes(record: Record, stays: Sequence[WardStay] | None) -> list[str]:
    if stays is None and _SOURCES.isdisjoint(record.table.columns):
        return []
    found = [word for cell in record.each("attributes", _words) for word in cell]
    found += record.get("anaesthetic", _anaesthetic) or ()
    found += record.get("age", lambda value: _age_group(value, record)) or ()
    found += record.get("admission type", _admission) or ()
    for field, attribute in _YES_MEANS.items():
        if record.has(field):
            said = as_yes(record.raw(field))
            by_word = record.get(field, _admission if field == "day case" else _words) or []
            found += by_word if said is None else [attribute if said else OPPOSITES[attribute]]
        elif field in record.table.columns and field == "child" and CHILD not in found:
            found.append(ADULT)  # Only children are ticked.
    if stays:
        if DAY_CASE in found:
            record.warn("day cases that have nights were taken for inpatients")
        found.append(INPATIENT)
    elif not {DAY_CASE, INPATIENT} & {*found}:
        found += [DAY_CASE] if stays is not None else _by_time_in_bed(record)
    # Where cells disagree, the case stays off the lists that are for one of the two alone.
    for attribute in (LOCAL, ADULT, DAY_CASE):
        if OPPOSITES[attribute] in found:
            found = [each for each in found if each != attribute]
    return list(dict.fromkeys(found))


def read_requirements(record: Record) -> list[str]:
    def required(value: Value) -> list[str]:
        if (said := as_yes(value)) is False:
            return []
        if said or re.search(r"/|\bor\b", as_text(value).lower()):
            raise InputError(
                f'{quoted(value)} is not one kind of session: write one, like "Children", or '
                'several that must all hold, like "Children; Laser"'
            )
        return _words(value)

    return list(dict.fromkeys(w for cell in record.each("needs session", required) for w in cell))


def in_years(number: str, unit: str) -> float:
    return (as_number(number, small=True) or 0) / {"m": 12, "w": 52, "d": 365}.get(unit[:1], 1)


def _words(value: Value) -> list[str]:
    return attributes_in(as_lines(value))


def _anaesthetic(value: Value) -> list[str]:
    """`LA + sedation` and `LA or GA` need an anaesthetist, so they are not local."""
    found = _words(re.sub(r"(?i)^(general|gen|g)\b(?! an)", "GA", as_text(value)))
    found = [LOCAL] if found == ["l"] else found
    return found if len(found) == 1 else [each for each in found if each != LOCAL]


def _admission(value: Value) -> list[str]:
    short = {"d": DAY_CASE, "day": DAY_CASE, "i": INPATIENT}
    return [short.get(word, word) for word in _words(value)]


def _age_group(value: Value, record: Record) -> list[str]:
    if not (age := AGE.fullmatch(as_text(value)[:100].lower())):
        found = [word for word in _words(value) if word in (CHILD, ADULT)]
        if not found:
            record.warn('ages were not understood: write years, "child" or "adult"')
        return found
    record.table.findings.note(ASSUMED, f"that children are under {ADULT_AGE}")
    years = in_years(age[3] or age[2], age[4]) - (in_years("1", age[4]) if age[1] else 0)
    return [CHILD if years < ADULT_AGE and age[4] != "+" else ADULT]


def _by_time_in_bed(record: Record) -> list[str]:
    """For a list that has no wards. A wrong cell is reported where the stay is read."""
    for field, usual_unit in (("nights", DAY), ("bed", 1)):
        with suppress(InputError):
            if record.has(field):
                unit = record.table.columns[field][0].unit or usual_unit
                return [DAY_CASE if as_minutes(record.raw(field), unit) < DAY / 2 else INPATIENT]
    return []
