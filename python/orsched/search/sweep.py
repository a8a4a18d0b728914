"""The default search: annealing over insertion orders, on a soft makespan."""

from __future__ import annotations

from dataclasses import dataclass
from random import Random

import numpy as np

from orsched import _core
from orsched.decoder.encoding import Encoding
from orsched.decoder.keys import Keys
from orsched.search.run import Run


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """Annealing over insertion orders, on a soft makespan."""

    def search(
        self, encoding: Encoding, run: Run, *, seed: int, threads: int, start: Keys | None
    ) -> None:
        rng = Random(seed)
        if start is None:
            start = 1 / np.array([surgery.stay for surgery in encoding.free], float)
        chains = _core.Chains(
            encoding.hospital, start, [rng.getrandbits(64) for _ in range(threads)]
        )
        run.record(1, *chains.best())
        while not run.done and len(start) > 1:
            total = min(run.evaluations_left, 200 * threads)
            shares = [(total + i) // threads for i in range(threads)]
            softness, heat = 1000 * 0.03**run.fraction, 5 * 0.07**run.fraction
            done = chains.advance(softness, heat, shares, min(run.seconds_left, 1e6))
            run.record(done, *chains.best())
