"""The rota of blocks as hospitals draw it: theatres by weekdays, with their owners in the cells.

Each cell becomes a row of hours. Its room, days and half of the day are what the labels to its left
and above it say, so the theatres may as well run across and the days down. Where the rows are
surgeons or specialties, the cells name the theatres.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from orsched.errors import InputError
from orsched.formats.readers.grid import Row, Value, column_letters
from orsched.formats.readers.planner.columns import CASES, HOURS, match
from orsched.formats.readers.planner.findings import UNUSED
from orsched.formats.readers.planner.names import is_theatre
from orsched.formats.readers.planner.open_minutes import are_open_minutes
from orsched.formats.readers.planner.periods import WEEK_FIELDS
from orsched.formats.readers.planner.recurrence import names_weeks
from orsched.formats.readers.planner.rota_cells import (
    Labels,
    RotaSession,
    are_days,
    label_text,
    read_label,
    read_sessions,
    with_english_weekdays,
)
from orsched.formats.readers.planner.table import Column, Record, Table, as_yes, is_blank
from orsched.formats.readers.planner.week import SESSION
from orsched.messages import placed

_FIELDS = ("room", "who", "weekdays", "session", "reserved", "closed", *WEEK_FIELDS)
_IN_MINUTES = ("room", "who", "weekdays", "open minutes", *WEEK_FIELDS)
_DOWN = ("room", "weekdays", "reserved")
"""What the rows of a rota can be."""


@dataclass(eq=False)
class RotaHours(Table):
    """The last cell of each row is the column in which the rota has it."""

    def place(self, row: Row | None, column: Column | None) -> str:
        if row is None:
            return self.grid.place()
        return self.grid.place(row.number, int(str(row.cells[-1])))


def rota_columns(
    header: Row, below: Sequence[Row], *, certain: bool
) -> dict[str, list[Column]] | None:
    """If `header` opens a rota, the columns of its sessions and of their labels."""
    header = with_english_weekdays(header)
    columns = [Column(n, label_text(cell), None) for n, cell in enumerate(header.cells)]
    if any((found := match(c.header, CASES)) and found.field == "duration" for c in columns):
        return None
    plain = [column for column in columns if not match(column.header, HOURS)]
    days = [c for c in plain if "weekdays" in read_label(header.at(c.position))]
    days = days if are_days(days) else []
    across = days or [column for column in plain if is_theatre(column.header)]
    if not across or not across[0].position:
        return None
    left = columns[: across[0].position]
    if days and not certain and len(days) < (header.filled - len(left)) / 2:
        return None
    found_down = []
    for column in left:
        cells = [cell for row in below if (cell := row.at(column.position)) is not None]
        named = (found := match(column.header, HOURS)) and found.field
        if not days:
            dated = any("weekdays" in read_label(cell) for cell in cells)
            down = "weekdays" if dated else None
        elif named == "room" or any(is_theatre(label_text(cell)) for cell in cells):
            down = "room"
        else:
            down = "reserved" if named in ("surgeon", "specialty", "who") else None
        if down and (len(across) > 1 or named in ("room", "weekdays")):
            found_down.append((_DOWN.index(down), down, column))
        elif certain and cells:
            found_down.append((len(_DOWN), "room" if days else "weekdays", column))
    if not found_down:
        return None
    _, down, column = min(found_down)
    return {down: [column], "sessions": across, "labels": [c for c in left if c != column]}


def as_hours(rota: Table) -> Table:
    cells = list(_cells(rota))
    has_sessions = any("session" in labels for *_, labels in cells)
    in_minutes = not has_sessions and are_open_minutes(value for *_, value, _ in cells)
    known = _IN_MINUTES if in_minutes else _FIELDS
    columns = {field: [Column(n, field.title(), None)] for n, field in enumerate(known)}
    table = RotaHours(HOURS, rota.grid, rota.header, columns, rota.findings)
    table.date_order, table.remarks = rota.date_order, rota.remarks
    texts = {label_text(value) for *_, value, _ in cells}
    only_ticks = all(as_yes(text) is not None or SESSION.fullmatch(text) for text in texts)
    seen: dict[tuple[str, ...], int] = {}
    for number, position, value, labels in cells:
        subject = labels.get("reserved" if "reserved" in rota.columns else "room")
        when = map(labels.get, ("weekdays", "session", *WEEK_FIELDS))
        slot = tuple(map(label_text, (subject, *when)))
        try:
            if not all(slot[:2]):
                raise InputError("this cell has no theatre or no day: label it")
            if (first := seen.setdefault(slot, number)) != number and "room" in labels:
                rota.findings.fail(
                    rota.grid.place(number),
                    f"row {first} has the same sessions",
                    'for weeks that differ, add a column "Week", or head the columns with dates; '
                    "write a specialty and a surgeon in one cell",
                )
                continue
            if in_minutes:
                who = None if "room" in labels else labels["reserved"]
                fields = labels | {"who": who, "open minutes": value}
                table.rows.append(Row(number, (*map(fields.get, known), position)))
                continue
            for session in read_sessions(value, labels, cross_opens=only_ticks):
                fields = _row_of_hours(session, labels)
                table.rows.append(Row(number, (*map(fields.get, _FIELDS), position)))
                if session.closed and label_text(value).lower() == "x":
                    rota.warn(
                        "an X among names was read as closed",
                        column_letters(position) + str(number),
                    )
        except InputError as error:
            rota.findings.errors.append(
                placed(rota.grid.place(number, position), error.messages[0])
            )
    return table


def _row_of_hours(session: RotaSession, labels: Labels) -> Labels:
    fields = labels | {"session": session.when, "closed": session.closed}
    if session.weeks:
        if labels.get("week of cycle"):
            raise InputError("both this cell and its row name weeks: keep one")
        fields["week of cycle"] = session.weeks
    if "room" in labels:
        owner = None if session.closed else session.text or labels.get("reserved")
        return fields | {"reserved": owner}
    if session.text is None:  # With no theatre, these are somebody's own hours.
        return fields | {"who": labels["reserved"], "reserved": None}
    text = label_text(session.text)
    if not (text.isdigit() or is_theatre(text)):
        raise InputError(f'"{text}" is no theatre: write one like "Theatre 1", or clear the cell')
    return fields | {"room": text}


def _cells(rota: Table) -> Iterator[tuple[int, int, Value, Labels]]:
    """The row, column and value of each cell that is not blank, with its labels."""
    down = next(noun for noun in _DOWN if noun in rota.columns)
    rows, first = [_unmerged(rota, row) for row in rota.rows], rota.columns["sessions"][0].position
    halves = Row(0, ())
    if rows and (cells := [label_text(cell) for cell in rows[0].cells[first:] if cell]):
        named = match(label_text(label := rows[0].at(rota.columns[down][0].position)), HOURS)
        if all(map(SESSION.fullmatch, cells)) and (label is None or named):
            halves, *rows = rows
    above = _labels_above(rota, halves, "room" if down == "weekdays" else "weekdays")
    kept: Value = None
    weeks: Labels = {"week of cycle": rota.week}
    for row in rows:
        if row.filled == 1 and names_weeks(title := label_text(row.cells[-1])):
            weeks = {"week of cycle": title}
            continue
        # One label may stand for the rows of AM and PM.
        kept = row.at(rota.columns[down][0].position) or kept
        further = _further_labels(Record(rota, row))
        weeks = {field: further[field] for field in WEEK_FIELDS if field in further} or weeks
        left = read_label(kept, down) | weeks | further
        for position, labels in above.items():
            if not is_blank(row.at(position)):
                yield row.number, position, row.at(position), left | labels


def _unmerged(rota: Table, row: Row) -> Row:
    """A list that takes all day is drawn as one cell over AM and PM."""
    cells, first = list(row.cells), rota.columns["sessions"][0].position
    for top, left, bottom, right in rota.grid.merged:
        if top <= row.number <= bottom and left >= first:
            right = min(right, len(rota.header.cells))
            cells += [None] * (right + 1 - len(cells))
            cells[left : right + 1] = [row.at(left)] * (right + 1 - left)
    return row._replace(cells=tuple(cells))


def _labels_above(rota: Table, halves: Row, noun: str) -> dict[int, Labels]:
    known = {column.position: column.header for column in rota.columns["sessions"]}
    width = max(len(row.cells) for row in (rota.header, *rota.rows))
    above: dict[int, Labels] = {}
    for position in range(min(known), width):
        header, half = rota.header.at(position), halves.at(position)
        if position in known:
            above[position] = read_label(
                known[position] if isinstance(header, str) else header, noun
            )
        elif header is None and half is not None and position - 1 in above:
            above[position] = above[position - 1].copy()  # Its day stands over AM and PM.
        elif any(row.at(position) is not None for row in rota.rows):
            _leave_out(rota, Column(position, label_text(header), None))
        if position in above and half is not None:
            above[position]["session"] = half
    return above


def _further_labels(record: Record) -> Labels:
    labels, times = Labels(), {}
    for column in record.table.columns["labels"]:
        value, found = record.row.at(column.position), match(column.header, HOURS)
        if value is None:
            continue
        if SESSION.fullmatch(label_text(value)):
            labels["session"] = value
        elif found and found.field in WEEK_FIELDS:
            labels[found.field] = value
        elif names_weeks(label_text(value)):
            labels["week of cycle"] = value
        elif found and found.field in ("start", "end"):
            times[found.field] = label_text(value)
        elif found and found.field in ("specialty", "surgeon") and "room" in record.table.columns:
            labels["reserved"] = value
        else:
            _leave_out(record.table, column)
    if times:
        labels["session"] = f"{times.get('start', '')}-{times.get('end', '')}"
    return labels


def _leave_out(rota: Table, column: Column) -> None:
    name = f'"{column.header}"' if column.header else f"column {column_letters(column.position)}"
    if re.match("note|comment|remark|total", column.header, re.IGNORECASE):
        rota.findings.note(UNUSED, f"{name} in {rota.grid.place()}")
    else:
        rota.warn("these columns of the rota were not used", name)
