"""A site's file of HL7 settings: which field holds what, and with whom the board talks."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from ipaddress import IPv4Network, IPv6Network, ip_network
from os import PathLike
from typing import NamedTuple
from urllib.parse import urlsplit

from orsched.formats.readers.toml_file import Section
from orsched.model.booking_log import CAUSES, HOSPITAL

FORMAT, VERSION = "orsched-hl7", 1
COLUMN = "column: "
VALUES = (
    *("case", "appointment", "status", "start", "end", "minutes", "theatre", "surgeon"),
    *("procedure", "specialty", "patient", "event", "cause", "reason", "user"),
)
PLACEHOLDER = re.compile(r"\{([^{}]*)\}")
# In the order of a message of the structure SIU_S12. A site's own Z segments follow them.
SEGMENTS = ("MSH", "SCH", "TQ1", "NTE", "PID", "PV1", "DG1", "RGS", "AIS", "AIG", "AIL", "AIP")
_POSITION = re.compile(r"([A-Z][A-Z0-9]{2})-([1-9]\d?)(?:\.([1-9]\d?))?(?:\.([1-9]))?")
_OUR_OWN = (1, 2, 7, 9, 10)
_ENCODINGS = {"UNICODE UTF-8": "utf-8", "8859/1": "latin-1", "8859/15": "iso8859-15"}
_USUAL_FIELDS = {
    **{"MSH-3": "orsched", "MSH-11": "P", "MSH-12": "2.5.1", "MSH-18": "UNICODE UTF-8"},
    **{"SCH-1": "{case}", "SCH-2": "{appointment}", "SCH-6": "{event}", "SCH-6.2": "{reason}"},
    **{"SCH-6.4": "{cause}", "SCH-9": "{minutes}", "SCH-10": "min", "SCH-11.4": "{start}"},
    **{"SCH-11.5": "{end}", "SCH-16": "{user}", "SCH-20": "{user}", "SCH-25": "{status}"},
    **{"TQ1-1": "1", "TQ1-7": "{start}", "TQ1-8": "{end}"},
    # The name is required. Its type says that none is given, so none is overwritten.
    **{"PID-1": "1", "PID-3": "{patient}", "PID-5.7": "U", "RGS-1": "1"},
    **{"AIS-1": "1", "AIS-3": "{procedure}", "AIS-4": "{start}", "AIS-7": "{minutes}"},
    **{"AIS-8": "min", "AIL-1": "1", "AIL-3.2": "{theatre}"},
    **{"AIP-1": "1", "AIP-3": "{surgeon}", "AIP-4": "Surgeon"},
}


class Position(NamedTuple):
    segment: str
    field: int
    component: int = 1
    subcomponent: int = 1

    def __str__(self) -> str:
        return f"{self.segment}-{self.field}" + f".{self.component}" * (self.component > 1)


class Address(NamedTuple):
    host: str
    port: int


class Sender(NamedTuple):
    """`application` and `facility` are those of its messages' headers. None is any."""

    network: IPv4Network | IPv6Network
    application: str | None
    facility: str | None


def _position(text: str) -> Position | None:
    found = _POSITION.fullmatch(text)
    return found and Position(found[1], *(int(part or 1) for part in found.groups()[1:]))


@dataclass(frozen=True)
class Settings:
    """`fields` has a text with placeholders for each position. `codes` replace their values."""

    fields: Mapping[Position, str] = field(
        default_factory=lambda: {
            own: text for name, text in _USUAL_FIELDS.items() if (own := _position(name))
        }
    )
    codes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    send_to: Address | None = None
    seconds_for_an_answer: int = 30
    sends_exported: bool = True
    listen_on: Address | None = None
    senders: Sequence[Sender] = ()
    cancelled_by: str = HOSPITAL
    appointment_system: str = "urn:uuid:0b9f6f0e-6a53-4c57-9a1e-7d2f5c8e4b36"
    patient_system: str | None = None

    @property
    def placeholders(self) -> set[str]:
        return {name for text in self.fields.values() for name in PLACEHOLDER.findall(text)}

    @property
    def encoding(self) -> str:
        return encoding_named(self.fields.get(Position("MSH", 18), "")) or "utf-8"


def encoding_named(character_set: str) -> str | None:
    return _ENCODINGS.get(character_set)


