"""Why a surgery was left out, in words that say what to change.

Each reason is a fact about the problem and the schedule, whatever method made it, and comes from
the slot search that planning uses. Causes that no other plan could avoid come first, then those
that the other surgeries bring about.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from operator import le
from typing import Literal, NamedTuple

from orsched import _core
from orsched.engine import PlanEncoding
from orsched.model import OPERATING_ROOM, Problem, Schedule, Surgery
from orsched.wording import counted, moment, series

_Beside = Literal["nobody", "as urgent", "all"]
"""Whose bookings count."""


class _Known(NamedTuple):
    """Answers by their question. Most search every day of the plan, and many surgeries ask alike.

    `no_time` has the soonest start and the minutes of each need, for steps that fit nowhere.
    """

    longest: dict[object, int]
    no_time: dict[object, list[tuple[int, ...]]]


def reasons(schedule: Schedule, *, only: Iterable[str] | None = None) -> dict[str, str]:
    """The reason for each unscheduled surgery, or for `only` some of them, by id."""
    ids = schedule.unscheduled if only is None else tuple(only)
    if not ids:
        return {}
    encoding = PlanEncoding.of(schedule.problem)
    scheduled = [surgery for surgery in encoding.free if surgery.id in schedule.by_surgery]
    plan = encoding.plan_of(schedule, fixed=[s.id for s in scheduled if s.pinned])
    known = _Known({}, {})
    least = max((surgery.priority for surgery in scheduled), default=0)
    return {id_: next(_causes(schedule, _Needs(encoding, plan, id_, known), least)) for id_ in ids}


class _Needs:
    """The needs of one surgery, by their numbers."""

    def __init__(self, encoding: PlanEncoding, plan: _core.Plan, id_: str, known: _Known) -> None:
        self.problem, self.surgery = encoding.problem, encoding.problem.surgery_by_id[id_]
        self._plan, self._case = plan, encoding.numbers[id_]
        self._known = known
        self._all = encoding.needs[self._case]

    def room(self, step: int) -> int:
        return self._of(step, "room")[0]

    def helpers(self, step: int) -> list[int]:
        """The step's people, and each type of its equipment."""
        each = self._of(step, "person") + self._of(step, "equipment")
        return list({self._all[need].pool: need for need in each}.values())

    def patient(self, step: int) -> list[int]:
        """Empty if the patient can always come."""
        return self._of(step, "patient")

    def name(self, need: int) -> str:
        noun, id_ = self._all[need].pool
        if noun == "room":
            return f"a suitable {_room(self.surgery, self._all[need].steps[0])}"
        return "the patient" if noun == "patient" else id_

    def minutes(self, need: int) -> int:
        return self._all[need].end - self._all[need].start

    def longest(self, needs: Sequence[int], *, beside: _Beside, since: int | None = None) -> int:
        """The most minutes that `needs` are free together; by default, from the release on."""
        since = self.surgery.release if since is None else since
        question = (*map(self._likeness, needs), since, beside, self.surgery.priority)
        known = self._known.longest
        if question not in known:
            known[question] = self._plan.free_together(self._case, needs, since, beside)[0]
        return known[question]

    def last_opening(self, need: int) -> int:
        """When the last opening ends that is long enough."""
        return self._plan.free_together(self._case, [need], 0, "nobody")[1] or 0

    def misfit(self, *, beside: _Beside) -> int | None:
        """The first step, from the operation on, that cannot be lined up with those before it."""
        needs: list[int] = []
        for step in _steps(self.surgery):
            needs += (number for number, need in enumerate(self._all) if step in need.steps)
            if not self._lines_up(needs, step, beside):
                return step
        return None

    def first_admission(self) -> int | None:
        place = self._plan.earliest(self._case)
        return None if place is None else place[0][0]

    def _lines_up(self, needs: Sequence[int], step: int, beside: _Beside) -> bool:
        surgery = self.surgery
        if any(self._all[need].first != step for need in needs):
            return self._plan.lines_up(self._case, needs, surgery.release, beside)
        # Needs that begin together have no time if shorter ones that may begin sooner had none.
        kind = (*map(self._likeness, needs), beside, surgery.priority)
        failed = self._known.no_time.setdefault(kind, [])
        asked = (surgery.release + surgery.offsets[step], *map(self.minutes, needs))
        if any(all(map(le, other, asked)) for other in reversed(failed)):
            return False
        if not (fits := self._plan.lines_up(self._case, needs, surgery.release, beside)):
            failed.append(asked)
        return fits

    def _likeness(self, number: int) -> object:
        """All that decides when a need is free, however long it is."""
        need, surgery = self._all[number], self.surgery
        if need.pool[0] != "room":
            return need.pool, self._all.count(need)
        rooms = self.problem.suitable_rooms(surgery, need.steps[0])
        return id(rooms), surgery.specialty, surgery.surgeon  # The problem keeps each choice.

    def _of(self, step: int, noun: str) -> list[int]:
        return [
            n for n, need in enumerate(self._all) if need.pool[0] == noun and step in need.steps
        ]


