"""Surgeries that have begun: what has happened stands, and the engine finds times for the rest."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from orsched import _core
from orsched.engine import PlanEncoding
from orsched.engine.fixed import with_people
from orsched.engine.needs import CHOICES
from orsched.engine.records import Allocation
from orsched.errors import InputError
from orsched.model import Placement, Problem, Schedule, Surgery
from orsched.planning.rescheduling.old_plan import Steps


class _Choice(NamedTuple):
    step: int
    units: list[int]


class _BegunRow(NamedTuple):
    """`rust/core/src/plan/repair/begun.rs` explains the fields."""

    case: int
    as_planned: Allocation
    done: int
    fits: bool
    was_due: list[bool]
    choices: list[_Choice]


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
    if not begun:
        return {}
    # An old plan may not say who was chosen.
    begun = with_people(
        Schedule(problem, [row for rows in begun.values() for row in rows])
    ).by_surgery
    stays = [_Stay(problem, problem.surgery_by_id[id_], rows, now) for id_, rows in begun.items()]
    stays.sort(key=lambda stay: (stay.surgery.priority, stay.steps[0].start, stay.surgery.id))
    others = {id_: rows for id_, rows in {**planned, **held}.items() if id_ not in begun}
    encoding = PlanEncoding.of(problem)
    rest = Schedule(problem, [row for rows in others.values() for row in rows])
    plan = encoding.plan_of(rest, fixed=held)
    _core.carry_on(plan, [stay.row(encoding) for stay in stays], now)
    steps = encoding.schedule(plan.placements()).by_surgery
    return {id_: steps[id_] for id_ in begun}


class _Stay:
    """`steps` are all steps as planned, but for overruns, and `done` are those that stand.

    `fits` tells whether the plan still has every step in a suitable room, and in time for the next.
    """

    def __init__(self, problem: Problem, surgery: Surgery, planned: Steps, now: int) -> None:
        self.problem, self.surgery = problem, surgery
        self.steps: list[Placement] = []
        self.done: list[Placement] = []
        self.fits = True
        rows, offsets = {row.step: row for row in planned}, surgery.offsets
        overdue = max((index for index, row in rows.items() if row.start < now), default=0)
        self._was_due = [
            rows[i].start < now if i in rows else i < overdue for i in range(len(offsets))
        ]
        # A plan made by hand may leave out the steps before the operation.
        first = min(rows)
        bay = next((row.bay for row in planned if row.bay), None)
        ready = rows[first].start - (offsets[first] if first < len(offsets) else 0)
        for index, step in enumerate(surgery.steps):
            row = rows.get(index)
            if row and problem.room_by_id[row.room].kind == step.kind and row.start >= ready:
                row = replace(row, end=row.start + step.duration)
                if row.start < now and len(self.done) == index:
                    self.done.append(row)
                self.fits &= row in self.done or row.room in self._rooms(index)
            else:
                rooms, self.fits = self._rooms(index), False
                room = row.room if row and row.room in rooms else rooms[0]
                people = (row.surgeon, row.staff) if row else (None, ())
                row = Placement(
                    surgery.id,
                    index,
                    room,
                    ready,
                    ready + step.duration,
                    surgeon=people[0],
                    staff=people[1],
                    bay=bay if index in surgery.operations else None,
                )
            self.steps.append(row)
            ready = row.end + step.moving
        if len(held := self._held(self.done)) > 1:
            raise InputError(
                f"surgery {surgery.id} has begun and holds one {surgery.holds}, but the plan has "
                f"it in {' and '.join(sorted(held))}: name the one that the patient has now"
            )
        self.fits &= len(self._held(self.steps)) < 2

    def row(self, encoding: PlanEncoding) -> _BegunRow:
        case = encoding.numbers[self.surgery.id]

        needs, named = encoding.needs[case], encoding.units(case, self.steps)
        planned, choices, chosen = [], [], [set[int]() for _ in self.steps]
        for need, unit in zip(needs, named, strict=True):
            step = need.steps[0] if need.steps else 0
            stands, own = step < len(self.done), unit or 0
            units = [own]
            if need.pool[0] == "room":
                own = encoding.rooms[self.steps[step].room][1]
                units = [own] if stands else [encoding.rooms[id_][1] for id_ in self._rooms(step)]
            elif need.pool[0] in CHOICES:
                eligible = encoding.eligible(need.pool)
                may_change = need.pool[0] == "role" and not stands
                # Where the plan names nobody and nobody is free, a rule breaks whoever it is.
                own = own or next((p for p in eligible if p not in chosen[step]), eligible[0])
                chosen[step].add(own if need.pool[0] == "role" else 0)
                units = eligible if may_change else [own]
                self.fits &= own in units
            planned.append(own)
            choices.append(_Choice(step, units))
        bay = encoding.bays.number(self.surgery, self.steps)
        place = Allocation(starts=[step.start for step in self.steps], units=planned, bay=bay)
        return _BegunRow(case, place, len(self.done), self.fits, self._was_due, choices)

    def _held(self, rows: list[Placement]) -> set[str]:
        return {row.room for row in rows if self.surgery.steps[row.step].kind == self.surgery.holds}

    def _rooms(self, index: int) -> list[str]:
        """The rooms that step `index` may use; failing those, any of its kind."""
        surgery, kind = self.surgery, self.surgery.steps[index].kind
        if kind == surgery.holds and (held := self._held(self.done)):
            return sorted(held)
        rooms = self.problem.suitable_rooms(surgery, index)
        if ids := [room.id for room in rooms or self.problem.rooms if room.kind == kind]:
            return ids
        raise InputError(f"surgery {surgery.id} has begun, but the input has no {kind} for it")
