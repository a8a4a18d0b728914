"""The exceptions of a plan on the board: how they are shown, and those that nobody is asked for."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator

from orsched.board.times import Times
from orsched.board.verdicts import plain_words
from orsched.checker import Violation, exceptions, judged_faults
from orsched.checker.accepted import exception_for
from orsched.checker.given_dates import BOOKING
from orsched.checker.mandatory import MANDATORY
from orsched.formats.writers.page.names import capitalised
from orsched.model import AcceptedException, Problem, Schedule
from orsched.planning.accepting import can_be_accepted, having
from orsched.planning.day.outlook import Outlook
from orsched.wording import lasting

Data = dict[str, object]
_AS_IT_IS = {
    "would run past": "runs past",
    "would not be": "is not",
    "would have": "has",
    "would need": "needs",
    "would be": "is",
    "may not use": "uses",
    "cannot be left waiting": "is left waiting",
}


def as_it_is(problem: Problem, violation: Violation) -> str:
    """The words for a move that is being tried, put for a rule that is broken."""
    if violation.rule == BOOKING and violation.time is not None:
        starts = Times.of(problem).moment(violation.time)
        return f"{violation.surgeries[0]} {violation.cause}, and starts on {starts}"
    said = re.sub("|".join(_AS_IT_IS), lambda m: _AS_IT_IS[m[0]], plain_words(problem, violation))
    by = f"runs {lasting(round(violation.excess))} past"
    return said.replace("runs past", by).replace("so it is left", "but is left")


def exception_rows(schedule: Schedule, now: int) -> Iterator[Data]:
    """One that is `over` concerns only operations that have begun, and asks nothing of anybody."""
    found = exceptions(schedule)
    begun = Outlook(schedule, now).begun if found else set()
    for violation, own in sorted(found, key=lambda pair: pair[0].time or 0):
        yield {
            "text": capitalised(as_it_is(schedule.problem, violation)),
            "reason": own.reason,
            "cases": violation.surgeries,
            "forced": own.forced,
            "over": begun.issuperset(violation.surgeries),
        }


def named(schedule: Schedule, text: str) -> list[tuple[Violation, AcceptedException]]:
    """Those that the page shows with this text."""
    problem = schedule.problem
    return [
        pair for pair in exceptions(schedule) if capitalised(as_it_is(problem, pair[0])) == text
    ]


def with_pins_accepted(schedule: Schedule, pins: Collection[str]) -> Schedule:
    """An earlier release let a case be pinned where it breaks a rule, which must block nothing."""
    faults = judged_faults(schedule) if pins else []
    of_pins = [own for own in faults if not {*pins}.isdisjoint(own.surgeries)]
    return _forced(schedule, of_pins, "Pinned, though it breaks a rule", ())


def with_the_unavoidable(schedule: Schedule, reason: str, now: int) -> Schedule:
    """For what a repair has had to leave broken."""
    faults = judged_faults(schedule)
    return _forced(schedule, faults, reason, Outlook(schedule, now).begun if faults else ())


def _forced(
    schedule: Schedule, faults: list[Violation], reason: str, begun: Collection[str]
) -> Schedule:
    """A mandatory case or a date that was told stays a fault, as somebody must still see to it."""
    by_id = schedule.problem.surgery_by_id
    new = [
        exception_for(schedule, fault, reason, forced=True)
        for fault in faults
        if can_be_accepted(fault) and fault.rule != MANDATORY
        if not any(by_id[id_].booking and id_ not in begun for id_ in fault.surgeries)
    ]
    return having(schedule, new) if new else schedule
