"""Tells a plan that may be replaced from a file that may hold somebody's own work.

In doubt the answer is no, which costs only a backup. No library of a format is loaded.
"""

from __future__ import annotations

import csv
import io
import re
import zipfile
from collections.abc import Sequence

from orsched.formats.guard import unguard
from orsched.formats.readers.stored import SCHEDULE_FORMAT
from orsched.formats.readers.text import is_workbook
from orsched.formats.steps import (
    BAY_COLUMN,
    BROKEN_RULES_COLUMN,
    COLUMNS,
    DETAILS,
    EXCEPTION_COLUMN,
    EXCEPTIONS_SHEET,
    KIND_COLUMN,
    LIST_COLUMNS,
    MANDATORY_COLUMN,
    PLACE_COLUMNS,
    PLAN_SHEET,
    QUEUE_COLUMN,
    START_COLUMN,
    STATE_COLUMN,
    STAY_COLUMNS,
    WARD_COLUMNS,
)
from orsched.formats.writers.personal import shown_titles
from orsched.model.booking import CONFIRMED, OFFERED
from orsched.model.booking_log import CANCELLED, PROPOSED, WAITING

CALENDAR_PRODUCT = "PRODID:-//orsched//orsched//EN"
EDITABLE_COLOUR = "1E6B45"
LETTERS_SHEET, LETTERS_TITLE = "Letters", "Letters from orsched"
_LETTER_START = ("Surgery", "State")
_LETTER_END = (
    *("Procedure", "Surgeon", "Date", "Date ISO", "Arrival date", "Arrival time", "Arrival ISO"),
    *("Reply by", "Reply by ISO", "Change", "Old date", "Old date ISO"),
)
_SHEETS = {
    *("Summary", "Changes", "Rooms", "Surgeons", "Unscheduled", "Late", "Utilisation"),
    *("Cost", "Cost items", "Lists", "Queue", "Wards", "Bays", "Nurses", PLAN_SHEET),
    *(EXCEPTIONS_SHEET, "On the day", "History"),
}
_HEADERS = {
    *(*COLUMNS, *DETAILS, *STAY_COLUMNS, *LIST_COLUMNS, *PLACE_COLUMNS),
    *(*WARD_COLUMNS, BAY_COLUMN, MANDATORY_COLUMN, KIND_COLUMN, STATE_COLUMN),
    *(BROKEN_RULES_COLUMN, EXCEPTION_COLUMN, QUEUE_COLUMN, START_COLUMN),
}
_STATES = (WAITING, PROPOSED, OFFERED, CONFIRMED, CANCELLED)
_STORED = re.compile(rb'\s*\{\s*"format":\s*"%b"' % SCHEDULE_FORMAT.encode())
# As it is written: a line for each patient and each nurse, and no other key.
_SOLUTION = re.compile(
    rb'\{\n  "patients": \[(\n    \{"id": .*)*\s*\],\n  "nurses": \[(\n    \{"id": .*)*\s*\]\n\}\n'
)
_OUR_MESSAGE = re.compile(rb"MSH(\|[^|]*){7}\|SIU\^S\d\d\^SIU_S12\|[0-9a-f]{20}\|")
_BUNDLE = b'{\n "resourceType": "Bundle",\n "type": "transaction"'
EVENT_START = (
    rb"^BEGIN:VEVENT\r?\nSUMMARY:(?:(?:Cancelled|Proposed|Offered|On no list): )?(?=Surgery )"
)
_OUR_EVENT = re.compile(EVENT_START, re.MULTILINE)
_CHART_OR_LISTS = (
    *(b'type="application/json" id="plan">', b'<section id="day-lists">'),
    b'<main id="theatre-lists">',
)
_LARGEST_PART = 2**20


def letter_headers(shown: Sequence[str]) -> list[str]:
    return [*_LETTER_START, *shown_titles(shown, (*_LETTER_START, *_LETTER_END)), *_LETTER_END]


def is_our_calendar(data: bytes) -> bool:
    return data.startswith(b"BEGIN:VCALENDAR") and CALENDAR_PRODUCT.encode() in data[:200]


def is_only_a_plan(data: bytes, shown: Sequence[str] = ()) -> bool:
    """Whether `data` is a plan in any of the formats, with nothing added to it.

    A table for letters may have the `shown` columns. Any other could be a clerk's own.
    """
    if is_workbook(data):
        return _is_unedited_workbook(data)
    if data.startswith(b"BEGIN:VCALENDAR"):
        events = len(_OUR_EVENT.findall(data))
        others = len(re.findall(rb"^BEGIN:(?!VTIMEZONE|STANDARD)", data, re.MULTILINE)) - events
        return is_our_calendar(data) and others == 1
    if data.startswith(b"<!doctype html>"):
        has_title = b"<title>Surgery plan" in data or b"<title>Theatre lists" in data
        return has_title and any(part in data for part in _CHART_OR_LISTS)
    if data.startswith(b"MSH|"):
        return all(_OUR_MESSAGE.match(line) for line in data.split(b"\n") if line)
    if data.startswith(_BUNDLE):
        return data.count(b'"fullUrl"') == data.count(b'"url": "Appointment?identifier=')
    return bool(_STORED.match(data) or _SOLUTION.fullmatch(data)) or _is_our_table(data, shown)


def _is_unedited_workbook(data: bytes) -> bool:
    """A note may stand in any cell, so a workbook that anybody has saved again does not count."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            book, styles, program, dates = (
                archive.open(f"{part}.xml").read(_LARGEST_PART).decode()
                for part in ("xl/workbook", "xl/styles", "docProps/app", "docProps/core")
            )
    except Exception:  # A damaged archive fails in any way that zip can.
        return False
    sheets = set(re.findall(r'<sheet name="([^"]*)"', book))
    created_and_modified = re.findall(r'W3CDTF">([^<]+)', dates)
    is_plan = {"Summary", PLAN_SHEET} <= sheets <= _SHEETS and EDITABLE_COLOUR in styles
    return (
        (is_plan or (sheets == {LETTERS_SHEET} and f"<dc:title>{LETTERS_TITLE}<" in dates))
        and len(sheets) == book.count("<sheet ")
        and "<AppVersion>12.0000<" in program  # What XlsxWriter calls itself.
        and len(set(created_and_modified)) == 1
    )


def _is_our_table(data: bytes, shown: Sequence[str]) -> bool:
    """Rows may have been edited, but a column or a line of the planner's own counts."""
    delimiter = re.search(rb"[,;\t]", data[:20])
    if delimiter is None:
        return False
    text = io.TextIOWrapper(io.BytesIO(data), "utf-8-sig", "replace", newline="")
    rows = csv.reader(text, delimiter=delimiter[0].decode())
    try:
        header = next(rows)
        own = [unguard(title) for title in header]
        if set(COLUMNS) <= set(header) <= _HEADERS:
            step, width = header.index("step"), len(header)
            return all(len(row) == width and row[step].isdigit() for row in rows if any(row))
        return set(letter_headers(())) <= set(own) <= set(letter_headers(shown)) and all(
            len(row) == len(header) and row[1] in _STATES for row in rows if any(row)
        )
    except csv.Error:
        return False
