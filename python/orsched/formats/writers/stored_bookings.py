"""Writes bookings, readiness, the rules of booking and the booking log for the JSON formats."""

from __future__ import annotations

from datetime import date, datetime

from orsched.formats.writers.json_layout import Object, given
from orsched.model import BookedDate, Booking, BookingEntry, BookingRules, Readiness
from orsched.model.booking import USUAL_RULES


def booking_json(booking: Booking) -> Object:
    session = booking.session
    return given(
        day=booking.day,
        session=session and {"start": session[0], "end": session[1]},
        room=booking.room,
        start=booking.start,
        state=booking.state,
    )


def readiness_json(own: Readiness) -> Object | None:
    stored = given(
        unfit=own.unfit or None,
        fit_from=own.fit_from,
        unassessed=own.unassessed or None,
        assessed_until=own.assessed_until,
        away=[{"first": first, "last": last} for first, last in own.away] or None,
        declined=own.declined or None,
        short_notice=own.short_notice or None,
    )
    return stored or None


def rules_json(rules: BookingRules) -> Object | None:
    if rules == USUAL_RULES:
        return None
    reserve, notices = rules.reserve, rules.notice_by_priority.items()
    return given(
        today=rules.today,
        notice=rules.notice,
        notice_by_priority=[{"priority": p, "days": days} for p, days in notices] or None,
        reserve=reserve
        and given(
            share=reserve.share,
            by_specialty=dict(reserve.by_specialty) or None,
            priority=reserve.priority,
            release_days=reserve.release_days,
        ),
        offer_days=rules.offer_days,
        rebook_days=rules.rebook_days,
    )


def entry_json(entry: BookingEntry) -> Object:
    edit = entry.edit
    return given(
        surgery=entry.surgery,
        action=entry.action,
        on=_written(entry.on),
        booked=entry.booked and _booked_date(entry.booked),
        by=entry.by,
        text=entry.text,
        since=_written(entry.since),
        until=_written(entry.until),
        exported=entry.exported or None,
        procedure=entry.procedure,
        specialty=entry.specialty,
        surgeon=entry.surgeon,
        minutes=entry.minutes,
        real_minutes=entry.real_minutes,
        at=_written(entry.at),
        fold=(entry.at and entry.at.fold) or None,
        edit=edit and {"field": edit.field, "value": edit.value, "listed": edit.listed},
    )


def _booked_date(booked: BookedDate) -> Object:
    session = booked.session
    return given(
        day=_written(booked.day),
        session=session and {"start": _written(session[0]), "end": _written(session[1])},
        room=booked.room,
        start=_written(booked.start),
    )


def _written(when: date | None) -> str | None:
    if isinstance(when, datetime):
        return when.isoformat(" ", "minutes")
    return None if when is None else when.isoformat()
