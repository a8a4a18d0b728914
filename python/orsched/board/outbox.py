"""The messages that wait for the hospital's system, and those of its own that were refused.

Only the one plan that is linked has any, so that a copy for trying things out sends nothing.
"""

from __future__ import annotations

import secrets
import sqlite3
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from time import time
from typing import NamedTuple

from orsched.board import audit
from orsched.board.store import Store, Write, stored_time
from orsched.board.told_appointments import Told
from orsched.errors import InputError
from orsched.formats.hl7 import messages
from orsched.formats.hl7.settings import Settings
from orsched.model import Schedule

Data = dict[str, object]
_MOST_SHOWN = 200
_NEXT = """SELECT * FROM outbox AS own WHERE coalesce(held_until, 0) <= ? AND NOT EXISTS (
    SELECT 1 FROM outbox WHERE surgery = own.surgery AND id < own.id
) ORDER BY id LIMIT 1"""
_REFUSAL = ("id", "time", "sender", "control_id", "case", "event", "reason")


class Message(NamedTuple):
    """`known_before` is what had been told of its case. It is not sent before `held_until`."""

    id: int
    plan: int
    time: str
    surgery: str
    event: str
    control_id: str
    message: bytes
    known_before: str | None
    rejection: str | None
    held_until: float | None


