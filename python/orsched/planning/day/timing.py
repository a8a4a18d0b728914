"""Gives an operation a time, and moves those that are then in its way to later, in their order.

Only a theatre, a person and equipment are waited for. Hours, blocks, beds and limits are left for
the checker to find, and for the planner to accept.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from heapq import heappop, heappush
from typing import TYPE_CHECKING

from orsched.engine import PlanEncoding
from orsched.engine.needs import CHOICES, Need
from orsched.engine.records import Allocation
from orsched.model import DAY, MAX_MINUTE, OPERATING_ROOM, Person, Schedule, Surgery
from orsched.model.booking import READY, USUAL_RULES
from orsched.planning.day.outlook import Outlook, Steps

if TYPE_CHECKING:
    from orsched._core import _Conflict

_PEOPLE = ("person", *CHOICES)


class DayTimes:
    """Holds the cases up to the minute `until` alone, so that a try is quick in a long plan.

    `own` is the surgery that is to get a time. It may be new, or differ from the plan's, and so may
    the `people`.
    """

    def __init__(
        self,
        outlook: Outlook,
        until: int,
        own: Surgery | None = None,
        *,
        people: Sequence[Person] = (),
    ) -> None:
        self._outlook, self._own = outlook, own
        problem, placed = outlook.problem, outlook.schedule.by_surgery
        needs_bay = bool(own and own.ward_stays)
        self._old = {
            id_: steps
            for id_, steps in placed.items()
            if (steps[-1].end > outlook.now - DAY and steps[0].start < until + DAY)
            or (needs_bay and steps[0].start < until + 14 * DAY and outlook.schedule.bay_of(id_))
            or (own and id_ == own.id)
        }
        by_id = {id_: problem.surgery_by_id[id_] for id_ in self._old}
        longer = {i: end - outlook.operations[i].start for i, end in outlook.ends.items()}
        by_id |= {
            i: by_id[i].taking(n)
            for i, n in longer.items()
            if i in by_id and n > _minutes(by_id[i])
        }
        by_id |= {own.id: own} if own else {}
        bare = {"after": None, "gap": 0, "booking": None, "readiness": READY, "pinned": None}
        self._problem = replace(
            problem,
            surgeries=[replace(s, mandatory=False, **bare) for s in by_id.values()],  # type: ignore[arg-type]
            # An operation that is running may outlast a limit, which no problem may be made with.
            people=[replace(own, minutes_per_day=None) for own in people or problem.people],
            booking_rules=USUAL_RULES,
            booking_log=(),
            exceptions=(),
            shown={},
            risk=None,
            fill=None,
        )
        self._encoding = encoding = PlanEncoding.of(self._problem)
        others = [
            p for id_, steps in self._old.items() if not (own and id_ == own.id) for p in steps
        ]
        self._plan = encoding.plan_of(Schedule(self._problem, others))
        self._plan.lift_rules_of_the_search()
        self._in_room: dict[str, list[str]] = {}
        for id_ in sorted(self._old.keys() - outlook.begun, key=self._old_start):
            self._in_room.setdefault(outlook.operations[id_].room, []).append(id_)
        self.changed: dict[str, Steps] = {}
        """In the present try. One that has left the plan has no steps."""
        self._marks = 0
        self._in_the_way: list[tuple[int, str]] = []
        self._not_before: dict[str, int] = {}

    @contextmanager
    def trying(self, without: Iterable[str] = ()) -> Iterator[None]:
        self.changed, self._in_the_way, self._not_before = {}, [], {}
        try:
            for id_ in without:
                self.changed[id_] = ()
                if id_ in self._old:
                    self._set(id_, None)
            yield
        finally:
            for _ in range(self._marks):
                self._plan.undo()
            self._marks = 0

    def put(
        self,
        room: str,
        start: int,
        surgeon: str | None = None,
        *,
        waits_for: str = "all",
        first: bool = True,
    ) -> list[_Conflict]:
        """Gives `own` its time, and returns the rules that it breaks once others have made way.

        Of those that have begun, it `waits_for` `"all"`, those in its `"theatre"`, or `"none"`.
        Unless it comes `first`, it waits for those that have not begun too.
        """
        assert self._own is not None
        id_ = self._own.id
        self._settle(id_, room, start, surgeon, waits_for, -1 if first else 2 * MAX_MINUTE)
        self.make_way()
        return self._plan.conflicts(self._encoding.numbers[id_])

    def delay(self, ids: Iterable[str], not_before: int) -> None:
        for id_ in ids:
            self._not_before[id_] = max(self._not_before.get(id_, 0), not_before)
            heappush(self._in_the_way, (self._old_start(id_), id_))

    def make_way(self) -> None:
        while self._in_the_way:
            was, id_ = heappop(self._in_the_way)
            if id_ not in self.changed:
                start, room = self._not_before.get(id_, 0), self._outlook.operations[id_].room
                self._settle(id_, room, max(start, was), None, "all", was)

    def bring_forward(self, ids: Sequence[str], free: int, staying: Collection[str]) -> None:
        """Closes up a list whose theatre is `free` from then, as far as that breaks no rule."""
        outlook, problem = self._outlook, self._problem
        for id_ in [id_ for id_ in ids if self.changed.get(id_) != ()]:
            surgery, step = problem.surgery_by_id[id_], outlook.operations[id_]
            index, booking = step.step, outlook.problem.surgery_by_id[id_].booking
            step = self.changed[id_][index] if id_ in self.changed else step
            told = booking and (booking.start or (booking.session and booking.session[0]))
            start = max(free, outlook.now + surgery.offsets[index], told or 0)
            start = max(
                start,
                outlook.session_of[id_].start,
                problem.start_of_day(problem.day_of(step.start)),
            )
            if id_ not in staying and start <= step.start - max(problem.grid, 2):
                number = self._encoding.numbers[id_]
                was, before = self._plan.place_of(number), _kinds(self._plan.conflicts(number))
                assert was is not None
                starts = [minute - step.start + start for minute in was["starts"]]
                place: Allocation = {**was, "starts": starts}
                self._set(id_, place)
                if _kinds(self._plan.conflicts(number)) <= before:
                    self.changed[id_] = self._encoding.steps(number, place)
                    step = self.changed[id_][index]
                else:
                    self._set(id_, was)
            free = max(free, step.end + surgery.steps[index].cleaning)

    def _settle(
        self, id_: str, room: str, start: int, surgeon: str | None, waits_for: str, turn: int
    ) -> None:
        """It waits for those whose `turn`, which is their old start, has passed."""
        encoding, number = self._encoding, self._encoding.numbers[id_]
        is_own = self._own is not None and id_ == self._own.id
        while True:
            is_unmoved = not is_own and start == self._old_start(id_)
            conflicts = (
                self._plan.conflicts(number)
                if is_unmoved
                else self._place(id_, room, start, surgeon)
            )
            later, yielding = start, list[str]()
            for conflict in (own for own in conflicts if self._is_waited_for(number, own)):
                pool = encoding.needs[number][conflict["need"] or 0].pool
                others = [encoding.free[other].id for other in conflict["others"]]
                ahead = [other for other in others if self._is_ahead(other, turn)]
                yielding += (other for other in others if other not in ahead)
                units = (
                    self._problem.equipment_by_id[pool[1]].units if pool[0] == "equipment" else 1
                )
                # Two that overlapped in the plan were accepted so.
                is_new = not is_unmoved or any(map(self._has_moved, ahead))
                is_heeded = waits_for == "all" or (waits_for == "theatre" and pool[0] == "room")
                if len(ahead) >= max(units, 1) and is_new and is_heeded:
                    later = max(later, self._next_free(ahead, number, conflict["need"] or 0, start))
            if later == start:
                break
            start = later
        if not is_unmoved:
            place = self._plan.place_of(number)
            assert place is not None
            self.changed[id_] = steps = encoding.steps(number, place)
            surgery = self._problem.surgery_by_id[id_]
            index = surgery.operations[0]
            clean = steps[index].end + surgery.steps[index].cleaning
            # Those that it has been pushed past still come after it.
            following = self._in_room.get(room, ()) if turn >= 0 else yielding
            behind = [o for o in following if o != id_ and turn < self._old_start(o) < clean]
            self.delay((o for o in behind if self._outlook.operations[o].room == room), clean)
            self.delay(yielding, 0)

    def _place(self, id_: str, room: str, start: int, surgeon: str | None) -> list[_Conflict]:
        """In its own theatre it keeps its staff, and its other rooms unless those are taken."""
        encoding, number = self._encoding, self._encoding.numbers[id_]
        surgery, needs = encoding.free[number], encoding.needs[number]
        lead, theatre = surgery.offsets[surgery.operations[0]], encoding.rooms[room][1]
        is_there = id_ in self._old and self._outlook.operations[id_].room == room
        old = encoding.place(number, self._old[id_]) if is_there else None
        place = old or self._forced(number, theatre, start)
        units = list(place["units"])
        for n, need in enumerate(needs):
            if need.pool == ("room", OPERATING_ROOM) and surgery.operations[0] in need.steps:
                units[n] = theatre
            elif need.pool[0] == "surgeons" and surgeon:
                units[n] = encoding.pool_numbers["person", surgeon]
        place = {**place, "starts": [start - lead + own for own in surgery.offsets], "units": units}
        self._set(id_, place)
        conflicts = self._plan.conflicts(number)
        taken = {
            n
            for n, need in enumerate(needs)
            if need.pool[0] == "room" and need.pool != ("room", OPERATING_ROOM)
            if any(own["rule"] == "overlap" and own["need"] == n for own in conflicts)
        }
        if old and taken:
            free = self._forced(number, theatre, start)["units"]
            self._set(
                id_,
                {
                    **place,
                    "units": [free[n] if n in taken else unit for n, unit in enumerate(units)],
                },
            )
            if len(others := self._plan.conflicts(number)) < len(conflicts):
                return others
            self._set(id_, place)
        return conflicts

    def _forced(self, number: int, theatre: int, start: int) -> Allocation:
        self._plan.force(number, theatre, start)
        self._marks += 1
        place = self._plan.place_of(number)
        assert place is not None
        return place

    def _set(self, id_: str, place: Allocation | None) -> None:
        self._plan.set(self._encoding.numbers[id_], place)
        self._marks += 1

    def _is_waited_for(self, number: int, conflict: _Conflict) -> bool:
        if conflict["rule"] != "overlap" or conflict["need"] is None:
            return False
        noun, kind = self._encoding.needs[number][conflict["need"]].pool
        return noun != "room" or kind == OPERATING_ROOM

    def _is_ahead(self, id_: str, turn: int) -> bool:
        return id_ in self.changed or id_ in self._outlook.begun or self._old_start(id_) < turn

    def _has_moved(self, id_: str) -> bool:
        return id_ in self.changed or id_ in self._outlook.in_room

    def _next_free(self, ids: Iterable[str], number: int, need: int, start: int) -> int:
        """The first later start at which one of these has given up something like the `need`.

        It is `start` if waiting cannot help, as for a room that is held from the last admission.
        """
        wanted = self._encoding.needs[number][need]
        is_a_person = wanted.pool[0] in _PEOPLE
        begins = self._span(number, wanted)[0]
        others = (self._encoding.numbers[id_] for id_ in ids)
        ends = (
            self._span(other, own)[1]
            for other in others
            for own in self._encoding.needs[other]
            if own.pool == wanted.pool or (is_a_person and own.pool[0] in _PEOPLE)
        )
        return start + min((end - begins for end in ends if end > begins), default=0)

    def _span(self, number: int, need: Need) -> tuple[int, int]:
        place, offsets = self._plan.place_of(number), self._encoding.free[number].offsets
        assert place is not None
        return need.span([a - b for a, b in zip(place["starts"], offsets, strict=True)])

    def _old_start(self, id_: str) -> int:
        return self._outlook.operations[id_].start


def _minutes(surgery: Surgery) -> int:
    return surgery.steps[surgery.operations[0]].duration


def _kinds(conflicts: Iterable[_Conflict]) -> set[tuple[object, ...]]:
    return {(own["rule"], own["need"], *own["others"]) for own in conflicts}
