"""Where each surgery stands among those of its priority."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from math import inf
from typing import NamedTuple

from orsched.model.problem import Problem
from orsched.model.surgery import Surgery


class QueuePlace(NamedTuple):
    """How many of its priority's `length` surgeries stand `ahead` and `behind`. Ties are level."""

    ahead: int
    behind: int
    length: int


def queue_places(problem: Problem) -> dict[str, QueuePlace]:
    """The queue is by due time, then by the time of listing. Those without one come last."""
    queues = defaultdict(list)
    for surgery in problem.surgeries:
        queues[surgery.priority].append(_order(surgery))
    for queue in queues.values():
        queue.sort()

    def place(surgery: Surgery) -> QueuePlace:
        queue, own = queues[surgery.priority], _order(surgery)
        length = len(queue)
        return QueuePlace(bisect_left(queue, own), length - bisect_right(queue, own), length)

    return {surgery.id: place(surgery) for surgery in problem.surgeries}


def _order(surgery: Surgery) -> tuple[float, float]:
    due, listed = surgery.due, surgery.listed
    return inf if due is None else due, inf if listed is None else listed
