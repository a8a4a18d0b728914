"""The paper's simulated annealing (Algorithm 9)."""

from __future__ import annotations

import math
from dataclasses import dataclass

from orsched.decoder.keys import Keys
from orsched.model.fields import store, whole
from orsched.search.chains import ChainMethod
from orsched.search.key_space import Piece
from orsched.search.operators import Operators
from orsched.search.parameters import interval, number


@dataclass(frozen=True, kw_only=True)
class SimulatedAnnealing(ChainMethod):
    """Shakes and accepts by the Metropolis rule, with an RVND after each temperature.

    Temperatures are in the unit of the cost: minutes, for a schedule. Each thread runs one chain.
    """

    temperature: float = 1_000_000
    cooling: float = 0.99
    iterations: int = 200
    shaking: tuple[float, float] = (0.05, 0.20)
    reheat_below: float = 1e-4
    reheat_share: float = 0.3
    pool_size: int = 20

    def __post_init__(self) -> None:
        store(
            self,
            temperature=number(self.temperature, "temperature", most=math.inf),
            cooling=number(self.cooling, "cooling"),
            iterations=whole(self.iterations, "iterations", 1),
            shaking=interval(self.shaking, "shaking"),
            reheat_below=number(self.reheat_below, "reheat_below", most=math.inf),
            reheat_share=number(self.reheat_share, "reheat_share"),
            pool_size=whole(self.pool_size, "pool_size"),
        )

    def _chain(self, do: Operators, start: Keys | None) -> Piece[None]:
        current = yield from do.first(start)
        temperature = self.temperature
        while True:
            current = yield from do.metropolis(current, self.shaking, temperature, self.iterations)
            temperature *= self.cooling
            current = yield from do.rvnd(current)
            if temperature < self.reheat_below:
                temperature = self.reheat_share * self.temperature
