"""One thing that could be done on the day, with what it would do to whom."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from orsched.checker import Violation
from orsched.checker.readiness import NOTICE
from orsched.checker.reserve import RESERVE
from orsched.engine.nursing import with_nurses
from orsched.model import DAY, BookedDate, Problem, Schedule
from orsched.model.booking import CONFIRMED, DONE
from orsched.model.booking_log import CANCELLED, HOSPITAL
from orsched.model.patients import with_followers
from orsched.model.queue import queue_places
from orsched.model.schedule import in_order
from orsched.planning.accepting import accepting_what_is_new, newly_broken
from orsched.planning.booking.effects import dated_clock, with_log
from orsched.planning.booking.entries import dated_entry
from orsched.planning.booking.office import BookingOffice
from orsched.planning.day.outlook import Outlook, Steps
from orsched.report.day import emergency_warnings, operation_of

EMPTY_THEATRE, BREAKING_IN, AFTER_HOURS = "empty theatre", "breaking in", "after hours"
ANOTHER_THEATRE, OVERTIME, CANCELLATION = "another theatre", "overtime", "cancellation"
# An emergency may break these without anybody's leave.
_NOT_FOR_EMERGENCIES = ("block", RESERVE, NOTICE)


@dataclass(frozen=True, eq=False)
class DayChoice:
    """A place for an emergency, or a remedy for a list that will overrun. `TheatreDay` makes them.

    The `kind` is `"empty theatre"`, `"breaking in"` or `"after hours"`; or `"another theatre"`,
    `"overtime"` or `"cancellation"`. `surgery` starts in `room` at the minute `start`, which is
    None if it is cancelled. `overtime` is by how many more minutes lists would run past their ends.
    A remedy has the minute at which its list would then `finish`.
    """

    kind: str
    surgery: str
    room: str
    start: int | None
    overtime: int
    reason: str
    """What is given for the exceptions that it needs."""
    _outlook: Outlook = field(repr=False)
    _problem: Problem = field(repr=False)
    _changed: Mapping[str, Steps] = field(repr=False)
    pins: Collection[str] = field(default=(), repr=False)
    finish: int | None = None

    @property
    def wait(self) -> int | None:
        """In minutes from now."""
        return None if self.start is None else self.start - self._outlook.now

    @property
    def surgeon(self) -> str | None:
        return self.placed.surgeon_of(self.surgery)

    @cached_property
    def delayed(self) -> dict[str, int]:
        """The minutes by which each other surgery would start later."""
        was, others = (
            self._outlook.operations,
            self._changed.keys() - {self.surgery, *self.cancelled},
        )
        later = {id_: operation_of(self.placed, id_).start - was[id_].start for id_ in others}
        in_turn = sorted(later, key=lambda id_: (was[id_].start, id_))
        return {id_: later[id_] for id_ in in_turn if later[id_] > 0}

    @cached_property
    def cancelled(self) -> tuple[str, ...]:
        """They go back to the waiting list."""
        return tuple(id_ for id_, steps in self._changed.items() if not steps)

    @cached_property
    def breaks(self) -> tuple[Violation, ...]:
        """The rules that it breaks, which become exceptions if it is accepted."""
        return tuple(newly_broken(self._outlook.schedule, self.placed))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """For each emergency that it would leave waiting past its limit, with the cause."""
        found = emergency_warnings(self.placed)
        return tuple(said for id_, said in found.items() if id_ in self._changed)

    @property
    def needs_agreement(self) -> bool:
        """Whether it takes time outside the hours, a pinned case or a date that was told."""
        by_id = self._outlook.problem.surgery_by_id
        moved = self._changed.keys() - {self.surgery}
        return (
            any(id_ in self.pins or by_id[id_].pinned for id_ in moved)
            or any(by_id[id_].booking for id_ in self.cancelled)
            or any(
                own.rule not in _NOT_FOR_EMERGENCIES or own.surgeries != (self.surgery,)
                for own in self.breaks
            )
        )

    @cached_property
    def schedule(self) -> Schedule:
        """The whole plan after it."""
        before = self._outlook.schedule
        after = accepting_what_is_new(before, self.placed, self.reason, broken=self.breaks)
        problem, history = after.problem, after.problem.histories.get(self.surgery)
        surgery = problem.surgery_by_id[self.surgery]
        if self.start is None or surgery.booking or not (history and history.given):
            return after
        # An emergency that had been told another date has this one now.
        today, day = (
            dated_clock(problem).to_datetime(t).date() for t in (self._outlook.now, self.start)
        )
        entry = dated_entry(surgery, CONFIRMED, today, BookedDate(day))
        return replace(after, problem=with_log(problem, [*problem.booking_log, entry]))

    @cached_property
    def placed(self) -> Schedule:
        """As `schedule`, but before its `breaks` are accepted."""
        return with_changes(self._outlook.schedule, self._problem, self._changed, self.reason)


def with_changes(
    before: Schedule, problem: Problem, changed: Mapping[str, Steps], reason: str | None = None
) -> Schedule:
    """One that moves loses any pin of its input. A date that was told is cancelled for `reason`."""
    if any(problem.surgery_by_id[id_].pinned for id_ in changed):
        free = [replace(s, pinned=None) if s.id in changed else s for s in problem.surgeries]
        problem = replace(problem, surgeries=free)
    after = in_order(problem, {**before.by_surgery, **changed})
    after = with_nurses(replace(after, prices=before.prices, nursing=before.nursing))
    gone = (id_ for id_, steps in changed.items() if not steps)
    if told := [id_ for id_ in gone if problem.surgery_by_id[id_].booking]:
        office = BookingOffice(after)
        for id_ in told:
            office.cancel(id_, HOSPITAL, reason)
        return office.schedule
    return after


def least_harmed_first(outlook: Outlook, ids: Collection[str]) -> list[str]:
    """Those of `ids` that can be cancelled: by their `gravity`, and the last in the queue first."""
    places = queue_places(outlook.problem)
    free = (id_ for id_ in sorted(ids) if id_ not in outlook.begun and id_ in outlook.operations)
    possible = (id_ for id_ in free if _can_be_cancelled(outlook, id_))
    return sorted(possible, key=lambda id_: (gravity(outlook, id_), -places[id_].rank))


def gravity(outlook: Outlook, id_: str) -> tuple[bool, bool, bool]:
    """Whether it is mandatory or needed for another, was cancelled before, and is due in a week."""
    problem, history = outlook.problem, outlook.problem.histories.get(id_)
    surgery = problem.surgery_by_id[id_]
    is_needed = surgery.mandatory or len(going_with(outlook, [id_])) > 1
    is_again = history and any(own.by == HOSPITAL for own in history.having(CANCELLED))
    return (
        is_needed,
        bool(is_again),
        surgery.due is not None and surgery.due < outlook.now + 7 * DAY,
    )


def going_with(outlook: Outlook, ids: Collection[str]) -> list[str]:
    """`ids`, and the planned operations that cannot take place without them."""
    gone = with_followers(outlook.problem.surgery_by_id, tuple(ids))
    return [id_ for id_ in gone if id_ in outlook.operations]


def _can_be_cancelled(outlook: Outlook, id_: str) -> bool:
    own = (outlook.problem.surgery_by_id[other] for other in going_with(outlook, [id_]))
    return all(s.start_by is None and not (s.booking and s.booking.state == DONE) for s in own)
