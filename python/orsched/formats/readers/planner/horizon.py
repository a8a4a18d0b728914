"""How many days weekly hours must repeat when no horizon is given."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from orsched.engine.decoder import decode, free_keys, pinned_schedule
from orsched.engine.decoder.encoding import Encoding
from orsched.formats.readers.planner.options import MAX_DAYS
from orsched.model import Problem

SPARE_DAYS = 91


def days_needed(build: Callable[[int], Problem], settled: int) -> int:
    """Twice the days that the cases take in the order of the list, and a quarter of a year more.

    The margin is for worse orders, for rescheduling and for plans edited by hand. After day
    `settled` every week is the same, so a case that more weeks do not help will never fit.
    """
    days, placed = 28, -1
    while True:
        problem = build(days)
        if any(surgery.mandatory for surgery in problem.surgeries):
            # The order of the list may keep no due date, which says nothing about the days.
            optional = [replace(surgery, mandatory=False) for surgery in problem.surgeries]
            problem = replace(problem, surgeries=optional)
        count = len(problem.surgeries)
        schedule = decode(
            Encoding(pinned_schedule(problem)), free_keys(problem, np.arange(count) / count)
        )
        stuck = len(schedule.by_surgery) <= placed and days // 2 >= settled
        if not schedule.unscheduled or stuck or days == MAX_DAYS:
            weeks = (2 * problem.day_of(schedule.makespan) + SPARE_DAYS) // 7 + 1
            return min(7 * weeks, MAX_DAYS)
        days, placed = min(2 * days, MAX_DAYS), len(schedule.by_surgery)
