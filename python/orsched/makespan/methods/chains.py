"""Methods that follow one solution use their threads for independent chains."""

from __future__ import annotations

from abc import abstractmethod
from random import Random

from orsched.engine.decoder.keys import Keys
from orsched.engine.run import Run
from orsched.makespan.methods.key_space import KeySpace, Piece, RandomKeyMethod
from orsched.makespan.methods.operators import Operators


class ChainMethod(RandomKeyMethod):
    pool_size: int

    def _loop(self, space: KeySpace, rng: Random, start: Keys | None) -> None:
        space.complete(
            self._chain(
                Operators(space.size, self.pool_size, Random(rng.getrandbits(64))), space.run, start
            )
            for _ in range(space.threads)
        )

    @abstractmethod
    def _chain(self, do: Operators, run: Run, start: Keys | None) -> Piece[None]:
        """One endless chain, with a pool of its own."""
