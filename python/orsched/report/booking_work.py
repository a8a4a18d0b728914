"""The booking office's work for today: whom to tell, to ring and to send for an assessment."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from operator import attrgetter
from typing import NamedTuple

from orsched.checker import Violation, check
from orsched.checker.readiness import why_not_on
from orsched.model import BookedDate, Problem, Schedule, Surgery
from orsched.model.booking import CONFIRMED, DONE, OFFERED
from orsched.model.booking_log import MISSING, MOVED, PROPOSED
from orsched.model.queue import in_queue_order
from orsched.model.reserve import held_time
from orsched.report.readiness import fitness_text
from orsched.report.told import expected_date
from orsched.wording import counted, date_name, lasting

TITLES = {
    "tell": "Tell of a change",
    "clash": "Dates that cannot be kept as they are",
    "missing": "Booked, but not in the export",
    "outcome": "Record what happened",
    "expired": "Offers that have run out",
    "ring": "Ring with a date",
    "assess": "Waiting only for an assessment",
    "offered": "Waiting for an answer",
}
"""The kinds of task, the most pressing first."""


@dataclass(frozen=True, slots=True)
class Task:
    """One thing to do for a surgery, if it can be `by` a date. `text` says it for a clerk.

    Its `kind` is `"tell"`, `"clash"`, `"missing"`, `"outcome"`, `"expired"`, `"ring"`, `"assess"`
    or `"offered"`.
    """

    kind: str
    surgery: str
    text: str
    by: date | None = None


class Wording(NamedTuple):
    """The board has words of its own for a date and for a broken rule."""

    day: Callable[[date], str] = date_name
    broken: Callable[[Violation], str] = attrgetter("message")

    def booked(self, own: BookedDate) -> str:
        """Like `Tue 2027-01-05 at 09:00` or `Tue 2027-01-05, session from 13:00`."""
        if own.start:
            return f"{self.day(own.day)} at {own.start:%H:%M}"
        return self.day(own.day) + (f", session from {own.session[0]:%H:%M}" if own.session else "")


def days_work(schedule: Schedule, words: Wording | None = None) -> list[Task]:
    words = words or Wording()
    tasks = [*_of_the_log(schedule.problem, words), *_of_the_bookings(schedule, words)]
    tasks += _to_ring(schedule, words)
    tasks.sort(key=lambda task: task.by or date.max)
    tasks += _to_assess(schedule, words)
    return sorted(tasks, key=lambda task: list(TITLES).index(task.kind))


def state_facts(schedule: Schedule) -> Iterator[tuple[str, str]]:
    """For a summary: how many have been told their dates, and how many cannot be given one."""
    problem = schedule.problem
    if problem.has_bookings:
        counts = Counter(map(schedule.state_of, schedule.by_surgery))
        states = (state for state in (DONE, CONFIRMED, OFFERED, PROPOSED) if counts[state])
        yield "Booking", ", ".join(f"{counts[state]:,} {state}" for state in states) or "none"
    waiting = [problem.surgery_by_id[id_] for id_ in schedule.unscheduled]
    outside = sum(s.booking is not None and not problem.is_booked_within(s) for s in waiting)
    unfit = sum(s.readiness.unfit for s in waiting if not s.booking)
    unassessed = sum(_lacks_assessment(problem, surgery) for surgery in waiting)
    kept_out = {"not fit": unfit, "waiting for an assessment": unassessed}
    kept_out["booked for a day outside the plan"] = outside
    if any(kept_out.values()):
        yield "Not bookable", ", ".join(f"{n:,} {why}" for why, n in kept_out.items() if n)
    if held := held_time(problem):
        minutes = lasting(sum(held.values()), in_days=False)
        yield "Held back", f"{minutes} on {counted(len(held), 'list')}, for urgent cases"


def _date(problem: Problem, day: int) -> date:
    found = problem.date_of(day)
    assert found is not None, "an office has dates"
    return found


def _of_the_log(problem: Problem, words: Wording) -> Iterator[Task]:
    today = _date(problem, problem.booking_rules.today)
    for id_, history in problem.histories.items():
        given, untold = history.given, history.untold
        if untold and untold.booked:
            expected = expected_date(history) or untold.booked
            if untold.action == MOVED:
                said = f"moved from {words.booked(expected)} to {words.booked(untold.booked)}"
            else:
                said = f"{words.booked(expected)} is cancelled"
                said += f": {untold.text}" if untold.text else ""
            yield Task("tell", id_, said, today)
        if given is None or given.booked is None or history.state == DONE:
            continue
        if given.booked.day < today:
            yield Task(
                "outcome", id_, f"was booked for {words.booked(given.booked)}", given.booked.day
            )
            continue
        if history.missing and history.missing.action == MISSING:
            yield Task(
                "missing", id_, f"is booked for {words.booked(given.booked)}", given.booked.day
            )
        if history.state == OFFERED and not untold:
            kind = "expired" if given.until and given.until < today else "offered"
            until = f", until {words.day(given.until)}" if given.until else ""
            yield Task(kind, id_, f"was offered {words.booked(given.booked)}{until}", given.until)


def _of_the_bookings(schedule: Schedule, words: Wording) -> Iterator[Task]:
    problem = schedule.problem
    booked = [s for s in problem.surgeries if s.booking and s.booking.state != DONE]
    faults: dict[str, str] = {}
    for violation in check(schedule) if booked else ():
        # A booking that is only waiting for the first plan is no clash.
        for id_ in violation.surgeries if violation.time is not None else ():
            faults.setdefault(id_, words.broken(violation))
    for surgery in booked:
        assert surgery.booking is not None
        day, when = surgery.booking.day, _date(problem, surgery.booking.day)
        if day < problem.booking_rules.today:
            if surgery.id not in problem.histories:
                yield Task("outcome", surgery.id, f"was booked for {words.day(when)}", when)
        elif why := why_not_on(problem, surgery.readiness, day):
            said = f"is booked for {words.day(when)}, but the patient {why}"
            yield Task("clash", surgery.id, said, when)
        elif surgery.id in faults:
            yield Task("clash", surgery.id, faults[surgery.id], when)


def _to_ring(schedule: Schedule, words: Wording) -> Iterator[Task]:
    """By the last day that still gives notice."""
    problem, rules = schedule.problem, schedule.problem.booking_rules
    for id_, steps in schedule.by_surgery.items():
        surgery = problem.surgery_by_id[id_]
        day = problem.day_of(steps[surgery.operations[0]].start)
        is_there = surgery.start_by is not None or id_ in problem.recorded
        if surgery.booking or is_there or day < rules.today:
            continue
        last = day - rules.notice_for(surgery.priority, surgery.readiness)
        said = f"is proposed for {words.day(_date(problem, day))}"
        if last < rules.today:
            said += ", which is short notice by now"
        elif last < day:
            said += f": ring by {words.day(_date(problem, last))}"
        yield Task("ring", id_, said, _date(problem, last))


def _to_assess(schedule: Schedule, words: Wording) -> Iterator[Task]:
    """In the order of the queue, which is that in which they would get dates."""
    problem, rules = schedule.problem, schedule.problem.booking_rules
    lacking = {
        id_
        for id_ in schedule.unscheduled
        if _lacks_assessment(problem, problem.surgery_by_id[id_])
    }
    for surgery in (s for s in in_queue_order(problem) if s.id in lacking) if lacking else ():
        said, by = f"is {fitness_text(problem, surgery.readiness)}", None
        if surgery.due is not None:
            due = problem.day_of(surgery.due - 1)
            last = max(due - rules.notice_for(surgery.priority, surgery.readiness), rules.today)
            by = _date(problem, last)
            said = f"{said}, and is due on {words.day(_date(problem, due))}"
        yield Task("assess", surgery.id, said, by)


def _lacks_assessment(problem: Problem, surgery: Surgery) -> bool:
    """Or has one that runs out before the first day that notice allows."""
    rules, own = problem.booking_rules, surgery.readiness
    first = max(rules.today + rules.notice_for(surgery.priority, own), own.fit_from or 0, 0)
    has_run_out = own.assessed_until is not None and own.assessed_until < first
    return surgery.booking is None and not own.unfit and (own.unassessed or has_run_out)