def _causes(schedule: Schedule, needs: _Needs, least_urgent: int) -> Iterator[str]:
    """The most basic cause first. Only the first is used: each takes the earlier ones as passed."""
    yield from _missing(needs.problem, needs.surgery)
    if (misfit := needs.misfit(beside="nobody")) is not None:
        yield from _too_long(needs)
        yield from _released_too_late(needs)
        yield _never_together(needs, misfit)
    # A planner will ask why less urgent patients got the time that this one did not.
    is_overtaken = schedule.prices is not None and needs.surgery.priority < least_urgent
    if is_overtaken and (misfit := needs.misfit(beside="as urgent")) is not None:
        yield f"no time left, even without the less urgent: {_used_up(needs, misfit, 'as urgent')}"
    if (misfit := needs.misfit(beside="all")) is not None:
        yield f"no time left: {_used_up(needs, misfit, 'all')}"
    yield _left_out(schedule, needs)


def _steps(surgery: Surgery) -> list[int]:
    """The operation first: its cause is the one that a planner looks for."""
    return list(dict.fromkeys([*surgery.operations, *range(len(surgery.steps))]))


def _room(surgery: Surgery, index: int) -> str:
    kind = surgery.steps[index].kind
    return kind if kind.endswith(("room", "bed")) else f"{kind} room"


def _needs_room(needs: _Needs, index: int) -> str:
    """Like `needs 610 minutes (580 + 30 turnover)`."""
    surgery = needs.surgery
    step, text = (
        surgery.steps[index],
        f"needs {counted(needs.minutes(needs.room(index)), 'minute')}",
    )
    if step.kind == surgery.holds:
        return f"{text} in one {_room(surgery, index)} for its whole stay"
    if step.kind != OPERATING_ROOM:
        text += f" in one {_room(surgery, index)}"
    return f"{text} ({step.duration:,} + {step.cleaning:,} turnover)" if step.cleaning else text


def _missing(problem: Problem, surgery: Surgery) -> Iterator[str]:
    for index in _steps(surgery):
        step, room = surgery.steps[index], _room(surgery, index)
        if not problem.suitable_rooms(surgery, index):
            of_kind = [r for r in problem.rooms if r.kind == step.kind]
            allowed = [r for r in of_kind if step.rooms is None or r.id in step.rooms]
            specialty = surgery.specialty or "cases without a specialty"
            if not of_kind:
                yield f"there is no {room}"
            elif not allowed:
                yield f"its list of allowed rooms names no {room}"
            elif any(r.specialties is None or surgery.specialty in r.specialties for r in allowed):
                yield f"it keeps one {room} for its whole stay, but none is allowed for every step"
            elif step.rooms is None:
                yield f"no {room} takes {specialty}"
            else:
                yield f"none of its allowed rooms ({series(step.rooms)}) takes {specialty}"
        for id_ in step.equipment:
            needed, units = step.equipment.count(id_), problem.equipment_by_id[id_].units
            if needed > units:
                yield f"needs {counted(needed, 'unit')} of {id_}; the hospital has {units}"


def _too_long(needs: _Needs) -> Iterator[str]:
    surgery = needs.surgery
    for index in _steps(surgery):
        need, room = needs.room(index), _room(surgery, index)
        if not (longest := needs.longest([need], beside="nobody", since=0)):
            if any(r.windows for r in needs.problem.suitable_rooms(surgery, index)):
                whose = " or ".join(filter(None, (surgery.specialty, surgery.surgeon)))
                yield f"every block is reserved for others; none is open to {whose or 'all'}"
            yield f"no suitable {room} has any open hours"
        if longest < needs.minutes(need):
            block = "its longest block" if room == OPERATING_ROOM else "the longest opening"
            yield f"{_needs_room(needs, index)}; {block} has {longest:,}"
        for need in (*needs.helpers(index), *needs.patient(index)):
            if not (longest := needs.longest([need], beside="nobody", since=0)):
                yield f"{needs.name(need)} is never available"
            if longest < needs.minutes(need):
                yield (
                    f"needs {counted(needs.minutes(need), 'minute')}; "
                    f"{needs.name(need)} is available for at most {longest:,} at a stretch"
                )


