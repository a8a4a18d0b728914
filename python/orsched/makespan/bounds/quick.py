"""The bounds that need no solver."""

from __future__ import annotations

from collections.abc import Callable

from orsched.makespan.bounds.demand import Demand
from orsched.makespan.bounds.discharge import earliest_discharge
from orsched.makespan.bounds.finding import Finding, combine
from orsched.makespan.bounds.ramp_in import ramp_in
from orsched.makespan.bounds.whole_bookings import whole_bookings
from orsched.makespan.bounds.workload import busiest
from orsched.model import OPERATING_ROOM, LowerBound, Problem

COUNTS: dict[str, Callable[[Demand], Finding]] = {
    "earliest_discharge": earliest_discharge,
    "room_time": lambda demand: busiest(demand.room_pools, "no surgery is left to place"),
    "staff_time": lambda demand: busiest(demand.people, "no surgery to place needs staff"),
    "equipment_time": lambda demand: busiest(demand.equipment, "no surgery to place needs any"),
    "ramp_in": ramp_in,
}


def quick_bound(problem: Problem) -> LowerBound:
    """A lower bound on the makespan from counting alone."""
    return combine(quick_findings(problem))


def quick_findings(problem: Problem) -> dict[str, Finding]:
    demand = Demand(problem)
    found = {name: count(demand) for name, count in COUNTS.items()}
    pools = [*demand.rooms.get(OPERATING_ROOM, []), *demand.equipment, *demand.people]
    return found | {"whole_bookings": whole_bookings(pools, combine(found).minutes)}
