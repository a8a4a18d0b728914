"""Sends the outbox, one message at a time, and each until it is acknowledged."""

from __future__ import annotations

import asyncio

from hl7.mllp import HL7StreamReader, HL7StreamWriter, InvalidBlockError, open_hl7_connection

from orsched.board.log import LOG, log_failure
from orsched.board.news import News
from orsched.board.outbox import Message, Outbox
from orsched.formats.hl7.messages import Received
from orsched.formats.hl7.settings import Address, Position

FIRST_PAUSE, LONGEST_PAUSE, SECONDS_HELD = 1.0, 60.0, 300.0
_ACCEPTED, _IN_ERROR, _REJECTED = ("AA", "CA"), ("AE", "CE"), ("AR", "CR")
_SECONDS_IDLE, _LONGEST_REASON = 5, 300


class Sender:
    """An error is about one message, so it holds only its case. A rejection holds them all."""

    def __init__(self, outbox: Outbox, news: News, address: Address) -> None:
        self._outbox, self._news, self._address = outbox, news, address
        self._connection: tuple[HL7StreamReader, HL7StreamWriter] | None = None

    async def run(self) -> None:
        pause = FIRST_PAUSE
        try:
            while True:
                try:
                    may_go_on = await self._send_next()
                except Exception as error:
                    log_failure(error)
                    self._outbox.failed("the board failed, and its log says where")
                    may_go_on = False
                if not may_go_on:
                    await asyncio.sleep(pause)
                pause = FIRST_PAUSE if may_go_on else min(2 * pause, LONGEST_PAUSE)
        finally:
            self._hang_up()

    async def _send_next(self) -> bool:
        outbox, mark = self._outbox, self._news.mark
        if (message := await asyncio.to_thread(outbox.take_next)) is None:
            await self._news.wait(mark, min(_SECONDS_IDLE, SECONDS_HELD))
            return True
        is_old = self._connection is not None
        try:
            async with asyncio.timeout(outbox.settings.seconds_for_an_answer):
                code, reason = await self._answer_to(message)
        except (OSError, EOFError, ValueError, InvalidBlockError) as error:
            self._hang_up()
            if is_old and not isinstance(error, TimeoutError):  # Some hang up after each message.
                return True
            fault = f"{self._address.host}:{self._address.port} {_what_happened(error)}"
            LOG.warning("message %s was not delivered: %s", message.control_id, fault)
            outbox.failed(fault)
            return False
        if code in _ACCEPTED:
            await asyncio.to_thread(outbox.acknowledged, message)
            return True
        # The reason may name the patient.
        LOG.warning("message %s was answered with %s", message.control_id, code)
        seconds = SECONDS_HELD if code in _IN_ERROR else 0
        await asyncio.to_thread(
            outbox.reject, message, f"{reason[:_LONGEST_REASON]} ({code})", seconds
        )
        return code in _IN_ERROR

    async def _answer_to(self, message: Message) -> tuple[str, str]:
        reader, writer = self._connection = self._connection or await open_hl7_connection(
            *self._address
        )
        writer.writeblock(message.message)
        await writer.drain()
        while True:
            answer = Received(await reader.readblock(), self._outbox.settings)
            code, about = (answer.at(Position("MSA", field)) for field in (1, 2))
            # A receiver that could not read the message cannot name it.
            is_ours = about == message.control_id or (not about and code not in _ACCEPTED)
            if is_ours and code in (*_ACCEPTED, *_IN_ERROR, *_REJECTED):
                return code, answer.reason

    def _hang_up(self) -> None:
        if self._connection is not None:
            self._connection[1].close()
        self._connection = None


def _what_happened(error: Exception) -> str:
    if isinstance(error, TimeoutError):
        return "did not answer in time"
    if isinstance(error, EOFError | ConnectionResetError | BrokenPipeError):
        return "hung up without an answer"
    return "cannot be reached" if isinstance(error, OSError) else "did not answer in HL7"
