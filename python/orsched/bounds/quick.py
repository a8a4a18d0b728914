"""The bounds that need no solver."""

from __future__ import annotations

from orsched.bounds.demand import Demand
from orsched.bounds.discharge import earliest_discharge
from orsched.bounds.finding import Finding, combine
from orsched.bounds.ramp_in import ramp_in
from orsched.bounds.workload import busiest
from orsched.model import LowerBound, Problem


def quick_bound(problem: Problem) -> LowerBound:
    """A lower bound on the makespan from counting alone."""
    return combine(quick_findings(Demand(problem)))


def quick_findings(demand: Demand) -> dict[str, Finding]:
    rooms = [pool for pools in demand.rooms.values() for pool in pools]
    return {
        "earliest_discharge": earliest_discharge(demand),
        "room_time": busiest(rooms, "no surgery is left to place"),
        "staff_time": busiest(demand.people, "no surgery to place needs staff"),
        "equipment_time": busiest(demand.equipment, "no surgery to place needs equipment"),
        "ramp_in": ramp_in(demand),
    }
