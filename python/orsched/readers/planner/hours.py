"""The rows of the Hours table: who is open or closed when, and for whom."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from orsched.errors import InputError
from orsched.model import OPERATING_ROOM
from orsched.readers.cells import as_text, quoted
from orsched.readers.grid import Value
from orsched.readers.planner.cases import Case
from orsched.readers.planner.columns import words
from orsched.readers.planner.headers import is_leave, titled
from orsched.readers.planner.hospital import Hospital, kind_named, kind_within
from orsched.readers.planner.names import ANY, Names, is_slip, with_guess
from orsched.readers.planner.periods import Period, read_period
from orsched.readers.planner.table import Record, Table

_YES = re.compile(r"y|yes|x|true|1|ja|oui|s[ií]|sim|wahr|vrai|[\u2713\u2714]")
_NO = re.compile(r"n|no|false|0|nein|non|falsch|faux")
_OPEN = re.compile(r"open|available|confirmed|active|running")
_AWAY = re.compile(
    r"\b(closed|holidays?|leave|off|sick|away|absent|unavailable|cancell?ed|vacation|"
    r"maintenance|repair|training|conference|audit)\b"
)
_NOUNS = {
    **dict.fromkeys(("room", "theatre"), "room"),
    **dict.fromkeys(("surgeon", "consultant", "person", "staff"), "person"),
    **dict.fromkeys(("patient", "case"), "case"),
    "equipment": "equipment",
}


class Who(NamedTuple):
    noun: str
    """One of room, kind, person, equipment and case."""
    id: str


NO_ROOM = Who("kind", "")
"""Operating time in a room that the row does not name."""


class Reservation(NamedTuple):
    specialty: str | None = None
    surgeon: str | None = None


FOR_ALL = Reservation()


@dataclass(frozen=True)
class Hours:
    who: Who
    period: Period
    reserved: Reservation = FOR_ALL
    closed: bool = False
    place: str = "--hours"


class HoursReader:
    def __init__(self, hospital: Hospital, cases: Sequence[Case]) -> None:
        self._hospital = hospital
        self._findings = hospital.findings
        self._has_surgeons = any(case.surgeon for case in cases)
        self._has_specialties = any(case.specialty for case in cases)
        self._case_ids = {case.id for case in cases}
        self._cases = Names("case", hospital.findings)
        for case in cases:
            if case.id not in self._cases:
                self._cases.add(case.id)

    def read(self, table: Table) -> Iterator[Hours]:
        of_surgeons = _is_about_surgeons(table)
        all_closed = is_leave(table.grid) and not {"closed", "available"} & table.columns.keys()
        if of_surgeons or all_closed:
            what = (
                "closed time and leave" if all_closed else "the surgeons' own hours, not as blocks"
            )
            self._findings.notes.append(f"{table.grid.place()} was read as {what}")
        for record in table:
            closed, period = all_closed or _is_closed(record), read_period(record)
            targets, reserved = self._subjects(record, closed, of_surgeons)
            for who in targets if period else ():
                assert period is not None
                self._check(record, who, period, reserved, closed)
                yield Hours(who, period, reserved, closed, record.place())

    def _subjects(
        self, record: Record, closed: bool, of_surgeons: bool
    ) -> tuple[list[Who], Reservation]:
        reserved = self._reservation(record)
        if record.has("who") and record.has("room"):
            record.fail(
                "who", 'the row also names a room: keep one, or use a "Reserved for" column'
            )
        if record.has("room"):
            return record.get("room", lambda v: self._targets(v, "room")) or [], reserved
        if record.has("who"):
            hint = _NOUNS.get((words(record.table.header_of("who")) or [""])[0])
            if reserved != FOR_ALL and not closed and hint is None:
                return record.get("who", self._block_rooms) or [], reserved
            return record.get("who", lambda v: self._targets(v, hint)) or [], reserved
        if reserved.surgeon and (of_surgeons or (closed and not reserved.specialty)):
            return [Who("person", reserved.surgeon)], FOR_ALL
        return [NO_ROOM], reserved

    def _check(
        self, record: Record, who: Who, period: Period, reserved: Reservation, closed: bool
    ) -> None:
        room = self._hospital.rooms[who.id] if who.noun == "room" else None
        operating = OPERATING_ROOM in (who.id, room and room.kind) or who == NO_ROOM
        if reserved != FOR_ALL and not closed and who.noun not in ("room", "kind"):
            record.fail(None, f'only rooms can be reserved, not "{who.id}": clear the reservation')
        if operating and not closed and not (record.has("start") or record.has("times")):
            record.fail("start", "fill in the start and the end, or mark the row as closed")
        if closed and period == Period():
            record.tally("closed with no day and no time, and so at all times")

    def _block_rooms(self, value: Value) -> list[Who]:
        """What is reserved is a room, even under a new name, unless it is known as another thing."""
        text = as_text(value)
        return self._known(text, "room") or self._known(text, None) or self._targets(value, "room")

    def _targets(self, value: Value, noun: str | None) -> list[Who]:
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
        if not exact and noun in (None, "room"):
            if name.lower() in (*ANY, "everyone", "hospital"):
                return [Who("kind", OPERATING_ROOM)]
            if kind := kind_named(name):
                return [Who("kind", kind)]
        first, _, rest = name.partition(" ")
        if not exact and rest and (said := _NOUNS.get(first.lower())) and noun in (None, said):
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
        self._findings.tally(
            "hours were not used, as they name no room, and nobody and nothing that a case needs",
            with_guess(name, known),
        )
        return []

    def _reservation(self, record: Record) -> Reservation:
        found = [
            *record.each("specialty", lambda value: self._owners(value, "specialty")),
            *record.each("surgeon", lambda value: self._owners(value, "surgeon")),
            *record.each("reserved", lambda value: self._owners(value, None)),
        ]
        owners: dict[str, str] = {}
        for field, name in (owner for in_cell in found for owner in in_cell):
            if owners.setdefault(field, name) != name:
                record.fail(
                    "reserved" if record.has("reserved") else field,
                    f'a block has one {field}, not "{owners[field]}" and "{name}": split its time',
                )
        for field, stated in (
            ("specialty", self._has_specialties),
            ("surgeon", self._has_surgeons),
        ):
            if len(owners) == 2 and not stated:
                self._findings.notes.append(
                    f"no case has a {field}, so that of blocks was not used"
                )
                del owners[field]
        return Reservation(**owners)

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
        parts = [
            known(part.strip()) for part in re.split(r"[;,/&+]| and | - ", text) if part.strip()
        ]
        if found := known(text) or (parts and all(parts) and [p[0] for p in parts]):
            return found
        every = [name for names in lists.values() for name in names]
        self._findings.tally("hours name these, but no case does", with_guess(text, every))
        return [(field or "specialty", text)]


def _is_about_surgeons(table: Table) -> bool:
    """Whether a "Surgeon" column says whose hours they are, rather than whose block it is."""
    fields = table.columns.keys()
    if "surgeon" not in fields or {"who", "room", "reserved"} & fields:
        return False
    if titled(table.grid, "block", "session", "theat", "list"):
        return False
    if is_leave(table.grid) or titled(table.grid, "surgeon", "staff", "consultant", "availab"):
        return True
    return not {"date", "specialty"} & fields


def _is_closed(record: Record) -> bool:
    header = record.table.header_of("closed").lower()

    def closed(value: Value, yes: bool) -> bool:
        text = as_text(value).lower()
        if _YES.fullmatch(text) or _NO.fullmatch(text):
            return bool(_YES.fullmatch(text)) == yes
        if _OPEN.fullmatch(text):
            return False
        # Under "Holiday", the cell may be the holiday's name.
        if (_AWAY.search(text) and not text.startswith("not ")) or (yes and "holiday" in header):
            return True
        raise InputError(f"{quoted(value)} does not say whether it is closed: write yes or no")

    said = record.get("closed", lambda value: closed(value, yes="status" not in header))
    return bool(said or record.get("available", lambda value: closed(value, yes=False)))
