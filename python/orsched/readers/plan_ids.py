"""Finds the id that a cell stood for before a spreadsheet saved it."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, time, timedelta

from orsched.errors import InputError
from orsched.readers.cells import as_text, quoted
from orsched.readers.grid import Value, tidy
from orsched.report.wording import printable
from orsched.writers.guard import as_number, unguard

_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
# What a spreadsheet turns into a date, a time or a rounded number, and what it turns that into.
_FRAGILE = re.compile(
    rf"\d+([-/.:]\d+){{1,2}}( ?[ap]m)?|\d+[-/. ]*{_MONTH}([-/. ]*\d+)?|{_MONTH}[-/. ]*\d+"
    r"|[\d.,]+e[+-]?\d+|\d{12,}|[\d.,]+ ?%",
    re.IGNORECASE,
)


class Ids:
    """The `known` ids of one kind, matched with the `cells` of a plan's column."""

    def __init__(self, known: Iterable[str], cells: Iterable[Value], *, from_csv: bool) -> None:
        self._from_csv = from_csv
        self._exact: defaultdict[str, list[str]] = defaultdict(list)
        self._loose: defaultdict[object, list[str]] = defaultdict(list)
        known = list(known)
        for id_ in known:
            for form in {_plain(id_), _plain(printable(id_))}:
                self._exact[form].append(id_)
            self._loose[_loosely(_plain(id_))].append(id_)
        named = {
            id_
            for cell in set(cells)
            if isinstance(cell, str | int | float)
            for id_ in self._matches(as_text(cell))
        }
        self._maybe_mangled = [i for i in known if i not in named and _FRAGILE.fullmatch(i)]

    def __call__(self, cell: Value) -> str:
        """The known id that `cell` names, or else its own text."""
        text = as_text(cell)
        matches = self._matches(text)
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise InputError(
                f"{quoted(cell)} could be {matches[0]!r} or {matches[1]!r}: "
                "write the id in full, in a cell formatted as text"
            )
        # Taken at face value, this would cancel one surgery and add another.
        converted = isinstance(cell, date | time | timedelta) or _FRAGILE.fullmatch(text)
        if converted and self._maybe_mangled:
            raise InputError(
                f"{quoted(cell)} is not in the input; a spreadsheet may have made it of an id "
                f"such as {self._maybe_mangled[0]!r}: write the id again in a cell formatted as "
                "text, or delete the row if it is gone"
            )
        return unguard(text) if self._from_csv else text

    def _matches(self, text: str) -> Sequence[str]:
        bare = text.removeprefix("'")
        for form in (unguard(text) if self._from_csv else text, text, bare):
            if (form := form.strip()) in self._exact:
                return self._exact[form]
        return self._loose.get(_loosely(bare), ())


def _plain(text: str) -> str:
    return as_text(tidy(text))


def _loosely(text: str) -> object:
    """Equal for `007` and `7`, and for `OR 1` and `or 1`. Long numbers get rounded, so not them."""
    number = as_number(text)
    return text.casefold() if number is None or abs(number) >= 1e11 else number
