"""Writes and reads SIU messages, with the fields that a site's settings name."""

from __future__ import annotations

import hashlib
import logging
import re
from collections.abc import Iterator, Mapping
from datetime import UTC, date, datetime
from itertools import groupby

from orsched.errors import InputError, MissingExtraError
from orsched.formats.hl7.appointments import Appointment, patient_header
from orsched.formats.hl7.settings import (
    COLUMN,
    PLACEHOLDER,
    SEGMENTS,
    Position,
    Settings,
    encoding_named,
)
from orsched.formats.readers.planner.columns import same_header
from orsched.formats.shown import shown_cells
from orsched.model import Problem
from orsched.model.booking import CONFIRMED, DONE, OFFERED
from orsched.model.booking_log import CANCELLED, NOT_ATTENDED, PROPOSED

try:
    import hl7
except ImportError:
    raise MissingExtraError.for_extra("HL7 v2", "hl7") from None

# The library would log a field that it cannot unescape, and so a patient's details.
logging.getLogger("hl7").propagate = False
logging.getLogger("hl7").addHandler(logging.NullHandler())

NEW, MOVED, CHANGED, CANCELLATION, MISSED = EVENTS = "S12", "S13", "S14", "S15", "S26"
# HL7's table 0278.
STATUSES = {
    **{PROPOSED: "Pending", OFFERED: "Pending", CONFIRMED: "Booked", DONE: "Complete"},
    **{CANCELLED: "Cancelled", NOT_ATTENDED: "Noshow"},
}
_EVENT_WORDS = dict(zip(EVENTS, ("New", "Moved", "Changed", "Cancelled", "Noshow"), strict=True))
_LONGEST_REASON = 60
_MOMENT = re.compile(r"(\d{8})(?:(\d\d)(\d\d)?(?:\d\d(?:\.\d{1,4})?)?)?([+-]\d{4})?")

Values = dict[str, str]


def values_of(problem: Problem, own: Appointment, settings: Settings) -> Values:
    """What the site's fields say of an appointment, by placeholder."""
    cells, end = shown_cells(problem, own.surgery), own.end
    values = {
        "case": own.surgery,
        "appointment": own.id,
        "status": STATUSES[own.state],
        "start": _stamp(own.start) if own.start else f"{own.day:%Y%m%d}",
    }
    optional = {
        "end": end and _stamp(end),
        "minutes": own.minutes and str(own.minutes),
        "theatre": own.theatre,
        "surgeon": own.surgeon,
        "procedure": own.procedure or "Operation",
        "specialty": own.specialty,
        "patient": cells.get(patient_header(problem) or ""),
        "cause": own.cause,
        "reason": own.reason and own.reason[:_LONGEST_REASON],
    }
    for name in (name for name in settings.placeholders if name.startswith(COLUMN)):
        optional[name] = cells[_shown_header(problem, name.removeprefix(COLUMN))]
    return values | {n: v for n, v in optional.items() if v and n in settings.placeholders}


def require_columns(problem: Problem, settings: Settings) -> None:
    for name in sorted(settings.placeholders):
        if name.startswith(COLUMN):
            _shown_header(problem, name.removeprefix(COLUMN))


def _shown_header(problem: Problem, wanted: str) -> str:
    for header in problem.shown_headers:
        if same_header(header, wanted):
            return header
    raise InputError(
        f'the HL7 settings need the column "{wanted}": add it to the columns that the plan shows'
    )


def event_between(sent: Mapping[str, str], values: Mapping[str, str]) -> str | None:
    """For an appointment that stands. HL7 keeps S13 for its time, and S14 for all else."""
    if sent == values:
        return None
    return MOVED if any(sent.get(n) != values.get(n) for n in ("start", "end")) else CHANGED


def write_message(
    event: str, values: Mapping[str, str], settings: Settings, control_id: str, user: str = ""
) -> bytes:
    """A segment is left out if the first of its fields that takes a value has none."""
    given = {**values, "event": _EVENT_WORDS[event], "user": user or "orsched"}
    coded = {name: settings.codes.get(name, {}).get(text, text) for name, text in given.items()}
    header = {(7, 1): _stamp(datetime.now(UTC), "%S"), (10, 1): control_id}
    header |= {(9, n): text for n, text in enumerate(("SIU", event, "SIU_S12"), 1)}
    fields = {**settings.fields, **{Position("MSH", *at): text for at, text in header.items()}}

    def filled(text: str) -> str:
        return PLACEHOLDER.sub(lambda found: coded.get(found[1], ""), text).strip()

    def order(own: Position) -> tuple[int, Position]:
        return SEGMENTS.index(own.segment) if own.segment in SEGMENTS else len(SEGMENTS), own

    message = hl7.parse("MSH|^~\\&|")
    for name, group in groupby(sorted(fields, key=order), lambda own: own.segment):
        positions = list(group)
        first = next((fields[own] for own in positions if PLACEHOLDER.search(fields[own])), None)
        if name not in SEGMENTS[:2] and first is not None and not filled(first):
            continue
        if name != "MSH":
            message.append(message.create_segment([message.create_field([name])]))
        for own in positions:
            if text := filled(fields[own]):
                message.assign_field(_escaped(message, text), name, 1, own.field, 1, *own[2:])
    try:
        return str(message).encode(settings.encoding)
    except UnicodeEncodeError as error:
        raise InputError(
            f'case {values["case"]} has the character "{error.object[error.start]}", which the '
            "character set of the HL7 settings lacks: change it, or MSH-18"
        ) from None