def load_settings(path: str | PathLike[str] | None) -> Settings:
    if path is None:
        return Settings()
    top = Section.of_file(path, ("format", "version", "send", "receive", "fields", "codes", "fhir"))
    top.require_format(FORMAT, VERSION)
    send = top.part("send", ("to", "seconds", "exported"))
    receive = top.part("receive", ("on", "senders", "cancelled_by"))
    fhir, codes = (
        top.part("fhir", ("appointment_system", "patient_system")),
        top.part("codes", None),
    )
    senders = enumerate(receive.get("senders", list) or (), 1)
    usual, seconds = Settings(), send.get("seconds", int)
    if seconds is not None and not 0 < seconds <= 3600:
        raise send.fault("seconds must be from 1 to 3,600")
    found = Settings(
        _fields(top.part("fields", None), usual.fields),
        {_placeholder(codes, name): _codes(codes.part(name, None)) for name in codes.stored},
        _address(send, "to"),
        seconds or usual.seconds_for_an_answer,
        send.get("exported", bool) is not False,
        _address(receive, "on"),
        [_sender(own, f"{receive.place}, sender {number}") for number, own in senders],
        receive.check(receive.get("cancelled_by", str) or HOSPITAL, CAUSES, "cause"),
        _system(fhir, "appointment_system") or usual.appointment_system,
        _system(fhir, "patient_system"),
    )
    if found.listen_on and not found.senders:
        raise receive.fault("nobody is allowed to send", "list them under senders")
    lacking = {"{case}", "{start}"} - set(found.fields.values()) if found.listen_on else ()
    if lacking:
        raise top.fault(f"no field holds {min(lacking)} alone, so no message could be read")
    return found


def _fields(section: Section, usual: Mapping[Position, str]) -> dict[Position, str]:
    """An empty text leaves a field out, and under a segment's name the whole segment."""
    found = dict(usual)
    for name in sorted(section.stored, key=len):
        if isinstance(section.stored[name], dict):
            raise section.fault(f'a position with a dot needs quotes, as in "{name}.1"')
        text, own = section.get(name, str) or "", _position(name)
        if name in SEGMENTS[2:] and not text:
            found = {each: kept for each, kept in found.items() if each.segment != name}
            continue
        if own is None or not (own.segment in SEGMENTS or own.segment.startswith("Z")):
            remedy = f"write one like PID-3 or AIL-3.2, in {', '.join(SEGMENTS)} or a Z segment"
            raise section.fault(f'"{name}" is no position', remedy)
        if own.segment == "MSH" and own.field in _OUR_OWN:
            raise section.fault(f"{name} is filled in by orsched")
        if own == Position("MSH", 18) and text:
            section.check(text, list(_ENCODINGS), "character set")
        if set("{}") & set(PLACEHOLDER.sub("", text)):
            raise section.fault(f"{name} has a brace without its pair")
        found[own] = PLACEHOLDER.sub(lambda m: f"{{{_placeholder(section, m[1])}}}", text)
    return {own: text for own, text in found.items() if text}


def _placeholder(section: Section, name: str) -> str:
    kind, colon, header = name.partition(":")
    if colon and kind.strip() == "column" and header.strip():
        return COLUMN + header.strip()
    return section.check(name.strip(), [*VALUES, f"{COLUMN}HEADER"], "value")


def _codes(section: Section) -> dict[str, str]:
    codes = {name: section.required(name, str) for name in section.stored}
    if len(set(codes.values())) < len(codes):
        raise section.fault("two names have one code, which could not be read back")
    return codes


def _address(section: Section, key: str) -> Address | None:
    if not section.stored:
        return None
    text = section.required(key, str)
    try:
        parts = urlsplit(f"//{text}")
        if parts.hostname and parts.port and parts.netloc == text:
            return Address(parts.hostname, parts.port)
    except ValueError:
        pass
    raise section.fault(f'{key} must be a host and a port, as in "HOST:2575", not "{text}"')


def _sender(stored: object, place: str) -> Sender:
    own = Section(stored, place, ("address", "application", "facility"))
    text = own.required("address", str)
    try:
        network = ip_network(text)
    except ValueError:
        raise own.fault(f'"{text}" is no IP address or network') from None
    return Sender(network, own.get("application", str), own.get("facility", str))


def _system(section: Section, key: str) -> str | None:
    text = section.get(key, str)
    if text is not None and not re.fullmatch(r"[a-z][a-z0-9+.-]*:\S+", text):
        raise section.fault(f"{key} must be a URI")
    return text
