"""A plan in a CSV file or a worksheet."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import date, datetime
from functools import cache, partial
from typing import Any

from orsched.errors import InputError
from orsched.formats.readers import cells
from orsched.formats.readers.grid import Grid, Row, Value
from orsched.formats.readers.plan_ids import Ids
from orsched.formats.readers.plan_people import ChosenPeople
from orsched.formats.readers.plan_rows import PlanRows
from orsched.formats.readers.tables import read_grids
from orsched.formats.steps import (
    BAY_COLUMN,
    CHOICE_COLUMNS,
    COLUMNS,
    EXCEPTION_COLUMN,
    PLAN_SHEET,
    QUEUE_COLUMN,
    START_COLUMN,
    START_WORD,
)
from orsched.model import MAX_MINUTE, Clock, Placement, Problem, Surgery
from orsched.model.problem import BY_PRIORITY, QUEUES
from orsched.model.surgery import MAX_STEPS

# Swapping day and month moves a date by 27 days at least, so only one reading can be this near.
_NEAR_DAYS = 27
_TITLE_ROWS = 20


class PlanTable:
    """The rows under the headers `surgery`, `step`, `room`, `start` and `end`, in any order."""

    def __init__(self, data: bytes, source: str) -> None:
        self._grid, header = _find(read_grids(data, source, prefer=PLAN_SHEET), source)
        names = _names(header)
        self._header, self._names = header.number, names
        self._refuse_namesakes(COLUMNS)
        known = (*COLUMNS, *CHOICE_COLUMNS, BAY_COLUMN, QUEUE_COLUMN, START_COLUMN)
        self._columns = {name: names.index(name) for name in known if name in names}
        self._rows = [
            row
            for row in self._grid.rows
            if row.number > header.number
            and any(row.at(self._columns[name]) is not None for name in COLUMNS)
        ]

    def recorded_start(self) -> date | None:
        days = []
        for cell in set(self._cells(START_COLUMN)):
            if isinstance(cell, str) and cell.startswith(START_WORD):
                with suppress(ValueError):
                    days.append(date.fromisoformat(cell.removeprefix(START_WORD).strip()))
        return min(days, default=None)

    def recorded_queue(self) -> str | None:
        """A table with a start but no queue was written when there was only that by priority."""
        if QUEUE_COLUMN not in self._columns:
            return BY_PRIORITY if self.recorded_start() else None
        said = {cells.as_text(cell).lower() for cell in self._cells(QUEUE_COLUMN)}
        queues = [queue for queue in QUEUES if f"by {queue}" in said]
        if len(queues) > 1:
            place = self._grid.place(self._header, self._columns[QUEUE_COLUMN])
            raise InputError(
                f'{place}: some rows say "by {queues[0]}" and some "by {queues[1]}": keep one'
            )
        return next(iter(queues), None)

    def has_exceptions(self) -> bool:
        """Whether it is worth looking for their sheet."""
        return EXCEPTION_COLUMN in self._names

    def first_day(self, date_order: str | None) -> date | None:
        """None if the times are minutes, or cannot be read: `placements` will say why."""
        starts = set(self._cells("start"))
        with suppress(InputError):
            if not all(isinstance(cells.as_number(cell), int | float) for cell in starts):
                order = date_order or self._date_order(None)
                return min(cells.as_datetime(cell, order).date() for cell in starts)
        return None

    def placements(self, problem: Problem, strict: bool, date_order: str | None) -> list[Placement]:
        from_csv = self._grid.sheet is None
        read_time: Callable[[Value], int] = as_minute
        if problem.clock is not None:
            order = date_order or self._date_order(problem.clock.start.date())
            read_time = cache(partial(dated_minute, problem.clock, order))
        readers: dict[str, Callable[[Value], Any]] = {
            "surgery": Ids(problem.surgery_by_id, self._cells("surgery"), from_csv=from_csv),
            "step": partial(cells.as_whole, least=0, most=MAX_STEPS - 1),
            "room": Ids(problem.room_by_id, self._cells("room"), from_csv=from_csv),
            "start": read_time,
            "end": read_time,
        }
        people, rows = ChosenPeople(problem, from_csv=from_csv), PlanRows(problem, strict)
        choices: dict[str, Callable[[Surgery, int, Value], object]] = {}
        if any(surgery.has_choices for surgery in problem.surgeries):
            choices |= {"surgeon": people.surgeon, "staff": people.staff}
        if any(ward.bays for ward in problem.wards):
            choices[BAY_COLUMN] = _bay_reader(problem, from_csv)
        self._refuse_namesakes(choices)
        for row in self._rows:
            fields = {}
            for name, read in readers.items():
                column = self._columns[name]
                try:
                    if row.at(column) is None:
                        raise InputError(f"the {name} is blank: fill it in, or delete the row")
                    fields[name] = read(row.at(column))
                except InputError as error:
                    rows.refuse(self._grid.place(row.number, column), str(error))
            if len(fields) < len(readers):
                continue
            surgery = problem.surgery_by_id.get(fields["surgery"])
            for name, choose in choices.items():
                if name in self._columns and surgery:
                    try:
                        fields[name] = choose(surgery, fields["step"], row.at(self._columns[name]))
                    except InputError as error:
                        rows.refuse(self._grid.place(row.number, self._columns[name]), str(error))
            rows.add(Placement(**fields), self._grid.place(), f"row {row.number}")
        return rows.finish()

    def _refuse_namesakes(self, columns: Iterable[str]) -> None:
        for name in columns:
            if self._names.count(name) > 1:
                place = self._grid.place(self._header)
                raise InputError(f'{place}: two columns are called "{name}": rename one')

    def _cells(self, *names: str) -> Iterator[Value]:
        columns = [self._columns[name] for name in names if name in self._columns]
        return (row.at(column) for row in self._rows for column in columns)

    def _date_order(self, problem_start: date | None) -> str | None:
        """The order that the dates prove, or the only one that puts all near the plan's start."""
        times = [cell for cell in dict.fromkeys(self._cells("start", "end")) if type(cell) is str]
        if proved := next(filter(None, map(cells.date_order_of, times)), None):
            return proved
        unclear = list(filter(cells.is_ambiguous_date, times))
        start = self.recorded_start() or problem_start
        if not unclear or start is None:
            return None
        return next((o for o in cells.DATE_ORDERS if _near(unclear, o, start)), None)


