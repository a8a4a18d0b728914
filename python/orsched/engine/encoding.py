"""Translates a problem and its schedules for the core's engine for plans."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from orsched import _core
from orsched.engine.instance import NOBODY, InstanceEncoding
from orsched.engine.needs import CHOICES, Need, PoolName
from orsched.engine.pools import Span, unit_windows
from orsched.engine.records import (
    Allocation,
    CaseRecord,
    OperationRecord,
    PoolRecord,
    ProblemRecord,
    SurgeonRecord,
    WindowRecord,
)
from orsched.engine.statement import statement
from orsched.model import DAY, OPERATING_ROOM, Person, Placement, Problem, Schedule
from orsched.model.prices import checked_prices
from orsched.model.queue import Owner, due_soon_until, is_by_need

WHOLE_DAY_RULES = tuple(rule["name"] for rule in _core.rules() if rule["judges_whole_days"])
"""The rules that can break when a case leaves, and hold again when one comes."""


class Standing(NamedTuple):
    """A case's rank in the queue, and the rank from which others are far behind it."""

    rank: int
    far_behind: int


class PlanEncoding(InstanceEncoding):
    """Every surgery is a case, numbered in the problem's order, the pinned ones too."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(Schedule(problem, []), problem.surgeries)
        self.numbers = {surgery.id: number for number, surgery in enumerate(self.free)}

    @classmethod
    def of(cls, problem: Problem) -> PlanEncoding:
        """Searching and each output ask for the same one."""
        if cls not in problem.derived:
            problem.derived[cls] = cls(problem)
        encoding: PlanEncoding = problem.derived[cls]
        return encoding

    def empty_plan(self, prices: Mapping[str, float] | None = None, now: int = 0) -> _core.Plan:
        """A plan that leaves every case out. Only fixed cases may be admitted before `now`."""
        prices = checked_prices(prices, self.problem.prices)
        return _core.Plan(self._core_problem, list(prices.values()), now)

    def plan_of(
        self,
        schedule: Schedule,
        *,
        prices: Mapping[str, float] | None = None,
        now: int = 0,
        fixed: Iterable[str] = (),
    ) -> _core.Plan:
        """`schedule`, valid or not. Rows that make no whole surgery only book their rooms."""
        plan = self.empty_plan(prices, now)
        for id_, steps in schedule.by_surgery.items():
            if id_ in self.numbers and (place := self.place(self.numbers[id_], steps)):
                plan.set(self.numbers[id_], place)
                continue
            for step in steps:
                if step.room in self.rooms and step.start < step.end:
                    kind, unit = self.rooms[step.room]
                    plan.occupy(self.pool_numbers["room", kind], unit, (step.start, step.end))
        for id_ in fixed:
            plan.fix(self.numbers[id_])
        if schedule.nursing is not None:
            plan.allocate_nurses(self.bays.records(schedule.nursing))
        return plan

    @cached_property
    def ranks(self) -> dict[str, Standing]:
        standings = (Standing(**own) for own in self._core_problem.standings())
        return dict(zip(self.numbers, standings, strict=True))

    def schedule(self, placed: Sequence[Allocation | None]) -> Schedule:
        """The schedule in which each case has this place."""
        steps = (self.steps(number, place) for number, place in enumerate(placed) if place)
        return Schedule(self.problem, [step for own in steps for step in own])

    def place(self, number: int, steps: Sequence[Placement]) -> Allocation | None:
        """None unless the case has each of its steps, in a room of the right kind."""
        if [step.step for step in steps] != list(range(len(self.free[number].steps))):
            return None
        units = [unit for unit in self.units(number, steps) if unit is not None]
        if len(units) < len(self.needs[number]):
            return None
        bay = self.bays.number(self.free[number], steps)
        return {"starts": [step.start for step in steps], "units": units, "bay": bay}

    def units(self, number: int, steps: Sequence[Placement]) -> list[int | None]:
        """For each need of a case, its unit in `steps`, if they name one that could serve it.

        A choice that they leave open, or give to somebody unknown, has the unit of nobody.
        """
        rooms = {step.step: step.room for step in steps}
        chosen = {step.step: iter(step.staff) for step in steps} if self.people else {}

        def unit(need: Need) -> int | None:
            if need.pool[0] == "role":
                return self._person(next(chosen.get(need.first, iter(())), None))
            if need.pool[0] == "surgeons":
                return self._person(next((step.surgeon for step in steps if step.surgeon), None))
            if need.pool[0] != "room":
                return 0
            named = {rooms.get(index, "") for index in need.steps}
            kind, unit = self.rooms.get(named.pop(), (None, None))
            return unit if kind == need.pool[1] and not named else None

        return [unit(need) for need in self.needs[number]]

    def eligible(self, choice: PoolName) -> list[int]:
        """The units of the people who can fill a role, or of a choice of surgeons."""
        noun, id_ = choice
        people = self.problem.people_by_role[id_] if noun == "role" else self._surgeons[id_]
        return [self._person(person) for person in people]

    @cached_property
    def _surgeons(self) -> dict[str, Sequence[str]]:
        return {repr(surgery.surgeons): surgery.surgeons for surgery in self.free}

    def _person(self, id_: str | None) -> int:
        return self.pool_numbers.get(("person", id_ or NOBODY), 0)

    def resource_id(self, pool: int, unit: int) -> str:
        noun, id_ = list(self.pool_numbers)[pool]
        return self.room_pools[id_].rooms[unit].id if noun == "room" else id_

    def _unit_windows(self, name: PoolName, busy: Sequence[Span]) -> list[WindowRecord]:
        """The engine counts the units of equipment in use, so the windows of one will do."""
        if name[0] == "equipment":
            return unit_windows(self.problem.equipment_by_id[name[1]].windows, 1, busy)
        return super()._unit_windows(name, busy)

    @cached_property
    def rooms(self) -> dict[str, tuple[str, int]]:
        """The kind and the unit of each room that some case could need."""
        return {
            room.id: (kind, unit)
            for kind, pool in self.room_pools.items()
            for unit, room in enumerate(pool.rooms)
        }

    @cached_property
    def _core_problem(self) -> _core.PlanProblem:
        problem, (windows, surgeries) = self.problem, self.records()
        ids = (id_ for noun, id_ in self.pool_numbers if noun == "person")
        people = [problem.person_by_id[id_] if id_ else Person("nobody") for id_ in ids]
        # Only where the clocks change must the core be told of each day.
        has_zone = problem.clock is not None and problem.clock.timezone is not None
        days = range(_core.FOREVER // DAY + 2 if has_zone else 1)
        owners: dict[Owner, int] = {}
        record = ProblemRecord(
            windows=windows,
            pools=[self._pool(name) for name in self.pool_numbers],
            surgeries=surgeries,
            cases=[self._case(number, owners) for number in range(len(self.free))],
            max_wait=problem.max_wait,
            midnights=[problem.start_of_day(day) for day in days],
            closing=problem.closing,
            weeks=problem.weeks,
            due_soon_until=due_soon_until(problem) if is_by_need(problem) else None,
            statement=statement(problem, people),
        )
        return _core.PlanProblem(record)

    def _pool(self, name: PoolName) -> PoolRecord:
        noun, id_ = name
        if noun == "room":
            kind = "theatre" if id_ == OPERATING_ROOM else noun
            return PoolRecord(kind, len(self.room_pools[id_].rooms))
        if noun == "equipment":
            return PoolRecord(noun, self.problem.equipment_by_id[id_].units)
        return PoolRecord(noun, people=self.eligible(name) if noun in CHOICES else ())

    def _case(self, number: int, owners: dict[Owner, int]) -> CaseRecord:
        surgery, needs = self.free[number], self.needs[number]
        rooms = {i: n for n, need in enumerate(needs) if need.pool[0] == "room" for i in need.steps}
        operations = [
            OperationRecord(i, rooms[i], surgery.steps[i].duration, surgery.steps[i].cleaning)
            for i in surgery.operations
        ]
        surgeons = [
            SurgeonRecord(self._person(id_), self.classes(number, id_)) for id_ in surgery.surgeons
        ]
        held = None
        if surgery.holds is not None:
            held = [need.pool for need in needs].index(("room", surgery.holds))
        return CaseRecord(
            self.pool_numbers["person", surgery.surgeon] if surgery.surgeon else None,
            surgeons,
            operations,
            held,
            None if surgery.after is None else self.numbers[surgery.after],
            surgery.gap,
            surgery.listed,
            owners.setdefault(Owner.of(surgery), len(owners)),
            surgery.claim,
        )
