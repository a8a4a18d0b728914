"""What is left to decide once the more urgent surgeries have had their first pick."""

from __future__ import annotations

from dataclasses import replace

from orsched.model import Pin, Problem, Schedule, Surgery


def with_urgent_pinned(schedule: Schedule) -> Problem:
    """Its problem, with all but the least urgent surgeries pinned where `schedule` has them."""
    problem = schedule.problem
    last = max(map(_rank, problem.surgeries), default=None)

    def pinned(surgery: Surgery) -> Surgery:
        steps = schedule.by_surgery.get(surgery.id)
        if not steps or _rank(surgery) == last or surgery.pinned or surgery.booking:
            return surgery
        pins = [Pin(s.room, s.start, surgeon=s.surgeon, staff=s.staff, bay=s.bay) for s in steps]
        return replace(surgery, pinned=pins)

    return replace(problem, surgeries=[*map(pinned, problem.surgeries)])


def _rank(surgery: Surgery) -> int:
    return 0 if surgery.mandatory else surgery.priority
