"""Tells a plan that may be replaced from a file that may hold somebody's own work.

In doubt the answer is no, which costs only a backup. No library of a format is loaded.
"""

from __future__ import annotations

import csv
import io
import re
import zipfile

from orsched.formats.readers.stored import SCHEDULE_FORMAT
from orsched.formats.readers.text import is_workbook
from orsched.formats.steps import (
    BAY_COLUMN,
    BROKEN_RULES_COLUMN,
    COLUMNS,
    DETAILS,
    KIND_COLUMN,
    LIST_COLUMNS,
    MANDATORY_COLUMN,
    PLACE_COLUMNS,
    PLAN_SHEET,
    QUEUE_COLUMN,
    START_COLUMN,
    STAY_COLUMNS,
    WARD_COLUMNS,
)

CALENDAR_PRODUCT = "PRODID:-//orsched//orsched//EN"
EDITABLE_COLOUR = "1E6B45"
_SHEETS = {
    *("Summary", "Changes", "Rooms", "Surgeons", "Unscheduled", "Late", "Utilisation"),
    *("Cost", "Cost items", "Lists", "Queue", "Wards", "Bays", "Nurses", PLAN_SHEET),
}
_HEADERS = {
    *(*COLUMNS, *DETAILS, *STAY_COLUMNS, *LIST_COLUMNS, *PLACE_COLUMNS),
    *(*WARD_COLUMNS, BAY_COLUMN, MANDATORY_COLUMN, KIND_COLUMN),
    *(BROKEN_RULES_COLUMN, QUEUE_COLUMN, START_COLUMN),
}
_STORED = re.compile(rb'\s*\{\s*"format":\s*"%b"' % SCHEDULE_FORMAT.encode())
# As it is written: a line for each patient and each nurse, and no other key.
_SOLUTION = re.compile(
    rb'\{\n  "patients": \[(\n    \{"id": .*)*\s*\],\n  "nurses": \[(\n    \{"id": .*)*\s*\]\n\}\n'
)
_OUR_EVENT = re.compile(rb"^BEGIN:VEVENT\r?\nSUMMARY:(?:Cancelled: )?Surgery ", re.MULTILINE)
_CHART_OR_LISTS = (b'type="application/json" id="plan">', b'<section id="day-lists">')
_LARGEST_PART = 2**20


def is_only_a_plan(data: bytes) -> bool:
    """Whether `data` is a plan in any of the formats, with nothing added to it."""
    if is_workbook(data):
        return _is_unedited_workbook(data)
    if data.startswith(b"BEGIN:VCALENDAR"):
        events = len(_OUR_EVENT.findall(data))
        others = len(re.findall(rb"^BEGIN:(?!VTIMEZONE|STANDARD)", data, re.MULTILINE)) - events
        return CALENDAR_PRODUCT.encode() in data[:200] and others == 1
    if data.startswith(b"<!doctype html>"):
        return b"<title>Surgery plan" in data and any(part in data for part in _CHART_OR_LISTS)
    return bool(_STORED.match(data) or _SOLUTION.fullmatch(data)) or _is_table_of_steps(data)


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
    return (
        {"Summary", PLAN_SHEET} <= sheets <= _SHEETS
        and len(sheets) == book.count("<sheet ")
        and EDITABLE_COLOUR in styles
        and "<AppVersion>12.0000<" in program  # What XlsxWriter calls itself.
        and len(set(created_and_modified)) == 1
    )


def _is_table_of_steps(data: bytes) -> bool:
    """Rows may have been edited, but a column or a line of the planner's own counts."""
    delimiter = re.search(rb"[,;\t]", data[:20])
    if delimiter is None:
        return False
    text = io.TextIOWrapper(io.BytesIO(data), "utf-8-sig", "replace", newline="")
    rows = csv.reader(text, delimiter=delimiter[0].decode())
    try:
        header = next(rows)
        if not set(COLUMNS) <= set(header) <= _HEADERS:
            return False
        step, width = header.index("step"), len(header)
        return all(len(row) == width and row[step].isdigit() for row in rows if any(row))
    except csv.Error:
        return False
