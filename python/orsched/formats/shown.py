"""The cells that were chosen to be shown, as every file and message has them."""

from __future__ import annotations

from orsched.model import Problem
from orsched.wording import printable


def shown_cells(problem: Problem, id_: str) -> dict[str, str]:
    """By each of the shown headers. The lines of a cell, as of an address, become one."""
    cells = problem.shown.get(id_, {})
    return {header: one_line(cells.get(header, ""), ", ") for header in problem.shown_headers}


def one_line(text: str, between: str) -> str:
    lines = (" ".join(line.split()) for line in text.splitlines())
    return printable(between.join(filter(None, lines)))
