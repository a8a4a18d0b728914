"""Where the operations of a plan stand at one minute, and how long they are likely to go on."""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from math import sqrt
from statistics import fmean
from typing import NamedTuple

from orsched.model import DAY, Placement, Schedule, Surgery, Uncertainty
from orsched.model.uncertainty import MAX_SKEW, added_up
from orsched.planning.editor.sessions import Session, in_room, still_to_come, usable_sessions
from orsched.report.day import operation_of

Steps = tuple[Placement, ...]
ASSUMED_SPREAD = 0.25
"""The standard deviation of a duration as a share of it, where the input says nothing of that."""
_QUANTILES = 200
# An operation that has outlasted all but this share was misjudged, and is given a part again.
_MISJUDGED, _AGAIN, _AT_LEAST = 1e-3, 0.15, 10


class ListEnd(NamedTuple):
    """When a list is `planned` to be clean, which counts on `minutes` for what is still `real`."""

    planned: int
    minutes: int
    real: Uncertainty

    @property
    def expected(self) -> int:
        return round(self.planned - self.minutes + self.real.mean)

    def chance_after(self, minute: int) -> float:
        return self.real.chance_above(minute - self.planned + self.minutes + 0.5)


class Outlook:
    """An operation has `begun` if that was recorded. On a list without records, the plan tells."""

    def __init__(
        self, schedule: Schedule, now: int, *, recording: tuple[str, int] | None = None
    ) -> None:
        """`recording` is that of `still_to_come`."""
        self.schedule, self.problem, self.now = schedule, schedule.problem, now
        self.to_come = still_to_come(schedule, now, recording)
        self.operations = {id_: operation_of(schedule, id_) for id_ in schedule.by_surgery}
        started = {id_ for id_, own in self.operations.items() if own.start < now}
        self.begun = started - self.to_come | schedule.as_recorded
        self.in_room = in_room(schedule, now)

    @cached_property
    def ends(self) -> dict[str, int]:
        """When each patient who is in the room is expected to leave it."""
        return {
            id_: max(self.now, self.operations[id_].start) + max(round(left.mean), 1)
            for id_, left in self._left.items()
        }

    @cached_property
    def _left(self) -> dict[str, Uncertainty]:
        return {
            id_: remaining(self._real(id_), max(self.now - self.operations[id_].start, 0))
            for id_ in self.in_room
        }

    @cached_property
    def session_of(self) -> dict[str, Session]:
        return {id_: own for own in usable_sessions(self.schedule) for id_ in own.surgeries}

    def clean_at(self, id_: str) -> int:
        step = self.operations[id_]
        cleaning = self.problem.surgery_by_id[id_].steps[step.step].cleaning
        return max(step.end, self.ends.get(id_, 0)) + cleaning

    def end_of(
        self, ids: Iterable[str], changed: Mapping[str, Steps] = {}, new: Surgery | None = None
    ) -> ListEnd | None:
        """Of a list of these, with the `changed` at other times. None if it would be empty."""
        finish, minutes, parts = None, 0, []
        for id_ in ids:
            own = new if new and new.id == id_ else self.problem.surgery_by_id[id_]
            if id_ in changed and not changed[id_]:
                continue
            step = changed[id_][own.operations[0]] if id_ in changed else self.operations[id_]
            end = max(step.end, self.ends.get(id_, 0))
            finish = max(finish or 0, end + own.steps[step.step].cleaning)
            if left := self.left_of(own):
                minutes += left[0]
                parts.append(((own.specialty, own.procedure), left[1]))
        return None if finish is None else ListEnd(finish, minutes, added_up(parts))

    def left_of(self, surgery: Surgery) -> tuple[int, Uncertainty] | None:
        """The minutes that the plan still has for its operation, and those that it really needs."""
        id_ = surgery.id
        if id_ not in self.begun:
            return surgery.operating_minutes, real_minutes(surgery)
        step = self.operations[id_]
        if id_ in self._left:
            return max(step.end, self.ends[id_]) - max(self.now, step.start), self._left[id_]
        if step.end <= self.now or id_ in self.schedule.as_recorded:
            return None
        left, real = step.end - self.now, remaining(real_minutes(surgery), self.now - step.start)
        return left, Uncertainty(left, min(real.sd, left))

    def chance_of_missing(
        self, limit: int, step: Placement, surgeon: str | None, moved: Container[str] = ()
    ) -> float:
        """For an operation whose theatre and `surgeon` have others first, which may take longer."""
        before = [
            id_
            for id_ in self._near
            if id_ not in moved and id_ != step.surgery
            if step.start - DAY // 2 < self.operations[id_].start < step.start
        ]
        in_theatre = self.end_of(id_ for id_ in before if self.operations[id_].room == step.room)
        chance = in_theatre.chance_after(limit) if in_theatre else 0
        theirs = [id_ for id_ in before if surgeon and self.schedule.surgeon_of(id_) == surgeon]
        if theirs and self.operations[theirs[-1]].room != step.room:
            last, surgery = self.operations[theirs[-1]], self.problem.surgery_by_id[theirs[-1]]
            end = self.end_of(
                id_
                for id_ in before
                if self.operations[id_].room == last.room
                and self.operations[id_].start <= last.start
            )
            assert end is not None
            # The surgeon need not stay for the turnover.
            chance += (1 - chance) * end.chance_after(limit + surgery.steps[last.step].cleaning)
        return chance

    @cached_property
    def _near(self) -> list[str]:
        """In the order of time."""
        starts = ((step.start, id_) for id_, step in self.operations.items())
        return [id_ for start, id_ in sorted(starts) if -DAY < start - self.now < 3 * DAY]

    def _real(self, id_: str) -> Uncertainty:
        return real_minutes(self.problem.surgery_by_id[id_])


def real_minutes(surgery: Surgery) -> Uncertainty:
    minutes = surgery.operating_minutes
    return surgery.uncertainty or Uncertainty(minutes, ASSUMED_SPREAD * minutes)


def remaining(real: Uncertainty, passed: int) -> Uncertainty:
    """The minutes that are left of an operation which has not ended after so many have `passed`."""
    if (chance := real.chance_above(passed)) < _MISJUDGED:
        minutes = max(_AGAIN * passed, _AT_LEAST)
        return Uncertainty(minutes, minutes * 0.8)
    if chance > 1 - 1e-6:
        return replace(real, mean=real.mean - passed)
    shares = (1 - chance * (n + 0.5) / _QUANTILES for n in range(_QUANTILES))
    lengths = [real.quantile(share) for share in shares]
    mean = fmean(lengths)
    sd = sqrt(fmean((own - mean) ** 2 for own in lengths))
    skew = fmean(((own - mean) / sd) ** 3 for own in lengths) if sd else 0
    return Uncertainty(real.expected_above(passed) / chance, sd, skew=min(max(skew, 0), MAX_SKEW))
