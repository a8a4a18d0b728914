"""The paper's iterated local search (Algorithm 10)."""

from __future__ import annotations

from dataclasses import dataclass

from orsched.engine.decoder.keys import Keys
from orsched.engine.run import Run
from orsched.makespan.methods.chains import ChainMethod
from orsched.makespan.methods.key_space import Piece
from orsched.makespan.methods.operators import Operators
from orsched.makespan.methods.parameters import interval, unless_none
from orsched.model.fields import store, whole

# The paper's moves per key. On more keys than this, so many would undo all that was gained.
_SHAKING, _MOST_KEYS_SHAKEN = (0.10, 0.20), 30


@dataclass(frozen=True, kw_only=True)
class IteratedLocalSearch(ChainMethod):
    """Shakes the best solution and runs an RVND from there. Each thread runs one chain."""

    shaking: tuple[float, float] | None = None
    pool_size: int = 20

    def __post_init__(self) -> None:
        store(
            self,
            shaking=unless_none(interval, self.shaking, "shaking"),
            pool_size=whole(self.pool_size, "pool_size"),
        )

    def _chain(self, do: Operators, run: Run, start: Keys | None) -> Piece[None]:
        scale = min(_MOST_KEYS_SHAKEN / do.size, 1)
        shaking = self.shaking or (scale * _SHAKING[0], scale * _SHAKING[1])
        first = yield from do.first(start)
        best = yield from do.rvnd(first)
        while True:
            [shaken] = yield from do.shake([best], shaking)
            candidate = yield from do.rvnd(shaken)
            if candidate.cost < best.cost:
                best = candidate
