"""The planner's options, which fill in what the files do not say."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time

from orsched.errors import InputError
from orsched.formats.readers.cells import DATE_ORDERS, as_datetime
from orsched.formats.readers.planner.breaks import DailyBreak, as_break
from orsched.formats.readers.planner.columns import FIELDS, SYNONYMS, match, words
from orsched.formats.readers.planner.log_headers import LOG_FIELDS
from orsched.formats.readers.planner.spreads import Spread, as_limit, spread_option
from orsched.formats.readers.planner.table import as_yes
from orsched.formats.readers.planner.targets import checked_targets
from orsched.formats.readers.planner.week import Shift, parse_hours
from orsched.model import DAY, IGNORABLE, Clock
from orsched.model.fields import whole
from orsched.model.prices import given_prices
from orsched.model.problem import QUEUES, checked_grid, checked_long_waits

MAX_DAYS = 3_660
MAX_ROOMS = 5_000

TABLE_KINDS = {
    **{kind: kind for kind in ("cases", "rooms", "equipment", "hours", "staff", "settings")},
    **{kind: kind for kind in ("wards", "inpatients", "bays", "nurses")},
    "history": "a case log",
    "rota": "a rota of blocks",
}
"""What `--table` takes, and what a note calls it."""

OF_LOG = "history "
_LOG_FIELDS = tuple(OF_LOG + field for field in LOG_FIELDS)
# `--column` has always taken these as names of the second field.
_ALSO_NAMES = {
    **{"status": "closed", "turnaround": "turnover", "patient": "who", "beds": "bed"},
    "age group": "session type",
}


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
    sheets: list[str]
    tables: dict[str, str | None]
    """The kind of table that a sheet or a file is. None leaves it out."""
    priority_order: list[str] | None
    admit: list[Shift] | None
    discharge: list[Shift] | None
    overtime: int | None
    breaks: DailyBreak | None
    ignore: list[str]
    prices: dict[str, float]
    log_columns: dict[str, str]
    learned_durations: bool
    spread: Spread | None
    risk: float | None
    fill: float | None
    queue: str | None
    targets: dict[str, int]
    """The minutes from listing to the due date, by the hospital's word for a priority."""
    long_waits: tuple[int, ...] | None
    grid: int | None
    level_beds: bool

    @classmethod
    def checked(cls, given: Mapping[str, object]) -> Options:
        def number(name: str, least: int, most: int) -> int | None:
            return whole(given[name], flag_for(name), least, most) if name in given else None

        def text(name: str) -> str | None:
            if not isinstance(value := given.get(name), str | None):
                raise InputError(f"{flag_for(name)} must be text, not {value!r}")
            return value

        def shifts(name: str) -> list[Shift] | None:
            return None if (hours := text(name)) is None else parse_hours(hours, flag_for(name))

        def limit(name: str, example: str) -> float | None:
            return as_limit(given[name], flag_for(name), example) if name in given else None

        if (durations := (text("durations") or "booked").lower()) not in ("booked", "learned"):
            raise InputError(f"--durations must be booked or learned, not {durations!r}")
        columns = _columns(given.get("columns", {}))
        timezone, order = text("timezone"), text("date_order")
        if order not in (None, *DATE_ORDERS):
            raise InputError(f"--date-order must be dmy or mdy, not {order!r}")
        Clock(datetime(2000, 1, 1), timezone)  # Refuses an unknown zone.
        ignore = _texts(given.get("ignore", ()), "ignore")
        for rule in (rule for rule in ignore if rule not in IGNORABLE):
            raise InputError(f"cannot ignore {rule!r}: choose from {', '.join(IGNORABLE)}")
        return cls(
            rooms=number("rooms", 1, MAX_ROOMS),
            hours=shifts("hours"),
            start=_start(given["start"], order) if "start" in given else None,
            days=number("days", 1, MAX_DAYS),
            turnover=number("turnover", 0, DAY),
            timezone=timezone,
            date_order=order,
            columns={field: h for field, h in columns.items() if not field.startswith(OF_LOG)},
            sheets=_texts(given.get("sheets", ()), "sheets"),
            tables=_tables(given.get("tables", {})),
            priority_order=_priority_order(given.get("priority_order")),
            admit=shifts("admit"),
            discharge=shifts("discharge"),
            overtime=number("overtime", 0, DAY),
            breaks=_breaks(text("breaks")),
            ignore=ignore,
            prices=given_prices(given.get("prices")),
            log_columns={f: columns[OF_LOG + f] for f in LOG_FIELDS if OF_LOG + f in columns},
            learned_durations=durations == "learned",
            spread=spread_option(given["spread"]) if "spread" in given else None,
            risk=limit("risk", "0.15 or 15%"),
            fill=limit("fill", "0.85 or 85%"),
            queue=_queue(text("queue")),
            targets=checked_targets(given.get("targets", {})),
            long_waits=_long_waits(given["long_waits"]) if "long_waits" in given else None,
            grid=checked_grid(given["grid"], "--grid") if "grid" in given else None,
            level_beds=_switch(given.get("level_beds", False), "--level-beds"),
        )


