"""The paper's simulated annealing (Algorithm 9)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from statistics import pstdev

from orsched._core import Solution
from orsched.engine.decoder.keys import Keys
from orsched.engine.run import Run
from orsched.makespan.methods.chains import ChainMethod
from orsched.makespan.methods.key_space import Piece
from orsched.makespan.methods.operators import Operators
from orsched.makespan.methods.parameters import interval, number, unless_none
from orsched.model.fields import store, whole

# The paper's, for a cooling that is stated.
_ITERATIONS = 200
# The first temperature, as a share of the spread of random solutions' costs.
_FIRST_HEAT, _SAMPLE = 0.03, 20
# The last, as a share of the first.
_LAST_HEAT = 0.03
# An RVND tries half the square of the number of keys, several times over. The shakes between two
# must be many more, or the annealing would hardly count.
_SHAKES_BY_SQUARE = 4


@dataclass(frozen=True, kw_only=True)
class SimulatedAnnealing(ChainMethod):
    """Shakes and accepts by the Metropolis rule, with an RVND after each temperature.

    Temperatures are in the unit of the cost: minutes, for a schedule. What is None follows the
    problem and the budget. Each thread runs one chain.
    """

    temperature: float | None = None
    cooling: float | None = None
    iterations: int | None = None
    shaking: tuple[float, float] | None = None
    reheat_below: float = 1e-4
    reheat_share: float = 0.3
    pool_size: int = 20

    def __post_init__(self) -> None:
        store(
            self,
            temperature=unless_none(number, self.temperature, "temperature", most=math.inf),
            cooling=unless_none(number, self.cooling, "cooling"),
            iterations=unless_none(whole, self.iterations, "iterations", 1),
            shaking=unless_none(interval, self.shaking, "shaking"),
            reheat_below=number(self.reheat_below, "reheat_below", most=math.inf),
            reheat_share=number(self.reheat_share, "reheat_share"),
            pool_size=whole(self.pool_size, "pool_size"),
        )

    def _chain(self, do: Operators, run: Run, start: Keys | None) -> Piece[None]:
        current = yield from do.first(start)
        first = self.temperature
        if first is None:
            first = _FIRST_HEAT * _spread((yield from do.random(_SAMPLE)))
        shaking, temperature = self.shaking or (0, 0), first  # The least shake is one move.
        if self.cooling is not None:
            iterations = self.iterations or _ITERATIONS
            while True:
                current = yield from do.metropolis(current, shaking, temperature, iterations)
                temperature *= self.cooling
                current = yield from do.rvnd(current)
                if temperature < self.reheat_below:
                    temperature = self.reheat_share * first
        iterations = self.iterations or _SHAKES_BY_SQUARE * do.size**2
        while True:
            for done in range(0, iterations, _ITERATIONS):
                temperature, steps = (
                    first * _LAST_HEAT**run.fraction,
                    min(_ITERATIONS, iterations - done),
                )
                current = yield from do.metropolis(current, shaking, temperature, steps)
            current = yield from do.rvnd(current)


def _spread(solutions: list[Solution]) -> float:
    values = [own.cost.value for own in solutions if math.isfinite(own.cost.value)]
    return (pstdev(values) if values else 0) or 1
