"""Excel's conditional formats that strike cells through, as planners use for cancelled rows.

A rule that compares one cell with a constant is followed. Any other gets a warning.
"""

from __future__ import annotations

import operator
import re
from collections.abc import Callable
from typing import NamedTuple

from openpyxl.utils.cell import column_index_from_string, range_boundaries

from orsched.formats.readers.cells import as_text
from orsched.formats.readers.grid import Unreadable, Value
from orsched.formats.readers.workbook.sheet import Cells

_CELL = r"(?P<fixed>\$?)(?P<column>[A-Z]{1,3})(?P<row>\d+)"
_TEXT = r'"(?P<text>[^"]*)"'
_Test = Callable[[str, str], bool]
_FORMS: list[tuple[re.Pattern[str], _Test]] = [
    (re.compile(form, re.IGNORECASE), test)
    for form, test in (
        (rf"{_CELL}={_TEXT}", operator.eq),
        (rf"{_CELL}=(?P<text>TRUE|FALSE|\d+)(?:\(\))?", operator.eq),
        (rf"{_CELL}<>{_TEXT}", operator.ne),
        (rf"NOT\(ISBLANK\({_CELL}\)\)(?P<text>)", operator.ne),
        (rf"NOT\(ISERROR\(SEARCH\({_TEXT},{_CELL}\)\)\)", operator.contains),
        (rf"ISNUMBER\(SEARCH\({_TEXT},{_CELL}\)\)", operator.contains),
    )
]


class StrikingRule(NamedTuple):
    areas: list[str]
    formula: str
    """As for the first cell of the first area. It is empty for other kinds of rule."""

    def apply(self, cells: Cells) -> None:
        # Spaces matter only in quotes.
        formula = re.sub(r'("[^"]*")|\s+', lambda found: found[1] or "", self.formula)
        parsed = ((found, test) for form, test in _FORMS if (found := form.fullmatch(formula)))
        found, test = next(parsed, (None, operator.eq))
        if found is None or {*"*?"} & {*found["text"]}:
            cells.may_be_struck += self.areas
            return
        bounds = [range_boundaries(area) for area in self.areas]
        first_column, first_row = (n or 1 for n in bounds[0][:2])
        column, down = column_index_from_string(found["column"]) - 1, int(found["row"]) - first_row
        for left, top, right, bottom in bounds:
            for number, row in cells.rows.items():
                if not (top or 1) <= number <= (bottom or number):
                    continue
                for own in range((left or 1) - 1, min(right or len(row), len(row))):
                    tested = column if found["fixed"] else column + own + 1 - first_column
                    text = _shown(cells.rows.get(number + down, []), tested)
                    if row[own] is not None and test(text, found["text"].casefold()):
                        cells.strike(number, own)


def _shown(row: list[Value], column: int) -> str:
    cell = row[column] if 0 <= column < len(row) else None
    return "" if isinstance(cell, Unreadable) else as_text(cell).casefold()
