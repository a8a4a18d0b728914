"""Writes a plan's bookings as a FHIR R4 transaction, which can be sent any number of times."""

from __future__ import annotations

import json
import re
from datetime import datetime
from urllib.parse import quote
from uuid import NAMESPACE_URL, uuid5

from orsched.formats.hl7.appointments import Appointment, histories, patient_header, whole_day
from orsched.formats.hl7.settings import Settings
from orsched.formats.shown import shown_cells
from orsched.model import Problem, Schedule
from orsched.model.booking import CONFIRMED, DONE, OFFERED
from orsched.model.booking_log import CANCELLED, NOT_ATTENDED, PROPOSED
from orsched.wording import printable

Data = dict[str, object]
_STATUSES = {
    **{PROPOSED: "proposed", OFFERED: "pending", CONFIRMED: "booked", DONE: "fulfilled"},
    **{CANCELLED: "cancelled", NOT_ATTENDED: "noshow"},
}


def render(schedule: Schedule, settings: Settings) -> bytes:
    latest = {own.id: own for history in histories(schedule) for own in history}
    entries = [_entry(schedule.problem, own, settings) for own in latest.values()]
    bundle = _given(resourceType="Bundle", type="transaction", entry=entries)
    return json.dumps(bundle, indent=1, ensure_ascii=False).encode() + b"\n"


def _entry(problem: Problem, own: Appointment, settings: Settings) -> Data:
    """A conditional update makes the appointment, or replaces the one with its identifier."""
    parts = (settings.appointment_system, printable(own.id))
    token = "|".join(quote(re.sub(r"([\\|,$])", r"\\\1", part), safe=":/") for part in parts)
    return {
        "fullUrl": uuid5(NAMESPACE_URL, token).urn,
        "resource": _appointment(problem, own, settings),
        "request": {"method": "PUT", "url": f"Appointment?identifier={token}"},
    }


def _appointment(problem: Problem, own: Appointment, settings: Settings) -> Data:
    start, end = (own.start, own.end) if own.start and own.end else whole_day(problem, own.day)
    header = patient_header(problem)
    number = shown_cells(problem, own.surgery).get(header or "")
    identifier = number and _given(type=_text(header), system=settings.patient_system, value=number)
    patient = _given(type="Patient", identifier=identifier, display=f"Case {own.surgery}")
    answer = "needs-action" if own.state in (PROPOSED, OFFERED) else "accepted"
    others = (("Practitioner", own.surgeon), ("Location", own.theatre))
    actors = [(_given(type=kind, display=name), "accepted") for kind, name in others if name]
    return _given(
        resourceType="Appointment",
        identifier=[_given(system=settings.appointment_system, value=own.id)],
        status=_STATUSES[own.state],
        cancelationReason=_text(": ".join(filter(None, (own.cause, own.reason)))),
        serviceType=own.procedure and [_text(own.procedure)],
        specialty=own.specialty and [_text(own.specialty)],
        description=own.procedure or "Operation",
        start=_instant(start),
        end=_instant(end),
        minutesDuration=own.minutes,
        comment=not (own.is_placed and own.end) and "The time is only that of its day or session.",
        basedOn=[_given(type="ServiceRequest", identifier=_given(value=own.surgery))],
        participant=[
            {"actor": actor, "status": status} for actor, status in [(patient, answer), *actors]
        ],
    )


def _instant(moment: datetime) -> str:
    """FHIR needs an offset, so a plan without a zone takes the computer's."""
    return (moment if moment.tzinfo else moment.astimezone()).isoformat()


def _text(text: str | None) -> Data:
    return _given(text=text)


def _given(**fields: object) -> Data:
    """FHIR allows nothing that is empty."""
    return {n: printable(v) if isinstance(v, str) else v for n, v in fields.items() if v}
