"""A long list is searched in stretches, each of one priority and with the same mix of needs."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from itertools import groupby, pairwise
from random import Random

from orsched.engine.decoder.encoding import Encoding
from orsched.model import OPERATING_ROOM

# A stretch has at least so many operations in all, and for each operating room.
_FEWEST, _FOR_EACH_ROOM = 300, 40
# A list is long if it has more stretches than this.
_MOST_AT_ONCE = 2
_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2


def stretch_size(encoding: Encoding) -> int:
    rooms = sum(room.kind == OPERATING_ROOM for room in encoding.problem.rooms)
    return max(_FEWEST, _FOR_EACH_ROOM * rooms)


def is_long(encoding: Encoding) -> bool:
    return len(encoding.free) > _MOST_AT_ONCE * stretch_size(encoding)


def in_stretches(encoding: Encoding, order: Iterable[int], size: int) -> Iterator[list[int]]:
    """Each has one priority, because the decoder would part any others."""
    for _, own in groupby(order, lambda number: encoding.free[number].priority):
        level = list(own)
        parts = max(round(len(level) / size), 1)
        ends = [len(level) * part // parts for part in range(parts + 1)]
        yield from (level[first:last] for first, last in pairwise(ends))


def evenly_mixed(encoding: Encoding, rng: Random) -> list[int]:
    """An order in which any part of a priority has the same share of each need and length.

    A stretch that lacks work for the scarce equipment leaves it idle, which is never made up.
    """
    surgeries, offset = encoding.free, rng.random()

    def kind(number: int) -> tuple[object, ...]:
        own = surgeries[number]
        equipment = sorted(id_ for step in own.steps for id_ in step.equipment)
        return own.priority, equipment, own.specialty or "", own.operating_minutes

    alike = enumerate(sorted(range(len(surgeries)), key=kind))
    keyed = ((surgeries[n].priority, (offset + rank * _GOLDEN_RATIO) % 1, n) for rank, n in alike)
    return [number for *_, number in sorted(keyed)]
