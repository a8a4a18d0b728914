"""An accepted exception is listed apart from the faults, for as long as it is no worse."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

from orsched.checker.violation import Violation
from orsched.model import AcceptedException, Schedule

MALFORMED = ("unknown", "whole", "duration", "moving", "choice")
"""The rules of rows that do not fit their surgery. No plan can be made around those."""
# A workbook keeps only so many digits of a chance.
_TOLERANCE = 1e-9


def with_exceptions(
    schedule: Schedule, violations: Iterable[Violation]
) -> Iterator[tuple[Violation, AcceptedException | None]]:
    """Each violation, with the exception that allows it."""
    standing = defaultdict(list)
    for own in schedule.standing_exceptions:
        standing[own.rule, own.resource].append(own)
    for violation in violations:
        allowing = (
            own
            for own in standing.get((violation.rule, violation.resource), ())
            if violation.surgeries
            and {*violation.surgeries} <= {*own.surgeries}
            and violation.excess <= own.excess + _TOLERANCE
            # To take a case out is no more allowed than to move it.
            and all(
                id_ in schedule.by_surgery or not own.steps_of(id_) for id_ in violation.surgeries
            )
        )
        yield violation, next(allowing, None)


def exception_for(
    schedule: Schedule, violation: Violation, reason: str, *, forced: bool = False
) -> AcceptedException:
    return AcceptedException(
        violation.rule,
        violation.surgeries,
        reason,
        placements=[p for id_ in violation.surgeries for p in schedule.by_surgery.get(id_, ())],
        resource=violation.resource,
        excess=violation.excess,
        forced=forced,
    )


def faults(schedule: Schedule, violations: list[Violation]) -> list[Violation]:
    if not schedule.problem.exceptions:
        return violations
    return [violation for violation, own in with_exceptions(schedule, violations) if own is None]
