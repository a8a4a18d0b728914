"""A plain list schedule, to give CP-SAT a first solution and a tight horizon.

Without one, CP-SAT spends its time far above the optimum on the large instances with calendars.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import or_
from random import Random
from typing import NamedTuple

from orsched import Equipment, InputError, Person, Problem, Room, Surgery


class Admission(NamedTuple):
    start: int
    rooms: dict[int, str]
    """The room of each step, but for the steps in the held room after the first."""


class _Need(NamedTuple):
    """One of `resources`, from `offset` minutes after admission."""

    resources: Sequence[Room | Person | Equipment]
    offset: int
    minutes: int
    step: int


def list_schedule(problem: Problem) -> tuple[int, dict[str, Admission]]:
    """The makespan and admissions of the best of three passes, longest stay first.

    The later passes blur the order, so that surgeries with the same needs do not come together.
    """
    rng = Random(1)
    plans = [
        _place(
            problem, sorted(problem.surgeries, key=lambda s: -s.stay * (1 + blur * rng.random()))
        )
        for blur in (0, 1, 2)
    ]
    makespans = [max(plan[s.id].start + s.stay for s in problem.surgeries) for plan in plans]
    return min(makespans), plans[makespans.index(min(makespans))]


def _place(problem: Problem, order: Sequence[Surgery]) -> dict[str, Admission]:
    """Each surgery in turn, as early as it fits without waiting."""
    # The free minutes of each window of each unit are the bits of an integer. A negative one goes
    # on for ever.
    free = {
        resource: [_span(w.start, w.end) for w in resource.windows] * getattr(resource, "units", 1)
        for resource in (*problem.rooms, *problem.people, *problem.equipment)
    }
    admissions = {}
    for surgery in order:
        fits = {
            need: [
                (resource, slot, _admissions(minutes, need))
                for resource in need.resources
                for slot, minutes in enumerate(free[resource])
            ]
            for need in _needs(problem, surgery)
        }
        possible = _span(surgery.release, None)
        for options in fits.values():
            possible &= reduce(or_, (starts for _, _, starts in options), 0)
        if not possible:
            raise InputError(f"{problem.name}: surgery {surgery.id} fits in no window")
        earliest = possible & -possible
        start, rooms = earliest.bit_length() - 1, {}
        for need, options in fits.items():
            resource, slot, _ = next(option for option in options if option[2] & earliest)
            free[resource][slot] &= ~_span(start + need.offset, start + need.offset + need.minutes)
            if isinstance(resource, Room):
                rooms[need.step] = resource.id
        admissions[surgery.id] = Admission(start, rooms)
    return admissions


def _needs(problem: Problem, surgery: Surgery) -> Iterator[_Need]:
    first_held = next((i for i, s in enumerate(surgery.steps) if s.kind == surgery.holds), None)
    for index, (step, offset) in enumerate(zip(surgery.steps, surgery.offsets, strict=True)):
        rooms = problem.suitable_rooms(surgery, index)
        if index == first_held:
            yield _Need(rooms, 0, surgery.stay + surgery.held_cleaning, index)
        elif step.kind != surgery.holds:
            yield _Need(rooms, offset, step.duration + step.cleaning, index)
        for person in surgery.people_at(index):
            yield _Need((problem.person_by_id[person],), offset, step.duration, index)
        for item in step.equipment:
            yield _Need((problem.equipment_by_id[item],), offset, step.duration, index)


def _span(start: int, end: int | None) -> int:
    return (0 if end is None else 1 << end) - (1 << start)


def _admissions(free: int, need: _Need) -> int:
    """The admissions after which a resource is free for as long as it is needed."""
    covered = 1
    while covered < need.minutes:
        shift = min(covered, need.minutes - covered)
        free &= free >> shift
        covered += shift
    return free >> need.offset
