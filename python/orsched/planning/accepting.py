"""Accepts broken rules as exceptions, and lets go of those that have lapsed."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from orsched.checker import Violation, exceptions, judged, judged_faults
from orsched.checker.accepted import MALFORMED, exception_for
from orsched.checker.given_dates import BOOKING
from orsched.errors import InputError
from orsched.model import AcceptedException, Schedule
from orsched.model.fields import instances
from orsched.result import Result, schedule_of

_Key = tuple[str, str | None, frozenset[str]]


def accept_exceptions(
    plan: Schedule | Result, violations: Iterable[Violation], reason: str
) -> Schedule:
    """The plan in which these rules, which `orsched.check` has found in it, may stay broken.

    Planning and rescheduling then leave their surgeries where they are. An exception lapses when
    one of those is moved, or when the rule is broken by more.
    """
    schedule = schedule_of(plan)
    if not isinstance(reason, str) or not reason.strip():
        raise InputError("give the reason for the exception")
    # What was forced by events can be agreed to afterwards.
    open_ = {broken: broken for broken, own in judged(schedule) if own is None or own.forced}
    new = []
    for violation in instances(violations, Violation, "the violations"):
        if violation not in open_:
            raise InputError(f"the plan has no such fault: {violation}")
        if not can_be_accepted(violation):
            raise InputError(f"that must be mended, and cannot be accepted: {violation.message}")
        new.append(exception_for(schedule, open_[violation], reason.strip()))
    return having(schedule, new)


def can_be_accepted(violation: Violation) -> bool:
    """A date that was told is cancelled, and not just left out."""
    is_left_out = violation.rule == BOOKING and violation.time is None
    return bool(violation.surgeries) and not (is_left_out or violation.rule in MALFORMED)


def having(schedule: Schedule, new: Sequence[AcceptedException] = ()) -> Schedule:
    """With the `new` exceptions in place of any for the same, and only those still needed."""
    problem, replaced = schedule.problem, {(_key(own), tuple(own.placements)) for own in new}
    needed = {own for _, own in exceptions(schedule)}
    kept = [
        own
        for own in problem.exceptions
        if own in needed and (_key(own), tuple(own.placements)) not in replaced
    ]
    if not new and len(kept) == len(problem.exceptions):
        return schedule
    return with_only(schedule, [*kept, *new])


def with_only(schedule: Schedule, these: Sequence[AcceptedException]) -> Schedule:
    """A bound on the cost holds only with the surgeries that stayed when it was found."""
    problem = replace(schedule.problem, exceptions=_merged(these))
    return replace(schedule, problem=problem, cost_bound=None, extra_hours=())


def newly_broken(before: Schedule, after: Schedule) -> list[Violation]:
    """A fault that only moves with its surgeries is not new."""
    known = {*map(_key, judged_faults(before))}
    return [own for own in judged_faults(after) if _key(own) not in known and can_be_accepted(own)]


def accepting_what_is_new(
    before: Schedule,
    after: Schedule,
    reason: str,
    *,
    forced: bool = False,
    broken: Sequence[Violation] | None = None,
) -> Schedule:
    """What was accepted before a list moved keeps its reason, unless it has got worse."""
    earlier = {_key(violation): own for violation, own in judged(before) if own}

    def accepted(violation: Violation) -> AcceptedException:
        old = earlier.get(_key(violation))
        if old is None or old.forced or violation.excess > old.excess:
            return exception_for(after, violation, reason, forced=forced)
        return replace(exception_for(after, violation, old.reason), excess=old.excess)

    return having(
        after, [*map(accepted, newly_broken(before, after) if broken is None else broken)]
    )


def _merged(these: Sequence[AcceptedException]) -> list[AcceptedException]:
    """The nights of one stay on a full ward make one exception, for the fullest."""
    worst: dict[AcceptedException, AcceptedException] = {}
    for own in sorted(these, key=lambda own: own.excess):
        worst[replace(own, excess=0)] = own
    return [own for own in dict.fromkeys(these) if worst[replace(own, excess=0)] == own]


def _key(broken: Violation | AcceptedException) -> _Key:
    return broken.rule, broken.resource, frozenset(broken.surgeries)