def _escaped(message: hl7.Message, text: str) -> str:
    """The library would write other letters than ASCII's as numbers that few receivers read."""
    plain = " ".join(re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]", " ", text).split())
    escaped = "".join(message.escape(own) if own.isascii() else own for own in plain)
    # Two quotes alone would tell the receiver to delete what it has.
    return "''" if escaped == '""' else escaped


def _stamp(moment: datetime, seconds: str = "") -> str:
    return moment.strftime(f"%Y%m%d%H%M{seconds}%z")


class Received:
    """A message or an acknowledgement from another system."""

    def __init__(self, data: bytes, settings: Settings) -> None:
        self._settings, self.fault = settings, None
        self._message = _parsed(data.decode("latin-1"))
        named = self.at(Position("MSH", 18))
        try:
            if named not in ("", "ASCII") and encoding_named(named) is None:
                self.fault = f"the character set {named} is not known"
            else:
                self._message = _parsed(data.decode(encoding_named(named) or settings.encoding))
        except UnicodeDecodeError:
            self.fault = "the text is not in the character set that MSH-18 or the settings name"

    def at(self, position: Position) -> str:
        """Empty if the message lacks it."""
        segment, field, *within = position
        try:
            text: str = self._message.extract_field(segment, 1, field, 1, *within)
        except (KeyError, IndexError, ValueError):
            return ""
        return "" if text == '""' else text.strip()

    def value(self, name: str) -> str | None:
        """From the first field that holds only this placeholder, and is filled in."""
        texts = filter(None, map(self.at, self.positions(name)))
        names = {code: own for own, code in self._settings.codes.get(name, {}).items()}
        return next((names.get(text, text) for text in texts), None)

    def positions(self, name: str) -> Iterator[Position]:
        return (own for own, text in self._settings.fields.items() if text == f"{{{name}}}")

    def start(self) -> date | None:
        """A `datetime` if it has a time, with a zone if it has an offset."""
        if (text := self.value("start")) is None:
            return None
        try:
            if (found := _MOMENT.fullmatch(text)) is None:
                raise ValueError
            day, hour, minute, offset = found.groups("")
            if not hour:
                return datetime.strptime(day, "%Y%m%d").date()
            form = "%Y%m%d%H%M" + "%z" * bool(offset)
            return datetime.strptime(f"{day}{hour}{minute or '00'}{offset}", form)
        except ValueError:
            raise InputError(f'the start "{text}" is not like 202701040830') from None

    @property
    def control_id(self) -> str:
        return self.at(Position("MSH", 10))

    @property
    def digest(self) -> str:
        """Without the header, whose time a sender may renew when it repeats a message."""
        body = [self.event or "", *map(str, self._message[1:])]
        return hashlib.sha256("\r".join(body).encode()).hexdigest()

    @property
    def event(self) -> str | None:
        """None unless it is one of the `EVENTS`."""
        kind, event = (self.at(Position("MSH", 9, n)) for n in (1, 2))
        return event if kind == "SIU" and event in EVENTS else None

    @property
    def reason(self) -> str:
        """That of a rejection, wherever its version of HL7 has it."""
        places = [
            Position("MSA", 3),
            *(Position("ERR", *at) for at in ((8,), (7,), (3, 2), (1, 4, 2))),
        ]
        return next(filter(None, map(self.at, places)), "no reason given")

    def acknowledgement(self, code: str, reason: str = "") -> bytes:
        header = self._message.segment("MSH")
        header.extend(header.create_field([""]) for _ in range(13 - len(header)))
        if not self.at(Position("MSH", 9, 2)):
            header.assign_field("", 9, 1, 2)
        answer = self._message.create_ack(code)
        if reason:
            answer.assign_field(
                _escaped(answer, reason).encode("ascii", "replace").decode(), "MSA", 1, 3
            )
        return str(answer).encode(self._settings.encoding, "replace")


def _parsed(text: str) -> hl7.Message:
    """Some senders end segments as lines."""
    try:
        if not text.startswith("MSH"):
            raise ValueError
        return hl7.parse(re.sub(r"[\r\n]+", "\r", text))
    except (hl7.HL7Exception, ValueError, IndexError, AssertionError):
        raise InputError("that is no HL7 message") from None
