"""Takes messages from the senders that are listed, and answers each once its change is stored."""

from __future__ import annotations

import asyncio
import sqlite3
import threading
from contextlib import suppress

from hl7.mllp import HL7StreamReader, HL7StreamWriter, InvalidBlockError, start_hl7_server

from orsched.board.log import LOG, log_failure
from orsched.board.mllp.inbound import take_in
from orsched.board.networks import is_within, listening_socket
from orsched.board.outbox import Outbox
from orsched.board.plans import Plans
from orsched.board.store import stored_time
from orsched.errors import InputError
from orsched.formats.hl7.messages import EVENTS, Received
from orsched.formats.hl7.settings import Address, Position

_MOST_BYTES = 2**20
# A sender may keep its connection open between messages, and connects again if it is closed.
_SECONDS_IDLE = 3_600


class Receiver:
    def __init__(self, plans: Plans, outbox: Outbox, address: Address) -> None:
        self._plans, self._outbox, self._senders = plans, outbox, outbox.settings.senders
        self._socket = listening_socket(*address, "check the HL7 settings")
        self._lock = threading.Lock()

    async def run(self) -> None:
        server = await start_hl7_server(self._talk, sock=self._socket, limit=_MOST_BYTES)
        try:
            await asyncio.Future()
        finally:
            server.close()

    async def _talk(self, reader: HL7StreamReader, writer: HL7StreamWriter) -> None:
        peer = (writer.get_extra_info("peername") or "-")[0]
        try:
            if not any(is_within(peer, own.network) for own in self._senders):
                return LOG.warning("%s is not among the senders of HL7 messages", peer)
            with suppress(OSError, EOFError, asyncio.CancelledError):
                while True:
                    data = await asyncio.wait_for(reader.readblock(), _SECONDS_IDLE)
                    writer.writeblock(await asyncio.to_thread(self._answer, data, peer))
                    await writer.drain()
        except (ValueError, InvalidBlockError):
            LOG.warning("%s sent something that is no HL7 message, or is too long", peer)
        except Exception as error:
            log_failure(error)
        finally:
            writer.close()

    def _answer(self, data: bytes, peer: str) -> bytes:
        message = Received(data, self._outbox.settings)
        application, facility = (message.at(Position("MSH", field)) for field in (3, 4))
        is_listed = any(
            is_within(peer, own.network)
            and own.application in (None, application)
            and own.facility in (None, facility)
            for own in self._senders
        )
        if not is_listed:
            code, reason = "AR", "this application and facility are not among the senders"
        elif message.event is None or not message.control_id:
            code, reason = "AR", f"only SIU {', '.join(EVENTS)} are taken, each with a control id"
        elif message.at(Position("MSH", 11)) != self._outbox.settings.fields.get(
            Position("MSH", 11), "P"
        ):
            code, reason = "AR", "MSH-11 is not that of this board, as between test and production"
        else:
            with self._lock:
                code, reason = self._take(
                    message, " at ".join(filter(None, (application, facility))) or peer
                )
        LOG.info("%s sent %s, which was answered with %s", peer, message.event or "a message", code)
        return message.acknowledgement(code, reason)

    def _take(self, message: Received, sender: str) -> tuple[str, str]:
        """Only a message that was taken counts as seen, so a refused one can be sent again."""
        store, key = self._plans.store, (sender, message.control_id)
        with store.transaction(writing=False) as db:
            query = "SELECT 1 FROM received WHERE sender = ? AND control_id = ? AND digest = ?"
            if db.execute(query, (*key, message.digest)).fetchone():
                return "AA", ""
        if (plan := self._outbox.linked_plan()) is None:
            return "AR", "no plan is linked yet"
        if self._plans.open(plan).searching and not self._plans.is_shared:
            return "AR", "the board is planning: send it again in a minute"

        def seen(db: sqlite3.Connection, _: int | None) -> None:
            db.execute("INSERT INTO received VALUES (?, ?, ?)", (*key, message.digest))
            db.execute("DELETE FROM refusals WHERE sender = ? AND control_id = ?", key)

        try:
            if not take_in(message, self._plans.open(plan), self._outbox, sender, seen):
                with store.transaction() as db:
                    seen(db, plan)
        except InputError as error:
            row = stored_time(), *key, message.value("case"), message.event, str(error)
            with store.transaction() as db:
                db.execute("REPLACE INTO refusals VALUES (NULL, ?, ?, ?, ?, ?, ?)", row)
            return "AE", str(error)
        finally:
            self._plans.announce()
        return "AA", ""
