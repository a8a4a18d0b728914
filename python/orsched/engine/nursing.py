"""Nurses for the bays of a schedule that was made or changed without them."""

from __future__ import annotations

from dataclasses import replace

from orsched.engine.encoding import PlanEncoding
from orsched.model import Schedule


def with_nurses(schedule: Schedule) -> Schedule:
    """`schedule` with a nurse for each occupied bay. Its own stay, if they are on duty."""
    if not schedule.problem.has_nurses:
        return schedule
    encoding = PlanEncoding.of(schedule.problem)
    plan = encoding.plan_of(
        replace(schedule, nursing=schedule.nursing or ()), prices=schedule.prices
    )
    return replace(schedule, nursing=encoding.bays.nursing(plan.nurses()))
