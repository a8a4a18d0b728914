"""The columns that give a case its place in the queue: when it was listed, and its claim."""

from __future__ import annotations

from datetime import timedelta

from orsched.errors import InputError
from orsched.formats.readers.cells import (
    as_datetime,
    as_minutes,
    as_number,
    as_text,
    as_whole,
    quoted,
)
from orsched.formats.readers.grid import Value
from orsched.formats.readers.planner.table import Record, leave_out
from orsched.messages import refusal
from orsched.model import DAY, MAX_MINUTE, Clock
from orsched.model.surgery import MAX_CLAIM

_LONGEST_WAIT = MAX_MINUTE // DAY - 1


def read_listed(record: Record, clock: Clock) -> int | None:
    """The minute at which the case was listed. Days waiting count up to the plan's start."""

    def from_date(value: Value) -> int:
        moment = as_datetime(value, record.table.date_order)
        if abs(moment.date() - clock.start.date()) > timedelta(days=_LONGEST_WAIT):
            raise InputError(f"{moment.date()} is decades from the plan's start: correct the year")
        return clock.to_minute(moment)

    def from_days(value: Value) -> int:
        unit = record.table.columns["days waiting"][0].unit or DAY
        if unit != DAY:  # Exports give weeks with decimals.
            value = round(as_minutes(value, unit) / DAY)
        elif isinstance(value, str):
            value = as_text(value).lower().removesuffix("s").removesuffix("day")
        return clock.to_minute(clock.start - timedelta(days=as_whole(value, 0, _LONGEST_WAIT)))

    if "listed" in record.table.columns:
        return record.get("listed", from_date)
    return record.get("days waiting", from_days)


def read_claim(record: Record) -> float | None:
    def claim(value: Value) -> float:
        number = as_number(value)
        if number is None or not 0 <= number <= MAX_CLAIM:
            remedy = f"use a number from 0 to {MAX_CLAIM:,.0f}"
            raise refusal(f"{quoted(value)} is not a claim", remedy, leave_out("claim"))
        return number

    if "claim" in record.table.columns and not record.has("claim"):
        record.warn("a blank claim was worked out from minutes, priority and queue")
    return record.get("claim", claim)
