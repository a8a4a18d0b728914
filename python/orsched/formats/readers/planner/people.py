"""Finds one person under the names that a hospital calls them: `Ms Adams`, `Adams`, `J. Adams`."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from orsched.formats.readers import languages
from orsched.formats.readers.languages import unaccented
from orsched.formats.readers.planner.findings import Findings
from orsched.formats.readers.planner.names import Names, key

SURGEONS, OTHERS = "surgeons", "others"

_TITLES = {
    title: whom.split()[-1]
    for whom in ("a man", "a woman", "anyone")
    for title in languages.listed(f"title of {whom}")
} | {"mrs": "mrs", "miss": "miss"}
_DEGREES = re.compile(
    r"(,? +(md|m\.d\.|phd|frcs\w*|frca|fracs|facs|mbbs|rn|esq)\.?)+$", re.IGNORECASE
)
_ROLE = re.compile(
    r"\b(ana?esthe\w+|surgeon|consultant|registrar|resident|fellow|locum|trainee|nurse|midwife|odp|"
    r"technician|practitioner|assistant|perfusionist|radiographer|interpreter|porter|team|scrub|"
    r"reg|sho|spr|(?:st|ct|fy)\d)s?$",
    re.IGNORECASE,
)


class _Name(NamedTuple):
    surname: str
    others: tuple[str, ...]
    """Given names and initials."""
    title: str | None
    remark: str | None
    """What stands in brackets."""


class People(Names):
    """Names from the columns of surgeons are never taken for those from columns of other staff."""

    def __init__(self, findings: Findings) -> None:
        super().__init__("person", findings)
        self._spellings: dict[str, list[_Name]] = {}
        self._groups: dict[str, str | None] = {}
        self._with_word: dict[str, list[str]] = {}
        self._meant: dict[str, list[str]] = {}

    def meet(self, names: Iterable[str], group: str | None, *, distinct: bool = False) -> None:
        """Learns who is who, the fullest names first. `distinct` ones are all different people."""
        spellings: dict[str, str] = {}
        for name in names:
            spellings.setdefault(key(name), name)
        first = spellings.values()
        remarks = Counter(
            surname for surname, _ in {_parsed(name)[::3] for name in first if "(" in name}
        )

        def fullness(name: str) -> tuple[int, bool, bool]:
            parsed = _parsed(name)
            # A remark is part of a name only where it tells namesakes apart.
            wanted = (parsed.remark is not None) == (remarks[parsed.surname] > 1)
            return len("".join(parsed.others)), wanted, parsed.title not in (None, "anyone")

        for name in sorted(first, key=fullness, reverse=True):
            if key(name) in self._meant:
                continue
            found = [] if distinct else self._could_be(name, group)
            if len(found) > 1 and _parsed(name).title == "anyone":
                found = []  # Beside Mr and Mrs Patel, Dr Patel is a third.
            if not found:
                if not distinct:
                    self._warn_of_namesakes(name, group)
                found, self._groups[name] = [name], group
                for word in _long_words(_parsed(name)):
                    self._with_word.setdefault(word, []).append(name)
            self._meant[key(name)] = found
            if len(found) == 1:
                self._spellings.setdefault(found[0], []).append(_parsed(name))

    def meaning(self, name: str) -> list[str]:
        """The people whom a name that was met may mean."""
        return self._meant[key(name)]

    def add(self, name: str) -> str:
        if key(name) not in self._meant:
            self.meet([name], None)
        person = self._only(name, self.meaning(name))
        super().add(person)
        return self._spelled(name, person)

    def candidates(self, name: str) -> list[str]:
        if name in self:
            return super().candidates(name)
        loose = self._meant.get(key(name)) or self._could_be(name, None)
        return [person for person in loose if person in self] or super().candidates(name)

    def _could_be(self, name: str, group: str | None) -> list[str]:
        ours = _parsed(name)
        return [
            person
            for person in self._sharing_a_word(name, group)
            if all(_may_be_one(ours, theirs) for theirs in self._spellings[person])
        ]

    def _sharing_a_word(self, name: str, group: str | None) -> list[str]:
        sharing = (p for word in _long_words(_parsed(name)) for p in self._with_word.get(word, ()))
        return [
            p for p in dict.fromkeys(sharing) if group is None or self._groups[p] in (None, group)
        ]

    def _warn_of_namesakes(self, name: str, group: str | None) -> None:
        """`Mr Adams` and `Ms Adams`, or `Ruiz` and `Ruiz Vega`, but not two with their initials."""
        ours = _parsed(name)
        for person in self._sharing_a_word(name, group):
            if not ours.others or _parsed(person).surname in ours.others:
                self._findings.warn("taken as different names", f'"{person}" and "{name}"')

    def _spelled(self, name: str, known: str) -> str:
        if key(name) == key(known) or not _may_be_one(_parsed(name), _parsed(known)):
            return super()._spelled(name, known)
        if _parsed(name).remark and not _parsed(known).remark:
            self._findings.warn("what stands in brackets was not used", f'"{name}"')
        else:
            self._findings.warn("taken as one person", f'"{name}" is "{known}"')
        return known


def is_role(text: str) -> bool:
    """Whether `text` is a job, such as `Scrub nurse`, and no name."""
    return _ROLE.search(text) is not None


def has_title(name: str) -> bool:
    return _parsed(name).title is not None


@lru_cache(maxsize=16384)
def _parsed(name: str) -> _Name:
    text, _, remark = unaccented(name[:200]).replace("ott.ssa", "ottssa").partition("(")
    text = _DEGREES.sub("", re.sub(r"(?i)\ba/prof", "Prof", text).strip())
    last_name, comma, given = text.partition(",")
    parts = re.findall(r"[^\s.,]+", f"{given} {last_name}" if comma else text)
    titles = []
    for at in (len(given.split()), 0):  # "Dr Smith, J" has its title after the given name now.
        while at < len(parts) - 1 and parts[at].lower() in _TITLES:
            titles.append(_TITLES[parts.pop(at).lower()])
    said = key(remark) if remark else None
    # In "Smith JA", the capitals are initials.
    initials = [p for p in parts if len(p) == 1 or (len(p) < 4 and p.isupper() > text.isupper())]
    full = [part for part in parts if part not in initials and not part.isdigit()]
    surname = (full or parts or [name])[-1]
    if is_role(surname) or is_role(parts[0] if parts else ""):
        return _Name(key(text), (), None, said)  # "Anaesthetist X"
    others = [part for part in parts if part is not surname]
    title = next((title for title in titles if title != "anyone"), "anyone" if titles else None)
    return _Name(key(surname), tuple(map(key, others)), title, said)


def _long_words(name: _Name) -> list[str]:
    return [name.surname, *(word for word in name.others if len(word) > 2)]


def _may_be_one(one: _Name, other: _Name) -> bool:
    titles = {one.title, other.title} - {None, "anyone"}
    if len(titles) > 1 and ("man" in titles or "woman" not in titles):
        return False
    if one.surname != other.surname or len({one.remark, other.remark} - {None}) > 1:
        return False
    return all(map(_same_word, one.others, other.others))


def _same_word(one: str, other: str) -> bool:
    """`J` stands for `John`, but `A` not for `AB`, and `1` not for `123`."""
    short, long = sorted((one, other), key=len)
    return short == long or (
        len(short) == 1 and len(long) > 2 and long.isalpha() and long[0] == short
    )
