"""Surgeries that have begun: what has happened stands, and the rest follows as best it can."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

from orsched.model import Problem
from orsched.rescheduling.old_plan import Steps
from orsched.rescheduling.route import Route
from orsched.rescheduling.strain import Booking, Bookings, Strain


def carry_on(
    problem: Problem,
    begun: Mapping[str, Steps],
    held: Mapping[str, Steps],
    planned: Mapping[str, Steps],
    now: int,
) -> dict[str, Steps]:
    """All steps of each `begun` surgery, around those that are `held` in place.

    Other `planned` surgeries have to make way, but are spared where another room is as good.
    """
    surgeries, bookings = problem.surgery_by_id, Bookings(problem)
    for id_, steps in held.items():
        bookings.put(surgeries[id_], steps, len(steps))
    routes = [Route(problem, surgeries[id_], steps, now) for id_, steps in begun.items()]
    for route in routes:
        bookings.put(route.surgery, route.pushed, len(route.done))
    in_room = defaultdict(list)
    for id_, steps in planned.items():
        if id_ in surgeries and id_ not in begun:
            for step in steps:
                in_room["room", step.room].append(step)

    def claims(booking: Booking) -> int:
        others = in_room.get(booking.resource, ())
        return len({s.surgery for s in others if s.start < booking.end and booking.start < s.end})

    settled = {route.surgery.id: tuple(route.pushed) for route in routes}

    def settle(route: Route, steps: Steps) -> None:
        settled[route.surgery.id] = steps
        bookings.put(route.surgery, steps, len(steps))

    def strain_as_planned(route: Route) -> Strain:
        return route.strain_as_planned(bookings)._replace(crowding=0)

    unfinished = [route for route in routes if len(route.done) < len(route.pushed)]
    unfinished.sort(key=lambda r: (r.surgery.priority, r.pushed[0].start, r.surgery.id))
    # A patient whose operation has started cannot wait as safely as one in a bed.
    for operated in (True, False):
        troubled = []
        for route in unfinished:
            if (len(route.done) > route.surgery.operations[0]) != operated:
                continue
            if route.fits and not any(strain_as_planned(route)):
                settle(route, tuple(route.pushed))
            else:
                troubled.append(route)
        for route in troubled:
            strain, steps = route.best(bookings, claims)
            no_better = route.fits and strain_as_planned(route) <= strain._replace(crowding=0)
            settle(route, tuple(route.pushed) if no_better else steps)
    return settled
