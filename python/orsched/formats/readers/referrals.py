"""Reads how fast patients join a list: a table of rates, or a log of those who have left it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import cache
from typing import NamedTuple, TypeVar

from orsched.errors import InputError
from orsched.formats.readers.cells import as_datetime, as_number, as_text, quoted
from orsched.formats.readers.grid import Grid, Row, Value
from orsched.formats.readers.planner.columns import CASES, match, words
from orsched.formats.readers.planner.dates import settle_date_order
from orsched.formats.readers.planner.durations import check_units, read_minutes
from orsched.formats.readers.planner.findings import Findings
from orsched.formats.readers.planner.layout import MAX_TITLE_ROWS, headers_in
from orsched.formats.readers.planner.log_headers import log_match
from orsched.formats.readers.planner.names import key, with_guess
from orsched.formats.readers.planner.options import Options
from orsched.formats.readers.planner.people import People
from orsched.formats.readers.planner.sources import Contents, grids_of, is_named_as_log
from orsched.formats.readers.planner.status import is_cancelled
from orsched.formats.readers.planner.table import Column, Record, Table
from orsched.formats.readers.planner.targets import means
from orsched.formats.readers.planner.totals import is_labelled_total
from orsched.model import Problem
from orsched.wording import priority_name

MOST_A_WEEK = 20_000

_Name = TypeVar("_Name", str, int)
_WEEKS = {"week": 1, "weekly": 1, "month": 365 / 84, "monthly": 365 / 84, "year": 365 / 7}
_RATE = re.compile(
    r"(?:(?:new )?(?:referrals?|additions?|arrivals?|patients?|cases?|rate|demand) )?"
    r"(?:per|a|each) (week|month|year)|(weekly|monthly) (?:referrals?|additions?|arrivals?|rate)"
)
# The fields have the names under which the order of their days and months is settled.
_OPERATED, _REMOVED = "date", "until"
_TIME = r"(?: (?:and )?time)?"
_DATES = {
    _OPERATED: re.compile(
        r"(?:(?:actual|case|op|operation|surgery|procedure|treatment) )*date(?: (?:of )?"
        rf"(?:op|operation|surgery|procedure|treatment|operated|treated))?{_TIME}|"
        r"(?:operated|treated) on"
    ),
    _REMOVED: re.compile(
        rf"(?:removal date|date (?:of )?(?:removal|removed)|removed (?:on|date)){_TIME}"
    ),
}
_OTHERS = {
    "listed": re.compile(r"decision to admit|dta(?: date)?|added to (?:wl|(?:the )?waiting list)"),
    "status": re.compile(r"outcome|reason|removal reason|reason (?:for|of) removal"),
}
# Many systems count an operation as one of the reasons for a removal.
_TREATED = re.compile(
    r"(?!.*\b(?:not|no|elsewhere|privat))(?:.*\b)?(?:treated|admitted|operated|done|complete)"
)
_AS_FOR_CASES = ("id", "listed", "specialty", "surgeon", "priority", "procedure", "status")
_NEEDED = (
    'a table of rates needs a column "Referrals per week", and a log needs "Date listed" and '
    '"Operation date"'
)


class Kind(NamedTuple):
    """Some of a list's cases, in the list's own spelling. None stands for any."""

    specialty: str | None = None
    surgeon: str | None = None
    priority: int | None = None


class Rate(NamedTuple):
    kind: Kind
    per_week: float
    place: str


class PastReferral(NamedTuple):
    """A patient who has `left` the list. `minutes` are those that were booked, if the log says."""

    kind: Kind
    listed: date
    left: date
    was_removed: bool
    procedure: str | None
    minutes: int | None


class Referrals(NamedTuple):
    """Either `rates` or a `log`."""

    source: str
    rates: Sequence[Rate] = ()
    log: Sequence[PastReferral] = ()
    warnings: Sequence[str] = ()


class ListNames:
    """Finds the list's own spelling of a name."""

    def __init__(self, problem: Problem) -> None:
        surgeries = problem.surgeries
        self._problem = problem
        self._priorities = sorted({surgery.priority for surgery in surgeries})
        self._specialties = {key(s.specialty): s.specialty for s in surgeries if s.specialty}
        self._surgeons = list(dict.fromkeys(id_ for s in surgeries for id_ in s.possible_surgeons))
        self._people = People(Findings())
        self._people.meet(self._surgeons, None, distinct=True)
        for surgeon in self._surgeons:
            self._people.add(surgeon)

    def specialty(self, text: str) -> str | None:
        """None if the list names no specialties. So it is with surgeons and priorities."""
        if self._specialties and key(text) not in self._specialties:
            raise self._unknown("specialty", text, list(self._specialties.values()))
        return self._specialties.get(key(text))

    def surgeon(self, text: str) -> str | None:
        if not self._surgeons:
            return None
        if len(found := self._people.candidates(text)) != 1:
            raise self._unknown("surgeon", text, self._surgeons)
        return found[0]

    def priority(self, text: str) -> int | None:
        names = self._problem.priority_names
        found = [priority for priority in self._priorities if means(text, priority, names)]
        if not found and (names or self._priorities[1:]):
            known = [priority_name(self._problem, priority) for priority in self._priorities]
            raise self._unknown("priority", text, known)
        return found[0] if found else None

    def owner(self, text: str) -> Kind:
        """A specialty or a surgeon."""
        if key(text) in self._specialties:
            return Kind(specialty=self._specialties[key(text)])
        if len(found := self._people.candidates(text)) == 1:
            return Kind(surgeon=found[0])
        known = [*self._specialties.values(), *self._surgeons]
        raise self._unknown("specialty or surgeon", text, known)

    @staticmethod
    def _unknown(noun: str, text: str, known: Sequence[str]) -> InputError:
        return InputError(f"nobody on the list has the {noun} {with_guess(text, known)}")