def _released_too_late(needs: _Needs) -> Iterator[str]:
    problem, surgery = needs.problem, needs.surgery
    for index in _steps(surgery) if surgery.release else ():
        for need in (needs.room(index), *needs.helpers(index), *needs.patient(index)):
            if needs.longest([need], beside="nobody") < needs.minutes(need):
                yield (
                    f"cannot start before {moment(problem, surgery.release)}; the last opening of "
                    f"{needs.name(need)} that is long enough ends at "
                    f"{moment(problem, needs.last_opening(need))}"
                )


def _never_together(needs: _Needs, index: int) -> str:
    problem, surgery = needs.problem, needs.surgery
    since = f" from {moment(problem, surgery.release)} on" if surgery.release else ""
    if clash := _clash(needs, index, beside="nobody"):
        who, longest = clash
        if longest == 0:
            return f"{who} are never available together{since}"
        return (
            f"needs {counted(surgery.steps[index].duration, 'minute')}; "
            f"{who} are available together for at most {longest:,}{since}"
        )
    if index == surgery.operations[0]:
        return (
            f"{_needs_room(needs, index)}; no opening has that much{since} "
            f"at a time that suits {_party(needs, index)}"
        )
    return (
        f"the hours for its {surgery.steps[index].kind} step never line up with its other "
        f"steps{since}; the patient may wait {counted(problem.max_wait, 'minute')}"
    )


def _used_up(needs: _Needs, index: int, beside: _Beside) -> str:
    surgery, room = needs.surgery, needs.room(index)
    if (longest := needs.longest([room], beside=beside)) < needs.minutes(room):
        left = f"the longest free gap has {longest:,}" if longest else "its rooms are full"
        return f"{_needs_room(needs, index)}; {left}"
    duration = surgery.steps[index].duration
    text = f"needs {counted(duration, 'minute')}"
    for need in needs.helpers(index):
        if (longest := needs.longest([need], beside=beside)) < duration:
            left = f"is free for at most {longest:,}" if longest else "is fully booked"
            return f"{text}; {needs.name(need)} {left}"
    if clash := _clash(needs, index, beside=beside):
        who, longest = clash
        left = f"free together for at most {longest:,}" if longest else "never free together"
        return f"{text}; {who} are {left}"
    if index == surgery.operations[0]:
        return (
            f"{_needs_room(needs, index)}; no free gap has that much "
            f"at a time that suits {_party(needs, index)}"
        )
    staff = f" with {_party(needs, index)}" if needs.helpers(index) else ""
    stay = " for its whole stay" if surgery.steps[index].kind == surgery.holds else ""
    return (
        f"no {_room(surgery, index)} is free{stay}{staff} "
        "at the times when its other steps could take place"
    )


def _left_out(schedule: Schedule, needs: _Needs) -> str:
    surgery, start = needs.surgery, needs.first_admission()
    if start is None:
        # Each need has a time by itself, so two of its steps must want one room.
        kinds = [step.kind for step in surgery.steps]
        twice = next(i for i, k in enumerate(kinds) if k in kinds[:i] and k != surgery.holds)
        return (
            f"it needs a second {_room(surgery, twice)} while the first is cleaned, "
            "and no time was found with both free"
        )
    when = moment(schedule.problem, start)
    if schedule.changes is None:
        return f"not in this plan, though there is room for it at {when}"
    # A schedule does not record the time at which it was made.
    return f"no time left from now on; it would have fitted at {when}"


def _party(needs: _Needs, index: int) -> str:
    return series([needs.name(need) for need in needs.helpers(index)]) or "the patient"


def _clash(needs: _Needs, index: int, *, beside: _Beside) -> tuple[str, int] | None:
    """Some of a step's needs that share too little time with its rooms, and the most they share."""
    room, helpers = needs.room(index), needs.helpers(index)
    for some in (*([need] for need in helpers), helpers, [*needs.patient(index), *helpers]):
        longest = needs.longest([room, *some], beside=beside)
        if longest < needs.surgery.steps[index].duration:
            return series([needs.name(need) for need in (*some, room)], most=9), longest
    return None