class Outbox:
    def __init__(self, store: Store, settings: Settings, announce: Callable[[], object]) -> None:
        self._store, self.settings, self._announce = store, settings, announce
        self.fault: str | None = None
        """Why the last message did not get through, unless it was rejected."""
        self._in_flight: int | None = None

    def linked_plan(self) -> int | None:
        with self._store.transaction(writing=False) as db:
            return _linked(db)

    def writing(self, schedule: Schedule, cases: Collection[str], by: str) -> Write:
        """Stores the messages that these cases need, if the plan is the linked one."""

        def write(db: sqlite3.Connection, plan: int | None) -> None:
            for case in sorted(cases) if plan == _linked(db) else ():
                before = _told(db, case)
                told, events = before.after(schedule, case, self.settings)
                if told != before:
                    db.execute(
                        "REPLACE INTO appointments VALUES (?, ?, ?)", (case, plan, told.stored)
                    )
                for event, values in events if self.settings.send_to else ():
                    id_ = secrets.token_hex(10)
                    data = messages.write_message(event, values, self.settings, id_, by)
                    row = plan, stored_time(), case, event, id_, data, before.stored
                    db.execute(
                        "INSERT INTO outbox VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, NULL, NULL)", row
                    )
                    before = Told(None, before.values, before.used, before.own)

        return write

    def hearing(self, schedule: Schedule, case: str, said: Mapping[str, str]) -> Write:
        """For a change that the hospital's system has asked for. It comes before `writing`."""

        def write(db: sqlite3.Connection, plan: int | None) -> None:
            told = _told(db, case).having_said(schedule, case, self.settings, said)
            db.execute("REPLACE INTO appointments VALUES (?, ?, ?)", (case, plan, told.stored))

        return write

    def told(self, case: str) -> Told:
        with self._store.transaction(writing=False) as db:
            return _told(db, case)

    def link(self, plan: int, schedule: Schedule, by: str) -> None:
        """All its bookings are sent, as far as they differ from what has been told."""
        if schedule.problem.clock is None:
            raise InputError("an appointment needs dates, and this plan has only minutes")
        messages.require_columns(schedule.problem, self.settings)
        with self._changing(by, "Linked the plan to the hospital's system", plan) as db:
            db.execute("DELETE FROM linked_plan")
            db.execute("INSERT INTO linked_plan VALUES (?)", (plan,))
            db.execute("UPDATE appointments SET plan = ?", (plan,))
            self._catch_up(db, schedule, by)

    def catch_up(self, schedule: Schedule) -> None:
        """With what was changed in the linked plan while the board ran without these settings."""
        with self._store.transaction() as db:
            self._catch_up(db, schedule, "")

    def _catch_up(self, db: sqlite3.Connection, schedule: Schedule, by: str) -> None:
        known = (case for (case,) in db.execute("SELECT surgery FROM appointments"))
        cases = {*known, *schedule.problem.surgery_by_id}
        self.writing(schedule, cases, by)(db, _linked(db))

    def unlink(self, by: str) -> None:
        with self._changing(
            by, "Ended the link to the hospital's system", self.linked_plan()
        ) as db:
            db.execute("DELETE FROM linked_plan")

    def take_next(self) -> Message | None:
        """The oldest, but for the cases whose first message is held."""
        with self._store.transaction() as db:
            found = next(map(Message._make, db.execute(_NEXT, (time(),)).fetchall()), None)
            self._in_flight = found and found.id
        return found

    def acknowledged(self, message: Message) -> None:
        with self._store.transaction() as db:
            db.execute("DELETE FROM outbox WHERE id = ?", (message.id,))
        self.failed(None)
        if message.rejection:
            self._announce()

    def reject(self, message: Message, reason: str, seconds: float) -> None:
        """Its case is held for so long, while the other cases go on."""
        with self._store.transaction() as db:
            query = "UPDATE outbox SET rejection = ?, held_until = ? WHERE id = ?"
            db.execute(query, (reason, time() + seconds, message.id))
        self.failed(None)
        self._announce()

    def failed(self, fault: str | None) -> None:
        self._in_flight, before, self.fault = None, self.fault, fault
        if fault != before:
            self._announce()

    def rejected(self, id_: int) -> Message:
        with self._store.transaction(writing=False) as db:
            row = db.execute(
                "SELECT * FROM outbox WHERE id = ? AND rejection NOT NULL", (id_,)
            ).fetchone()
        if row is None:
            raise InputError("that message no longer waits")
        return Message(*row)

    def write_anew(self, id_: int, schedule: Schedule, by: str) -> None:
        """In place of all that wait for its case, so that mended settings or cells count."""
        with self._ending(id_, by, "Wrote the message {} again") as (db, own):
            if own.plan != _linked(db):
                raise InputError("that message is of a plan that is no longer linked: give it up")
            db.execute("DELETE FROM outbox WHERE surgery = ?", (own.surgery,))
            db.execute(
                "UPDATE appointments SET data = ? WHERE surgery = ?",
                (own.known_before, own.surgery),
            )
            self.writing(schedule, [own.surgery], by)(db, own.plan)

    def give_up(self, id_: int, by: str) -> None:
        with self._ending(id_, by, "Gave up the message {}") as (db, own):
            db.execute("DELETE FROM outbox WHERE id = ?", (own.id,))

    def dismiss_refusal(self, id_: int, by: str) -> None:
        with self._changing(by, "Dismissed a message that the board had refused", None) as db:
            db.execute("DELETE FROM refusals WHERE id = ?", (id_,))

    def counts(self) -> Data:
        query = "SELECT count(rejection) + (SELECT count(*) FROM refusals) FROM outbox"
        with self._store.transaction(writing=False) as db:
            return {
                "linked": _linked(db),
                "rejected": db.execute(query).fetchone()[0],
                "fault": self.fault,
            }

    def health(self) -> Data:
        with self._store.transaction(writing=False) as db:
            waiting, rejected = db.execute(
                "SELECT count(*), count(rejection) FROM outbox"
            ).fetchone()
        return {"messages_waiting": waiting, "messages_rejected": rejected}

    def overview(self) -> Data:
        with self._store.transaction(writing=False) as db:
            query = f"SELECT * FROM outbox WHERE rejection NOT NULL ORDER BY id LIMIT {_MOST_SHOWN}"
            rejected = [*map(Message._make, db.execute(query))]
            refused = db.execute(
                f"SELECT * FROM refusals ORDER BY id DESC LIMIT {_MOST_SHOWN}"
            ).fetchall()
            linked = _linked(db)
        return {
            "linked": linked and self._store.head(linked)._asdict(),
            "sends": self.settings.send_to is not None,
            "waiting": self.health()["messages_waiting"],
            "fault": self.fault,
            "rejected": [
                {
                    "id": own.id,
                    "time": own.time,
                    "case": own.surgery,
                    "event": own.event,
                    "reason": own.rejection,
                }
                for own in rejected
            ],
            "refused": [dict(zip(_REFUSAL, row, strict=True)) for row in refused],
        }

    @contextmanager
    def _ending(self, id_: int, by: str, what: str) -> Iterator[tuple[sqlite3.Connection, Message]]:
        own = self.rejected(id_)
        label = what.format(f"{own.event} of {own.surgery}")
        with self._changing(by, label, own.plan, [own.surgery]) as db:
            is_there = db.execute("SELECT 1 FROM outbox WHERE id = ?", (id_,)).fetchone()
            if self._in_flight == id_ or not is_there:
                raise InputError("that message is being sent just now: look again in a moment")
            yield db, own

    @contextmanager
    def _changing(
        self, by: str, what: str, plan: int | None, cases: Collection[str] = ()
    ) -> Iterator[sqlite3.Connection]:
        with self._store.transaction() as db:
            yield db
            audit.entry(by, audit.CHANGED, what, plan, cases)(db, None)
        self._announce()


def _linked(db: sqlite3.Connection) -> int | None:
    plan: int | None = db.execute("SELECT max(plan) FROM linked_plan").fetchone()[0]
    return plan


def _told(db: sqlite3.Connection, case: str) -> Told:
    return Told.parse(
        db.execute("SELECT max(data) FROM appointments WHERE surgery = ?", (case,)).fetchone()[0]
    )
