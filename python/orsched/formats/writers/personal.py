"""What can identify a patient: the cells that were chosen to be shown, and the office's words."""

from __future__ import annotations

from collections.abc import Iterable

from orsched.formats.shown import one_line
from orsched.formats.writers.dates import short_date
from orsched.model import Problem
from orsched.model.booking_log import NOTE


def has_shown_cells(problem: Problem) -> bool:
    return any(any(cells.values()) for cells in problem.shown.values())


def has_cells_or_reasons(problem: Problem) -> bool:
    return has_shown_cells(problem) or bool(problem.exceptions)


def has_cells_or_notes(problem: Problem) -> bool:
    notes = (entry.text for entry in problem.booking_log if entry.action == NOTE)
    return has_shown_cells(problem) or any(notes) or _has_alerts_or_reasons(problem)


def has_cells_or_free_text(problem: Problem) -> bool:
    texts = (entry.text for entry in problem.booking_log)
    return has_shown_cells(problem) or any(texts) or _has_alerts_or_reasons(problem)


def _has_alerts_or_reasons(problem: Problem) -> bool:
    return bool(problem.exceptions) or any(surgery.alerts for surgery in problem.surgeries)


def shown_titles(headers: Iterable[str], beside: Iterable[str]) -> list[str]:
    """The shown `headers` in a table that has headers of its own. No two may be alike."""
    taken, titles = {header.casefold() for header in beside}, []
    for header in headers:
        title = one_line(header, " ") or "Column"
        while title.casefold() in taken:
            title += " as listed"
        taken.add(title.casefold())
        titles.append(title)
    return titles


def office_notes(problem: Problem, id_: str) -> list[str]:
    """Each with its date, as in `28 Dec: Latex allergy`, because a note may be out of date."""
    history = problem.histories.get(id_)
    notes = history.having(NOTE) if history else []
    return [f"{short_date(n.on)}: {one_line(n.text, ' ')}" for n in notes if n.text]