def _bay_reader(problem: Problem, from_csv: bool) -> Callable[[Surgery, int, Value], str | None]:
    """A bay that the ward lacks is kept as it is written, for the checker to report."""
    ids = {w.id: Ids([bay.id for bay in w.bays], (), from_csv=from_csv) for w in problem.wards}

    def bay(surgery: Surgery, step: int, cell: Value) -> str | None:
        stay = problem.bay_stay(surgery)
        if cell is None or stay is None or step not in surgery.operations:
            return None
        return ids[stay[0].ward](cell)

    return bay


def _find(grids: list[Grid], source: str) -> tuple[Grid, Row]:
    """The only sheet with the headers."""
    tops = [(grid, row) for grid in grids for row in grid.rows[:_TITLE_ROWS]]
    found = [(grid, row) for grid, row in tops if set(COLUMNS) <= set(_names(row))]
    if found and any(grid is not found[0][0] for grid, _ in found):
        raise InputError(f'{source}: several sheets hold a plan: call the right one "{PLAN_SHEET}"')
    if found:
        return found[0]
    wanted = f"a plan has the columns {', '.join(COLUMNS)}"
    if not tops:
        raise InputError(f"{source} has no rows: {wanted}")
    grid, row = max(tops, key=lambda top: len(set(COLUMNS) & set(_names(top[1]))))
    missing = ", ".join(name for name in COLUMNS if name not in _names(row))
    raise InputError(f"{grid.place(row.number)}: {wanted}; this lacks {missing}")


def _names(row: Row) -> list[str]:
    names = (cell if isinstance(cell, str) else "" for cell in row.cells)
    # A program that opens UTF-8 as a Western code page keeps its byte-order mark as letters.
    return [name.removeprefix("\xef\xbb\xbf").casefold() for name in names]


def _near(times: list[str], order: str, start: date) -> bool:
    for text in times:
        with suppress(InputError):  # Reported later, with its place.
            if not 0 <= (cells.as_datetime(text, order).date() - start).days < _NEAR_DAYS:
                return False
    return True


def as_minute(cell: Value) -> int:
    number = cells.as_number(cell)
    if number is None or number != int(number):
        raise InputError(
            f"{cells.quoted(cell)} is not a whole number of minutes, "
            "as the times of an input without dates are"
        )
    return _within_reach(int(number), cell)


def dated_minute(clock: Clock, order: str | None, cell: Value) -> int:
    moment = cells.as_datetime(cell, order)
    try:
        minute = _within_reach(clock.to_minute(moment), cell)
    except OverflowError:
        raise InputError(f"{cells.quoted(cell)} is not a date that a plan can have") from None
    if moment.tzinfo is None:
        _require_one_meaning(clock, moment, minute)
    return minute


def _within_reach(minute: int, cell: Value) -> int:
    if abs(minute) > 2 * MAX_MINUTE:
        raise InputError(f"{cells.quoted(cell)} is decades from the start of the plan")
    return minute


def _require_one_meaning(clock: Clock, moment: datetime, minute: int) -> None:
    other = clock.to_minute(moment.replace(fold=1))
    written = moment.isoformat(" ", "minutes")
    if clock.to_datetime(minute) != moment:
        raise InputError(f"there is no {written} in {clock.timezone}: the clocks go forward")
    if other > minute:
        raise InputError(
            f"{written} happens twice in {clock.timezone}, as the clocks go back: "
            f"write {clock.format(minute)} or {clock.format(other)}"
        )
