"""Reads next week's export over a plan, and carries the plan on into it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from inspect import signature
from typing import Any

from orsched.engine.booked import with_bookings
from orsched.engine.decoder import pinned_schedule
from orsched.engine.nursing import with_nurses
from orsched.engine.staying import staying
from orsched.errors import InputError
from orsched.formats.readers import read, read_sources
from orsched.formats.readers.planner.reading import Reading
from orsched.formats.readers.plans import adapted
from orsched.model import Problem, Schedule
from orsched.model.prices import checked_prices
from orsched.model.schedule import in_order
from orsched.planning.booking.entries import today_of
from orsched.planning.booking.export import Difference, finished_cases, over_export, with_rules_of


@dataclass(frozen=True)
class NextExport:
    """The `differences`, those that need a look first, and the `schedule` after accepting them.

    That has the booked patients, and those whom planning leaves alone. The next plan proposes the
    others anew.
    """

    differences: tuple[Difference, ...]
    schedule: Schedule
    _before: Schedule = field(repr=False)


def next_export(old: Schedule, sources: Sequence[object], options: Mapping[str, Any]) -> NextExport:
    was = old.problem
    if len(sources) == 1 and isinstance(sources[0], Problem):
        if options:
            raise InputError(
                f"a Problem has been read already, so it takes no {', '.join(options)}"
            )
        new = sources[0]
    else:
        signature(read).bind(*sources, **options)  # Refuses what `read` would.
        reading = Reading()
        reading.finished = finished_cases(was)
        given = {**options, "show": options.get("show") or list(was.shown_headers) or None}
        new = read_sources(sources, given, lambda: today_of(was), reading)
        new = with_rules_of(was, new, options)
    problem, differences = over_export(was, new)
    moved = adapted(old, problem, "the plan", strict=False)
    problem = moved.problem
    pinned = pinned_schedule(problem).by_surgery
    ahead = {id_: own for id_, own in moved.by_surgery.items() if own[0].start >= 0}
    kept = staying(problem, ahead, pinned)
    fixed = in_order(kept.problem, kept.by_surgery | pinned)
    placed = with_bookings(fixed, moved.by_surgery).schedule
    prices = checked_prices(None, {**(old.prices or {}), **problem.prices})
    schedule = with_nurses(replace(placed, prices=prices, nursing=moved.nursing))
    return NextExport(tuple(differences), schedule, old)