def flag_for(option: str) -> str:
    return "--" + (option[:-1] if option in ("columns", "sheets", "tables") else option).replace(
        "_", "-"
    )


def _texts(given: object, name: str) -> list[str]:
    texts = [given] if isinstance(given, str) else given
    if not isinstance(texts, Sequence) or not all(isinstance(t, str | int) for t in texts):
        raise InputError(f"{name} must be a text or a list of texts, not {given!r}")
    return [str(text).strip() for text in texts]


def _switch(given: object, flag: str) -> bool:
    said = as_yes(given) if isinstance(given, str | int) else None
    if said is None:
        raise InputError(f"{flag} must be yes or no, not {given!r}")
    return said


def _queue(given: str | None) -> str | None:
    queue = given and given.strip().lower().removeprefix("by ")
    if queue not in (None, *QUEUES):
        raise InputError(f"--queue must be need, priority or cost, not {given!r}")
    return queue


def _breaks(given: str | None) -> DailyBreak | None:
    try:
        return None if given is None else as_break(given)
    except InputError as error:
        raise InputError(f"--breaks: {error}") from None


def _long_waits(given: object) -> tuple[int, ...]:
    if isinstance(given, str):
        parts = re.split(r"(?:[,; ]|and|weeks?)+", given.lower())
        if not any(parts) or not all(part.isdecimal() for part in parts if part):
            raise InputError(f'--long-waits takes numbers of weeks, like "18, 52", not "{given}"')
        given = [int(part[:9]) for part in parts if part]
    return checked_long_waits([given] if isinstance(given, int) else given)


def _tables(given: object) -> dict[str, str | None]:
    if not isinstance(given, Mapping):
        raise InputError(f'tables must be a dict such as {{"Sheet1": "cases"}}, not {given!r}')
    kinds = {str(name): str(kind).strip().lower() for name, kind in given.items()}
    for kind in kinds.values():
        if kind not in (*TABLE_KINDS, "none"):
            choices = ", ".join(TABLE_KINDS)
            raise InputError(f'--table: "{kind}" is no kind of table: use {choices} or none')
    return {name: None if kind == "none" else kind.title() for name, kind in kinds.items()}


def _priority_order(given: object) -> list[str] | None:
    if given is None:
        return None
    order = _texts(re.split("[,;>]", given) if isinstance(given, str) else given, "priority_order")
    if len(order) == 1 and order[0].lower().replace(" ", "-") in ("high-first", "low-first"):
        return [order[0].lower().replace(" ", "-")]
    values = [value.strip().casefold() for level in order for value in level.split("=")]
    if len(order) < 2 or not all(values) or len(set(values)) < len(values):
        raise InputError(
            "--priority-order takes high-first, low-first, or each value once from the most "
            f'urgent, like "Red, Amber = Yellow, Green", not {given!r}'
        )
    return order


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
        spelled = [field for field in (*FIELDS, *_LOG_FIELDS) if words(field) == words(str(name))]
        synonyms = [found.field for table in SYNONYMS if (found := match(str(name), table))]
        if not spelled and not synonyms:
            fields = _LOG_FIELDS if words(str(name))[:1] == words(OF_LOG) else FIELDS
            raise InputError(f"--column: {name!r} is not a field: choose from {', '.join(fields)}")
        field = (spelled or synonyms)[0]
        columns[field] = "" if header is None else str(header).strip()
        if field in _ALSO_NAMES and columns[field]:
            columns.setdefault(_ALSO_NAMES[field], columns[field])
    return columns
