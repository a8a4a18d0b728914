"""The paper's iterated local search (Algorithm 10)."""

from __future__ import annotations

from dataclasses import dataclass

from orsched.decoder.keys import Keys
from orsched.model.fields import store, whole
from orsched.search.chains import ChainMethod
from orsched.search.key_space import Piece
from orsched.search.operators import Operators
from orsched.search.parameters import interval


@dataclass(frozen=True, kw_only=True)
class IteratedLocalSearch(ChainMethod):
    """Shakes the best solution and runs an RVND from there. Each thread runs one chain."""

    shaking: tuple[float, float] = (0.10, 0.20)
    pool_size: int = 20

    def __post_init__(self) -> None:
        store(
            self,
            shaking=interval(self.shaking, "shaking"),
            pool_size=whole(self.pool_size, "pool_size"),
        )

    def _chain(self, do: Operators, start: Keys | None) -> Piece[None]:
        first = yield from do.first(start)
        best = yield from do.rvnd(first)
        while True:
            [shaken] = yield from do.shake([best], self.shaking)
            candidate = yield from do.rvnd(shaken)
            if candidate.cost < best.cost:
                best = candidate
