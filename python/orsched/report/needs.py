"""Asks the engine when the needs of a surgery that is left out are free, alone and together."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from operator import le
from typing import Literal, NamedTuple

from orsched import _core
from orsched.engine import PlanEncoding
from orsched.model import Surgery
from orsched.report.session_kinds import unlike_windows
from orsched.wording import counted, series

Beside = Literal["nobody", "not far behind", "all"]
"""Whose bookings count."""


class Known(NamedTuple):
    """Answers by their question. Most search every day of the plan, and many surgeries ask alike.

    `longest` has pairs of the rank from which cases yield and the answer, in order. `no_time` has
    the soonest start and the minutes of each need, for steps that fit nowhere. `sessions` has a
    number for each choice of rooms and of their windows, both by that and by who has it.
    """

    longest: dict[object, list[tuple[int, int]]]
    no_time: dict[object, list[tuple[int, ...]]]
    sessions: dict[object, int]


class Needs:
    """The needs of one surgery, by their numbers."""

    def __init__(self, encoding: PlanEncoding, plan: _core.Plan, id_: str, known: Known) -> None:
        self.problem, self.surgery = encoding.problem, encoding.problem.surgery_by_id[id_]
        self._plan, self._case = plan, encoding.numbers[id_]
        self._known, self._ranks = known, encoding.ranks
        self._pools = encoding.pool_numbers
        self._all = encoding.needs[self._case]
        self.numbers = range(len(self._all))
        self._likenesses: dict[int, object] = {}

    @property
    def far_behind(self) -> int:
        """The rank in the queue from which others are."""
        return self._ranks[self.surgery.id].far_behind

    def room(self, step: int) -> int:
        return self._of(step, "room")[0]

    def helpers(self, step: int) -> list[int]:
        """The step's people, each of its roles, and each type of its equipment."""
        nouns = ("surgeons", "person", "role", "equipment")
        each = [need for noun in nouns for need in self._of(step, noun)]
        return list({self._all[need].pool: need for need in each}.values())

    def patient(self, step: int) -> list[int]:
        """Empty if the patient can always come."""
        return self._of(step, "patient")

    def stay(self) -> list[int]:
        """Empty if the patient has no other surgery."""
        return [number for number, need in enumerate(self._all) if need.pool[0] == "stay"]

    def name(self, need: int) -> str:
        noun, id_ = self._all[need].pool
        if noun == "room":
            return f"a suitable {room_noun(self.surgery, self._all[need].steps[0])}"
        if noun == "surgeons":
            return series(self.surgery.surgeons, last="or")
        if noun == "role":
            count = self._all.count(self._all[need])
            return f"{counted(count, 'person', 'people')} as {id_}"
        if noun == "equipment" and (minutes := self.problem.equipment_by_id[id_].turnaround):
            return f"{id_} (with {counted(minutes, 'minute')} of turnaround)"
        return "the patient" if noun == "patient" else id_

    def people(self, need: int) -> Sequence[str]:
        """Those who could serve a need."""
        noun, id_ = self._all[need].pool
        if noun == "role":
            return self.problem.people_by_role[id_]
        return {"surgeons": self.surgery.surgeons, "person": [id_]}.get(noun, ())

    def minutes(self, need: int) -> int:
        return self._all[need].end - self._all[need].start

    def longest(self, needs: Sequence[int], *, beside: Beside, since: int | None = None) -> int:
        """The most minutes that `needs` are free together; by default, from the release on."""
        since = self.surgery.release if since is None else since
        question = (*map(self._likeness, needs), since, beside, self.surgery.after)
        known, rank = self._known.longest.setdefault(question, []), self._yielding_from(beside)
        at = bisect_left(known, (rank, 0))
        # The fewer cases yield, the less is free. So between two equal answers, all are equal.
        if at < len(known) and (known[at][0] == rank or (at and known[at - 1][1] == known[at][1])):
            return known[at][1]
        longest = self._plan.free_together(self._case, needs, since, beside)["longest"]
        known.insert(at, (rank, longest))
        return longest

    def last_opening(self, need: int) -> int:
        """When the last opening ends that is long enough."""
        return self._plan.free_together(self._case, [need], 0, "nobody")["last_end"] or 0

    def misfit(self, *, beside: Beside) -> int | None:
        """The first step, from the operation on, that cannot be lined up with those before it.

        Only what the steps book counts, and none of the rules that `fit` can add.
        """
        needs: list[int] = []
        steps = steps_in_turn(self.surgery)
        # On a long list this is the usual cause, and its answer is mostly known.
        room = self.room(steps[0])
        if self.longest([room], beside=beside) < self.minutes(room):
            return steps[0]
        for step in steps:
            needs += (number for number, need in enumerate(self._all) if step in need.steps)
            if not self._lines_up(needs, step, beside):
                return step
        return None

    def fit(
        self,
        beside: Beside,
        *,
        without: Sequence[int] = (),
        since: int = 0,
        rules: Sequence[str] = (),
    ) -> bool:
        """Whether all its needs can be lined up, but for those that it does `without`."""
        needs = [need for need in self.numbers if need not in without]
        since = max(since, self.surgery.release)
        return self._plan.lines_up(self._case, needs, since, beside, rules)

    def rules(self) -> list[str]:
        """Those that the problem has, of the rules that `fit` can add."""
        return self._plan.rules()

    def obstacle(self, rule: str, person: str | None = None) -> str | None:
        """What `rule` says where it keeps the surgery out; a rule for people, of one `person`."""
        pool = None if person is None else self._pools["person", person]
        return self._plan.obstacle(rule, self._case, pool)

    def first_admission(self) -> int | None:
        place = self._plan.earliest(self._case)
        return None if place is None else place["starts"][0]

    def _lines_up(self, needs: Sequence[int], step: int, beside: Beside) -> bool:
        surgery = self.surgery

        def ask() -> bool:
            return self._plan.lines_up(self._case, needs, surgery.release, beside, ())

        if any(self._all[need].first != step for need in needs):
            return ask()
        # Needs that begin together have no time if shorter ones that may begin sooner had none.
        kind = (*map(self._likeness, needs), beside, self._yielding_from(beside), surgery.after)
        failed = self._known.no_time.setdefault(kind, [])
        asked = (surgery.release + surgery.offsets[step], *map(self.minutes, needs))
        if any(all(map(le, other, asked)) for other in reversed(failed)):
            return False
        if not (fits := ask()):
            failed.append(asked)
        return fits

    def _yielding_from(self, beside: Beside) -> int:
        """This decides whose bookings count, but a surgery that it comes after always stays."""
        return self.far_behind if beside == "not far behind" else 0

    def _likeness(self, number: int) -> object:
        """All that decides when a need is free, however long it is."""
        if number not in self._likenesses:
            need, surgery = self._all[number], self.surgery
            may_run_over = need.first in surgery.operations and need.pool != ("room", surgery.holds)
            is_room = need.pool[0] == "room"
            what = self._sessions(need.steps[0]) if is_room else (need.pool, self._all.count(need))
            self._likenesses[number] = what, may_run_over
        return self._likenesses[number]

    def _sessions(self, step: int) -> int:
        """Equal for steps that may use the same windows, as a specialty's surgeons often may."""
        surgery, known = self.surgery, self._known.sessions
        rooms, kind = self.problem.suitable_rooms(surgery, step), surgery.steps[step].kind
        # The problem keeps each choice of rooms.
        if (asker := (id(rooms), surgery.terms)) not in known:
            windows = unlike_windows(self.problem, rooms)
            usable = tuple(surgery.may_use(window, kind) for window in windows)
            known[asker] = known.setdefault((id(rooms), surgery.surgeons, usable), len(known))
        return known[asker]

    def _of(self, step: int, noun: str) -> list[int]:
        return [
            n for n, need in enumerate(self._all) if need.pool[0] == noun and step in need.steps
        ]


def steps_in_turn(surgery: Surgery) -> list[int]:
    """The operation first: its cause is the one that a planner looks for."""
    return list(dict.fromkeys([*surgery.operations, *range(len(surgery.steps))]))


def room_noun(surgery: Surgery, index: int) -> str:
    kind = surgery.steps[index].kind
    return kind if kind.endswith(("room", "bed")) else f"{kind} room"
