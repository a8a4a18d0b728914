"""How long each waiting case will really take, from the log and from its booking."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean, median

from orsched.model.durations.fit import Estimate, Group
from orsched.model.durations.history import ENOUGH_CASES, History, WaitingCase
from orsched.model.uncertainty import Uncertainty

# How far a booking is taken to be from its procedure's mean, where the log has no bookings.
_BOOKING_DOUBT = 0.25**2
# So many bookings of one procedure show what the hospital usually books for it.
_A_HABIT = 3


def estimates(history: History, cases: Sequence[WaitingCase]) -> list[Uncertainty]:
    bookings: dict[Group, list[int]] = defaultdict(list)
    for case in cases:
        if case.booked and case.procedure:
            bookings[history.group_of(case)].append(case.booked)
    habits = {group: median(own) for group, own in bookings.items() if len(own) >= _A_HABIT}
    bias = _bias(history, cases)
    found = {
        case: _estimate(history, case, habits.get(history.group_of(case)), bias).uncertainty()
        for case in set(cases)
    }
    return [found[case] for case in cases]


def _estimate(history: History, case: WaitingCase, habit: float | None, bias: float) -> Estimate:
    learned, count = history.minutes(case), history.count(case)
    if case.booked is None:
        return learned
    if (ratio := history.ratio(case)) is not None:
        usual = (history.usual_booking(case) if count else None) or case.booked
        learned = ratio._replace(log_mean=ratio.log_mean + math.log(usual))
        if habit is None or not count or _was_booked(history, case, habit):
            habit = usual
    elif count < ENOUGH_CASES:
        # The booking knows more of a rare procedure than the mean of its specialty does.
        own = _BOOKING_DOUBT / (_BOOKING_DOUBT + learned.doubt) if count else 0
        return learned._replace(
            log_mean=own * learned.log_mean + (1 - own) * (math.log(case.booked) + bias),
            doubt=(1 - own) * _BOOKING_DOUBT,
        )
    elif habit is None:
        habit = min(case.booked, learned.uncertainty().quantile(0.9))
    unusual = history.slope * math.log(case.booked / habit)
    return learned._replace(log_mean=learned.log_mean + unusual)


def _was_booked(history: History, case: WaitingCase, minutes: float) -> bool:
    """If the log has no such bookings, the hospital's habit has changed, and not its cases."""
    booked = [past.booked for past in history.cases[history.group_of(case)] if past.booked]
    return min(booked) <= minutes <= max(booked)


def _bias(history: History, cases: Sequence[WaitingCase]) -> float:
    """By how much the list's bookings fall short of the log's means, as a logarithm."""
    shortfalls: dict[Group, list[float]] = defaultdict(list)
    for case in cases:
        if case.booked and history.count(case) >= ENOUGH_CASES:
            shortfall = history.minutes(case).log_mean - math.log(case.booked)
            shortfalls[history.group_of(case)].append(shortfall)
    # One procedure alone shows only half a habit.
    return fmean([0, *map(median, shortfalls.values())])
