"""The rows of the Hours table: who is open or closed when, and for whom."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from orsched.formats.readers.planner.cases import CaseRow
from orsched.formats.readers.planner.closures import is_closed, is_refused
from orsched.formats.readers.planner.columns import LEAVE, OWN_HOURS, words
from orsched.formats.readers.planner.findings import READ, UNUSED
from orsched.formats.readers.planner.hospital import Hospital
from orsched.formats.readers.planner.kind_words import SessionKind
from orsched.formats.readers.planner.open_minutes import as_open_minutes
from orsched.formats.readers.planner.periods import Period, read_period
from orsched.formats.readers.planner.roster import FOR_ALL, NO_ROOM, NOUNS, Reservation, Roster, Who
from orsched.formats.readers.planner.session_kinds import SessionKinds
from orsched.formats.readers.planner.staff import Staff
from orsched.formats.readers.planner.table import Record, Table
from orsched.formats.readers.planner.week import as_session
from orsched.model import OPERATING_ROOM

_SMALL_HOURS = 60, 6 * 60


@dataclass(frozen=True)
class Hours:
    who: Who
    period: Period
    reserved: Reservation = FOR_ALL
    closed: bool = False
    place: str = "--hours"
    session: str | tuple[int, int] | None = None
    """What a row says that names a session, such as AM, in place of a start and an end."""
    in_minutes: bool = False
    """Whether the row gives only the minutes of a day, which are then its period's `end`."""


class HoursReader:
    def __init__(
        self, hospital: Hospital, staff: Staff, cases: Sequence[CaseRow], kinds: SessionKinds
    ) -> None:
        self._hospital, self._kinds = hospital, kinds
        self._roster = Roster(hospital, staff, cases, kinds)

    def read(self, table: Table) -> Iterator[Hours]:
        all_closed = table.variant == LEAVE
        of_surgeons = table.variant == OWN_HOURS or (all_closed and is_about_surgeons(table))
        in_minutes = "open minutes" in table.columns
        if (of_surgeons and not in_minutes) or all_closed:
            what = (
                "closed time and leave" if all_closed else "the surgeons' own hours, not as blocks"
            )
            table.findings.note(READ, f"{table.grid.place()} as {what}")
        for record in table:
            if is_refused(record):
                record.note(UNUSED, "what was not approved")
                continue
            closed = all_closed or is_closed(record, "closed") or is_closed(record, "available")
            period = read_period(record)
            targets, reserved = self._subjects(record, closed, of_surgeons)
            if period is None:
                continue
            session = record.get("session", as_session)
            if in_minutes and not closed:
                yield from self._in_minutes(record, targets, period, reserved)
                continue
            for who in targets:
                self._check(record, who, period, reserved, closed)
                terms = reserved if closed else self._with_kind(record, who, reserved)
                yield Hours(who, period, terms, closed, record.place(), session)

    def _in_minutes(
        self, record: Record, targets: list[Who], period: Period, reserved: Reservation
    ) -> Iterator[Hours]:
        header = record.table.header_of("open minutes")
        minutes = record.get("open minutes", lambda value: as_open_minutes(value, header))
        if not record.has("open minutes"):
            record.fail("open minutes", "the day's time is missing: fill it in, or write 0")
        if targets == [NO_ROOM] and reserved == FOR_ALL:
            targets = [Who("kind", OPERATING_ROOM)]
        for who in targets:
            is_person = who.noun in ("person", "role") and reserved == FOR_ALL
            if who == NO_ROOM or not (is_person or self._is_operating(who)):
                record.fail(None, "minutes per day are for a theatre or a surgeon: name one")
            own, terms = replace(period, end=minutes or 0), self._with_kind(record, who, reserved)
            yield Hours(who, own, terms, place=record.place(), in_minutes=True)

    def _is_operating(self, who: Who) -> bool:
        room = self._hospital.rooms[who.id] if who.noun == "room" else None
        return OPERATING_ROOM in (who.id, room and room.kind) or who == NO_ROOM

    def _with_kind(self, record: Record, who: Who, reserved: Reservation) -> Reservation:
        kind = self._roster.kind_of_session(record)
        if kind == SessionKind():
            return reserved
        if who.noun not in ("room", "kind"):
            record.warn("only rooms have kinds of session, so those of other hours were not used")
            return reserved
        kind = self._kinds.kept(kind, record)
        return reserved._replace(attributes=kind.attributes, only=kind.only)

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
        if closed and self._roster.is_holiday(record.raw("who")):
            return [NO_ROOM], reserved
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
        operating = self._is_operating(who)
        if reserved != FOR_ALL and not closed and who.noun not in ("room", "kind"):
            record.fail(None, f'only rooms can be reserved, not "{who.id}": clear the reservation')
        if operating and not closed and not any(map(record.has, ("start", "times", "session"))):
            record.fail("start", "fill in the start and the end, or mark the row as closed")
        if operating and not closed and _SMALL_HOURS[0] <= period.start < _SMALL_HOURS[1]:
            record.warn("operating hours begin in the small hours; for the afternoon, write 13:00")
        if closed and period == Period() and not record.has("session"):
            record.warn("rows with no day and no time close at all times")


def is_about_surgeons(table: Table) -> bool:
    """Whether a "Surgeon" column may say whose hours they are, rather than whose block it is."""
    return "surgeon" in table.columns and not {"who", "room", "reserved"} & table.columns.keys()
