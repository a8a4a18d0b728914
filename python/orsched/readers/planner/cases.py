"""The rows of the Cases table."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import chain

from orsched.errors import InputError
from orsched.model import BED, DAY, ICU, OPERATING_ROOM, PRE_OP, RECOVERY
from orsched.model.resources import MAX_UNITS
from orsched.readers.cells import as_datetime, as_text
from orsched.readers.grid import Value
from orsched.readers.planner.durations import check_units, read_minutes
from orsched.readers.planner.hospital import Hospital, kind_named
from orsched.readers.planner.names import ANY
from orsched.readers.planner.priorities import read_priorities
from orsched.readers.planner.table import Record, Table

MAX_CASES = 50_000

# The field that holds the time in each kind of room, in the order of a patient's path.
_PATH = {PRE_OP: "pre-op", OPERATING_ROOM: "duration", ICU: "icu", RECOVERY: "recovery", BED: "bed"}
_COUNTED = (
    re.compile(r"(?P<name>.+?)(?: x| ?[\u00d7*]) ?(?P<count>\d{1,9})", re.IGNORECASE),
    re.compile(r"(?P<name>.+?) ?\(x? ?(?P<count>\d{1,9}) ?x?\)", re.IGNORECASE),
    re.compile(r"(?P<count>\d{1,9}) ?(?:x |[\u00d7*] ?)(?P<name>.+)", re.IGNORECASE),
)


@dataclass(frozen=True)
class Case:
    record: Record
    id: str
    minutes: dict[str, int]
    """The time in each kind of room that the patient visits, in order."""
    turnover: int | None
    procedure: str | None
    specialty: str | None
    surgeon: str | None
    staff: list[str]
    equipment: list[str]
    rooms: list[str]
    priority: int
    earliest: datetime | None
    due: datetime | None


def read_cases(tables: Sequence[Table], hospital: Hospital) -> list[Case]:
    findings = hospital.findings
    records = [record for table in tables for record in table]
    if len(records) > MAX_CASES:
        raise InputError(f"there are more than {MAX_CASES:,} cases, the limit")
    if tables and not records:
        findings.errors.append(f"{tables[0].grid.place()}: there are no cases below the headers")
    for table in tables:
        check_units(table)
        if len(tables) > 1:
            findings.tally("cases were joined from", f"{table.grid.place()} ({len(table.rows)})")
    # Those who operate alone come first, so that "A, B" can be told from "Smith, J".
    for record in records:
        if isinstance(name := record.raw("surgeon"), str) and not re.search(
            r"[,;|/&+\n]| and ", name
        ):
            record.get("surgeon", lambda value: hospital.people.add(as_text(value)))
    surgeons = [_people(record, "surgeon", hospital, commas=False) for record in records]
    commas = not any("," in name for name in hospital.people)
    priorities = read_priorities(records, findings)
    return [
        _case(
            record, id_, priority, team, _people(record, "staff", hospital, commas=commas), hospital
        )
        for record, id_, priority, team in zip(
            records, _ids(records), priorities, surgeons, strict=True
        )
    ]


def _ids(records: Sequence[Record]) -> list[str]:
    seen: dict[str, Record] = {}
    ids = []
    for number, record in enumerate(records, 1):
        if "id" not in record.table.columns:
            id_ = str(number)
            record.table.findings.notes.append(
                f"{record.table.grid.place()} has no id column, so its cases were numbered in "
                "order; add one before you insert or delete rows"
            )
        elif isinstance(value := record.raw("id"), str):
            id_ = as_text(value)  # Even "NA" is an id.
        else:
            id_ = record.text("id") or ""
            if value is None:
                record.fail("id", "the id is blank: fill it in, or delete the row")
        if id_ and (first := seen.setdefault(id_, record)) is not record:
            where = f"row {first.row.number}" if first.table is record.table else first.place()
            record.fail("id", f'the id "{id_}" is also in {where}: give each case its own')
        ids.append(id_)
    return ids


def _case(
    record: Record,
    id_: str,
    priority: int,
    surgeons: list[str],
    staff: list[str],
    hospital: Hospital,
) -> Case:
    def moment(value: Value) -> datetime:
        return as_datetime(value, record.table.date_order)

    minutes = {kind: time for kind, field in _PATH.items() if (time := read_minutes(record, field))}
    if not record.has("duration"):
        record.fail("duration", "the duration is missing: fill it in, or delete the row")
    if minutes.get(OPERATING_ROOM, 0) > DAY:
        record.tally("the operation takes more than 24 hours")
    if len(surgeons) > 1:
        record.tally("several surgeons are named; all are booked, and blocks go by the first")
    specialty = record.text("specialty")
    return Case(
        record,
        id_,
        minutes,
        turnover=read_minutes(record, "turnover"),
        procedure=record.text("procedure"),
        specialty=specialty and hospital.specialties.add(specialty),
        surgeon=surgeons[0] if surgeons else None,
        staff=[*surgeons[1:], *staff],
        equipment=_equipment(record, hospital),
        rooms=record.get("rooms", lambda value: _rooms(value, hospital)) or [],
        priority=priority,
        earliest=record.get("earliest", moment),
        due=record.get("due", moment),
    )


def _people(record: Record, field: str, hospital: Hospital, *, commas: bool) -> list[str]:
    def people(value: Value) -> list[str]:
        names = hospital.people.split(value, commas=commas)
        if {name.lower() for name in names} & {"yes", "y", "true"}:
            raise InputError(
                f'write who is needed, or leave the column out with --column "{field}="'
            )
        return [hospital.people.add(name) for name in names if name.lower() not in (*ANY, "no")]

    return list(chain.from_iterable(record.each(field, people)))


def _rooms(value: Value, hospital: Hospital) -> list[str]:
    names = hospital.room_names.split(value)
    if any(name.lower() in ANY for name in names):
        return []
    names = [name for name in names if name in hospital.room_names or not kind_named(name)]
    return list(dict.fromkeys(id_ for name in names for id_ in hospital.rooms_named(name)))


def _equipment(record: Record, hospital: Hospital) -> list[str]:
    """Each type once for every unit that the case needs."""
    known = hospital.equipment

    def units(value: Value) -> list[str]:
        needed = []
        for item in known.split(value):
            forms = (form.fullmatch(item[:200]) for form in _COUNTED if item not in known)
            counted = next(filter(None, forms), None)
            name, count = (counted["name"], int(counted["count"])) if counted else (item, 1)
            if count > MAX_UNITS:
                raise InputError(f'"{item}" asks for more than {MAX_UNITS:,} units, the limit')
            if name.lower() != "no":
                name = (
                    known.require(name, "Equipment")
                    if hospital.lists_equipment
                    else known.add(name)
                )
                needed += [name] * count
        return needed

    needed = list(chain.from_iterable(record.each("equipment", units)))
    for name, count in Counter(needed).items() if not hospital.lists_equipment else ():
        hospital.units[name] = max(count, hospital.units.get(name, 0))
    return needed
