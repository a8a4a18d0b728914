"""The order of the queue, and where each surgery stands in it. `docs/queue.md` has the rules."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from orsched.model.problem import BY_NEED, Problem
from orsched.model.surgery import Surgery

_FEWEST_WEEKS_SOON, _MOST_WEEKS_SOON = 3, 6

_Key = tuple[float, ...]
_LAST: _Key = (1, inf, inf, inf, inf)


class QueuePlace(NamedTuple):
    """How many of its queue's `length` surgeries stand `ahead` and `behind`. Ties are level.

    By priority, each priority has a queue of its own. `rank` counts all who are ahead, in any.
    `in_front` is whether it stands among those who are due soon.
    """

    ahead: int
    behind: int
    length: int
    rank: int
    in_front: bool = False


class Owner(NamedTuple):
    """Whose patient a surgery is: its named surgeon's or, without one, its specialty's."""

    surgeon: str | None
    specialty: str | None

    @classmethod
    def of(cls, surgery: Surgery) -> Owner:
        return cls(surgery.surgeon, None if surgery.surgeon else surgery.specialty)


def is_by_need(problem: Problem) -> bool:
    """Without dates there is no need to go by, and a hospital's own scores are not overruled."""
    surgeries = problem.surgeries
    return (
        problem.queue in (None, BY_NEED)
        and any(s.due is not None or s.listed is not None for s in surgeries)
        and any(s.claim is None for s in surgeries)
    )


def weeks_soon(problem: Problem) -> int:
    """Whoever is due within so many weeks is due soon. In a long plan, that is within the plan."""
    return min(max(problem.weeks, _FEWEST_WEEKS_SOON), _MOST_WEEKS_SOON)


def due_soon_until(problem: Problem) -> int:
    return problem.start_of_day(7 * weeks_soon(problem))


def queue_places(problem: Problem) -> dict[str, QueuePlace]:
    if QueuePlace not in problem.derived:
        problem.derived[QueuePlace] = (_by_need if is_by_need(problem) else _by_priority)(problem)
    places: dict[str, QueuePlace] = problem.derived[QueuePlace]
    return places


def in_queue_order(problem: Problem) -> list[Surgery]:
    places = queue_places(problem)
    return sorted(problem.surgeries, key=lambda surgery: places[surgery.id].rank)


def need_keys(surgeries: Sequence[Surgery], soon: int) -> list[_Key]:
    """What each surgery is sorted by in the queue by need. It is due soon up to minute `soon`."""

    def dated(surgery: Surgery, due: int) -> _Key:
        listed = _or_never(surgery.listed)
        if due <= soon:
            return 0, surgery.priority, due, surgery.priority, listed
        return 1, 0, due, surgery.priority, listed

    keys = [None if s.due is None else dated(s, s.due) for s in surgeries]
    firsts: dict[int, _Key] = {}
    for surgery, key in zip(surgeries, keys, strict=True):
        firsts[surgery.priority] = min(key or _LAST, firsts.get(surgery.priority, _LAST))
    # One without a due date stands just before the first that is less urgent.
    before = {
        priority: min((key for other, key in firsts.items() if other > priority), default=_LAST)
        for priority in firsts
    }
    return [
        (*key, 1) if key else (*before[s.priority], 0, s.priority, _or_never(s.listed))
        for s, key in zip(surgeries, keys, strict=True)
    ]


def priority_key(surgery: Surgery) -> _Key:
    """What a surgery is sorted by in the queue by priority."""
    return surgery.priority, _or_never(surgery.due), _or_never(surgery.listed)


def _by_need(problem: Problem) -> dict[str, QueuePlace]:
    keys = need_keys(problem.surgeries, due_soon_until(problem))
    queue, length = sorted(keys), len(keys)

    def place(key: _Key) -> QueuePlace:
        ahead = bisect_left(queue, key)
        return QueuePlace(ahead, length - bisect_right(queue, key), length, ahead, key[0] == 0)

    return {s.id: place(key) for s, key in zip(problem.surgeries, keys, strict=True)}


def _by_priority(problem: Problem) -> dict[str, QueuePlace]:
    everybody, queues = sorted(map(priority_key, problem.surgeries)), defaultdict(list)
    for own in everybody:
        queues[own[0]].append(own)

    def place(own: _Key) -> QueuePlace:
        queue = queues[own[0]]
        ahead, behind = bisect_left(queue, own), len(queue) - bisect_right(queue, own)
        return QueuePlace(ahead, behind, len(queue), bisect_left(everybody, own))

    return {surgery.id: place(priority_key(surgery)) for surgery in problem.surgeries}


def _or_never(minute: int | None) -> float:
    return inf if minute is None else minute
