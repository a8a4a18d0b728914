"""Headers that take two rows, such as `Duration (min)` over `Pre-op`, `Surgery` and `Recovery`."""

from __future__ import annotations

import re

from orsched.formats.readers.cells import as_text
from orsched.formats.readers.grid import Row, Value
from orsched.formats.readers.planner.columns import is_header, unit_of
from orsched.formats.readers.planner.recurrence import names_weeks


def only_words(row: Row) -> bool:
    return all(
        cell is None or (isinstance(cell, str) and not cell[0].isdigit()) for cell in row.cells
    )


def stacked(upper: Row, lower: Row) -> Row | None:
    """One row of headers for the two, if they could be headers both."""
    if lower.number != upper.number + 1 or not only_words(upper) or not only_words(lower):
        return None
    if upper.filled == 1 and names_weeks(as_text(upper.at(0))):
        return None  # The title of one week's table.
    own = [as_text(cell) for n, cell in enumerate(lower.cells) if cell and cell != upper.at(n)]
    if not any(is_header(text) or _is_unit(text) for text in own):
        return None
    headers: list[Value] = []
    group = ""
    for position in range(max(len(upper.cells), len(lower.cells))):
        top, sub = as_text(upper.at(position)), as_text(lower.at(position))
        if not sub or sub == top:
            group = ""
            headers.append(top or None)
        else:
            group = top or group  # A group's name stands over its first column.
            headers.append(_joined(group, sub))
    return Row(lower.number, tuple(headers))


def _is_unit(text: str) -> bool:
    return (
        unit_of(text) is not None and re.fullmatch(r"[(\[]?(in )?[\w.:]+[)\]]?", text) is not None
    )


def _joined(group: str, sub: str) -> str:
    if not group:
        return sub
    name, _, hint = (part.strip(" )") for part in group.partition("("))
    if _is_unit(sub):
        return f"{name} ({sub.strip('()[]')})"
    unit = f" ({hint or name})" if unit_of(group) and not unit_of(sub) else ""
    options = [f"{name} {sub}{unit}", f"{sub} {name}{unit}"]
    # What a case took in the end is not what is booked for it.
    options += [] if name.lower().startswith("actual") else [sub + unit]
    return next(filter(is_header, options), options[0])