def read_referrals(
    contents: Contents,
    problem: Problem,
    date_order: str | None,
    *,
    required: bool = True,
    named_only: bool = False,
) -> Referrals | None:
    """Without `required`, None unless some sheet is a log with its dates of listing.

    `named_only` looks at no sheet but one that is named as a case log.
    """
    findings = Findings()
    grids = grids_of(contents, Options.checked({}), findings, [])
    grids = [grid for grid in grids if is_named_as_log(grid) or not named_only]
    tables = [table for grid in grids if (table := _table(grid, findings))]
    rated = [table for table in tables if "rate" in table.columns and required]
    logs = [table for table in tables if "rate" not in table.columns]
    if not rated and not logs:
        if not required:
            return None
        top = max(grids[0].rows[:MAX_TITLE_ROWS], key=lambda row: row.filled, default=None)
        raise InputError(
            f"{grids[0].place()}: {_NEEDED}; {headers_in(top) if top else 'it is empty'}"
        )
    if rated and logs:
        places = f"{rated[0].grid.place()} has rates, and {logs[0].grid.place()} is a log"
        raise InputError(f"{places}: give one of the two")
    names, source = ListNames(problem), ", ".join(table.grid.place() for table in rated or logs)
    settle_date_order(logs, date_order, findings)
    rates = [rate for table in rated for rate in _rates(table, names)]
    log = [referral for table in logs for referral in _log(table, names, problem)]
    findings.raise_errors()
    if not rates and not log:
        if not required:
            return None
        raise InputError(f"{source}: no row can be used", *findings.warnings())
    return Referrals(source, rates, log, findings.warnings())


def _table(grid: Grid, findings: Findings) -> Table | None:
    for index, row in enumerate(grid.rows[:MAX_TITLE_ROWS]):
        columns = _columns(row)
        if "rate" in columns or ("listed" in columns and _DATES.keys() & columns.keys()):
            table = Table(CASES, grid, row, columns, findings, list(grid.rows[index + 1 :]))
            table.rows = [record.row for record in table if not is_labelled_total(record, ())]
            return table
    return None


