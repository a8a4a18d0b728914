"""The rows of the Hours table: who is open or closed when, and for whom."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from orsched.errors import InputError
from orsched.model import OPERATING_ROOM
from orsched.readers.cells import as_text, quoted
from orsched.readers.grid import Value
from orsched.readers.planner.cases import Case
from orsched.readers.planner.columns import words
from orsched.readers.planner.headers import is_leave, titled
from orsched.readers.planner.hospital import Hospital
from orsched.readers.planner.periods import Period, read_period
from orsched.readers.planner.roster import FOR_ALL, NO_ROOM, NOUNS, Reservation, Roster, Who
from orsched.readers.planner.table import Record, Table

_YES = re.compile(r"y|yes|x|true|1|ja|oui|s[ií]|sim|wahr|vrai|[\u2713\u2714]")
_NO = re.compile(r"n|no|false|0|nein|non|falsch|faux")
_OPEN = re.compile(r"open|available|confirmed|active|running")
_AWAY = re.compile(
    r"\b(closed|holidays?|leave|off|sick|away|absent|unavailable|cancell?ed|vacation|"
    r"maintenance|repair|training|conference|audit)\b"
)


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
        self._roster = Roster(hospital, cases)

    def read(self, table: Table) -> Iterator[Hours]:
        of_surgeons = _is_about_surgeons(table)
        all_closed = is_leave(table.grid) and not {"closed", "available"} & table.columns.keys()
        if of_surgeons or all_closed:
            what = (
                "closed time and leave" if all_closed else "the surgeons' own hours, not as blocks"
            )
            table.findings.notes.append(f"{table.grid.place()} was read as {what}")
        for record in table:
            closed, period = all_closed or _is_closed(record), read_period(record)
            targets, reserved = self._subjects(record, closed, of_surgeons)
            if period is None:
                continue
            for who in targets:
                self._check(record, who, period, reserved, closed)
                yield Hours(who, period, reserved, closed, record.place())

    def _subjects(
        self, record: Record, closed: bool, of_surgeons: bool
    ) -> tuple[list[Who], Reservation]:
        reserved = self._roster.reservation(record)
        if record.has("who") and record.has("room"):
            record.fail(
                "who", 'the row also names a room: keep one, or use a "Reserved for" column'
            )
        if record.has("room"):
            return record.get("room", lambda v: self._roster.targets(v, "room")) or [], reserved
        if record.has("who"):
            hint = NOUNS.get((words(record.table.header_of("who")) or [""])[0])
            if reserved != FOR_ALL and not closed and hint is None:
                return record.get("who", self._roster.block_rooms) or [], reserved
            return record.get("who", lambda v: self._roster.targets(v, hint)) or [], reserved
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
    if said is None and record.has("closed"):
        return True  # Wrong, and reported. As an open row it would add errors of its own.
    return bool(said or record.get("available", lambda value: closed(value, yes=False)))
