"""Whom a row of the Hours table names: its subject, and the owner of its block."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from orsched.errors import InputError
from orsched.formats.readers import languages
from orsched.formats.readers.cells import as_lines, as_text
from orsched.formats.readers.grid import Value
from orsched.formats.readers.planner.cases import CaseRow
from orsched.formats.readers.planner.hospital import Hospital, kind_named, kind_within
from orsched.formats.readers.planner.kind_words import (
    SessionKind,
    attributes_in,
    is_usual_kind,
    session_kind,
)
from orsched.formats.readers.planner.names import ANY, Names, is_slip, with_guess
from orsched.formats.readers.planner.people import has_title
from orsched.formats.readers.planner.session_kinds import SessionKinds
from orsched.formats.readers.planner.staff import Staff
from orsched.formats.readers.planner.table import Record, as_yes
from orsched.model import OPERATING_ROOM

NOUNS = {
    **dict.fromkeys(("room", "theatre"), "room"),
    **dict.fromkeys(("surgeon", "consultant", "person", "staff"), "person"),
    **dict.fromkeys(("patient", "case"), "case"),
    "equipment": "equipment",
}
_BETWEEN_OWNERS = re.compile(r"[;,/&+()\n]|: | and | - | (?=(?:Mr|Mrs|Ms|Miss|Dr|Prof)\b)")
_BESIDE_OWNERS = re.compile(r"[;,()\n]|: | - ")


class Who(NamedTuple):
    noun: str
    """One of room, kind, person, role, equipment and case."""
    id: str


NO_ROOM = Who("kind", "")
"""Operating time in a room that the row does not name."""


class Reservation(NamedTuple):
    specialty: str | None = None
    surgeon: str | None = None
    attributes: tuple[str, ...] = ()
    only: tuple[str, ...] = ()

    @property
    def owners(self) -> Reservation:
        """Without the kind of session."""
        return Reservation(self.specialty, self.surgeon)


FOR_ALL = Reservation()


class Roster:
    """Everyone and everything that hours can be about."""

    def __init__(
        self, hospital: Hospital, staff: Staff, cases: Sequence[CaseRow], kinds: SessionKinds
    ) -> None:
        self._hospital, self._staff, self._kinds = hospital, staff, kinds
        self._findings = hospital.findings
        self._has_surgeons = any(case.team.surgeons for case in cases)
        self._has_specialties = any(case.specialty for case in cases)
        self._case_ids = {case.id for case in cases}
        self._case_rows = cases

    @cached_property
    def _cases(self) -> Names:
        """Made only when needed, as few hours are a case's."""
        names = Names("case", self._findings)
        for case in self._case_rows:
            if case.id not in names:
                names.add(case.id)
        return names

    def block_rooms(self, value: Value) -> list[Who]:
        """What is reserved is a room, even under a new name, unless known as something else."""
        text = as_text(value)
        return self._known(text, "room") or self._known(text, None) or self.targets(value, "room")

    def is_holiday(self, value: Value) -> bool:
        """Whether a cell names a day on which the hospital closes, and not whom it concerns."""
        if not isinstance(value, str) or not languages.mentions(value, "public holiday"):
            return False
        return not (
            has_title(value) or kind_within(value) or self._hospital.people.candidates(value)
        )

    def targets(self, value: Value, noun: str | None) -> list[Who]:
        text = as_text(value)
        if found := self._known(text, noun):
            return found
        commas = not any("," in name for name in self._hospital.people)
        names = self._hospital.people.split(value, commas=commas)
        return [who for name in names for who in self._known(name, noun) or self._new(name, noun)]

    def _known(self, name: str, noun: str | None) -> list[Who]:
        hospital = self._hospital
        lists = [hospital.room_names, hospital.people, hospital.equipment, self._cases]
        lists = [names for names in lists if noun in (None, names.noun)]
        exact = [names for names in lists if name in names]
        if not exact and noun in (None, "person") and (role := self._staff.role_named(name)):
            return [Who("role", role)]
        if not exact and noun in (None, "room"):
            if name.lower() in (*ANY, "everyone", "hospital"):
                return [Who("kind", OPERATING_ROOM)]
            if kind := kind_named(name):
                return [Who("kind", kind)]
        first, _, rest = name.partition(" ")
        if not exact and rest and (said := NOUNS.get(first.lower())) and noun in (None, said):
            return self._known(rest, said) if said != "room" else self._rooms(name, rest)
        # A bare 11 may as well be surgeon C011 as case 11. "OR 3" is never case 3.
        loose = [names for names in lists if names.candidates(name)]
        found = loose if name.isdigit() else exact or [n for n in loose if n is not self._cases]
        if not exact and not name.isdigit() and noun is None and kind_within(name):
            return self._rooms(name)
        if len(found) > 1:
            options = " or ".join(f'"{names.noun} {name}"' for names in found)
            raise InputError(f'"{name}" could mean several things: write {options}')
        if not found:
            return []
        if found[0] is hospital.room_names:
            return self._rooms(name)
        exact_case = found[0] is self._cases and name in self._case_ids
        return [Who(found[0].noun, name if exact_case else found[0].find(name) or name)]

    def _rooms(self, *spellings: str) -> list[Who]:
        known = (name for name in spellings if self._hospital.room_names.candidates(name))
        return [
            Who("room", id_) for name in [*known][:1] for id_ in self._hospital.rooms_named(name)
        ]

    def _new(self, name: str, noun: str | None) -> list[Who]:
        hospital = self._hospital
        if noun == "room" or (noun is None and kind_within(name)):
            return [Who("room", id_) for id_ in hospital.rooms_named(name)]
        known = [*hospital.people, *hospital.equipment, *hospital.room_names]
        # A surgeon may have no case on this list. But leave must not be lost to a typing slip.
        if meant := next((other for other in known if is_slip(name, other)), None):
            raise InputError(
                f'"{name}" is unknown, but close to "{meant}": correct it or delete the row'
            )
        self._findings.warn(
            "hours were not used, as they name no room, and nobody and nothing that a case needs",
            with_guess(name, known),
        )
        return []

    def reservation(self, record: Record) -> Reservation:
        found = [
            *record.each("specialty", lambda value: self._owners(value, "specialty")),
            *record.each("surgeon", lambda value: self._owners(value, "surgeon")),
            *record.each("reserved", lambda value: self._owners(self._apart(value)[0], None)),
        ]
        owners: dict[str, str] = {}
        for field, name in (owner for in_cell in found for owner in in_cell):
            if owners.setdefault(field, name) != name:
                record.fail(
                    "reserved" if record.has("reserved") else field,
                    f'a block has one {field}, not "{owners[field]}" and "{name}": split its time'
                    + (', as in "AM: Urology / PM: ENT"' if record.has("session") else ""),
                )
        for field, stated in (
            ("specialty", self._has_specialties),
            ("surgeon", self._has_surgeons),
        ):
            if len(owners) == 2 and not stated:
                self._findings.warn(f"no case has a {field}, so that of blocks was not used")
                del owners[field]
        return Reservation(owners.get("specialty"), owners.get("surgeon"))

    def kind_of_session(self, record: Record) -> SessionKind:
        beside_owners = record.each("reserved", lambda value: self._apart(value)[1])
        texts = [*record.each("session type", as_lines), *chain(*beside_owners)]
        if any(as_yes(text) is not None for text in texts):
            record.warn('a yes or a no is no kind of session: write one like "Local only"')
        return session_kind("; ".join(text for text in texts if as_yes(text) is None))

    def _apart(self, value: Value) -> tuple[Value, list[str]]:
        """The owners in a cell such as `Eyes (LA only)`, and the kinds of session beside them."""
        hospital, text = self._hospital, as_lines(value)

        def is_kind(part: str) -> bool:
            return (
                is_usual_kind(part)
                and all(map(self._kinds.can_tell, attributes_in(part)))
                and not hospital.specialties.candidates(part)
                and not hospital.people.candidates(part)
            )

        parts = [part.strip() for part in _BESIDE_OWNERS.split(text) if part.strip()]
        kinds = list(filter(is_kind, parts))
        if not kinds or text in hospital.specialties or text in hospital.people:
            return value, []
        return "; ".join(part for part in parts if part not in kinds) or "any", kinds

    def _owners(self, value: Value, field: str | None) -> list[tuple[str, str]]:
        lists = {"specialty": self._hospital.specialties, "surgeon": self._hospital.people}
        lists = {key: names for key, names in lists.items() if field in (None, key)}

        def known(name: str) -> list[tuple[str, str]]:
            exact = {key: names for key, names in lists.items() if name in names} or lists
            found = [(key, id_) for key, names in exact.items() if (id_ := names.find(name))]
            if len(found) > 1:
                raise InputError(
                    f'"{name}" is both a specialty and a person: '
                    'put it in a column headed "Specialty" or "Surgeon"'
                )
            return found

        text = as_text(value)
        if text.lower() in (*ANY, "open", "no"):
            return []
        parts = [part.strip() for part in _BETWEEN_OWNERS.split(as_lines(value)) if part.strip()]
        if len(parts) == 1 and field is None:
            parts = self._specialty_and_rest(text)
        whole = any(text in names for names in lists.values())
        if whole or not (
            any(map(known, parts)) and all(known(part) or has_title(part) for part in parts)
        ):
            parts = [text]
        every = [name for names in lists.values() for name in names]
        owners: list[tuple[str, str]] = []
        for part in parts:
            owners += known(part) or [
                (field or ("surgeon" if has_title(part) else "specialty"), part)
            ]
            if not known(part) and (len(parts) == 1 or self._has_surgeons):
                self._findings.warn("hours name these, but no case does", with_guess(part, every))
        return owners

    def _specialty_and_rest(self, text: str) -> list[str]:
        """`Eyes Hale` is no person whose given name is Eyes."""
        halves = ([text[: gap.start()], text[gap.end() :]] for gap in re.finditer(" ", text[:200]))
        return next((pair for pair in halves if pair[0] in self._hospital.specialties), [text])
