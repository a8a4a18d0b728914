"""Rows in a table that are no part of it: totals, remarks, and what stands beside it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import count

from orsched.errors import InputError
from orsched.formats.readers import languages
from orsched.formats.readers.cells import as_minutes
from orsched.formats.readers.grid import Row
from orsched.formats.readers.languages import unaccented
from orsched.formats.readers.planner.columns import CASES, words
from orsched.formats.readers.planner.findings import UNUSED
from orsched.formats.readers.planner.table import Record, Table
from orsched.formats.readers.planner.week import as_weekdays

_TOTAL = re.compile(rf"\b{languages.pattern('total')}\b")
_COUNT = re.compile(r"\d+ (cases|patients|operations|procedures)", re.IGNORECASE)
_A_WORD = re.compile("[a-zA-Z]{4}")
_BREAK = re.compile(
    r"(lunch|tea|coffee)( break)?|break|(team )?(de-?)?brief(ing)?|huddle|cleaning|set-? ?up", re.I
)
_OF_WHAT = {
    *("minute", "min", "hour", "time", "duration", "case", "operation", "list", "day", "daily"),
    *("week", "weekly", "month", "session", "theatre", "room", "or", "all", "the", "this", "am"),
    *("pm", "booked", "planned", "operating", "surgeon", "general", "geral", "running", "in"),
}
_AN_OPERATION = re.compile(
    r"(ectom|otom|ostom|plast|scop)(y|ie|ia)|replace|repair|revision|excision|resection|pro(s)?th?es"
    r"|\b(hip|knee|shoulder|ankle|elbow|joint|thr|tkr|cadera|rodilla|hanche|genou|anca|joelho)\b"
)


def drop_side_notes(table: Table) -> int:
    """Drops the rows that have cells only beside the table. Returns the table's width."""
    last = max(column.position for found in table.columns.values() for column in found)
    filled = {
        n for row in table.rows for n, c in enumerate(row.cells[last:], last) if c is not None
    }
    width = next(n for n in count(last + 1) if n not in filled and table.header.at(n) is None)
    headed = [n for n, cell in enumerate(table.header.cells[:width]) if cell is not None]
    # In a workbook, no row is shifted by a stray comma, so a cell without a header is a remark.
    left, right = (0, width) if table.grid.delimiter else (headed[0], headed[-1] + 1)
    kept = []
    for record in table:
        if any(cell is not None for cell in record.row.cells[left:right]):
            kept.append(record.row)
        else:
            record.note(UNUSED, "what is beside the table")
    table.rows = kept
    return width


def drop_totals(table: Table) -> None:
    kept: list[Row] = []
    last_full = max((row.number for row in table.rows if row.filled > 1), default=None)
    groups = _Groups(table)
    for record in table:
        row = record.row
        if not kept and _numbers_the_columns(row):
            record.note(UNUSED, "the columns' numbers")
        elif is_labelled_total(record, kept) or _counts_the_cases(row):
            record.note(UNUSED, "totals")
            groups.close()
        elif _is_no_operation(record):
            record.warn("breaks and briefings are no cases, and no time was kept for them")
        elif groups.is_sum(record):
            record.warn("rows that hold the sum of those above them were skipped as totals")
            groups.close()
        elif last_full is not None and _is_remark(record, kept, row.number > last_full):
            record.note(UNUSED, "remarks")
            table.remarks.append(row)
        else:
            kept.append(row)
            groups.add(record)
    table.rows = kept


def _numbers_the_columns(row: Row) -> bool:
    cells = [str(cell).strip("().").removesuffix(".0") for cell in row.cells if cell is not None]
    return len(cells) > 2 and cells == [str(n) for n in range(1, len(cells) + 1)]


def _counts_the_cases(row: Row) -> bool:
    texts = (cell for cell in row.cells if isinstance(cell, str) and _A_WORD.search(cell))
    return _COUNT.fullmatch(next(texts, "")) is not None and next(texts, None) is None


def _is_no_operation(record: Record) -> bool:
    procedure = record.raw("procedure")
    return not record.has("id") and isinstance(procedure, str) and bool(_BREAK.fullmatch(procedure))


def _label(record: Record) -> str | None:
    """The one text of a row whose other cells are figures."""
    texts = (c for c in record.row.cells if isinstance(c, str) and not c[0].isdigit())
    first = next(texts, None)
    return first if next(texts, None) is None else None


