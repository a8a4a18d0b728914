"""Adjusts a plan by hand: every move is judged before it is made."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from orsched import _core
from orsched.engine import PlanEncoding
from orsched.engine.nursing import with_nurses
from orsched.errors import InputError
from orsched.model import OPERATING_ROOM, Change, Placement, Schedule
from orsched.model.fields import names, whole
from orsched.model.prices import checked_prices
from orsched.planning.editor.bays import bay_move, sharing_bays
from orsched.planning.editor.move import Move
from orsched.planning.editor.sessions import Session, still_to_come, usable_sessions
from orsched.report import reasons
from orsched.result import Result, schedule_of

if TYPE_CHECKING:
    from orsched._core import _Move

__all__ = ["Move", "PlanEditor", "Session"]


class _ListRecord(NamedTuple):
    theatre: int
    opens: int
    closes: int
    cases: list[int]


class PlanEditor:
    """Tries moves in `schedule`, which changes only when one is applied.

    A surgery that is in `pin`, is pinned in the problem or has begun by the minute `now` never
    makes room for another, and nobody is admitted before `now`. `prices` are those of `plan`.
    """

    schedule: Schedule
    sessions: tuple[Session, ...]

    def __init__(
        self,
        schedule: Schedule | Result,
        *,
        pin: Iterable[str] = (),
        now: int = 0,
        prices: Mapping[str, float] | None = None,
    ) -> None:
        schedule = schedule_of(schedule)
        self._problem = problem = schedule.problem
        self._encoding = PlanEncoding.of(problem)
        self._prices = checked_prices(prices, schedule.prices or problem.prices)
        self._now = whole(now, "now, in minutes from the start,")
        self._pinned = {s.id for s in problem.surgeries if s.pinned}
        self._pinned.update(self._known(id_) for id_ in names(pin, "the ids in pin"))
        # Their breaks, or their minutes in a plan without times of day, depend on their whole day.
        self._by_day = {p.id for p in problem.people if p.breaks or not problem.times_of_day}
        self._followers: defaultdict[str | None, list[str]] = defaultdict(list)
        for surgery in (surgery for surgery in problem.surgeries if surgery.after):
            self._followers[surgery.after].append(surgery.id)
        if schedule.prices != self._prices:
            schedule = _priced(schedule, self._prices)
        # Otherwise the first move would be charged for all the nursing.
        self._hold(with_nurses(schedule) if schedule.nursing is None else schedule)

    def try_move(self, surgery: str, session: Session | None, position: int | None = None) -> Move:
        """What would happen if `surgery` went to `session`, or with None out of the plan.

        `position` counts the session's other surgeries that come before it. Without one, it goes
        where it costs least, or last if it fits nowhere there. The move may break rules.
        """
        case = self._encoding.numbers[self._known(surgery)]
        if surgery in self.schedule.as_recorded:
            raise InputError(f"{surgery} is recorded as having been in the room, so it stays")
        if session is None:
            return self._exact(self._move(surgery, self._core.try_move(case, None, 0)))
        self._require_movable(surgery)
        number = self._number(session)
        if session.end <= self._now:
            raise InputError("that session is over")
        if position is None:
            if fitting := self.places(surgery, session=session):
                return self._exact(fitting[0])
            return self.try_move(surgery, session, len(session.surgeries))
        found = self._core.try_move(case, number, whole(position, "the position"))
        return self._exact(self._move(surgery, found))

    def try_bay(self, surgery: str, bay: str) -> Move:
        """What would happen if the patient of `surgery` had `bay`, and all times stayed."""
        session = self._session_of.get(self._known(surgery))
        return bay_move(self.schedule, surgery, bay, session)

    def places(self, surgery: str, *, session: Session | None = None) -> list[Move]:
        """Each position in each session, or in one, at which `surgery` fits, the cheapest first.

        Their costs of nursing are estimates, because the nurses are chosen only for a whole move.
        """
        self._require_movable(surgery)
        only = None if session is None else self._number(session)
        found = self._core.places(self._encoding.numbers[surgery], only)
        return [self._move(surgery, move) for move in found]

    def best_slots(
        self, surgery: str, count: int = 5, *, session: Session | None = None
    ) -> list[Move]:
        """The cheapest places for `surgery` that put nobody out, at most one in a session."""
        return self._best(self.places(surgery, session=session), count)

    def giving_way(
        self, surgery: str, count: int = 5, *, session: Session | None = None
    ) -> list[Move]:
        """The cheapest moves that give `surgery` a time by putting others out: the `displaced`.

        There is at most one in a session, and with `session` only in that one.
        """
        self._require_movable(surgery)
        found = self._core.giving_way(self._encoding.numbers[surgery])
        moves = (self._move(surgery, move) for move in found)
        wanted = (move for move in moves if move.displaced and session in (None, move.session))
        return self._best(wanted, count)

    def reason(self, surgery: str) -> str | None:
        """Why `surgery` is left out, or None if it is not."""
        if self._known(surgery) in self.schedule.by_surgery:
            return None
        # As after rescheduling, time that is free may lie in the past.
        schedule = replace(self.schedule, changes=()) if self._now else self.schedule
        return reasons(schedule, only=[surgery])[surgery]

    def apply(self, move: Move) -> Schedule:
        """Makes a move, whatever rules it breaks, and returns the new `schedule`."""
        if not isinstance(move, Move) or move._before is not self.schedule:
            raise InputError("that is no move in the plan as it is now: try it again")
        self._hold(move.schedule)
        return self.schedule

    def _hold(self, schedule: Schedule) -> None:
        encoding, numbers = self._encoding, self._encoding.numbers
        for id_, steps in schedule.by_surgery.items():
            if id_ not in numbers or encoding.place(numbers[id_], steps) is None:
                raise InputError(
                    f"the rows of surgery {id_} do not match its steps: orsched.check says why"
                )
        self.schedule = schedule
        self._begun = {id_ for id_, stay in schedule.stays.items() if stay.admission < self._now}
        self.sessions = tuple(usable_sessions(schedule))
        self._numbers = {session: number for number, session in enumerate(self.sessions)}
        self._session_of = {id_: s for s in self.sessions for id_ in s.surgeries}
        self._working_days: defaultdict[tuple[str, int], list[str]] = defaultdict(list)
        for step in schedule.placements if self._by_day else ():
            for day in self._days_of(step):
                self._working_days[day].append(step.surgery)
        fixed = (self._pinned | self._begun | schedule.settled) & schedule.by_surgery.keys()
        plan = encoding.plan_of(schedule, prices=self._prices, now=self._now, fixed=fixed)
        lists = []
        for own in self.sessions:
            cases = [numbers[id_] for id_ in own.surgeries]
            lists.append(_ListRecord(encoding.rooms[own.room][1], own.start, own.end, cases))
        self._core = _core.Editor(plan, lists)

    def _best(self, moves: Iterable[Move], count: int) -> list[Move]:
        best = _first_valid(moves, count)
        if self._problem.has_nurses:
            return sorted(map(self._exact, best), key=lambda move: move.cost)
        return best

    def _exact(self, move: Move) -> Move:
        return move._priced_in_full() if self._problem.has_nurses else move

    def _number(self, session: Session) -> int:
        if (number := self._numbers.get(session)) is None:
            raise InputError(f"{session!r} is not among the editor's sessions as they are now")
        return number

    def _known(self, id_: str) -> str:
        if not isinstance(id_, str) or id_ not in self._problem.surgery_by_id:
            raise InputError(f"there is no surgery {id_!r}")
        return id_

    def _require_movable(self, id_: str) -> None:
        surgery = self._problem.surgery_by_id[self._known(id_)]
        if id_ in self._begun and id_ not in still_to_come(self.schedule, self._now):
            raise InputError(f"surgery {id_} has begun: take it out if it did not take place")
        if surgery.steps[surgery.operations[0]].kind != OPERATING_ROOM:
            raise InputError(f"surgery {id_} needs no operating room, so it is on no list")

    def _move(self, surgery: str, found: _Move) -> Move:
        encoding = self._encoding
        session = None if found["session"] is None else self.sessions[found["session"]]
        changes = []
        for change in found["changes"]:
            case, place = change["case"], change["allocation"]
            id_ = encoding.free[case].id
            before = self.schedule.by_surgery.get(id_, ())
            after = () if place is None else encoding.steps(case, place)
            if before and after:
                changes.append(Change(id_, "moved", before, after))
            else:
                changes.append(Change(id_, "added" if after else "unscheduled", before, after))
        near = [encoding.free[case].id for case in found["in_the_way"]]
        near += (other for change in changes for other in self._followers.get(change.surgery, ()))
        lists = (session, *(self._session_of.get(change.surgery) for change in changes))
        near += (id_ for own in dict.fromkeys(lists) if own for id_ in own.surgeries)
        near += self._on_the_same_days(changes)
        near += sharing_bays(self.schedule, changes)
        return Move(
            surgery,
            session,
            found["position"],
            tuple(changes),
            dict(zip(self._prices, found["costs"], strict=True)),
            self.schedule,
            near,
        )

    def _on_the_same_days(self, changes: Iterable[Change]) -> Iterator[str]:
        """The other operations of the days that they touch, of those who are judged by the day."""
        for change in changes if self._by_day else ():
            for step in (*change.before, *change.after):
                for day in self._days_of(step):
                    yield from self._working_days.get(day, ())

    def _days_of(self, step: Placement) -> list[tuple[str, int]]:
        """Each of its people who is judged by the day, with its day."""
        people = (*self.schedule.people_in(step), step.surgeon or "")
        return [
            (id_, self._problem.day_of(step.start)) for id_ in self._by_day.intersection(people)
        ]


def _priced(schedule: Schedule, prices: Mapping[str, float]) -> Schedule:
    """A bound on the cost holds only for the prices that it was found with."""
    return replace(schedule, prices=prices, cost_bound=None, extra_hours=())


def _first_valid(moves: Iterable[Move], count: int) -> list[Move]:
    def each() -> Iterator[Move]:
        seen = set()
        for move in moves:
            if move.changes and move.session not in seen and not move.breaks:
                seen.add(move.session)
                yield move

    return list(islice(each(), whole(count, "the count", least=1)))
