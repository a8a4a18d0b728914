"""Each case's nights, and the wards on which it spends them."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from datetime import date, time, timedelta
from typing import NamedTuple

from orsched.errors import InputError
from orsched.formats.readers.cells import UNITS, as_lines, as_number, as_text, quoted
from orsched.formats.readers.grid import Value
from orsched.formats.readers.planner.columns import in_english
from orsched.formats.readers.planner.findings import ASSUMED, some
from orsched.formats.readers.planner.hospital import Hospital
from orsched.formats.readers.planner.names import pieces
from orsched.formats.readers.planner.table import Record, as_yes
from orsched.formats.readers.planner.wards import Wards
from orsched.model import DAY, WardStay
from orsched.model.wards import MAX_NIGHTS

# In the order of a patient's path, each with the field that holds its nights.
_CRITICAL_CARE = {
    "icu nights": re.compile(r"\b(p?icu|itu|uci|uti)\d*\b|intensiv|critical", re.IGNORECASE),
    "hdu nights": re.compile(r"\bhdu\d*\b|high.dep|step.?down|intermediate", re.IGNORECASE),
}
_NO_NIGHT = re.compile(r"day[ -]?(case|surgery|only|stay|patient)?|d/?c|same[ -]day|out-?patient")
_ONE_NIGHT = re.compile(r"over ?night( stay)?|o/n|23[ -]?h(ou)?r?s?( stay)?")
_AMOUNT = re.compile(
    r"(?:[~<]|about |up to )?(?:(\d[\d.,]*) ?(?:-|\u2013|to) ?)?(\d[\d.,]*) ?(\w*)"
)
_THEN = r"[;,+\n\u2192]|-?>|\b(?:and )?then\b"
_NIGHTS = r"\d+(?: ?(?:nights?|days?))?"
_WARD_AND_NIGHTS = (
    re.compile(rf"(?P<ward>.+?)(?: ?[:=\u00d7] ?| x ?| for | - | )(?P<nights>{_NIGHTS})", re.I),
    re.compile(rf"(?P<ward>.+?) ?\((?P<nights>{_NIGHTS})\)", re.I),
    re.compile(r"(?P<nights>\d+ ?(?:nights?|days?)) (?:in |on )?(?P<ward>.+)", re.I),
)
_WHOLE_STAY = re.compile(r"total|length|duration|los\b|hospital")


class _Part(NamedTuple):
    """Of a stay, as far as one cell gives it."""

    ward: str | None
    nights: int | None


class Stays:
    def __init__(self, wards: Wards, hospital: Hospital) -> None:
        self._wards, self._hospital = wards, hospital
        self._critical = {
            field: [name for name in wards.rows if pattern.search(name)]
            for field, pattern in _CRITICAL_CARE.items()
        }
        self._of_specialty: dict[str | None, list[str]] = {}

    def read(self, record: Record, specialty: str | None) -> list[WardStay] | None:
        """Empty for a day case. None if the row does not say how long it stays, or is wrong."""
        fields = record.table.columns.keys()
        if not self._wards.rows or fields.isdisjoint(("ward", "nights", *_CRITICAL_CARE)):
            return None
        errors = record.table.findings.errors
        before = len(errors)
        first = self._in_critical_care(record)
        parts = self._parts(record)
        if len(errors) > before:
            return None
        if first and len(parts) == 1 and parts[0].nights:
            parts = [_after(first, parts[0], record)]
        stays = list(first)
        for ward, nights in parts:
            if nights is None and ward is not None and "nights" not in fields:
                record.table.warn(
                    'cases have a ward but no nights, and so take no bed: add a column "Nights"'
                )
            elif nights is None and ward is not None:
                record.warn("cases have a ward but no nights, and so take no bed")
            elif nights is None and not first and "nights" in fields:
                record.note(ASSUMED, "day cases where the nights are blank")
            elif nights and (name := self._ward(record, ward, specialty)):
                stays.append(WardStay(name, nights))
        is_blank = parts == [_Part(None, None)] and "nights" in fields
        is_day_case = is_blank or parts[0].nights == 0
        return stays if stays or is_day_case else None

    def _in_critical_care(self, record: Record) -> list[WardStay]:
        stays = []
        for field, wards in self._critical.items():
            nights = record.get(field, lambda value: as_nights(value, record))
            unit = field.split()[0].upper()
            if nights and len(wards) == 1:
                stays.append(WardStay(wards[0], nights))
            elif nights and wards:
                record.fail(
                    field,
                    f"{some(wards)} could each be the {unit}: clear the cell, and write the stay "
                    f'in the column of the ward, like "{wards[0]}: 1; Ward 7: 3"',
                )
            elif nights:
                record.table.findings.errors.append(
                    f"{record.table.place(None, record.table.columns[field][0])}: the Wards table "
                    f'has no {unit}: add a ward with "{unit}" in its name'
                )
        return stays

    def _parts(self, record: Record) -> list[_Part]:
        """What the columns of the ward and of the nights say together."""
        places = record.get("ward", lambda v: self._in_ward_cell(v, record)) or [_Part(None, None)]
        lengths = record.get("nights", lambda v: self._in_nights_cell(v, record)) or []
        if any(part.ward for part in lengths):
            places, lengths = [*lengths[:-1], _either(lengths[-1], places[-1])], []
        nights = [part.nights or 0 for part in lengths]
        stated = sum(part.nights or 0 for part in places)
        lacking = [n for n, part in enumerate(places) if part.nights is None]
        if len(places) > 1 and lacking and len(lacking) != len(nights):
            record.fail("ward", 'give each ward its nights, like "ICU: 1; Ward 7: 3"')
        elif nights and not lacking and sum(nights) != stated:
            record.fail(
                "nights",
                f"{quoted(record.raw('nights'))} differs from the nights in "
                f"{quoted(record.raw('ward'))}: correct one, or clear this cell",
            )
        elif len(nights) > 1 and len(places) == 1:
            record.fail("nights", 'give each number its ward, like "ICU: 1; Ward 7: 3"')
        elif len(nights) == len(lacking) == 1 and stated:
            known = [
                WardStay(part.ward, part.nights) for part in places if part.ward and part.nights
            ]
            places[lacking[0]] = _after(known, _Part(places[lacking[0]].ward, nights[0]), record)
        else:
            for index, count in zip(lacking, nights, strict=False):
                places[index] = places[index]._replace(nights=count)
        return places

    def _in_ward_cell(self, value: Value, record: Record) -> list[_Part]:
        text = as_text(value)
        if text in self._wards.names:
            return [_Part(text, None)]
        if _NO_NIGHT.fullmatch(text.lower()) and not self._wards.names.candidates(text):
            return [_Part(None, 0)]
        return [self._part(piece, record) for piece in pieces(as_lines(value), _THEN)]

    def _in_nights_cell(self, value: Value, record: Record) -> list[_Part]:
        if not isinstance(value, str) or _AMOUNT.fullmatch(value[:100].lower()):
            return [_Part(None, as_nights(value, record))]
        parts = []
        for piece in pieces(value, r"(?<!\d),|,(?!\d)|" + _THEN.replace(",", "")):
            part = self._part(piece, record)
            parts.append(_Part(None, as_nights(piece, record)) if part.nights is None else part)
        return parts

    def _part(self, text: str, record: Record) -> _Part:
        """`Ward 7` is a ward, and `Ward 7 3` three nights on it."""
        names = self._wards.names
        for form in _WARD_AND_NIGHTS if text not in names else ():
            if (found := form.fullmatch(text[:200])) and names.candidates(found["ward"]):
                return _Part(found["ward"], as_nights(found["nights"], record))
        if not names.candidates(text) and re.search(r"\d\W+\d|[:(]|\d ?night.", text):
            for form in _WARD_AND_NIGHTS:
                if (found := form.fullmatch(text[:200])) and re.search("[A-Za-z]", found["ward"]):
                    self._wards.named(found["ward"])  # Refuses it by its own name.
        return _Part(text, None)

    def _ward(self, record: Record, written: str | None, specialty: str | None) -> str | None:
        if written is not None:
            try:
                return self._wards.named(written)
            except InputError as error:
                record.fail("ward", str(error))
                return None
        if specialty not in self._of_specialty:
            self._of_specialty[specialty] = self._usual_wards(specialty)
        usual = self._of_specialty[specialty]
        if len(usual) == 1:
            whose = f"{specialty} cases" if specialty and len(self._wards.rows) > 1 else "cases"
            record.table.findings.note(ASSUMED, f"{usual[0]} for {whose} that name no ward")
            return usual[0]
        remedy = f'name one of {some(self._wards.rows)} under "Ward", or give the Wards table a '
        remedy += 'column "Specialties"'
        if "ward" in record.table.columns:
            record.fail("ward", f"the case has nights but no ward: {remedy}")
        else:
            place = record.table.grid.place()
            record.table.findings.errors.append(f"{place}: cases have nights but no ward: {remedy}")
        return None

    def _usual_wards(self, specialty: str | None) -> list[str]:
        """Those that name the specialty; or else all that name none, but for critical care."""
        known = self._hospital.specialties
        critical = {name for wards in self._critical.values() for name in wards}
        named: dict[str, list[str]] = {}
        for ward, records in self._wards.rows.items():
            cells = (record.get("specialties", known.split) or [] for record in records)
            if ward not in critical:
                named[ward] = [name for cell in cells for name in cell]
        own = [
            ward
            for ward, names in named.items()
            if any(specialty in known.candidates(name) for name in names)
        ]
        return own or [ward for ward, names in named.items() if not names]


def as_nights(value: Value, record: Record) -> int:
    """`3`, `3 nights`, `2-3`, `overnight` or `day case`."""
    text = as_text(value)[:100].lower()
    if _NO_NIGHT.fullmatch(text) or as_yes(value) is False:
        return 0
    if _ONE_NIGHT.fullmatch(text):
        return 1
    amount = None if isinstance(value, date | time | timedelta) else _AMOUNT.fullmatch(text)
    unit = amount and (UNITS.get(amount[3], 0) if amount[3] not in ("", "n") else DAY)
    number = amount and as_number(amount[2], small=True)
    if amount is None or not unit or unit < DAY or number is None:
        raise InputError(
            f"{quoted(value)} is not a number of nights: write it like 3, or 0 for a day case"
        )
    nights = number * unit / DAY
    if nights > MAX_NIGHTS:
        raise InputError(f"{quoted(value)} is over {MAX_NIGHTS:,} nights, the limit: correct it")
    if amount[1]:
        record.warn("of a range of nights, the longer was taken")
    if nights % 1:
        record.warn("parts of a night were rounded up")
    return math.ceil(nights)


def _either(one: _Part, other: _Part) -> _Part:
    return _Part(one.ward or other.ward, one.nights)


def _after(earlier: Sequence[WardStay], part: _Part, record: Record) -> _Part:
    """A length of stay includes the nights on `earlier` wards; the nights on a ward do not."""
    header = record.table.header_of("nights")
    said = in_english(header).lower()
    if not record.has("nights") or "ward" in said:
        return part
    names = " and ".join(stay.ward for stay in earlier)
    if not _WHOLE_STAY.search(said):
        record.table.warn(
            f'"{header}" was taken to follow the nights on {names}; if it includes them, head it '
            '"Total nights", and if not, "Ward nights"'
        )
        return part
    if "total" not in said:
        record.table.warn(
            f'"{header}" was taken to include the nights on {names}; if it follows them, head it '
            '"Ward nights", and if not, "Total nights"'
        )
    left = (part.nights or 0) - sum(stay.nights for stay in earlier)
    if left < 0:
        record.fail("nights", f"the whole stay is shorter than its nights on {names}: correct one")
    return part._replace(nights=max(left, 0))
