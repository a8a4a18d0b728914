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


def read_list_order(record: Record) -> str | None:
    def place(value: Value) -> str | None:
        text = as_text(value)[:200].lower()
        if _ANYWHERE.fullmatch(text):
            return None
        said = [place for place, words in _PLACES.items() if re.search(rf"\b(?:{words})", text)]
        if said and re.search(r"\b(no|not|non|negative)\b", text):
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
