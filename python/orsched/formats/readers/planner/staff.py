"""The Staff table: people's roles, specialties and daily limits."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from difflib import get_close_matches
from functools import lru_cache

from orsched.errors import InputError
from orsched.formats.readers.cells import as_lines, as_minutes, as_whole, quoted
from orsched.formats.readers.grid import Value
from orsched.formats.readers.planner.breaks import DailyBreak, as_break
from orsched.formats.readers.planner.columns import in_english, words
from orsched.formats.readers.planner.findings import some
from orsched.formats.readers.planner.hospital import Hospital
from orsched.formats.readers.planner.names import ANY, key, pieces
from orsched.formats.readers.planner.people import OTHERS, SURGEONS, is_role
from orsched.formats.readers.planner.table import Record, as_yes
from orsched.model import DAY, Person, Surgery

_OPERATES = re.compile(r"(?!.*(?:an[ae]+sthe|nurse|assist))(.*surgeon|consultant)", re.IGNORECASE)
_MOST = 1_000


class Staff:
    def __init__(self, records: Iterable[Record], hospital: Hospital) -> None:
        self._hospital = hospital
        self.people, self.findings = hospital.people, hospital.findings
        self.members: dict[str, Person] = {}
        self.breaks: dict[str, DailyBreak | None] = {}
        """Of those whose rows say something of it. None stands for the surgeons' usual break."""
        self._roles: dict[str, str] = {}
        self._choices: dict[str, Sequence[str]] = {}
        self._rows: dict[str, list[Record]] = {}
        self._surgeons: list[str] = []
        self._pools: dict[tuple[str | None, str | None], list[str]] = {}
        for record in records:
            if (name := record.text("name")) is None:
                record.fail("name", "the person has no name: fill it in, or delete the row")
            else:
                self._list(name, record)

    @property
    def has_roles(self) -> bool:
        return bool(self._roles)

    def role_named(self, text: str) -> str | None:
        """`Anaesthetist` also means each role that ends so, such as `Consultant anaesthetist`."""
        if (wanted := _role_key(text)) not in self._roles and is_role(text):
            like = [r for r in self._roles.values() if _role_key(r.split()[-1]) == wanted]
            if like:
                self._roles[wanted] = role = like[0].split()[-1].capitalize()
                self._choices[role] = [id_ for each in like for id_ in self.holders(each)]
        return self._roles.get(wanted)

    def lacks_role(self, text: str) -> bool:
        """Whether `text` is meant as a role, though nobody has it."""
        close = get_close_matches(_role_key(text), self._roles, 1, 0.85)
        return self.has_roles and (is_role(text) or bool(close))

    def roles_hint(self) -> str:
        if not self.has_roles:
            return 'add a Staff table with the columns "Name" and "Role"'
        return f"give it to somebody in the Staff table, or use one of {some(self._roles.values())}"

    def holders(self, role: str) -> list[str]:
        own = [person.id for person in self.members.values() if role in person.roles]
        return own or list(self._choices.get(role, ()))

    def role_of(self, people: Sequence[str]) -> str:
        """A role that just these have, for a cell that asks for one of them."""
        role = " or ".join(sorted(set(people)))
        self._choices[role] = people
        return role

    def surgeons(self, specialty: str | None, role: str | None) -> list[str]:
        """Those of a specialty, with `role` if one is given. None if the table lists no surgeon."""
        if (specialty, role) not in self._pools:
            listed = self.holders(role) if role else self._surgeons
            theirs = {person: self._specialties(person) for person in listed}
            if specialty is not None and any(theirs.values()):
                listed = [person for person in listed if {specialty, *ANY} & theirs[person]]
            if theirs and not listed:
                raise InputError(
                    f'the Staff table has no surgeon for "{specialty}": add one, or name one here'
                )
            self._pools[specialty, role] = listed
        return self._pools[specialty, role]

    def persons(self, surgeries: Sequence[Surgery]) -> list[Person]:
        """All whom a surgery needs or may choose, still without their hours."""
        steps = [step for surgery in surgeries for step in surgery.steps]
        needed = {id_ for surgery in surgeries for id_ in surgery.possible_surgeons}
        needed.update(id_ for step in steps for id_ in step.people)
        roles = {role for step in steps for role in step.roles}
        persons = [self.members.get(id_) or Person(id_) for id_ in self.people]
        persons = [
            replace(p, roles=[*p.roles, *(r for r, ids in self._choices.items() if p.id in ids)])
            for p in persons
        ]
        return [p for p in persons if p.id in needed or roles.intersection(p.roles)]

    def _list(self, name: str, record: Record) -> None:
        roles = record.get("role", lambda value: pieces(as_lines(value), r"[;,/|\n]")) or []
        roles = [self._roles.setdefault(_role_key(role), role) for role in roles]
        operates = any(_OPERATES.match(in_english(role)) for role in roles)
        operates |= "role" not in record.table.columns
        self.people.meet([name], SURGEONS if operates else OTHERS if roles else None, distinct=True)
        name = self.people.add(name)
        limits = {
            "cases_per_day": record.get("cases per day", lambda value: as_whole(value, 1, _MOST)),
            "minutes_per_day": record.get("hours per day", lambda v: _daily_minutes(v, record)),
            "rooms_per_day": record.get("rooms per day", lambda value: as_whole(value, 1, _MOST)),
        }
        known = self.members.get(name) or Person(name)
        for field, limit in limits.items():
            if limit is not None and getattr(known, field) not in (None, limit):
                record.fail("name", f'"{name}" is listed twice with other limits: keep one row')
        given = {field: limit for field, limit in limits.items() if limit is not None}
        self.members[name] = replace(known, roles=[*known.roles, *roles], **given)  # type: ignore[arg-type]
        self._read_break(name, record)
        self._hospital.note_use(record, "person", name)
        self._rows.setdefault(name, []).append(record)
        if operates and name not in self._surgeons:
            self._surgeons.append(name)

    def _read_break(self, name: str, record: Record) -> None:
        cell = record.raw("breaks")
        # Elsewhere, "none" is a blank.
        if cell is None or not (record.has("breaks") or str(cell).lower() == "none"):
            return
        try:
            own = None if as_yes(cell) else as_break(cell)
        except InputError as error:
            self.findings.warn(f"{record.place('breaks')} was not used: {error}")
            return
        if self.breaks.setdefault(name, own) != own:
            record.fail("breaks", f'"{name}" is listed twice with other breaks: keep one row')

    def _specialties(self, person: str) -> set[str]:
        known = self._hospital.specialties

        def named(value: Value) -> list[str]:
            names = known.split(value)
            return [
                name.lower() if name.lower() in ANY else known.find(name) or name for name in names
            ]

        return {name for row in self._rows[person] for name in row.get("specialties", named) or ()}


@lru_cache(maxsize=4096)
def _role_key(text: str) -> str:
    return key(text).replace("anaes", "anes").removesuffix("s")


def _daily_minutes(value: Value, record: Record) -> int:
    column = record.table.columns["hours per day"][0]
    in_minutes = any(word.startswith("min") for word in words(column.header))
    stated = column.unit if column.unit in (1, 60) else None  # "Per day" is no unit.
    minutes = round(as_minutes(value, stated or (1 if in_minutes else 60)))
    if not 0 < minutes <= DAY:
        raise InputError(
            f"{quoted(value)} is not a time of up to 24 hours: write it like 8 or 7:30"
        )
    return minutes
