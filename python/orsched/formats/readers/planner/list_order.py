"""Where in its list a case should stand."""

from __future__ import annotations

import re

from orsched.formats.readers.cells import as_text, quoted
from orsched.formats.readers.grid import Value
from orsched.formats.readers.planner.table import Record, Table, leave_out
from orsched.messages import refusal

_PLACES = {
    "first": r"first|1st|child|pa?ed(s\b|iatric)|infant|baby|diabet|n?iddm|insulin|latex",
    "early": r"early|am\b|morning",
    "late": r"late\b|pm\b|afternoon",
    "last": r"last|end of|infect|mrsa|vre\b|cpe\b|c\.? ?diff|covid|dirty|contaminat|isolation",
}
_REASONS = re.compile(r"\b(latex|diabet|insulin|mrsa|(first|1st|last) on)", re.IGNORECASE)
_ONLY_A_PLACE = re.compile(
    r"(first|1st|early|am|morning|late|pm|afternoon|last|end)( (on|in|of)( the)? (list|day))?\.?",
    re.IGNORECASE,
)
_DENIAL = re.compile(r"\b(no|not|non|negative)\b")
_ANYWHERE = re.compile(r"any(where| time)?|no( preference)?|normal|middle|adult|routine")


def drop_positions(table: Table) -> None:
    """A column of numbers is an old plan's order, and not a wish."""
    cells = {str(record.raw("list order")) for record in table if record.has("list order")}
    if (
        cells
        and all(re.fullmatch(r"[\d.]+(st|nd|rd|th)?", cell) for cell in cells)
        and cells != {"1st"}
    ):
        header = table.header_of("list order")
        table.warn(f'"{header}" holds numbers and was not used: write first, early, late or last')
        table.dismiss("list order")


def mentions_a_place(cell: Value) -> bool:
    """Of free text, in which most words for a place mean something else."""
    return isinstance(cell, str) and _REASONS.search(cell) is not None


def place_in_list(alerts: str) -> str | None:
    """For what is typed on the board, where an alert need not ask for any place."""
    said = _places_said(alerts.lower())
    return said[-1] if said and not _DENIAL.search(alerts.lower()) else None


def _places_said(text: str) -> list[str]:
    return [place for place, words in _PLACES.items() if re.search(rf"\b(?:{words})", text)]


def read_alerts(record: Record) -> tuple[str, ...]:
    """What the cell says beyond a place, in its own words: those are what a theatre must see."""
    cell = record.raw("list order") if record.has("list order") else None
    parts = (as_text(part) for part in re.split(r"[,;\n]", cell)) if isinstance(cell, str) else ()
    said = (part for part in parts if part and not _ANYWHERE.fullmatch(part.lower()))
    return tuple(part[:200] for part in said if not _ONLY_A_PLACE.fullmatch(part))


def read_list_order(record: Record) -> str | None:
    def place(value: Value) -> str | None:
        text = as_text(value)[:200].lower()
        if _ANYWHERE.fullmatch(text):
            return None
        said = _places_said(text)
        if said and _DENIAL.search(text):
            record.warn('a place in the list with "not" or "negative" was read as no wish')
            return None
        if not said:
            raise refusal(
                f"{quoted(value)} is not a place in a list",
                "write first, early, late or last, or a reason such as child, diabetes, latex "
                "allergy or infection",
                leave_out("list order"),
            )
        if len(said) > 1:
            # An infection endangers those who follow, so the later place wins.
            record.warn("of two places in the list, the later was taken")
        return said[-1]

    return record.get("list order", place)
