"""What each theatre's list of each day showed when it was last printed, and the time before."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from hashlib import sha256
from html import escape, unescape
from typing import Any, NamedTuple

_Key = tuple[str, str]
_Cells = Mapping[str, str]
# These are named when they change. Of the rest, which may be personal, only a digest is kept.
_NAMED = {"Start": "was {}", "Min": "was {} min", "Surgeon": "was {}", "Procedure": "was {}"}
_IN_PAGE = re.compile(rb'<div hidden data-printed="([^"]*)">')


class Issue(NamedTuple):
    """A list's `version`, and how it differs from the one that it `replaces`, which is a time.

    `marks` are by case. `gone` says of each case that has left the list what it was.
    """

    version: int
    replaces: str | None
    marks: dict[str, str]
    gone: dict[str, str]


class PrintRecord:
    def __init__(self) -> None:
        self.copy = ""
        """Like `without names`, for lists whose versions are counted apart."""
        self._lists: dict[_Key, dict[str, Any]] = {}

    @classmethod
    def parse(cls, data: bytes | None) -> PrintRecord:
        record = cls()
        record._lists = {(own["date"], own["room"]): own for own in json.loads(data or "[]")}
        return record

    @classmethod
    def in_page(cls, page: bytes | None) -> PrintRecord:
        """A file that somebody has altered only starts again at version 1."""
        with suppress(ValueError, KeyError, TypeError, AttributeError):
            found = _IN_PAGE.search(page or b"")
            record = cls.parse(found and unescape(found[1].decode()).encode())
            for own in record._lists.values():
                _issue(own)
            return record
        return cls()

    def as_stored(self) -> bytes:
        return json.dumps(list(self._lists.values()), separators=(",", ":")).encode()

    def for_page(self) -> str:
        return f'<div hidden data-printed="{escape(self.as_stored().decode())}"></div>'

    def lists(self) -> Iterator[_Key]:
        """The dates and theatres that have had cases."""
        return (key for key, own in self._lists.items() if own["cases"] or own["before"])

    def surgeons(self, key: _Key) -> set[str]:
        own = self._lists.get(key, {})
        cases = [*own.get("cases", {}).values(), *(own.get("before") or {}).values()]
        return {cells["Surgeon"] for cells in cases}

    def issue(self, key: _Key, rows: Mapping[str, _Cells], headings: str, now: str) -> Issue:
        """A list that is printed again unchanged keeps its version and its marks."""
        cases = {id_: _kept(cells) for id_, cells in rows.items()}
        new = {"date": key[0], "room": key[1], "cases": cases, "sessions": _digest(headings)}
        last = self._lists.get(key)
        if last is None:
            self._lists[key] = new | {"version": 1, "time": now, "before": None, "replaces": None}
        elif any(last.get(part) != new[part] for part in new) or [*last["cases"]] != [*cases]:
            earlier = {"before": last["cases"], "replaces": last["time"]}
            self._lists[key] = new | {"version": last["version"] + 1, "time": now, **earlier}
        return _issue(self._lists[key])


def _issue(own: Mapping[str, Any]) -> Issue:
    before, cases = own["before"], own["cases"]
    if before is None:
        return Issue(int(own["version"]), None, {}, {})
    marks = {id_: _mark(before.get(id_), cells) for id_, cells in cases.items()}
    gone = {
        id_: ", ".join(filter(None, (was["Procedure"], was["Start"] and f"at {was['Start']}")))
        for id_, was in before.items()
        if id_ not in cases
    }
    return Issue(int(own["version"]), str(own["replaces"]), marks, gone)


def _mark(was: _Cells | None, now: _Cells) -> str:
    if was is None:
        return "New"
    said = [
        words.format(was[name] or "none")
        for name, words in _NAMED.items()
        if was[name] != now[name]
    ]
    said += [
        f"{name.lower()} changed"
        for name in ("Alerts", "Side", "Details")
        if was[name] != now[name]
    ]
    said += [f"was no. {was['No.']}"] if not now["Start"] and was["No."] != now["No."] else []
    text = ", ".join(said)
    return text[:1].upper() + text[1:]


def _kept(cells: _Cells) -> dict[str, str]:
    plain = {name: unescape(cells[name]) for name in ("No.", *_NAMED)}
    rest = "\n".join(cell for name, cell in cells.items() if name not in (*plain, "Alerts", "Side"))
    return plain | {"Details": _digest(rest)} | {n: _digest(cells[n]) for n in ("Alerts", "Side")}


def _digest(text: str) -> str:
    return sha256(text.encode(errors="replace")).hexdigest()[:8]
