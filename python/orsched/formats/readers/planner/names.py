"""Finds one name under its several spellings, and splits the cells that list names."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher, get_close_matches
from functools import lru_cache

from orsched.errors import InputError
from orsched.formats.readers.cells import as_lines, as_text
from orsched.formats.readers.grid import Value
from orsched.formats.readers.languages import unaccented
from orsched.formats.readers.planner.columns import words
from orsched.formats.readers.planner.findings import MATCHED, Findings, some

ROOM_WORDS = ("or", "ot", "theatre", "theater", "room", "operatingroom", "operatingtheatre")
ANY = ("any", "all", "*")
EXCLUDING = re.compile(r"(?:not|(?:any|all)[\w ]* (?:but|except)|except) ", re.IGNORECASE)

# Only before a number do these mean a theatre.
_BEFORE_A_THEATRE = {*ROOM_WORDS, "t", "th", "sala", "salle", "saal", "quirofano", "op", "ok"}
_MOST_SPECIALTIES = 500
_BRACKETED = re.compile(r"\([^()]*\)")
_COUNTED = (
    re.compile(r"(?P<name>.+?)(?: x| ?[\u00d7*]) ?(?P<count>\d{1,9})", re.IGNORECASE),
    re.compile(r"(?P<name>.+?) ?\(x? ?(?P<count>\d{1,9}) ?x?\)", re.IGNORECASE),
    re.compile(r"(?P<count>\d{1,9}) ?(?:x |[\u00d7*] ?)(?P<name>.+)", re.IGNORECASE),
)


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
        self._by_slip: dict[tuple[str, ...], str] = {}

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_key.values())

    def __contains__(self, name: str) -> bool:
        return key(name) in self._by_key

    def add(self, name: str) -> str:
        if name not in self:
            if self.noun != "case":
                self._warn_if_alike(name)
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
        if not (found := self.candidates(name)):
            return None
        known = self._only(name, found)
        if name not in self:
            rival = self._aliases.setdefault(known, name)
            ours, theirs = _code(name), _code(rival)
            if ours and theirs and not _may_be_one(ours[0], theirs[0]):
                raise InputError(
                    f'both "{rival}" and "{name}" could be the {self.noun} "{known}": '
                    "write the name in the same way in every table"
                )
        return self._spelled(name, known)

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
        names = []
        for part in pieces(as_lines(value), r"[;|\n]"):
            several = pieces(part, r",|/|&|\+| and ")
            if part not in self and len(several) > 1 and all(map(self.candidates, several)):
                names += several
            elif part in self:
                names.append(part)
            else:
                names += pieces(part, r",| \+ " if commas else r" [+&/] | and ")
        return names

    def _spelled(self, name: str, known: str) -> str:
        if name.casefold() != known.casefold():
            self._findings.note(MATCHED, "", f'"{name}" is "{known}"')
        return known

    def _only(self, name: str, found: Sequence[str]) -> str:
        if len(found) > 1:
            options = " or ".join(f'"{other}"' for other in found[:5])
            raise InputError(f'"{name}" could be the {self.noun} {options}: write it in full')
        return found[0]

    def _warn_if_alike(self, name: str) -> None:
        slips = (self._by_slip.setdefault(slip, name) for slip in _with_a_letter_less(name))
        for other in dict.fromkeys((*self.candidates(name), *slips)):
            if other != name:
                self._findings.warn("taken as different names", f'"{other}" and "{name}"')


class Specialties(Names):
    """A rota's `Ortho` is the list's `Orthopaedics`."""

    def __init__(self, findings: Findings) -> None:
        super().__init__("specialty", findings)

    def candidates(self, name: str) -> list[str]:
        if (found := super().candidates(name)) or len(self._by_key) > _MOST_SPECIALTIES:
            return found
        return [other for other in self if _is_shortened(name, other)]

    def _spelled(self, name: str, known: str) -> str:
        if key(name) == key(known) or _code(name):
            return super()._spelled(name, known)
        self._findings.warn("taken as one specialty", f'"{name}" is "{known}"')
        return known


def pieces(text: str, marks: re.Pattern[str] | str) -> list[str]:
    """What stands between the `marks`. Those in brackets do not count."""
    masked = _BRACKETED.sub(lambda found: "_" * len(found[0]), text)
    cuts = [0, *(end for found in re.finditer(marks, masked) for end in found.span()), len(text)]
    parts = (" ".join(text[a:b].split()) for a, b in zip(cuts[::2], cuts[1::2], strict=True))
    return [part for part in parts if part]


def counted_item(item: str) -> tuple[str, int]:
    """The name and the number in `Scrub nurse x2`."""
    found = next(filter(None, (form.fullmatch(item[:200]) for form in _COUNTED)), None)
    return (found["name"], int(found["count"])) if found else (item, 1)


def is_theatre(text: str) -> bool:
    """Whether `text` is plainly an operating room's name: `OR 2`, `T3`, `Main theatre`."""
    parts = words(text)
    if len(parts) < 2:
        return False
    numbered = parts[-1].isdigit() or len(parts[-1]) == 1
    return bool({"theatre", "theatres", "theater"} & {*parts}) or (
        numbered and parts[-2] in _BEFORE_A_THEATRE
    )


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


def _with_a_letter_less(name: str) -> Iterator[tuple[str, ...]]:
    """Two names that a slip of one letter sets apart have one of these in common."""
    parts = words(name)
    for n, word in enumerate(parts):
        for at in range(1, len(word) + 1) if word.isalpha() and len(word) > 4 else ():
            yield (*parts[:n], word[:at] + word[at + 1 :], *parts[n + 1 :])


def _is_shortened(one: str, other: str) -> bool:
    """Whether each word of one specialty begins that of the other. `ENT` is no beginning."""
    ours, theirs = (
        [word.replace("ae", "e") for word in words(name) if word not in ("surgery", "surg")]
        for name in (one, other)
    )
    if not ours or len(ours) != len(theirs):
        return False
    least = 4 if min(one, other, key=len).isupper() else 3
    pairs = (sorted(pair, key=len) for pair in zip(ours, theirs, strict=True))
    return all(a == b or (len(a) >= least and a.isalpha() and b.startswith(a)) for a, b in pairs)


def _code(name: str) -> tuple[str, int] | None:
    found = re.fullmatch(r"([^\W\d]*)(\d{1,18})", key(name))
    return (found[1], int(found[2])) if found else None


def _may_be_one(prefix: str, other: str) -> bool:
    return not prefix or not other or prefix == other or {prefix, other} <= _BEFORE_A_THEATRE
