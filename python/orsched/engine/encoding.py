"""Translates a problem and its schedules for the core's engine for plans."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from orsched import _core
from orsched.decoder.encoding import Encoding, Place
from orsched.decoder.needs import Need, PoolName
from orsched.decoder.pools import Span, WindowRow, unit_windows
from orsched.model import DAY, Placement, Problem, Schedule, Surgery
from orsched.model.prices import checked_prices

_DetailsRow = tuple[int | None, list[tuple[int, int, int, int]], int | None, float | None]


class PlanEncoding(Encoding):
    """Every surgery is a case, numbered in the problem's order, the pinned ones too."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(Schedule(problem, []))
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
        pools = [(name[0] == "room", self._units(name)) for name in self.pool_numbers]
        return _core.Plan(
            self.instance,
            pools,
            self._details,
            self._midnights,
            self.problem.closing,
            list(checked_prices(prices).values()),
            now,
        )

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
        return plan

    def place(self, number: int, steps: Sequence[Placement]) -> Place | None:
        """None unless the case has each of its steps, in a room of the right kind."""
        if [step.step for step in steps] != list(range(len(self.free[number].steps))):
            return None
        units = [unit for unit in self.units(number, steps) if unit is not None]
        return ([s.start for s in steps], units) if len(units) == len(self.needs[number]) else None

    def units(self, number: int, steps: Sequence[Placement]) -> list[int | None]:
        """For each need of a case, its unit in `steps`, if they name one that could serve it."""
        rooms = {step.step: step.room for step in steps}

        def unit(need: Need) -> int | None:
            if need.pool[0] != "room":
                return 0
            named = {rooms.get(index, "") for index in need.steps}
            kind, unit = self.rooms.get(named.pop(), (None, None))
            return unit if kind == need.pool[1] and not named else None

        return [unit(need) for need in self.needs[number]]

    def resource_id(self, pool: int, unit: int) -> str:
        noun, id_ = list(self.pool_numbers)[pool]
        return self.room_pools[id_].rooms[unit].id if noun == "room" else id_

    def _unit_windows(self, name: PoolName, busy: Sequence[Span]) -> list[WindowRow]:
        """The engine counts the units of equipment in use, so the windows of one will do."""
        if name[0] == "equipment":
            return unit_windows(self.problem.equipment_by_id[name[1]].windows, 1, busy)
        return super()._unit_windows(name, busy)

    def _units(self, name: PoolName) -> int:
        noun, id_ = name
        if noun == "room":
            return len(self.room_pools[id_].rooms)
        return self.problem.equipment_by_id[id_].units if noun == "equipment" else 1

    @cached_property
    def rooms(self) -> dict[str, tuple[str, int]]:
        """The kind and the unit of each room that some case could need."""
        return {
            room.id: (kind, unit)
            for kind, pool in self.room_pools.items()
            for unit, room in enumerate(pool.rooms)
        }

    @cached_property
    def _details(self) -> list[_DetailsRow]:
        def details(surgery: Surgery, needs: Sequence[Need]) -> _DetailsRow:
            rooms = {
                i: n for n, need in enumerate(needs) if need.pool[0] == "room" for i in need.steps
            }
            steps = [(index, surgery.steps[index]) for index in surgery.operations]
            return (
                self.pool_numbers["person", surgery.surgeon] if surgery.surgeon else None,
                [(index, rooms[index], step.duration, step.cleaning) for index, step in steps],
                surgery.listed,
                surgery.claim,
            )

        return [details(*case) for case in zip(self.free, self.needs, strict=True)]

    @cached_property
    def _midnights(self) -> list[int]:
        """Only where the clocks change must the core be told of each day."""
        problem = self.problem
        if problem.clock is None or problem.clock.timezone is None:
            return [problem.start_of_day(0)]
        return [problem.start_of_day(day) for day in range(_core.FOREVER // DAY + 2)]
