"""The words for kinds of session, and for the attributes of cases that they ask for."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from orsched.formats.readers.languages import unaccented
from orsched.formats.readers.planner.week import SESSION

LOCAL, GENERAL = "local anaesthetic", "general anaesthetic"
CHILD, ADULT = "child", "adult"
DAY_CASE, INPATIENT = "day case", "inpatient"
OPPOSITES = {LOCAL: GENERAL, CHILD: ADULT, DAY_CASE: INPATIENT}
OPPOSITES |= {other: one for one, other in OPPOSITES.items()}

_ANAESTHETIC = r"ana?esth\w*"
_PATTERNS = {
    LOCAL: rf"locals?(?: {_ANAESTHETIC})?|la|topical|sub ?tenons?|no (?:ana?esthetist|ga)",
    GENERAL: rf"general {_ANAESTHETIC}|ga",
    CHILD: r"child(?:ren)?s?|pa?ediatrics?|pa?eds?|kids?|infants?|bab(?:y|ies)|neonat\w+",
    ADULT: r"adults?",
    DAY_CASE: r"day ?(?:cases?|surgery|patients?|unit|stay)|dc|dsu|ambulatory|out ?patients?",
    INPATIENT: r"in ?patients?|ip|overnight",
}
_KNOWN = {
    attribute: re.compile(rf"\b(?P<not>(?:no|non|not) ?)?(?:{pattern})\b")
    for attribute, pattern in _PATTERNS.items()
}
# A session of these kinds is for such cases alone, without the word "only".
_EXCLUSIVE = (LOCAL, CHILD, ADULT, DAY_CASE)
_FILLERS = re.compile(r"\b(?:only|lists?|sessions?|cases?|patients?|theatres?|for|under|with|or)\b")
_ALSO = re.compile(r"\b(?:allowed|welcome|possible|ok|suitable|capable|too|also|mixed)\b")
_ORDINARY = (
    "",
    "any",
    "all",
    "open",
    "general",
    "standard",
    "normal",
    "routine",
    "elective",
    "main",
)
_BETWEEN = re.compile(r"[;,+&|\n()]|\band\b", re.IGNORECASE)


class SessionKind(NamedTuple):
    """As the fields of the same names in a `Window`."""

    attributes: tuple[str, ...] = ()
    only: tuple[str, ...] = ()


def attributes_in(text: str) -> list[str]:
    """`Paeds day case; Robot` has child, day case and robot."""
    found = []
    for piece in _BETWEEN.split(text[:1000]):
        rest = _plain(piece)
        for attribute, pattern in _KNOWN.items():
            if said := pattern.search(rest):
                found.append(OPPOSITES[attribute] if said["not"] else attribute)
                rest = pattern.sub(" ", rest)
        rest = " ".join(_ALSO.sub(" ", _FILLERS.sub(" ", rest)).split())
        if rest not in _ORDINARY:
            found.append(rest)
    return list(dict.fromkeys(found))


@lru_cache(maxsize=4096)
def session_kind(text: str) -> SessionKind:
    """`Local only` and `Children` keep other cases out. `Robot` and `LA or GA` do not."""
    if SESSION.fullmatch(text):
        return SessionKind()
    says_only = "only" in _plain(text).split()
    named = attributes_in(text)
    only: set[str] = set()
    for piece in _BETWEEN.split(text[:1000]):
        own = attributes_in(piece)
        offers_choice = len(own) > 1 and re.search(r"/|\bor\b", piece.lower())
        if not offers_choice and not _ALSO.search(piece.lower()):
            is_only = "only" in _plain(piece).split() or (says_only and len(named) == 1)
            only.update(each for each in own if is_only or each in _EXCLUSIVE)
    only -= {OPPOSITES[each] for each in named if each in OPPOSITES}
    return SessionKind(tuple(sorted(set(named) - only)), tuple(sorted(only)))


def is_usual_kind(text: str) -> bool:
    """Whether all of `text` is words such as `LA only`, and so no name."""
    named = attributes_in(text)
    return bool(named) and all(attribute in OPPOSITES for attribute in named)


def _plain(text: str) -> str:
    letters = re.sub(r"['\u2019.]", "", unaccented(text).casefold())
    return " ".join(re.findall(r"[^\W_]+", letters))
