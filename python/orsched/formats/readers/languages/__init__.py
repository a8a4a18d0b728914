"""The headers and words of a hospital's tables, from one file for each language."""

from __future__ import annotations

import re
import tomllib
import unicodedata
from functools import cache
from importlib.resources import files
from typing import Any

# English comes first, so that its words win.
_FILES: list[dict[str, Any]] = [
    tomllib.loads(path.read_text("utf-8"))
    for path in sorted(files(__name__).iterdir(), key=lambda p: (p.name != "en.toml", p.name))
    if path.name.endswith(".toml")
]


def unaccented(text: str) -> str:
    """Only Latin accents go: in other scripts, the marks tell names apart."""
    if text.isascii():
        return text
    return re.sub("(?<=[A-Za-z])[\u0300-\u036f]+", "", unicodedata.normalize("NFKD", text))


def fields(table: str) -> dict[str, str]:
    """The English headers of each field of a table, with a bar before each lower rank."""
    return dict(_FILES[0]["fields"][table])


def translations() -> list[tuple[str, str]]:
    """Each header of the other languages, with the English one."""
    return [
        (header, english)
        for language in _FILES[1:]
        for english, headers in language["headers"].items()
        for header in _entries(headers)
    ]


def by_language(meaning: str, section: str = "words") -> list[list[str]]:
    found = [_entries(own[section][meaning]) for own in _FILES if meaning in own[section]]
    if not found:
        raise KeyError(meaning)
    return found


def listed(meaning: str) -> list[str]:
    """The plain words that have a meaning, in all languages."""
    return list(dict.fromkeys(word for own in by_language(meaning) for word in own))


def pattern(*meanings: str) -> str:
    """A regular expression for any of the meanings, in any language. It captures nothing."""
    found = (p for meaning in meanings for own in by_language(meaning, "patterns") for p in own)
    return re.sub(r"\((?!\?)", "(?:", f"({'|'.join(dict.fromkeys(found))})")


def means(text: str, *meanings: str) -> bool:
    """Whether all of `text` has one of the meanings."""
    return _compiled(meanings, "").fullmatch(unaccented(text[:200]).lower()) is not None


def mentions(text: str, *meanings: str) -> bool:
    """Whether some words of `text` have one of the meanings."""
    return _compiled(meanings, r"\b").search(unaccented(text[:200]).lower()) is not None


@cache
def _compiled(meanings: tuple[str, ...], edge: str) -> re.Pattern[str]:
    return re.compile(edge + pattern(*meanings) + edge)


def _entries(text: str) -> list[str]:
    return [" ".join(entry.split()) for entry in text.split(",")]
