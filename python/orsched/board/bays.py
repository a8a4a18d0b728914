"""The bays as the board shows them: who is in, their nurses, and what a move would break."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from orsched.board.times import Times
from orsched.checker import Violation
from orsched.formats.writers.page.names import capitalised
from orsched.model import Problem, Schedule
from orsched.report.bays import BayFigures
from orsched.report.nursing import NursingFigures
from orsched.report.wards import bay_name
from orsched.wording import counted, series

Data = dict[str, object]


def bays_on(schedule: Schedule, ward: str, night: int) -> list[Data]:
    nursing = NursingFigures.of(schedule)
    return [
        {
            "name": bay.bay.id,
            "use": bay.use,
            "sex": bay.sex,
            "mark": bay.mark,
            "wrong": bay.is_wrong,
            "alreadyIn": bay.already_in,
            "cases": bay.surgeries,
            "nurses": [(own.shift, own.name, own.mark(care)) for own, care in nursing.of_bay(bay)],
        }
        for bay in BayFigures.of(schedule).on(ward, night)
    ]


def nursing_figure(schedule: Schedule) -> Iterator[tuple[str, str, str]]:
    """The tile among the headline figures, where nurses are allocated."""
    nursing = NursingFigures.of(schedule)
    if nursing.allocations:
        short = f"{counted(nursing.short_of_skill, 'duty', 'duties')} short of skill"
        yield "Overloaded duties", f"{nursing.overloaded:,}", short


def bay_sentences(problem: Problem, violations: Sequence[Violation]) -> Iterator[str]:
    """One for each fault of a bay, however many nights it lasts."""
    nights: dict[str, list[str]] = {}
    for broken in violations:
        bay, id_ = broken.resource or "", broken.surgeries[0]
        on_ward = problem.bay_stay(problem.surgery_by_id[id_])
        if on_ward is None or broken.cause.startswith("has "):
            yield f"{id_} {broken.cause}"
        elif broken.cause.startswith("which "):
            yield f"{id_} would be in {bay_name(bay)} of {on_ward[0].ward}, {broken.cause}"
        else:
            text = f"{capitalised(bay_name(bay))} of {on_ward[0].ward} would have {broken.cause}"
            nights.setdefault(text, []).append(Times.of(problem).day(broken.time or 0))
    for text, names in nights.items():
        yield f"{text} on the {'nights' if names[1:] else 'night'} of {series(names)}"
