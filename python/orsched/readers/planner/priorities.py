"""Priorities, in numbers or in words. 1 is the most urgent."""

from __future__ import annotations

import re
from collections.abc import Sequence

from orsched.errors import InputError
from orsched.readers.cells import as_number, as_text, quoted
from orsched.readers.grid import Value
from orsched.readers.planner.findings import Findings
from orsched.readers.planner.names import key
from orsched.readers.planner.table import Record

WORDS = {
    1: ("emergency", "emergent", "immediate", "critical", "stat", "very high", "highest", "a"),
    2: ("urgent", "high", "b"),
    3: ("soon", "semi-urgent", "expedited", "medium", "moderate", "c"),
    4: ("routine", "elective", "normal", "standard", "planned", "non-urgent", "d"),
    5: ("low", "lowest", "e"),
}

_BY_WORD = {key(word): number for number, spellings in WORDS.items() for word in spellings}
_CODE = re.compile(
    r"(?:p|prio|priority|cat|category|class|level)?[ .]*(\d{1,6})[ab]?(?: ?[-:( ]\D*)?"
)


def read_priorities(records: Sequence[Record], findings: Findings) -> list[int]:
    spelled: dict[str, int] = {}

    def priority(value: Value) -> int:
        text, number = as_text(value)[:100].lower(), as_number(value)
        if number is not None and number == int(number) and 0 <= number < 1e6:
            return int(number)
        if code := _CODE.fullmatch(text):
            return int(code[1])
        if (word := key(text).removesuffix("priority")) not in _BY_WORD:
            raise InputError(
                f"{quoted(value)} is not a priority: use a whole number (1 is the most urgent), "
                f"or one of {', '.join(spellings[0] for spellings in WORDS.values())}"
            )
        return spelled.setdefault(text, _BY_WORD[word])

    given = [record.get("priority", priority) for record in records]
    known = {number for number in given if number is not None}
    shift = 1 if 0 in known else 0
    if shift:
        findings.notes.append("priority 0 is the most urgent, so every priority was raised by 1")
    for word in sorted(spelled, key=spelled.__getitem__):
        findings.tally(
            "priorities, of which 1 is the most urgent", f"{word} = {spelled[word] + shift}"
        )
    # A blank must not rank with the urgent cases when only those are marked.
    blank = max(*known, 4 if spelled else 2) if known else 1
    for record, number in zip(records, given, strict=True):
        if known and number is None:
            record.tally(f"no priority is given, so the least urgent ({blank + shift}) was assumed")
    return [(blank if number is None else number) + shift for number in given]


def priority_names(records: Sequence[Record], priorities: Sequence[int]) -> dict[int, str]:
    """The words that the table uses for each priority that is not a bare number."""
    names: dict[int, dict[str, str]] = {}
    for record, priority in zip(records, priorities, strict=True):
        value = record.raw("priority")
        if isinstance(value, str) and record.has("priority") and as_number(value) is None:
            names.setdefault(priority, {}).setdefault(key(value), as_text(value)[:100])
    return {priority: " / ".join(names[priority].values()) for priority in sorted(names)}
