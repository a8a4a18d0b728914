"""Finds one name under its several spellings, and splits the cells that list names."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher, get_close_matches
from functools import lru_cache

from orsched.errors import InputError
from orsched.readers.cells import as_text
from orsched.readers.grid import Value
from orsched.readers.planner.columns import unaccented, words
from orsched.readers.planner.findings import Findings, some

ROOM_WORDS = ("or", "ot", "theatre", "theater", "room", "operatingroom", "operatingtheatre")
ANY = ("any", "all", "*")


@lru_cache(maxsize=4096)
def key(name: str) -> str:
    """`C-arm` and `c arm` are one name. `1.2` and `12` are two."""
    spaced = re.sub(r"[\s.,'\u2019_#()/\u2010-\u2015-]+", " ", unaccented(name).casefold())
    return re.sub(r"(?<!\d) | (?!\d)", "", spaced) or name


class Names:
    """The rooms, the people or the like. The first spelling of a name is the one that is kept."""

    def __init__(self, noun: str, findings: Findings) -> None:
        self.noun = noun
        self._findings = findings
        self._by_key: dict[str, str] = {}
        self._by_number: dict[int, list[tuple[str, str]]] = {}
        self._aliases: dict[str, str] = {}

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_key.values())

    def __contains__(self, name: str) -> bool:
        return key(name) in self._by_key

    def add(self, name: str) -> str:
        if name not in self:
            for other in self.candidates(name) if self.noun != "case" else ():
                self._findings.tally("taken as different names", f'"{other}" and "{name}"')
            self._by_key[key(name)] = name
            if code := _code(name):
                self._by_number.setdefault(code[1], []).append((code[0], name))
        return self._spelled(name, self._by_key[key(name)])

    def candidates(self, name: str) -> list[str]:
        """The name itself; or else those with its number, as `C011` has for `11`."""
        if name in self:
            return [self._by_key[key(name)]]
        if (code := _code(name)) is None:
            return []
        numbered = self._by_number.get(code[1], ())
        bare = "room" if self.noun == "room" else ""  # Room 2 is "Theatre 2", never "Bed 2".
        return [other for prefix, other in numbered if _may_be_one(prefix or bare, code[0] or bare)]

    def find(self, name: str) -> str | None:
        """The one known name that `name` can mean. Refuses to choose among several."""
        found = self.candidates(name)
        if len(found) > 1:
            options = " or ".join(f'"{other}"' for other in found[:5])
            raise InputError(f'"{name}" could be the {self.noun} {options}: write it in full')
        if not found:
            return None
        if name not in self:
            rival = self._aliases.setdefault(found[0], name)
            ours, theirs = _code(name), _code(rival)
            if ours and theirs and not _may_be_one(ours[0], theirs[0]):
                raise InputError(
                    f'both "{rival}" and "{name}" could be the {self.noun} "{found[0]}": '
                    "write the name in the same way in every table"
                )
        return self._spelled(name, found[0])

    def require(self, name: str, table: str) -> str:
        if (found := self.find(name)) is None:
            close = get_close_matches(name, list(self), n=5, cutoff=0.5) or list(self)
            raise InputError(
                f'"{name}" is not in the {table} table: add it there, or use a name from it '
                f"({some(close, 5)})"
            )
        return found

    def split(self, value: Value, *, commas: bool = True) -> list[str]:
        """The names in a cell. A known name stays whole, whatever marks it holds."""
        if (whole := as_text(value)) in self and self._by_key[key(whole)].lower() == whole.lower():
            return [whole]
        text = value if isinstance(value, str) else whole
        names = []
        for part in _parts(text, r"[;|\n]"):
            pieces = _parts(part, r",|/|&|\+| and ")
            if part not in self and len(pieces) > 1 and all(map(self.candidates, pieces)):
                names += pieces
            elif part in self:
                names.append(part)
            else:
                names += _parts(part, r",| \+ " if commas else r" [+&/] | and ")
        return names

    def _spelled(self, name: str, known: str) -> str:
        if name.casefold() != known.casefold():
            self._findings.tally(f"matched as the same {self.noun}", f'"{name}" is "{known}"')
        return known


def with_guess(name: str, known: Sequence[str]) -> str:
    close = get_close_matches(name, known[:500], n=1, cutoff=0.8)
    return f'"{name}" (is it "{close[0]}"?)' if close else f'"{name}"'


def is_slip(name: str, other: str) -> bool:
    """Whether two names differ by a slip in one word. `Surgeon A` and `Surgeon B` do not."""
    ours, theirs = words(name), words(other)
    differing = [(a, b) for a, b in zip(ours, theirs, strict=False) if a != b]
    if len(ours) != len(theirs) or len(differing) != 1:
        return False
    one, two = differing[0]
    return one.isalpha() and len(two) > 4 and SequenceMatcher(None, one, two).ratio() >= 0.8


def _parts(text: str, separators: str) -> list[str]:
    return [" ".join(part.split()) for part in re.split(separators, text) if part.strip()]


def _code(name: str) -> tuple[str, int] | None:
    found = re.fullmatch(r"([^\W\d]*)(\d{1,18})", key(name))
    return (found[1], int(found[2])) if found else None


def _may_be_one(prefix: str, other: str) -> bool:
    return not prefix or not other or prefix == other or {prefix, other} <= {*ROOM_WORDS}
