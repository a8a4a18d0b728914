"""The rules of a schedule as an OR-Tools CP-SAT model, for what the benchmark format can state.

Nothing here comes from orsched's decoder or search. Priorities only order that search, so the
model is free of them.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import Domain, IntervalVar, IntVar

from cpsat_start import list_schedule
from orsched import Placement, Problem, Room, Schedule, Surgery, Window
from orsched.model import MAX_MINUTE


class _Visit(NamedTuple):
    """One booking of a room, for some of a surgery's steps."""

    surgery: Surgery
    steps: Sequence[int]
    interval: IntervalVar
    choices: dict[str, IntVar]
    """Whether it takes each room. Empty where the rooms are interchangeable."""


class Model:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.cp = cp_model.CpModel()
        self.horizon, self.hint = list_schedule(problem)
        self.makespan = self._hinted(self.cp.new_int_var(0, self.horizon, "makespan"), self.horizon)
        self.starts = {surgery.id: self._chain(surgery) for surgery in problem.surgeries}
        self.rooms: dict[str, list[Room]] = defaultdict(list)
        for room in problem.rooms:
            self.rooms[room.kind].append(room)
        self.visits = {kind: self._share_rooms(rooms) for kind, rooms in self.rooms.items()}
        self._share_people_and_equipment()
        self.cp.minimize(self.makespan)

    def schedule(self, solver: cp_model.CpSolver) -> Schedule:
        placements = []
        for kind, visits in self.visits.items():
            # In order of their starts, bookings that respect the capacity always find a free room.
            free_from = {
                room.id: room.windows[0].start for room in self.rooms[kind] if room.windows
            }
            for visit in sorted(visits, key=lambda v: solver.value(v.interval.start_expr())):
                chosen = (room for room, taken in visit.choices.items() if solver.value(taken))
                room = next(chosen, None) or min(free_from, key=free_from.__getitem__)
                free_from[room] = solver.value(visit.interval.end_expr())
                for index in visit.steps:
                    start = solver.value(self.starts[visit.surgery.id][index])
                    end = start + visit.surgery.steps[index].duration
                    placements.append(Placement(visit.surgery.id, index, room, start, end))
        return Schedule(self.problem, placements)

    def _chain(self, surgery: Surgery) -> list[IntVar]:
        """The starts of the steps, each within the calendars of what it needs."""
        starts = []
        for index, (step, offset) in enumerate(zip(surgery.steps, surgery.offsets, strict=True)):
            rooms = self.problem.suitable_rooms(surgery, index)
            opening = [window for room in rooms for window in room.windows]
            allowed = self._starts_within(opening, step.duration + step.cleaning)
            for person in surgery.people_at(index):
                shifts = self.problem.person_by_id[person].windows
                allowed = allowed.intersection_with(self._starts_within(shifts, step.duration))
            allowed = allowed.intersection_with(Domain(surgery.release + offset, self.horizon))
            start = self.cp.new_int_var_from_domain(allowed, "")
            starts.append(self._hinted(start, self.hint[surgery.id].start + offset))
        for index, step in enumerate(surgery.steps[:-1]):
            wait = starts[index + 1] - starts[index] - step.duration - step.moving
            self.cp.add_linear_constraint(wait, 0, self._longest_wait(surgery, index))
        self.cp.add(self.makespan >= starts[-1] + surgery.steps[-1].duration)
        return starts

    def _longest_wait(self, surgery: Surgery, index: int) -> int:
        """A first or last step that needs only the held room can always close up to the next."""
        for outer in {0, len(surgery.steps) - 1} & {index, index + 1}:
            step = surgery.steps[outer]
            if step.kind == surgery.holds and not (step.equipment or surgery.people_at(outer)):
                return 0
        return self.problem.max_wait

    def _share_rooms(self, rooms: Sequence[Room]) -> list[_Visit]:
        visits = [v for surgery in self.problem.surgeries for v in self._visits(surgery, rooms[0])]
        closed = {room.id: list(self._closed(room.windows)) for room in rooms}
        # For interchangeable rooms this is the whole rule. For the others it is redundant, but it
        # propagates before any room is chosen.
        intervals = [v.interval for v in visits] + [i for own in closed.values() for i in own]
        self._share(intervals, len(rooms))
        if all(_interchangeable(room) for room in rooms):
            return visits
        booked = closed
        for surgery, steps, interval, choices in visits:
            for room in self.problem.suitable_rooms(surgery, steps[0]):
                hinted = self.hint[surgery.id].rooms[steps[0]] == room.id
                choices[room.id] = taken = self._hinted(self.cp.new_bool_var(""), hinted)
                span = interval.start_expr(), interval.size_expr(), interval.end_expr()
                booked[room.id].append(self.cp.new_optional_interval_var(*span, taken, ""))
            self.cp.add_exactly_one(choices.values())
        for intervals in booked.values():
            self.cp.add_no_overlap(intervals)
        return visits

    def _visits(self, surgery: Surgery, like: Room) -> Iterator[_Visit]:
        starts, steps = self.starts[surgery.id], surgery.steps
        own = [index for index, step in enumerate(steps) if step.kind == like.kind]
        waits = [self._longest_wait(surgery, index) for index in range(len(steps) - 1)]
        if like.kind == surgery.holds:
            end = starts[-1] + steps[-1].duration + surgery.held_cleaning
            size = surgery.stay + surgery.held_cleaning
            yield _Visit(surgery, own, self._interval(starts[0], size, sum(waits), end), {})
            return
        for index in own:
            step = steps[index]
            size = step.duration + step.cleaning
            if index == len(waits):
                interval = self._interval(starts[index], size, 0, starts[index] + size)
            else:
                end = starts[index + 1] - step.moving + step.cleaning
                interval = self._interval(starts[index], size, waits[index], end)
            yield _Visit(surgery, [index], interval, {})

    def _share_people_and_equipment(self) -> None:
        people, equipment = defaultdict(list), defaultdict(list)
        for surgery in self.problem.surgeries:
            for index, step in enumerate(surgery.steps):
                start = self.starts[surgery.id][index]
                interval = self.cp.new_fixed_size_interval_var(start, step.duration, "")
                for person in surgery.people_at(index):
                    people[person].append(interval)
                for item in step.equipment:
                    equipment[item].append(interval)
        for intervals in people.values():
            self._share(intervals, 1)
        for item, intervals in equipment.items():
            self._share(intervals, self.problem.equipment_by_id[item].units)

    def _share(self, intervals: Sequence[IntervalVar], units: int) -> None:
        if units == 1:
            self.cp.add_no_overlap(intervals)
        else:
            self.cp.add_cumulative(intervals, [1] * len(intervals), units)

    def _interval(
        self, start: IntVar, size: int, slack: int, end: cp_model.LinearExprT
    ) -> IntervalVar:
        stretched = (
            self._hinted(self.cp.new_int_var(size, size + slack, ""), size) if slack else size
        )
        return self.cp.new_interval_var(start, stretched, end, "")

    def _hinted(self, variable: IntVar, value: int) -> IntVar:
        self.cp.add_hint(variable, value)
        return variable

    def _starts_within(self, windows: Sequence[Window], minutes: int) -> Domain:
        spans = [[w.start, self.horizon if w.end is None else w.end - minutes] for w in windows]
        return Domain.from_intervals([span for span in spans if span[0] <= span[1]])

    def _closed(self, windows: Sequence[Window]) -> Iterator[IntervalVar]:
        closings = [0, *(window.end for window in windows)]
        openings = [*(window.start for window in windows), MAX_MINUTE]
        for closes, opens in zip(closings, openings, strict=True):
            # An empty one between two windows that touch keeps a booking inside one of them.
            if closes is not None and opens > 0:
                yield self.cp.new_fixed_size_interval_var(closes, opens - closes, "")


def _interchangeable(room: Room) -> bool:
    """Whether it takes everyone, and stays open once it has opened."""
    return room.specialties is None and [window.end for window in room.windows] == [None]
