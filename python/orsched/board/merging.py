"""Lays what was worked out from an earlier version over a plan that others have changed since."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from orsched.board.store import OutOfDateError
from orsched.board.touched import Touched, log_changes, sessions_by_key
from orsched.board.verdicts import plain_words
from orsched.board.version import Inputs, Version
from orsched.checker import Violation
from orsched.engine.nursing import with_nurses
from orsched.model import Placement, Problem, Schedule
from orsched.model.schedule import in_order

_Steps = Mapping[str, Sequence[Placement]]


def search_over(base: Version, found: Version, current: Version) -> Version:
    """The plan that a search has `found` from `base`, with all that was done since.

    Where the two clash, a proposal goes back to waiting, and a date that was told takes the time
    that it has in `current`. So at worst the result is `current`.
    """
    if current is base:
        return found
    touched = Touched.between(base, current)
    if touched.is_everything:
        raise OutOfDateError("a new export was accepted meanwhile: plan again")
    problem, theirs, lists = current.problem, current.schedule.by_surgery, sessions_by_key(current)
    held = {id_ for key in touched.lists & lists.keys() for id_ in lists[key].surgeries}
    held |= touched.cases | current.pins
    steps = {**found.schedule.by_surgery}
    while True:
        steps |= {id_: theirs.get(id_, ()) for id_ in held}
        merged = replace(current, schedule=_schedule(problem, steps, found.schedule))
        if not (broken := _newly_broken(merged, current)):
            return _without_holes(merged, found, current)
        for violation in broken:
            free = [id_ for id_ in violation.surgeries if id_ not in held]
            by_id = problem.surgery_by_id
            loose = [
                i for i in free if steps.get(i) and not (by_id[i].booking or by_id[i].mandatory)
            ]
            if loose:
                steps[loose[-1]] = ()
            elif more := free or _on_the_day(problem, violation, (steps, theirs)) - held:
                held.update(more)
            elif violation is broken[0]:
                return current


def _without_holes(merged: Version, found: Version, current: Version) -> Version:
    """A list that has lost all that the search added to it keeps the times that it has."""
    of_merged, of_found = sessions_by_key(merged), sessions_by_key(found)
    steps = {**merged.schedule.by_surgery}
    for key, own in sessions_by_key(current).items():
        is_same = key in of_merged and {*of_merged[key].surgeries} == {*own.surgeries}
        if is_same and key in of_found and {*of_found[key].surgeries} != {*own.surgeries}:
            steps |= {id_: current.schedule.by_surgery[id_] for id_ in own.surgeries}
    tidy = replace(merged, schedule=_schedule(merged.problem, steps, merged.schedule))
    return merged if _newly_broken(tidy, current) else tidy


def carried_over(
    before: Version, after: Version, current: Version, inputs: Inputs, problem: Problem
) -> Version:
    """The step from `before` to `after`, taken in `current`, which has the same for its cases."""
    cases = Touched.between(before, after).cases
    steps = current.schedule.by_surgery | {i: after.schedule.by_surgery.get(i, ()) for i in cases}
    pins = (current.pins - cases) | (after.pins & cases)
    merged = Version(inputs, _schedule(problem, steps, current.schedule), pins)
    if broken := _newly_broken(merged, current, after):
        why = plain_words(problem, broken[0])
        raise OutOfDateError(f"with what others have done meanwhile, that breaks a rule: {why}")
    return merged


def problem_after(
    before: Problem, after: Problem, current: Problem, cases: Collection[str]
) -> Problem:
    """`current`, with these `cases`, their exceptions and their entries as they are in `after`."""
    gone, new = log_changes(before.booking_log, after.booking_log)
    log = list(reversed(current.booking_log))
    for entry in (entry for entry in gone if entry.surgery in cases and entry in log):
        log.remove(entry)
    log = [*reversed(log), *(entry for entry in new if entry.surgery in cases)]
    own = {id_: after.surgery_by_id.get(id_) for id_ in cases}
    surgeries = [*filter(None, (current.surgery_by_id | own).values())]
    if any(own[id_] and id_ not in current.surgery_by_id for id_ in cases):
        # A case that comes back gets its old row, which decides ties in the queue.
        rows = {id_: row for row, id_ in enumerate(after.surgery_by_id)}
        surgeries.sort(key=lambda surgery: rows.get(surgery.id, len(rows)))
    ended = {*before.exceptions} - {*after.exceptions}
    exceptions = [own for own in current.exceptions if own not in ended]
    exceptions += (own for own in after.exceptions if own not in (*before.exceptions, *exceptions))
    was = current.surgeries, current.booking_log, current.exceptions
    if (surgeries, log, exceptions) == tuple(map(list, was)):
        return current
    return replace(current, surgeries=surgeries, booking_log=log, exceptions=exceptions)


def require_same_files(base: Version, current: Version) -> None:
    if base.inputs is current.inputs:
        return
    if len({replace(own.inputs, events=()).document.digest for own in (base, current)}) > 1:
        raise OutOfDateError("somebody has loaded other files or settings meanwhile")


def _schedule(problem: Problem, steps: _Steps, like: Schedule) -> Schedule:
    return with_nurses(replace(in_order(problem, steps), prices=like.prices, nursing=like.nursing))


def _newly_broken(version: Version, *earlier: Version) -> list[Violation]:
    known = {violation for own in earlier for violation in own.broken_rules}
    return [violation for violation in version.broken_rules if violation not in known]


def _on_the_day(problem: Problem, violation: Violation, plans: Sequence[_Steps]) -> set[str]:
    day = problem.day_of(violation.time or 0)
    return {
        id_
        for steps in plans
        for id_, own in steps.items()
        if any(problem.day_of(step.start) == day for step in own)
    }
