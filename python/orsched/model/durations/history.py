"""A case log, and what it says of a case that is still to come."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

from orsched.model.durations.fit import Estimate, Fit, Group

ENOUGH_CASES = 5
"""A procedure with fewer is rare."""
ABSURD_FACTOR = 10

# How much procedures are expected to differ in their minutes, and in how far bookings are off.
_USUAL_IN_MINUTES, _USUAL_IN_BOOKINGS = 0.5, 0.15
# How much of a booking's difference from the usual one is real, until the log shows it.
_USUAL_SLOPE, _SLOPE_DOUBT = 0.5, 0.3**2


class PastCase(NamedTuple):
    """All that is kept of a row of the log."""

    procedure: str | None
    minutes: int
    specialty: str | None = None
    surgeon: str | None = None
    booked: int | None = None


class WaitingCase(NamedTuple):
    """One that is waiting, with its names spelt as in the log."""

    procedure: str | None
    specialty: str | None = None
    surgeon: str | None = None
    booked: int | None = None


class History:
    """There must be a case. `slope` is the share of an unusual booking's excess that comes true."""

    def __init__(self, cases: Sequence[PastCase]) -> None:
        counts = Counter(Group(case.specialty, case.procedure) for case in cases)
        self._homes: dict[str | None, Group] = {}
        for group, _ in counts.most_common():
            self._homes.setdefault(group.procedure, group)
        # An excision in one specialty is not that of another, where there are cases enough to say.
        self._distinct = {group for group, count in counts.items() if count >= ENOUGH_CASES}
        self.specialties = {case.specialty for case in cases} - {None}
        self.cases = _grouped((self.group_of(case), case) for case in cases)
        self._minutes = _fit(self.cases, {}, 0, _USUAL_IN_MINUTES)
        booked = _grouped((self.group_of(case), case) for case in cases if case.booked)
        self._log_bookings = {
            group: fmean(math.log(case.booked or 1) for case in own)
            for group, own in booked.items()
        }
        self.slope = _slope(booked, self._log_bookings)
        self._ratios = (
            _fit(booked, self._log_bookings, self.slope, _USUAL_IN_BOOKINGS) if booked else None
        )

    def group_of(self, case: WaitingCase | PastCase) -> Group:
        own = Group(case.specialty, case.procedure)
        if own in self._distinct or case.procedure is None:
            return own
        return self._homes.get(case.procedure, own)

    def count(self, case: WaitingCase) -> int:
        """How many cases of its procedure the log has."""
        return self._minutes.count(self.group_of(case)) if case.procedure else 0

    def minutes(self, case: WaitingCase) -> Estimate:
        """Whatever it is booked for."""
        return self._minutes.estimate(self.group_of(case), case.surgeon)

    def ratio(self, case: WaitingCase) -> Estimate | None:
        """Its real minutes over its procedure's usual booking, unless too few were booked."""
        group = self.group_of(case)
        if self._ratios is None or 2 * self._ratios.count(group) < self._minutes.count(group):
            return None
        return self._ratios.estimate(group, case.surgeon)

    def usual_booking(self, case: WaitingCase) -> float | None:
        logarithm = self._log_bookings.get(self.group_of(case))
        return None if logarithm is None else math.exp(logarithm)


def absurd(cases: Sequence[PastCase]) -> list[int]:
    """The indices of those that are out of all proportion to the others of their procedure."""
    named = _grouped((Group(c.specialty, c.procedure), c) for c in cases if c.procedure)
    # A handful of cases do not say what is usual.
    usual = {g: median(c.minutes for c in own) for g, own in named.items() if len(own) > 4}
    ratios = (c.minutes / usual.get(Group(c.specialty, c.procedure), c.minutes) for c in cases)
    return [index for index, ratio in enumerate(ratios) if max(ratio, 1 / ratio) > ABSURD_FACTOR]


def _grouped(cases: Iterable[tuple[Group, PastCase]]) -> dict[Group, list[PastCase]]:
    groups = defaultdict(list)
    for group, case in cases:
        groups[group].append(case)
    return dict(groups)


def _fit(
    cases: dict[Group, list[PastCase]], log_bookings: dict[Group, float], slope: float, usual: float
) -> Fit:
    """Of the minutes; with `log_bookings`, of their ratio to what their booking suggests."""
    rows = [(group, case) for group, own in cases.items() for case in own]
    values = np.array([case.minutes for _, case in rows], dtype=np.float64)
    if log_bookings:
        centres = np.array([log_bookings[group] for group, _ in rows])
        values /= np.exp(centres + slope * (np.log([c.booked or 1 for _, c in rows]) - centres))
    return Fit(values, [group for group, _ in rows], [case.surgeon for _, case in rows], usual)


def _slope(booked: dict[Group, list[PastCase]], log_bookings: dict[Group, float]) -> float:
    """The regression of minutes on bookings within each procedure, in logarithms."""
    across = squares = noise = freedom = 0.0
    for group, cases in booked.items():
        bookings = np.log([case.booked or 1 for case in cases]) - log_bookings[group]
        minutes = np.log([case.minutes for case in cases])
        minutes -= minutes.mean()
        across += float(bookings @ minutes)
        squares += float(bookings @ bookings)
        noise += float(minutes @ minutes)
        freedom += len(cases) - 1
    weight = (noise + 0.1) / (freedom + 1) / _SLOPE_DOUBT
    return float(np.clip((across + weight * _USUAL_SLOPE) / (squares + weight), 0, 1))
