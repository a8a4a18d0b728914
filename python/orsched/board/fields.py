"""The values in a request from the page, checked."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime

from orsched.errors import InputError
from orsched.formats.readers.cells import as_datetime
from orsched.formats.readers.plan_table import dated_minute
from orsched.model import MAX_MINUTE, Clock
from orsched.model.fields import whole
from orsched.wording import printable

Fields = Mapping[str, object]
_LONGEST_TEXT = 2_000


def optional_text(fields: Fields, name: str) -> str | None:
    value = fields.get(name)
    if not isinstance(value, str | None) or len(value or "") > _LONGEST_TEXT:
        raise InputError(f"{name} must be a text of up to {_LONGEST_TEXT:,} characters")
    return value if value and value.strip() else None


def text(fields: Fields, name: str) -> str:
    if (value := optional_text(fields, name)) is None:
        raise InputError(f"fill in the {name}")
    return value


def typed_name(fields: Fields, name: str) -> str:
    return printable(" ".join(text(fields, name).split()))


def optional_name(fields: Fields, name: str) -> str | None:
    return optional_text(fields, name) and typed_name(fields, name)


def number(fields: Fields, name: str) -> int:
    return whole(fields.get(name), name, 0, 2**62)


def optional_number(fields: Fields, name: str) -> int | None:
    return None if fields.get(name) is None else number(fields, name)


def texts(fields: Fields, name: str) -> list[str]:
    values = fields.get(name) or []
    if not isinstance(values, list) or not all(isinstance(value, str) for value in values):
        raise InputError(f"{name} must be a list of texts")
    return values


def part(fields: Fields, name: str) -> Fields:
    if not isinstance(value := fields.get(name) or {}, dict):
        raise InputError(f"{name} must be an object")
    return value


def minute(clock: Clock, moment: str | datetime) -> int:
    """A local time as the page's forms give it. One that is decades off is brought nearer."""
    return max(min(clock.to_minute(plausible(as_datetime(moment))), MAX_MINUTE), -MAX_MINUTE)


def exact_minute(clock: Clock, moment: str) -> int:
    """As a plan's file is read: a time that the clocks skip or repeat is not guessed."""
    plausible(as_datetime(moment))
    return dated_minute(clock, None, moment)


def digits(text: str, what: str) -> int:
    """A number in an address."""
    if not (text.isascii() and text.isdigit() and len(text) < 19):
        raise InputError(f"there is no such {what}")
    return int(text)


def plausible(moment: datetime) -> datetime:
    if not 1900 < moment.year < 9000:
        raise InputError(f"{moment.date()} is not a date that a plan can have")
    return moment
