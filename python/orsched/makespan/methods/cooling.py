"""How the default search's temperatures fall as its budget is spent."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from orsched.model import OPERATING_ROOM, Problem, Surgery

# Each pair falls from its first value to its second. All are in mean operating times.
_SOFTNESS = (1.6, 0.09)
_HEAT = (0.04, 0.0009)
_UNSCHEDULED_HEAT = (0.2, 0.001)
_LATE_HEAT = (5.0, 0.001)
USUAL_SIZE = 200
"""The values above suit this many surgeries. With more, each counts for less."""
# In a shorter list every move is a large one, and only a much hotter start gets out of a rut.
_SHORT_LIST = 50

# At first the target lies this share below the best makespan, and at the end just below it.
_AMBITION = 0.02
# The last share of the budget polishes the best order, with the last share of a cooling.
_POLISH_BUDGET, _POLISH_COOLING = 0.08, 0.25
_MOST_COOLINGS = 16
# The shorter a list, the less a lag says: in a tiny one, every neighbour is followed up.
_PATIENCE, _TINY_LIST = 0.15, 8
# Equipment is scarce if a unit has this share of the work of an operating room.
_SCARCE = 0.8


class AnnealingParams(NamedTuple):
    """What a chain anneals under. `rust/core/src/order/sweep/mod.rs` explains the fields."""

    target: int
    softness: float
    evenness: float
    heat: float
    unscheduled_heat: float
    late_heat: float
    most_lag: float
    patience: float
    pull: float
    stranded: float


class _Variant(NamedTuple):
    """`length` is the evaluations of one cooling, per surgery squared. `heat` is a factor."""

    length: float
    pull: float
    heat: float = 1
    most_lag: float = 0.13


# Slow cooling with a pull packs operating rooms best, and scarce equipment needs more of both.
_SLOW = _Variant(length=150, pull=1)
_TIGHT = _Variant(length=150, pull=2, heat=1.6, most_lag=0.07)
# Where beds or single nights decide, luck counts for more, and so do several quick tries.
_QUICK = _Variant(length=25, pull=0)


class Cooling:
    """A `warm` search begins half cooled, so as not to melt down the start that it was given."""

    def __init__(self, problem: Problem, surgeries: Sequence[Surgery], *, warm: bool) -> None:
        self._size = len(surgeries)
        self._unit = sum(surgery.operating_minutes for surgery in surgeries) / self._size
        self._variants = (_TIGHT if _equipment_is_scarce(problem) else _SLOW, _QUICK)
        # Without nights, the last discharges end up level, and each matters as much as any other.
        self._evenness = 0.0 if has_nights(problem) else 0.7
        self._skipped = 0.5 if warm else 0.0
        self._spent = 0.0
        self._budget = 0.0

    def move_on(self, spent: float, evaluations: float) -> bool:
        """Note the share of the budget and a chain's evaluations. True when polishing begins."""
        begins = self._spent < 1 - _POLISH_BUDGET <= spent
        if self._spent < 1 / (2 * _MOST_COOLINGS) and spent > 0:
            self._budget = evaluations / spent
        self._spent = spent
        return begins

    def params(self, chain: int, makespan: float) -> AnnealingParams:
        variant = self._variants[chain % len(self._variants)]
        cooled = self._cooled(variant)

        def falling(first: float, last: float) -> float:
            return self._unit * first * math.pow(last / first, cooled)

        scale = self._size / USUAL_SIZE
        first_heat = _HEAT[0] * max(_SHORT_LIST / self._size, 1) ** 3
        return AnnealingParams(
            target=int((makespan - 1) * (1 - _AMBITION * (1 - cooled) / max(scale, 1))),
            softness=falling(_SOFTNESS[0] * max(scale, 1), _SOFTNESS[1]),
            evenness=self._evenness,
            heat=variant.heat * falling(first_heat, _HEAT[1]) / math.sqrt(scale),
            unscheduled_heat=falling(*_UNSCHEDULED_HEAT),
            late_heat=falling(*_LATE_HEAT),
            most_lag=self._unit * variant.most_lag,
            patience=max(_PATIENCE, _TINY_LIST / self._size),
            pull=variant.pull * (1 - cooled),
            stranded=self._unit,
        )

    def _cooled(self, variant: _Variant) -> float:
        """How far the current cooling has come, from 0 to 1."""
        if self._spent >= 1 - _POLISH_BUDGET:
            return 1 - _POLISH_COOLING * (1 - self._spent) / _POLISH_BUDGET
        coolings = round(self._budget / (variant.length * self._size**2))
        done = self._spent / (1 - _POLISH_BUDGET) * min(max(coolings, 1), _MOST_COOLINGS)
        return self._skipped + (1 - self._skipped) * done if done < 1 else done % 1


def has_nights(problem: Problem) -> bool:
    return any(len(room.windows) > 1 for room in problem.rooms)


def _equipment_is_scarce(problem: Problem) -> bool:
    work = Counter[str]()
    for step in (step for surgery in problem.surgeries for step in surgery.steps):
        work.update(dict.fromkeys(step.equipment, step.duration))
    rooms = sum(room.kind == OPERATING_ROOM for room in problem.rooms)
    operating = sum(surgery.operating_minutes for surgery in problem.surgeries)
    return any(work[e.id] * rooms > _SCARCE * operating * e.units for e in problem.equipment)
