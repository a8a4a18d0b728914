"""Keeps text in a CSV file from being run as a formula or taken for another id."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable

# Apostrophes that the text has already are guarded too, so that a guard can always be undone.
_FORMULA = re.compile(r"'*(\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r\n])")
_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)(e[+-]?[0-9]+)?", re.IGNORECASE)


def guard(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def as_number(text: str) -> float | None:
    """The number that a spreadsheet may make of `text`."""
    text = text.strip()
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def guarded_ids(ids: Iterable[str]) -> dict[str, str]:
    """Each id as written. A spreadsheet would make one id of `007` and `7`: both get a guard."""
    numbers = {id_: as_number(id_) for id_ in ids}
    counts = Counter(numbers.values())
    return {
        id_: f"'{id_}" if number is not None and counts[number] > 1 else guard(id_)
        for id_, number in numbers.items()
    }
