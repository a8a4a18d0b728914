"""Writes a plan's bookings as the SIU messages that lead to them, one message to a line."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator

from orsched.formats.hl7 import messages
from orsched.formats.hl7.appointments import Appointment, histories
from orsched.formats.hl7.settings import Settings
from orsched.model import Schedule
from orsched.model.booking_log import NOT_ATTENDED, PROPOSED

# The longest that every version of HL7 allows.
_CONTROL_ID_LENGTH = 20


def render(schedule: Schedule, settings: Settings) -> bytes:
    """A message that an earlier file had too has the same control id, so a receiver can skip it."""
    lines = []
    for history in histories(schedule):
        for number, (event, values) in enumerate(_events(schedule, history, settings)):
            content = repr((number, event, sorted(values.items()))).encode()
            control_id = hashlib.sha256(content).hexdigest()[:_CONTROL_ID_LENGTH]
            lines.append(messages.write_message(event, values, settings, control_id) + b"\n")
    return b"".join(lines)


def _events(
    schedule: Schedule, history: list[Appointment], settings: Settings
) -> Iterator[tuple[str, messages.Values]]:
    sent: dict[str, messages.Values] = {}
    for own in (own for own in history if own.was_confirmed or own.state == PROPOSED):
        values = messages.values_of(schedule.problem, own, settings)
        if own.is_lost:
            yield messages.MISSED if own.state == NOT_ATTENDED else messages.CANCELLATION, values
        elif own.id not in sent:
            yield messages.NEW, values
        elif event := messages.event_between(sent[own.id], values):
            yield event, values
        sent[own.id] = values
