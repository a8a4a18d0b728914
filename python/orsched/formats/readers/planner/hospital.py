"""The rooms, people and equipment that the tables name, as they become known."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

from orsched.errors import InputError
from orsched.formats.readers.cells import as_text, as_whole, quoted
from orsched.formats.readers.grid import Value
from orsched.formats.readers.planner.closures import is_closed
from orsched.formats.readers.planner.columns import words
from orsched.formats.readers.planner.durations import read_minutes
from orsched.formats.readers.planner.findings import ASSUMED, READ, Findings
from orsched.formats.readers.planner.names import (
    ANY,
    ROOM_WORDS,
    Names,
    Specialties,
    key,
    with_guess,
)
from orsched.formats.readers.planner.options import MAX_ROOMS
from orsched.formats.readers.planner.people import People
from orsched.formats.readers.planner.table import Record
from orsched.model import BED, ICU, OPERATING_ROOM, PRE_OP, RECOVERY, Room
from orsched.model.resources import MAX_UNITS

LABELS = {OPERATING_ROOM: "OR", PRE_OP: "Pre-op", ICU: "ICU", RECOVERY: "Recovery", BED: "Bed"}

# In this order, so that "ICU bed" and "Recovery room" are not a bed and an operating room.
_KINDS = {
    ICU: "icu|itu|intensivecare|criticalcare",
    RECOVERY: "recovery|pacu|postop",
    PRE_OP: "preop|preoperative|holding|prep|preparation",
    BED: "bed|ward|inpatient",
    OPERATING_ROOM: "|".join((*ROOM_WORDS, "operating", "operatingtheater", "surgery")),
}


def kind_named(text: str) -> str | None:
    """The kind of room that the whole of `text` names: `Theatres`, `ICU beds`, `PACU`."""
    for kind, pattern in _KINDS.items():
        if re.fullmatch(f"(all)?({pattern})(room|bed|bay|unit|area)?s?", key(text)):
            return kind
    return None


def kind_within(name: str) -> str | None:
    """The kind that a room's name gives away: `Recovery 2`, `Main theatre`."""
    parts = words(name)
    if {"theatre", "theater"} & {*parts} and "recovery" not in parts:
        return OPERATING_ROOM
    found = {kind_named(text) for text in (*parts, *map("".join, pairwise(parts)))}
    return next((kind for kind in _KINDS if kind in found), None)


class Hospital:
    def __init__(self, findings: Findings) -> None:
        self.findings = findings
        self.rooms: dict[str, Room] = {}
        self.units: dict[str, int] = {}
        self.turnarounds: dict[str, int] = {}
        self.listed_kinds: set[str] = set()
        self.lists_equipment = False
        self.out_of_use: list[tuple[str, str]] = []
        """The noun and the id of each such room, person and piece of equipment."""
        self.room_names = Names("room", findings)
        self.people = People(findings)
        self.equipment = Names("equipment", findings)
        self.specialties = Specialties(findings)
        self._groups: dict[str, list[str]] = {}
        self._room_specialties: dict[str, Record] = {}

    def of_kind(self, kind: str) -> list[Room]:
        return [room for room in self.rooms.values() if room.kind == kind]

    def list_rooms(self, records: Iterable[Record]) -> None:
        for record in records:
            name, kind = record.text("name"), record.meaning("kind", _as_kind)
            count = record.get("count", lambda value: as_whole(value, 0, MAX_ROOMS))
            if kind is None:
                kind = kind_within(name or "") or OPERATING_ROOM
                if name is None and not record.has("kind"):
                    record.fail("name", "the room has no name and no kind: fill in one")
                    continue
                self.findings.note(ASSUMED, f'the kind "{kind}" for ', name)
            if count is None and name and "ward" in words(name) and kind == BED:
                self.findings.warn("no count is given, so one bed was assumed for", name)
            self.listed_kinds.add(kind)
            try:
                ids = self._add_group(name, kind, 1 if count is None else count)
            except InputError as error:
                record.fail("name", str(error))
            else:
                self._room_specialties.update(dict.fromkeys(ids, record))
                for id_ in ids:
                    self.note_use(record, "room", id_)

    def note_use(self, record: Record, noun: str, id_: str) -> None:
        """What is out of use stays known, as other tables may still name it."""
        if is_closed(record, "in use"):
            self.out_of_use.append((noun, id_))
            self.findings.note(READ, "these as out of use", id_)

    def limit_specialties(self) -> None:
        """Read the rooms' specialties. The cases go first, so that their spellings are kept."""

        def specialties(value: Value) -> list[str] | None:
            names = self.specialties.split(value)
            if any(name.lower() in ANY for name in names):
                return None
            for name in names:
                if not self.specialties.candidates(name):
                    guess = with_guess(name, list(self.specialties))
                    self.findings.warn("no case has these specialties of rooms", guess)
            return [self.specialties.find(name) or name for name in names]

        for id_, record in self._room_specialties.items():
            allowed = record.get("specialties", specialties)
            self.rooms[id_] = replace(self.rooms[id_], specialties=allowed)

    def list_equipment(self, records: Iterable[Record]) -> None:
        for record in records:
            self.lists_equipment = True
            name = record.text("name")
            units = record.get("units", lambda value: as_whole(value, 0, MAX_UNITS))
            if name is None:
                record.fail("name", "the equipment has no name: fill it in")
            elif name in self.equipment:
                record.fail("name", f'"{name}" is listed twice: keep one row with all its units')
            else:
                self.units[self.equipment.add(name)] = 1 if units is None else units
                self.turnarounds[name] = read_minutes(record, "turnaround") or 0
                self.note_use(record, "equipment", name)
                if units is None:
                    self.findings.note(ASSUMED, "1 unit of ", name)

    def rooms_named(self, name: str) -> list[str]:
        """The ids that a name stands for. Where no table lists the rooms, naming one makes it."""
        kind = kind_within(name) or OPERATING_ROOM
        if kind not in self.listed_kinds and not self.room_names.candidates(name):
            self.findings.note(ASSUMED, f'the kind "{kind}" for ', name)
            return self._add_group(name, kind, 1)
        return self._groups[self.room_names.require(name, "Rooms")]

    def add_rooms(self, kind: str, count: int) -> list[str]:
        """`count` more rooms, under the first numbers that are free."""
        ids: list[str] = []
        number = 0
        while len(ids) < count:
            number += 1
            name = f"{LABELS[kind]} {number}"
            # Stored plans have an "OR 1" beside a "T1".
            if not any(
                kind_within(n) or key(n).isdigit() for n in self.room_names.candidates(name)
            ):
                ids += self._add_group(name, kind, 1)
        return ids

    def _add_group(self, name: str | None, kind: str, count: int) -> list[str]:
        if name is None:
            return self.add_rooms(kind, count)
        if len(self.rooms) + count > MAX_ROOMS:
            raise InputError(f"there are more than {MAX_ROOMS:,} rooms and beds, the limit")
        ids = [name] if count == 1 else [f"{name} {n}" for n in range(1, count + 1)]
        if twice := [id_ for id_ in (name, *ids) if id_ in self.room_names]:
            raise InputError(f'the room "{twice[0]}" is listed twice: give each its own name')
        self._groups[self.room_names.add(name)] = ids
        for id_ in ids:
            self._groups[self.room_names.add(id_)] = [id_]
            self.rooms[id_] = Room(id_, kind)
        return ids


def _as_kind(value: Value) -> str:
    if (kind := kind_within(as_text(value))) is None:
        raise InputError(f"{quoted(value)} is not a kind of room: use {', '.join(LABELS)}")
    return kind
