"""The workbook's sheets of exceptions, of what happened on the day, and of the plan's history."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from orsched.checker import exceptions
from orsched.formats.steps import AGREED, EXCEPTION_COLUMNS, EXCEPTIONS_SHEET, FORCED, exact_place
from orsched.formats.writers.lists import DATE_AND_TIME, TimeCells
from orsched.formats.writers.sheets import Sheet, Time, Value
from orsched.model import Schedule
from orsched.report.day import edits_text, operation_of


class HistoryRow(NamedTuple):
    time: datetime
    author: str
    change: str
    details: str


def day_sheets(schedule: Schedule, times: TimeCells, history: Sequence[HistoryRow]) -> list[Sheet]:
    """Only those that have rows."""
    changes: list[list[Value]] = [
        [Time(own.time, DATE_AND_TIME), own.author, own.change, line]
        for own in history
        for line in own.details.split("\n")
    ]
    headers = ("Surgery", "Must start by", "Start", "In the room", "Out of the room", "Edited")
    note = "orsched check and reschedule read this sheet. To end an exception, delete its rows."
    sheets = (
        Sheet(
            EXCEPTIONS_SHEET, EXCEPTION_COLUMNS, [(None, [*_exceptions(schedule)])], note, widest=50
        ),
        Sheet("On the day", headers, [(None, [*_on_the_day(schedule, times)])], widest=50),
        Sheet("History", ("When", "By", "Change", "Affected"), [(None, changes)], widest=70),
    )
    return [sheet for sheet in sheets if sheet.rows]


def _exceptions(schedule: Schedule) -> Iterator[list[Value]]:
    messages = {own: violation.message for violation, own in exceptions(schedule)}
    for number, (own, message) in enumerate(messages.items(), 1):
        about: list[Value] = [str(message), own.reason, FORCED if own.forced else AGREED]
        about += [own.rule, own.resource, f"{own.excess:.12g}" if own.excess else None]
        yield from ([number, id_, exact_place(schedule, id_), *about] for id_ in own.surgeries)


def _on_the_day(schedule: Schedule, times: TimeCells) -> Iterator[list[Value]]:
    problem = schedule.problem
    for surgery in problem.surgeries:
        id_, edits = surgery.id, edits_text(problem, surgery.id)
        if edits or surgery.start_by is not None or id_ in problem.recorded:
            start = operation_of(schedule, id_).start if id_ in schedule.by_surgery else None
            minutes = (surgery.start_by, start, *problem.recorded.get(id_, (None, None)))
            yield [id_, *(None if own is None else times.at(own) for own in minutes), edits]
