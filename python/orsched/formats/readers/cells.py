"""What one cell says: a text, a number, a duration, a time of day or a date.

Each function raises an InputError that gives the cause and the cure; its caller adds the place.
"""

from __future__ import annotations

import math
import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone
from functools import lru_cache

from orsched.errors import InputError
from orsched.formats.readers import languages
from orsched.formats.readers.grid import DayNumber, Unreadable, Value
from orsched.formats.readers.repeats import once_for_each_text
from orsched.messages import Choice, Finding, refusal
from orsched.model import DAY

DATE_ORDERS = ("dmy", "mdy")
UNIT_NAMES = {
    **{"seconds": 1 / 60, "minutes": 1, "hours": 60},
    **{"days": DAY, "weeks": 7 * DAY, "months": 30 * DAY},
}
UNITS = {word: minutes for name, minutes in UNIT_NAMES.items() for word in languages.listed(name)}
_MONTHS = languages.by_language("month names")

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,2})?")
_GROUPED = re.compile(r"[1-9]\d{0,2}([ ',.])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")
_AMOUNT = re.compile(r"(\d[\d.,]*|[.,]\d+) ?([a-z]*)\.?,? ?(?:and )?")
_STOPWATCH = re.compile(
    r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?h(?:rs?)?)?"
)
_CLOCK = re.compile(
    r"(\d{1,2})(?:(?:[:.]| ?h ?)?([0-5]\d)(?::([0-5]\d)(?:[.,]\d+)?)?)? ?"
    r"(?:([ap])\.?m?\.?|h|hrs|uhr)?"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_THEN_TIME = r"(?:(?:,? at |,? |t)(?P<time>.+?) ?(?P<offset>z|utc|[+-]\d\d(?::?\d\d)?)?)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?"
_DATES = [
    re.compile(pattern + _THEN_TIME)
    for pattern in (
        r"(?P<first>\d{1,2})(?P<mark>[-/.]) ?(?P<second>\d{1,2})(?P=mark) ?" + _YEAR,
        r"(?P<year>\d{4})[-/.](?P<month>\d{1,2})[-/.](?P<day>\d{1,2})",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        _DAY + r"[-/. ]*(?P<month>[a-z]{3,10})[-/., ]*" + _YEAR,
        r"(?P<month>[a-z]{3,9})[-/. ]+" + _DAY + r"[-/., ]+" + _YEAR,
    )
]
_SHORTHAND = {" ?½": ".5", " ?¼": ".25", " ?¾": ".75", "['\u2032]$": " min", "/52$": " weeks"}
_EXCEL_DAY_0 = datetime(1899, 12, 30)


def as_text(value: Value) -> str:
    """The cell as its author sees it, on one line: the number 7 is `7`, not `7.0`."""
    if isinstance(value, str):
        return " ".join(value.split())
    if isinstance(value, Unreadable):
        raise InputError(value.why)
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    return "" if value is None else " ".join(str(value).split())


def as_lines(value: Value) -> str:
    """As `as_text`, but with the line breaks that set names apart."""
    return value if isinstance(value, str) else as_text(value)


def quoted(value: Value) -> str:
    """The cell for a message."""
    text = as_text(value)
    return f'"{text[:57]}..."' if len(text) > 60 else f'"{text}"'


def as_unit(text: str) -> float:
    """The minutes in `hours` or in `15 min`."""
    with suppress(InputError):
        if unit := UNITS.get(text.strip().lower()) or as_minutes(text):
            return unit
    raise refusal(f'"{text}" is no unit', f'write {", ".join(UNIT_NAMES)}, or one like "15 min"')


@once_for_each_text
def as_number(value: Value, *, small: bool = False) -> float | None:
    """The cell's number, or None. `1,250` is refused, unless it is known to be `small`."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value if abs(value) < 1e18 else None
    text = _lower(value)
    if grouped := _GROUPED.fullmatch(text):
        if grouped[1] in " '" or grouped[2] or grouped[3]:
            text = text.replace(grouped[1], "")
        elif not small:
            raise InputError(
                f"{quoted(value)} could have a decimal mark or a thousands separator: "
                "write it without one"
            )
    return as_number(float(text.replace(",", "."))) if _NUMBER.fullmatch(text) else None


def as_whole(value: Value, least: int, most: int) -> int:
    number = as_number(value)
    if number is None or number != int(number) or not least <= number <= most:
        raise InputError(f"{quoted(value)} is not a whole number from {least} to {most:,}")
    return int(number)


@once_for_each_text
def as_minutes(value: Value, unit: float = 1) -> float:
    """A duration. A bare number counts in `unit` minutes."""
    if isinstance(value, datetime) and value.year <= 1900:
        # 24 hours or more. Excel's calendar has a 29 February 1900, so it starts a day later.
        value = value.replace(tzinfo=None) - _EXCEL_DAY_0 - timedelta(days=value.year == 1900)
    if isinstance(value, timedelta):
        minutes: float | None = value.total_seconds() / 60
    elif isinstance(value, time):
        minutes = _minute_of(value)
    elif (number := as_number(value, small=unit > 1)) is not None:
        minutes = number * unit
    else:
        minutes = _spelled_minutes(_lower(value))
    if minutes is None:
        raise InputError(f"{quoted(value)} is not a duration: write it like 90, 1:30 or 1h30")
    if minutes < 0:
        raise InputError(f"{quoted(value)} is negative: write a duration like 90, 1:30 or 1h30")
    return minutes


@once_for_each_text
def as_time(value: Value) -> int:
    """A time of day, in minutes after midnight. `24:00` is 1,440."""
    minutes = None
    if isinstance(value, time | timedelta) or (isinstance(value, datetime) and value.year <= 1900):
        minutes = as_minutes(value)
    elif re.fullmatch(r"0[.,]\d+", text := _lower(value)):
        minutes = float(text.replace(",", ".")) * DAY  # An Excel time that lost its format.
    elif text in ("noon", "midday", "midnight"):
        minutes = 0 if text == "midnight" else DAY // 2
    elif (clock := _CLOCK.fullmatch(text)) and not (isinstance(value, float) and value % 1):
        hour = int(clock[1])
        if not clock[4] or 1 <= hour <= 12:
            hour = hour % 12 + 12 * (clock[4] == "p") if clock[4] else hour
            minutes = hour * 60 + int(clock[2] or 0) + int(clock[3] or 0) / 60
    if minutes is None or minutes > DAY:
        raise InputError(f"{quoted(value)} is not a time of day: write it like 08:30 or 17:00")
    return math.floor(minutes + 0.5)


@once_for_each_text
def as_datetime(value: Value, date_order: str | None = None) -> datetime:
    """A date with its time, or with midnight. It is aware only if the cell gives an offset."""
    if isinstance(value, datetime) and value.year > 1900:
        # Excel keeps times as fractions of a day, so 08:00 can come back as 07:59:59.999.
        if value.second == 59 and value.microsecond and value.date() < date.max:
            value += timedelta(seconds=1)
        return value.replace(second=0, microsecond=0)
    if isinstance(value, date) and not isinstance(value, datetime):
        return datetime.combine(value, time())
    if re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", text := _lower(value)):
        # An Excel date that lost its format.
        day_0 = value.day_0 if isinstance(value, DayNumber) else _EXCEL_DAY_0
        return day_0 + timedelta(minutes=round(float(text.replace(",", ".")) * DAY))
    wrong = InputError(f"{quoted(value)} is not a date: write it like 2027-01-04")
    if (parts := _date_parts(value)) is None:
        raise wrong
    if "first" in parts:
        order = date_order or date_order_of(value)
        if order is None and is_ambiguous_date(value):
            raise InputError(ask_date_order(value))
        pair = parts["first"], parts["second"]
        parts["month"], parts["day"] = pair if order == "mdy" else pair[::-1]
        if date_order_of(value) not in (None, order):
            wrong = InputError(
                f"{quoted(value)} is not a date with the {'month' if order == 'mdy' else 'day'} "
                "first: write all dates in one way, best like 2027-01-04"
            )
    try:
        return _datetime(parts)
    except (ValueError, OverflowError):
        raise wrong from None


def ask_date_order(value: Value) -> Finding:
    cause = f"{quoted(value)} could have the day or the month first"
    return Finding("", cause, Choice("date_order", value="dmy"), " or mdy")


@once_for_each_text
def is_date(value: Value) -> bool:
    for order in DATE_ORDERS if value is not None else ():
        with suppress(InputError):
            return bool(as_datetime(value, order))
    return False


def as_time_or_moment(value: Value, date_order: str | None) -> int | datetime:
    """A time of day as `as_time` gives it, or else a local date and time."""
    try:
        return as_time(value)
    except InputError as not_a_time:
        try:
            return as_datetime(value, date_order).replace(tzinfo=None)
        except InputError:
            if len(as_text(value)) < 8 or ":" in as_text(value)[:3]:
                raise not_a_time from None
            raise


@once_for_each_text
def date_order_of(value: Value) -> str | None:
    """The order that a date such as `17/06/2020` proves, if it proves one."""
    parts = _date_parts(value)
    if parts is None or "first" not in parts:
        return None
    first, second = int(parts["first"]), int(parts["second"])
    return "dmy" if second <= 12 < first <= 31 else "mdy" if first <= 12 < second <= 31 else None


@once_for_each_text
def is_ambiguous_date(value: Value) -> bool:
    parts = _date_parts(value)
    if parts is None or "first" not in parts:
        return False
    first, second = int(parts["first"]), int(parts["second"])
    return first != second and 1 <= first <= 12 and 1 <= second <= 12


def _lower(value: Value) -> str:
    """No number or date is this long, and patterns stay quick on what is short."""
    return as_text(value)[:100].lower().replace("\u2212", "-")


def _minute_of(moment: time) -> float:
    return moment.hour * 60 + moment.minute + round(moment.second + moment.microsecond / 1e6) / 60


def _spelled_minutes(text: str) -> float | None:
    for mark, plain in _SHORTHAND.items():
        text = re.sub(mark, plain, text)
    if stopwatch := _STOPWATCH.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in stopwatch.groups())
        return days * DAY + hours * 60 + minutes + seconds / 60
    total, position, previous = 0.0, 0, math.inf
    while amount := _AMOUNT.match(text, position):
        # In 1h30, what follows the hours is minutes.
        unit = UNITS.get(amount[2], 1 if previous == 60 and not amount[2] else None)
        if unit is None or unit >= previous:
            return None
        if (number := as_number(amount[1], small=unit > 1)) is None:
            return None
        total, position, previous = total + number * unit, amount.end(), unit
    return total if text and position == len(text) else None


def _date_parts(value: Value) -> dict[str, str] | None:
    if not isinstance(value, str | int | float):
        return None
    match = _date_match(_lower(value))
    return None if match is None else match.groupdict("")


@lru_cache(maxsize=4096)
def _date_match(text: str) -> re.Match[str] | None:
    text = _WEEKDAY.sub("", languages.unaccented(text)).replace(" de ", " ")
    return next(filter(None, (form.fullmatch(text) for form in _DATES)), None)


def _datetime(parts: dict[str, str]) -> datetime:
    year = int(parts["year"]) + (2000 if len(parts["year"]) == 2 else 0)
    named = {
        n for own in _MONTHS for n, name in enumerate(own, 1) if name.startswith(parts["month"])
    }
    month = named.pop() if len(named) == 1 else int(parts["month"])
    moment = datetime(year, month, int(parts["day"]))
    if parts["time"]:
        moment += timedelta(minutes=as_time(re.sub(r"(:\d\d):\d\d[.\d]*", r"\1", parts["time"])))
    if not (offset := parts["offset"].replace(":", "")):
        return moment
    minutes = int(offset[1:3]) * 60 + int(offset[3:] or 0) if offset[0] in "+-" else 0
    return moment.replace(
        tzinfo=timezone(timedelta(minutes=-minutes if "-" in offset else minutes))
    )
