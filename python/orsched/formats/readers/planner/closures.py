"""Cells that say whether something is open, and whether leave was approved."""

from __future__ import annotations

from orsched.errors import InputError
from orsched.formats.readers import languages
from orsched.formats.readers.cells import as_text, quoted
from orsched.formats.readers.grid import Value
from orsched.formats.readers.planner.fields import APPROVED, CLOSED, OPEN, REFUSED
from orsched.formats.readers.planner.table import Record, as_yes

_AWAY = ("closed", "out of use", "leave", "no session", "public holiday")


def is_closed(record: Record, field: str) -> bool:
    """A wrong cell is reported, and counts as closed: an open row would add errors of its own."""
    if not record.has(field):
        return False
    return (
        record.meaning(field, lambda v: open_or_closed(v, record.table.headed(field), field))
        != OPEN
    )


def open_or_closed(value: Value, header: str, field: str) -> str:
    text = as_text(value).lower()
    yes_closes = "status" not in header and (
        field == "closed" or languages.mentions(header, *_AWAY)
    )
    if (said := as_yes(value)) is not None:
        return CLOSED if said == yes_closes else OPEN
    if languages.means(text, "open"):
        return OPEN
    is_away = languages.mentions(text, *_AWAY) and not text.startswith("not ")
    # Under "Holiday", the cell may be the holiday's name.
    if is_away or languages.means(text, "out of use") or (yes_closes and "holiday" in header):
        return CLOSED
    raise InputError(f"{quoted(value)} does not say whether it is closed: write yes or no")


def is_refused(record: Record) -> bool:
    meaning = record.meaning("approval", approval)
    if meaning == APPROVED and languages.means(record.text("approval") or "", "requested"):
        record.warn("requests that are still open were taken as approved")
    return meaning == REFUSED


def approval(value: Value) -> str:
    text, said = as_text(value), as_yes(value)
    if said is False or languages.mentions(text, "refused"):
        return REFUSED
    if said or languages.means(text, "approved", "requested"):
        return APPROVED
    raise InputError(f"{quoted(value)} does not say whether it was approved: write yes or no")
