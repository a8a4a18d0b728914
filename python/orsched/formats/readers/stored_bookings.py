"""Reads bookings, readiness, the rules of booking and the booking log from the JSON formats."""

from __future__ import annotations

import json
from collections.abc import Sequence
from datetime import date, datetime

from orsched.formats.readers.json_fields import (
    Fields,
    Reader,
    fault,
    list_of,
    mapping_of,
    number,
    one_of,
    parse,
    record,
    text,
    whole,
    wrong,
)
from orsched.model import BookedDate, Booking, BookingEntry, BookingRules, Edit, Readiness, Reserve

_yes_or_no = one_of(True, False)


def entries_from_json(stored: Sequence[object]) -> list[BookingEntry]:
    return list(parse(json.dumps(stored), "the booking log", list_of(entry)))


@record
def booking(fields: Fields) -> Booking:
    return Booking(
        fields.need("day", whole),
        session=fields.get("session", _minutes, None),
        room=fields.get("room", text, None),
        start=fields.get("start", whole, None),
        state=fields.need("state", text),
    )


@record
def _minutes(fields: Fields) -> tuple[int, int]:
    return fields.need("start", whole), fields.need("end", whole)


@record
def readiness(fields: Fields) -> Readiness:
    days = record(lambda own: (own.need("first", whole), own.need("last", whole)))
    return Readiness(
        unfit=fields.get("unfit", _yes_or_no, False),
        fit_from=fields.get("fit_from", whole, None),
        unassessed=fields.get("unassessed", _yes_or_no, False),
        assessed_until=fields.get("assessed_until", whole, None),
        away=fields.get("away", list_of(days), ()),
        declined=fields.get("declined", list_of(whole), ()),
        short_notice=fields.get("short_notice", _yes_or_no, False),
    )


@record
def rules(fields: Fields) -> BookingRules:
    notice = record(lambda own: (own.need("priority", whole), own.need("days", whole)))
    return BookingRules(
        today=fields.get("today", whole, 0),
        notice=fields.get("notice", whole, 0),
        notice_by_priority=dict(fields.get("notice_by_priority", list_of(notice), ())),
        reserve=fields.get("reserve", _reserve, None),
        offer_days=fields.get("offer_days", whole, 7),
        rebook_days=fields.get("rebook_days", whole, 28),
    )


@record
def _reserve(fields: Fields) -> Reserve:
    return Reserve(
        fields.need("share", number),
        by_specialty=fields.get("by_specialty", mapping_of(number), dict[str, float]()),
        priority=fields.need("priority", whole),
        release_days=fields.need("release_days", whole),
    )


@record
def entry(fields: Fields) -> BookingEntry:
    at, fold = fields.get("at", local_time, None), fields.get("fold", one_of(0, 1), 0)
    return BookingEntry(
        fields.need("surgery", text),
        fields.need("action", text),
        fields.need("on", _date),
        booked=fields.get("booked", _booked_date, None),
        by=fields.get("by", text, None),
        text=fields.get("text", text, None),
        since=fields.get("since", _date, None),
        until=fields.get("until", _date, None),
        exported=fields.get("exported", _yes_or_no, False),
        procedure=fields.get("procedure", text, None),
        specialty=fields.get("specialty", text, None),
        surgeon=fields.get("surgeon", text, None),
        minutes=fields.get("minutes", whole, None),
        real_minutes=fields.get("real_minutes", whole, None),
        at=at and at.replace(fold=fold),
        edit=fields.get("edit", _edit, None),
    )


@record
def _edit(fields: Fields) -> Edit:
    return Edit(*(fields.need(key, _personal) for key in ("field", "value", "listed")))


@record
def _booked_date(fields: Fields) -> BookedDate:
    session = record(lambda own: (own.need("start", local_time), own.need("end", local_time)))
    return BookedDate(
        fields.need("day", _date),
        session=fields.get("session", session, None),
        room=fields.get("room", text, None),
        start=fields.get("start", local_time, None),
    )


def _date(value: object, path: str) -> date:
    try:
        return date.fromisoformat(text(value, path))
    except ValueError:
        raise wrong(path, 'a date like "2027-01-04"', value) from None


def local_time(value: object, path: str) -> datetime:
    written = text(value, path)
    try:
        return datetime.fromisoformat(written)
    except ValueError:
        raise wrong(path, 'a local time like "2027-01-04 00:00"', value) from None


def _personal(value: object, path: str) -> str:
    if not isinstance(value, str):
        # It may be a hospital number, which no message repeats.
        raise fault(path, "expected text in quotes")
    return value


shown: Reader[dict[str, dict[str, str]]] = mapping_of(mapping_of(_personal))
