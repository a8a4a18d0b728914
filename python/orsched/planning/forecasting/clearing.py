"""Finds the fewest extra sessions with which nobody is overdue on a day, and those not needed.

Each trial is a whole forecast, so it tries a number for every surgeon and specialty at once.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import ceil
from statistics import median

from orsched.formats.readers.referrals import Kind
from orsched.model import DAY, OPERATING_ROOM, Problem, Surgery
from orsched.model.forecast import Clearing, ExtraSessions
from orsched.model.queue import Owner
from orsched.planning.forecasting.replication import Future, Outcome
from orsched.planning.forecasting.sessions import Rota
from orsched.planning.forecasting.what_if import WhatIf, parse_what_if
from orsched.wording import WEEKDAYS, counted, series

# After so many trials, sessions are only added.
_MOST_TRIALS = 10
_USUAL_FILL = 0.95
_KEEPING_UP = 1.5
# The most sessions that a specialty can be given for each of its free days.
_MOST_A_DAY = 10

Trial = Callable[[Sequence[WhatIf]], list[Outcome]]


@dataclass
class _Need:
    """`too_few` sessions have failed, and `enough` have not. `overdue` is in minutes, at worst."""

    minutes: int
    most: int
    sessions: int = 0
    too_few: int = -1
    enough: int | None = None
    step: int = 1
    overdue: int = 0
    is_hopeless: bool = False

    def learn(self, overdue: int, *, may_lower: bool) -> None:
        """Takes in the trial of `sessions`, and chooses the next."""
        if not overdue:
            self.enough = self.sessions
            if may_lower and self.enough > self.too_few + 1:
                middle = (self.too_few + self.enough + 1) // 2
                self.sessions, self.step = max(self.enough - self.step, middle), 2 * self.step
            return
        added = self.sessions - self.too_few
        # Something else is short, such as beds, if many more sessions have not helped at all.
        is_stuck = self.too_few >= 0 and added >= 4 and overdue >= self.overdue
        if self.enough is None and (is_stuck or self.sessions == self.most):
            self.is_hopeless, self.sessions = True, self.too_few if is_stuck else self.most
            return
        self.too_few, self.overdue = self.sessions, overdue
        if self.enough is not None and self.enough <= self.too_few:
            self.enough = None  # The sessions of others have changed since.
        lacking = ceil(overdue / (_USUAL_FILL * self.minutes))
        if self.enough is None:
            # Each further failure doubles the step, so that a hopeless search ends.
            self.sessions = min(self.sessions + max(lacking, self.step), self.most)
            self.step = 1 if self.too_few == 0 else 2 * self.step
            self.is_hopeless = self.sessions == self.too_few
        else:
            self.sessions = min(self.sessions + lacking, self.enough) if may_lower else self.enough


class ClearingSearch:
    """`rota` has the planner's own what-ifs already."""

    def __init__(self, problem: Problem, future: Future, rota: Rota, day: int) -> None:
        self._problem, self._future, self._rota, self._day = problem, future, rota, day
        self._date = problem.date_of(day)
        self._cases: defaultdict[Owner, list[Surgery]] = defaultdict(list)
        for surgery in future.waiting:
            self._cases[Owner.of(surgery)].append(surgery)
        self._needs = {owner: self._need(owner) for owner in self._cases}
        self._unready = self._find_unready()
        self._spare: list[tuple[str, frozenset[Owner]]] = []
        self._untried = self._reserved_sessions()

    def run(self, outcomes: list[Outcome], trial: Trial) -> tuple[Clearing, list[Outcome]]:
        """From the `outcomes` without extra sessions. Those returned are with the answer."""
        trials = 0
        while True:
            before, may_lower = self.changes(), trials < _MOST_TRIALS
            overdue = self._overdue_minutes(outcomes)
            in_doubt = self._keep_needed_sessions(overdue, outcomes)
            for owner, need in self._needs.items():
                if not need.is_hopeless and owner not in in_doubt:
                    need.learn(overdue[owner], may_lower=may_lower)
            if may_lower:
                self._give_up_more()
            if self.changes() == before:
                return self._answer(outcomes), outcomes
            trials += 1
            outcomes = trial(self.changes())

    def changes(self) -> list[WhatIf]:
        texts = [self._text(owner) for owner, need in self._needs.items() if need.sessions]
        texts += (text for text, _ in self._spare)
        return [parse_what_if(text, self._problem) for text in texts]

    def _text(self, owner: Owner) -> str:
        whose = f" for {name}" if (name := owner.surgeon or owner.specialty) else ""
        until = self._date or f"week {self._day // 7 + 1}"
        sessions = counted(self._needs[owner].sessions, "session").replace(",", "")
        return f"add {sessions}{whose} until {until}"

    def _need(self, owner: Owner) -> _Need:
        free = self._rota.free_slots(Kind(owner.specialty, owner.surgeon), 0, self._day)
        minutes = free[0].end - free[0].start if free else DAY
        return _Need(minutes, len(free) * (1 if owner.surgeon else _MOST_A_DAY))

    def _find_unready(self) -> dict[str, str]:
        """The cases that no session can help, with the reason."""
        found = {}
        for surgery in self._future.waiting:
            if surgery.due is None or surgery.due > (self._day + 1) * DAY:
                continue
            if surgery.release >= (self._day + 1) * DAY:
                found[surgery.id] = "cannot be treated until later"
            elif self._is_too_long(Owner.of(surgery), surgery.theatre_minutes):
                found[surgery.id] = "longer than any session"
        return found

    def _is_too_long(self, owner: Owner, minutes: int) -> bool:
        return minutes > self._needs[owner].minutes + self._problem.overtime

    def _overdue_minutes(self, outcomes: Sequence[Outcome]) -> Counter[Owner]:
        """For each owner, in its worst replication."""
        worst: Counter[Owner] = Counter()
        for outcome in outcomes:
            minutes: Counter[Owner] = Counter()
            for id_, owner, own in outcome.overdue:
                if id_ not in self._unready and not self._is_too_long(owner, own):
                    minutes[owner] += own
            worst |= minutes
        return worst

    def _reserved_sessions(self) -> dict[frozenset[Owner], list[str]]:
        """The weekly sessions, the shortest last, under those who could use them."""
        users: defaultdict[tuple[int, str, int], set[Owner]] = defaultdict(set)
        for hospital in {id(own): own for own in self._rota.hospitals}.values():
            for owner, cases in self._cases.items():
                for case in {s.terms: s for s in cases}.values():
                    rooms = hospital.suitable_rooms(case, case.operations[0])
                    for room in (room for room in rooms if room.id in self._problem.room_by_id):
                        for window in filter(case.may_use, room.windows):
                            minutes = (window.end or window.start) - window.start
                            if room.kind == OPERATING_ROOM and 0 < minutes < DAY:
                                users[-minutes, room.id, window.start].add(owner)
        sessions: defaultdict[frozenset[Owner], list[str]] = defaultdict(list)
        for (minutes, theatre, start), owners in sorted(users.items()):
            times = (f"{own % DAY // 60:02}:{own % 60:02}" for own in (start, start - minutes))
            weekday = WEEKDAYS[self._problem.weekday_of(start // DAY)]
            sessions[frozenset(owners)].append(f"drop {weekday} {'-'.join(times)} in {theatre}")
        return sessions

    def _keep_needed_sessions(
        self, overdue: Counter[Owner], outcomes: Sequence[Outcome]
    ) -> set[Owner]:
        """Takes back the last session given up by any who suffer. Returns those that it served.

        They also suffer if their list grows, because that only puts the trouble off.
        """
        served: set[Owner] = set()
        for text, users in reversed(self._spare[:]):
            if served.isdisjoint(users) and (
                any(overdue[owner] for owner in users) or self._grows(users, outcomes)
            ):
                self._spare.remove((text, users))
                self._untried.pop(users, None)
                served |= users
        return served

    def _grows(self, users: frozenset[Owner], outcomes: Sequence[Outcome]) -> bool:
        """Whether their lists usually end the forecast longer than they began it.

        Even a list that keeps up ends each week with that week's referrals, or a few more.
        """
        groups = {(owner.specialty, owner.surgeon) for owner in users}
        numbers = [n for n, group in enumerate(self._future.groups) if group in groups]
        demand = self._future.demand
        rates = zip(demand.streams, demand.rates(), strict=True)
        a_week = sum(rate for stream, rate in rates if stream.owner in users)
        at_end = median(own.waiting(-1, numbers) for own in outcomes)
        return bool(at_end > max(outcomes[0].waiting(0, numbers), _KEEPING_UP * a_week))

    def _give_up_more(self) -> None:
        """One more session for each group of users who need no extra ones, but not their last."""
        tried: set[Owner] = set()
        for users, texts in sorted(self._untried.items(), key=lambda item: len(item[0])):
            if (
                texts[1:]
                and tried.isdisjoint(users)
                and all(self._needs[o].enough == 0 for o in users)
            ):
                self._spare.append((texts.pop(), users))
                tried |= users

    def _answer(self, outcomes: Sequence[Outcome]) -> Clearing:
        extra = []
        for owner, need in self._needs.items():
            if need.sessions:
                change = parse_what_if(self._text(owner), self._problem)
                days = tuple(slot.day for slot in self._rota.spread(change))
                extra.append(ExtraSessions(*owner, need.sessions, need.minutes, days, change.text))
        extra.sort(key=lambda own: (-own.sessions, own.what_if))
        spare = tuple(text for text, _ in self._spare)
        return Clearing(
            self._day, self._date, tuple(extra), spare, tuple(self._obstacles(outcomes))
        )

    def _obstacles(self, outcomes: Sequence[Outcome]) -> Iterator[str]:
        for reason in dict.fromkeys(self._unready.values()):
            ids = [id_ for id_, why in self._unready.items() if why == reason]
            yield f"{series(ids)}: {reason}"
        demand = self._future.demand
        joining = (own for own, rate in zip(demand.streams, demand.rates(), strict=True) if rate)
        if any(target is not None and target < 7 for own in joining for target in own.targets):
            yield "new patients who are due within days: a weekly plan sees them too late"
        for owner, need in self._needs.items():
            if need.is_hopeless:
                left = max(sum(case.owner == owner for case in own.overdue) for own in outcomes)
                why = (
                    "there is no free day for more"
                    if need.sessions == need.most
                    else "more sessions do not help, so beds, staff or equipment may be short"
                )
                name = owner.surgeon or owner.specialty or "the list"
                yield f"{name}: up to {left:,} stay overdue; {why}"
