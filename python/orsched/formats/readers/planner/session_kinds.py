"""Matches the kinds of session with the cases, and says where the two do not meet."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from orsched.formats.readers.planner.attributes import FIELDS_OF, FOR_ANY
from orsched.formats.readers.planner.cases import CaseRow
from orsched.formats.readers.planner.findings import READ, Findings
from orsched.formats.readers.planner.kind_words import (
    ADULT,
    CHILD,
    DAY_CASE,
    GENERAL,
    INPATIENT,
    LOCAL,
    SessionKind,
)
from orsched.formats.readers.planner.names import with_guess
from orsched.formats.readers.planner.table import Record
from orsched.model import Surgery
from orsched.wording import counted

_COLUMN_FOR = {
    **dict.fromkeys((LOCAL, GENERAL), "Anaesthetic"),
    **dict.fromkeys((CHILD, ADULT), "Age"),
    **dict.fromkeys((DAY_CASE, INPATIENT), "Day case"),
}


class SessionKinds:
    def __init__(self, cases: Sequence[CaseRow], findings: Findings) -> None:
        self._cases, self._findings = cases, findings
        self._required = {word for case in cases for word in case.requires}
        self._held = {word for case in cases for word in case.attributes} | self._required
        tables = {case.record.table for case in cases}
        self._fields = {field for table in tables for field in table.columns}
        self._kept: dict[SessionKind, None] = {}

    def can_tell(self, attribute: str) -> bool:
        """Whether the list says which cases have `attribute`, even if none has."""
        own = {*FIELDS_OF.get(attribute, FOR_ANY)} - {"bed"}
        return attribute in self._held or bool(own & self._fields)

    def kept(self, kind: SessionKind, record: Record) -> SessionKind:
        """As much of `kind` as bears on these cases."""
        for word in kind.only:
            if not self.can_tell(word):
                column = _COLUMN_FOR.get(word, "Attributes")
                record.warn(
                    f'sessions for "{word}" cases take any case, as the list does not say which '
                    f'those are; add a column "{column}" to it'
                )
            elif word not in self._held:
                guess = with_guess(word, sorted(self._held))
                record.warn(f"no case is marked {guess}, so the sessions for those stay empty")
        for word in kind.attributes:
            if word not in self._required:
                guess = with_guess(word, sorted(self._required))
                record.warn(
                    f"no case needs a session marked {guess}, so that kept no case out; write "
                    f'"{word} only" to keep the session for such cases'
                )
        kind = SessionKind(
            tuple(word for word in kind.attributes if word in self._required),
            tuple(filter(self.can_tell, kind.only)),
        )
        self._kept[kind] = None
        return kind

    def matched(self, surgeries: Sequence[Surgery]) -> list[Surgery]:
        """With only the attributes that some session asks for. All hours must have been read."""
        for kind in (kind for kind in self._kept if kind.only):
            suited = sum({*kind.only} <= {*s.attributes, *s.requires} for s in surgeries)
            words = " and ".join(f'"{word}"' for word in kind.only)
            self._findings.note(READ, f"{counted(suited, 'case')} as suited to {words} sessions")
            if not suited and self._held.issuperset(kind.only):
                self._findings.warn(f"no case is {words} at once, so those sessions stay empty")
        offered = [{*kind.attributes, *kind.only} for kind in self._kept]
        for case in self._cases:
            if case.requires and not any(words.issuperset(case.requires) for words in offered):
                needs = " and ".join(f'"{word}"' for word in case.requires)
                case.record.warn(
                    f"no session is marked {needs}, so the cases that need one cannot be planned; "
                    'mark some under "Session type" in the hours'
                )
        asked = {word for kind in self._kept for word in kind.only}
        return [
            replace(s, attributes=[word for word in s.attributes if word in asked])
            if not asked.issuperset(s.attributes)
            else s
            for s in surgeries
        ]