def is_labelled_total(record: Record, above: Sequence[Row]) -> bool:
    if (label := _label(record)) is None or not _TOTAL.search(text := unaccented(label).lower()):
        return False
    rest = words(_TOTAL.sub(" ", text))
    general = all(w.isdigit() or w.removesuffix("s") in _OF_WHAT or as_weekdays(w) for w in rest)
    if general and record.raw("id") in (None, label):
        return True
    if record.raw("id") not in (None, label):
        return not rest
    # "Urology Total" is Excel's subtotal, but "Total hip replacement" is a case.
    columns, ends_in_total = record.table.columns, text.split()[-1] == "total"
    if not record.has("procedure"):
        return "total" in text and ("procedure" in columns or ends_in_total or _names(rest, above))
    if "id" in columns and (ends_in_total or not _AN_OPERATION.search(text)):
        return True
    return not _AN_OPERATION.search(text) and (rest[0] in ("for", "of") or _names(rest, above))


def _names(label: list[str], above: Sequence[Row]) -> bool:
    """Whether a label ends in what the row above says, such as its surgeon."""
    cells = (words(cell) for row in above[-1:] for cell in row.cells if isinstance(cell, str))
    return any(cell and cell[-1] in label for cell in cells)


class _Groups:
    """The running sum of the durations, and what it was where a group of rows could begin."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._sum = 0.0
        self._rows: list[Row] = []
        self._starts: dict[float, int] = {0.0: 0}

    def add(self, record: Record) -> None:
        if self._rows and record.row.number > self._rows[-1].number + 1:
            self.close()
        self._sum += _minutes(record)
        self._rows.append(record.row)

    def close(self) -> None:
        self._starts[round(self._sum, 1)] = len(self._rows)

    def is_sum(self, record: Record) -> bool:
        """Whether the row, under whatever label, is emptier than those above, and adds them up."""
        minutes = _minutes(record)
        if self._table.kind != CASES and not minutes:
            return False  # Such as a row of hours or of beds, which has no duration to add up.
        start = self._starts.get(round(self._sum - minutes, 1), len(self._rows))
        if start == len(self._rows):
            return False
        group = [Record(self._table, row) for row in self._rows[start:][-20:]]
        label, id_ = _label(record), record.raw("id")
        lacks = [f for f in self._table.columns if not record.has(f)]
        lacks = [field for field in lacks if all(other.has(field) for other in group)]
        if id_ is not None:
            return len(group) > 1 and id_ == label and self._is_no_id(record, lacks, group)
        if "id" in lacks:
            return len(group) > 1 or (label is not None and not record.has("procedure"))
        if len(group) < 2 or not lacks:
            return False
        text = unaccented(label or "").lower()
        if not record.has("procedure") and not _has_own_details(record, group):
            return "procedure" in lacks or (label is None and record.row is self._table.rows[-1])
        if _AN_OPERATION.search(text) or (label is None and record.has("procedure")):
            return False
        if _TOTAL.search(text) or _names(words(text), self._rows):
            return True
        record.warn("rows were planned as cases, but hold the sum of those above, as totals do")
        return False

    def _is_no_id(self, record: Record, lacks: list[str], group: list[Record]) -> bool:
        def numbered(each: Record) -> bool:
            return any(map(str.isdigit, str(each.raw("id"))))

        return "procedure" in lacks or (not numbered(record) and all(map(numbered, group)))


def _has_own_details(record: Record, group: Sequence[Record]) -> bool:
    """A subtotal repeats the specialty or the surgeon of its rows, and has no patient or date."""
    fields = filter(record.has, ("specialty", "surgeon", "priority", "patient", "listed", "due"))
    return any(all(record.raw(field) != other.raw(field) for other in group) for field in fields)


def _minutes(record: Record) -> float:
    value = record.raw("duration")
    try:
        return 0 if value is None else as_minutes(value)
    except InputError:
        return 0


def _is_remark(record: Record, above: Sequence[Row], at_foot: bool) -> bool:
    text, *others = record.row.cells
    if others or not isinstance(text, str):
        return False
    apart = bool(above) and record.row.number > above[-1].number + 1
    in_ids = record.raw("id") is not None
    sentence = len(text.split()) > 2
    return text.startswith(("# ", "* ")) or (at_foot and sentence and (apart or in_ids))
