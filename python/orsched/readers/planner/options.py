"""The planner's options, which fill in what the files do not say."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, time

from orsched.errors import InputError
from orsched.model import DAY, Clock
from orsched.model.fields import whole
from orsched.readers.cells import DATE_ORDERS, as_datetime
from orsched.readers.planner.columns import FIELDS, SYNONYMS, match, words
from orsched.readers.planner.week import Shift, parse_hours

MAX_DAYS = 3_660
MAX_ROOMS = 5_000


@dataclass(frozen=True)
class Options:
    rooms: int | None
    hours: list[Shift] | None
    start: date | None
    days: int | None
    turnover: int | None
    timezone: str | None
    date_order: str | None
    columns: dict[str, str]

    @classmethod
    def checked(cls, given: Mapping[str, object]) -> Options:
        def number(name: str, least: int, most: int) -> int | None:
            return whole(given[name], f"--{name}", least, most) if name in given else None

        def text(name: str) -> str | None:
            if not isinstance(value := given.get(name), str | None):
                raise InputError(f"--{name.replace('_', '-')} must be text, not {value!r}")
            return value

        hours, timezone, order = text("hours"), text("timezone"), text("date_order")
        if order not in (None, *DATE_ORDERS):
            raise InputError(f"--date-order must be dmy or mdy, not {order!r}")
        Clock(datetime(2000, 1, 1), timezone)  # Refuses an unknown zone.
        return cls(
            rooms=number("rooms", 1, MAX_ROOMS),
            hours=None if hours is None else parse_hours(hours),
            start=_start(given["start"], order) if "start" in given else None,
            days=number("days", 1, MAX_DAYS),
            turnover=number("turnover", 0, DAY),
            timezone=timezone,
            date_order=order,
            columns=_columns(given.get("columns", {})),
        )


def _start(value: object, date_order: str | None) -> date:
    try:
        start = as_datetime(value if isinstance(value, date) else str(value), date_order)
    except InputError as error:
        raise InputError(f"--start: {error}") from None
    if start.time() != time():
        raise InputError(f"--start takes a date without a time of day, such as {start.date()}")
    return start.date()


def _columns(given: object) -> dict[str, str]:
    if not isinstance(given, Mapping):
        raise InputError(f'columns must be a dict such as {{"duration": "Mins"}}, not {given!r}')
    columns = {}
    for name, header in given.items():
        spelled = [field for field in FIELDS if words(field) == words(str(name))]
        synonyms = [found.field for table in SYNONYMS if (found := match(str(name), table))]
        if not spelled and not synonyms:
            raise InputError(f"--column: {name!r} is not a field: choose from {', '.join(FIELDS)}")
        columns[(spelled or synonyms)[0]] = "" if header is None else str(header).strip()
    return columns
