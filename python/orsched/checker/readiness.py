"""A new booking is on a day on which its patient is fit, can come, and has had notice."""

from __future__ import annotations

from collections.abc import Iterator

from orsched.checker.violation import Violation, with_cause
from orsched.model import Placement, Problem, Readiness, Surgery
from orsched.wording import counted, day_name

FITNESS, NOTICE = "fitness", "notice"


def check_readiness(problem: Problem, surgery: Surgery, step: Placement) -> Iterator[Violation]:
    """`step` is its operation. One before today has taken place, and is no new booking."""
    rules, day = problem.booking_rules, problem.day_of(step.start)
    if surgery.booking or surgery.pinned or day < rules.today:
        return
    notice = rules.notice_for(surgery.priority, surgery.readiness)
    faults = {FITNESS: why_not_on(problem, surgery.readiness, day), NOTICE: None}
    if day < rules.today + notice:
        first = day_name(problem, rules.today + notice)
        faults[NOTICE] = f"needs {counted(notice, 'day')} of notice, so cannot come before {first}"
    for rule, fault in faults.items():
        if fault:
            planned = f"surgery {surgery.id} is on {day_name(problem, day)}, but its patient "
            # To come in spite of a declined date is not to come when unfit.
            grave = int(rule == FITNESS and surgery.readiness.unfit)
            yield Violation(
                rule, with_cause(planned, fault), (surgery.id,), None, step.start, grave
            )


def why_not_on(problem: Problem, own: Readiness, day: int) -> str | None:
    """Goes on from "the patient"."""
    if own.unfit:
        return "is not fit"
    if own.unassessed:
        return "has not been assessed"
    if own.fit_from is not None and day < own.fit_from:
        return f"is not fit until {day_name(problem, own.fit_from)}"
    if own.assessed_until is not None and day > own.assessed_until:
        return f"has an assessment that runs out on {day_name(problem, own.assessed_until)}"
    if day in own.declined:
        return "has declined or lost that date"
    for first, last in own.away:
        if first <= day <= last:
            return f"cannot come until {day_name(problem, last + 1)}"
    return None
