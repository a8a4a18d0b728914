"""Finds the id that a cell stood for before a spreadsheet saved it."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, time, timedelta

from orsched.errors import InputError
from orsched.formats.guard import as_number, unguard
from orsched.formats.readers.cells import as_text, quoted
from orsched.formats.readers.grid import Value, tidy
from orsched.wording import printable

_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
# Ids that a spreadsheet takes for a date, a time or a number too long to keep...
_FRAGILE = re.compile(
    rf"\d+([-/.:]\d+){{1,2}}|\d+[-/. ]*{_MONTH}([-/. ]*\d+)?|{_MONTH}[-/. ]*\d+|\d+e\d+|\d{{12,}}",
    re.IGNORECASE,
)
# ... and what it saves in their place.
_CONVERTED = re.compile(
    r"\d\d?[-/.]\d\d?[-/.](\d\d){1,2}|\d{4}[-/]\d\d?[-/]\d\d?|\d\d?(:\d\d){1,2}( [ap]m)?"
    rf"|\d\d?[-. ]+[^\W\d]{{3,4}}([-. ]+\d+)?|{_MONTH}[- ]\d\d|\d[.,\d]*e\+\d+|\d{{15}}0+",
    re.IGNORECASE,
)
_WRONG_ENCODING = re.compile(r"[?\ufffd\x80-\xff]")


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
        texts = {as_text(cell) for cell in cells if isinstance(cell, str | int | float)}
        named = {id_ for text in texts for id_ in self._matches(text)}
        absent = [id_ for id_ in known if id_ not in named]
        self._fragile = next(filter(_FRAGILE.fullmatch, absent), None)
        self._accented = {_ascii_part(id_): id_ for id_ in absent if not id_.isascii()}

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
        # Taken at face value, a damaged id would cancel one surgery and add another.
        if suspect := self._damaged(cell, text):
            raise InputError(
                f"{quoted(cell)} is not in the input; a spreadsheet may have made it of an id "
                f"such as {suspect!r}: write the id again in a cell formatted as text, "
                "or delete the row if it is gone"
            )
        return unguard(text) if self._from_csv else text

    def __contains__(self, text: str) -> bool:
        return bool(self._matches(text))

    def _matches(self, text: str) -> Sequence[str]:
        bare = text.removeprefix("'")
        meant = unguard(text) if self._from_csv else text
        for form in (meant, text, bare):
            if (form := form.strip()) in self._exact:
                return self._exact[form]
        return self._loose.get(_loosely(bare), ())

    def _damaged(self, cell: Value, text: str) -> str | None:
        """A known id that no row names, and that could have become `cell`."""
        if isinstance(cell, date | time | timedelta) or _CONVERTED.fullmatch(text):
            return self._fragile
        return self._accented.get(_ascii_part(text)) if _WRONG_ENCODING.search(text) else None


def _plain(text: str) -> str:
    return as_text(tidy(text))


def _ascii_part(text: str) -> str:
    return re.sub(r"[^!->@-~]", "", text)


def _loosely(text: str) -> object:
    """Equal for `007` and `7`, and for `OR 1` and `or 1`, but not for a rounded number."""
    number = as_number(text)
    if number is None or (abs(number) >= 1e11 and not text.isdigit()):
        return text.casefold()
    return text.lstrip("0") if abs(number) >= 1e15 else number
