"""How the default search's temperatures fall as its budget is spent."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from orsched.model import Problem, Surgery

# Each pair falls from its first value to its second. All are in mean operating times.
_SOFTNESS = (0.6, 0.25)
_HEAT = (0.03, 0.0012)
_UNSCHEDULED_HEAT = (0.2, 0.001)
_LATE_HEAT = (5.0, 0.001)
_MOST_LAG = 0.06
USUAL_SIZE = 200
"""The values above suit this many surgeries. With more, each counts for less."""

# At first the target lies this share below the best makespan, and at the end just below it.
_AMBITION = 0.02
# The last share of the budget polishes the best order, with the last share of a cooling.
_POLISH_BUDGET, _POLISH_COOLING = 0.08, 0.25
_MOST_COOLINGS = 16


class Climate(NamedTuple):
    """What a chain anneals under. `rust/core/src/sweep/mod.rs` explains the fields."""

    target: int
    softness: float
    heat: float
    unscheduled_heat: float
    late_heat: float
    most_lag: float
    patience: float
    pull: float


class _Temper(NamedTuple):
    """`length` is the evaluations of one cooling, per surgery squared."""

    length: float
    pull: float


# Threads take these in turn. Slow cooling with a pull packs operating rooms best. Where beds or
# single nights decide, luck counts for more, and so do several quick tries.
_TEMPERS = (_Temper(length=150, pull=1), _Temper(length=25, pull=0))


class Cooling:
    """A `warm` search begins half cooled, so as not to melt down the start that it was given."""

    def __init__(self, problem: Problem, surgeries: Sequence[Surgery], *, warm: bool) -> None:
        self._size = len(surgeries)
        self._unit = sum(surgery.operating_minutes for surgery in surgeries) / self._size
        # Closing times make a neighbour's first placements a poor guide to its last.
        self._patience = 0.3 if any(len(room.windows) > 1 for room in problem.rooms) else 0.1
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

    def climate(self, chain: int, makespan: float) -> Climate:
        temper = _TEMPERS[chain % len(_TEMPERS)]
        cooled = self._cooled(temper)

        def falling(first: float, last: float) -> float:
            return self._unit * first * math.pow(last / first, cooled)

        scale = self._size / USUAL_SIZE
        return Climate(
            target=int((makespan - 1) * (1 - _AMBITION * (1 - cooled) / max(scale, 1))),
            softness=falling(_SOFTNESS[0] * max(scale, 1), _SOFTNESS[1]),
            heat=falling(*_HEAT) / math.sqrt(scale),
            unscheduled_heat=falling(*_UNSCHEDULED_HEAT),
            late_heat=falling(*_LATE_HEAT),
            most_lag=self._unit * _MOST_LAG,
            patience=self._patience,
            pull=temper.pull * (1 - cooled),
        )

    def _cooled(self, temper: _Temper) -> float:
        """How far the current cooling has come, from 0 to 1."""
        if self._spent >= 1 - _POLISH_BUDGET:
            return 1 - _POLISH_COOLING * (1 - self._spent) / _POLISH_BUDGET
        coolings = round(self._budget / (temper.length * self._size**2))
        done = self._spent / (1 - _POLISH_BUDGET) * min(max(coolings, 1), _MOST_COOLINGS)
        return self._skipped + (1 - self._skipped) * done if done < 1 else done % 1