def _columns(row: Row) -> dict[str, list[Column]]:
    """For each field, the header that names it best. That of a rate has its weeks as the unit."""
    best: dict[str, tuple[int, Column]] = {}
    for position, header in enumerate(row.cells):
        if not isinstance(header, str):
            continue
        text, field, rank, unit = " ".join(words(header)), None, 0, None
        if rate := _RATE.fullmatch(text):
            field, unit = "rate", _WEEKS[rate[1] or rate[2]]
        elif dated := [name for name, pattern in _DATES.items() if pattern.fullmatch(text)]:
            field, rank = dated[0], text == "date"
        elif other := [name for name, pattern in _OTHERS.items() if pattern.fullmatch(text)]:
            field, rank = other[0], -1 if "reason" in text else 5
        elif (found := match(header, CASES)) and found.field in _AS_FOR_CASES:
            field, rank = found.field, found.rank + ("refer" in text)
        elif (found := log_match(header)) and found.field in ("booked", "length"):
            field, rank, unit = "duration", found.field == "length", found.unit
        if field and (field not in best or rank < best[field][0]):
            best[field] = rank, Column(position, header, unit)
    return {field: [column] for field, (_, column) in best.items()}


def _rates(table: Table, names: ListNames) -> Iterator[Rate]:
    weeks = table.columns["rate"][0].unit or 1

    def per_week(value: Value) -> float:
        if (number := as_number(value)) is None or not 0 <= number <= MOST_A_WEEK * weeks:
            raise InputError(f"{quoted(value)} is not a number of patients")
        return number / weeks

    def named(record: Record, field: str, find: Callable[[str], _Name | None]) -> _Name | None:
        def known(value: Value) -> _Name:
            if (found := find(as_text(value))) is None:
                raise InputError(f"the list does not say each case's {field}: leave this out")
            return found

        return record.get(field, known)

    used = {columns[0].position for columns in table.columns.values()}
    for position, header in enumerate(table.header.cells):
        if header is not None and position not in used:
            table.warn("these columns were not used", quoted(header))
    for record in table:
        kind = Kind(
            named(record, "specialty", names.specialty),
            named(record, "surgeon", names.surgeon),
            named(record, "priority", names.priority),
        )
        if (rate := record.get("rate", per_week)) is not None:
            yield Rate(kind, rate, record.place())
        elif any(kind) and not record.has("rate"):
            record.fail("rate", "the rate is blank: fill it in, or delete the row")


def _log(table: Table, names: ListNames, problem: Problem) -> Iterator[PastReferral]:
    """A log is long and nobody corrects it, so a row that makes no sense is skipped and counted."""
    if _OPERATED not in table.columns and "status" not in table.columns:
        raise InputError(
            f"{table.grid.place()}: the log does not say who was operated on: add a column "
            '"Operation date", or "Removal reason"'
        )
    if "duration" in table.columns:
        check_units(table)

    @cache
    def kind_of(specialty: str | None, surgeon: str | None, priority: str | None) -> Kind:
        return Kind(
            names.specialty(specialty) if specialty else None,
            names.surgeon(surgeon) if surgeon else None,
            names.priority(priority) if priority else None,
        )

    def day(record: Record, field: str) -> date | None:
        return (
            as_datetime(record.raw(field), table.date_order).date() if record.has(field) else None
        )

    def name(record: Record, field: str) -> str | None:
        return as_text(record.raw(field)) if record.has(field) else None

    quiet = Table(CASES, table.grid, table.header, table.columns, Findings())
    counted = {
        (surgery.id, problem.date_of(problem.day_of(surgery.listed)))
        for surgery in problem.surgeries
        if surgery.listed is not None
    }
    for record in table:
        try:
            listed, operated, removed = (day(record, f) for f in ("listed", _OPERATED, _REMOVED))
        except InputError:
            record.warn("rows were not counted, because a date cannot be read")
            continue
        try:
            kind = kind_of(*(name(record, field) for field in Kind._fields))
        except InputError as error:
            record.warn(f"rows were not counted, because {error}")
            continue
        plain = Record(quiet, record.row)
        left, is_off = operated or removed, is_cancelled(plain)
        status = (name(record, "status") or "").lower()
        if left is None or (is_off and not removed and "cancel" in status):
            continue  # Still waiting, so the list has the patient, or a later row does.
        if listed is None or listed > left:
            record.warn("rows were not counted, because they have no earlier date of listing")
            continue
        if id_ := name(record, "id"):
            if (id_, listed) in counted:
                record.warn(
                    "rows were not counted, because the list or an earlier row has the case"
                )
                continue
            counted.add((id_, listed))
        was_removed = is_off if operated else not _TREATED.match(status)
        minutes = read_minutes(plain, "duration")
        yield PastReferral(kind, listed, left, was_removed, name(record, "procedure"), minutes)
