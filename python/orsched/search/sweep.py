"""The default search: annealing over insertion orders, on a soft makespan."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from random import Random

import numpy as np

from orsched import _core
from orsched.decoder.encoding import Encoding
from orsched.decoder.keys import Keys
from orsched.model import Surgery
from orsched.search.cooling import USUAL_SIZE, Cooling
from orsched.search.run import Run

_MOST_PLACEMENTS_A_TURN = 200_000


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """Annealing over insertion orders, on a soft makespan. It adapts to the problem by itself."""

    def search(
        self, encoding: Encoding, run: Run, *, seed: int, threads: int, start: Keys | None
    ) -> None:
        rng, surgeries = Random(seed), encoding.free
        for keys in _first_keys(surgeries, rng) if start is None else [start]:
            run.record(1, encoding.instance.cost(keys), keys)
            if run.done:
                return
        assert run.best is not None
        seeds = [rng.getrandbits(64) for _ in range(threads)]
        chains = _core.Chains(encoding.instance, run.best[1], seeds)
        cooling = Cooling(encoding.problem, surgeries, warm=start is not None)
        while not run.done:
            if cooling.move_on(run.fraction, run.evaluations / threads):
                chains.regroup()
            all_params = [cooling.params(chain, run.best[0].value) for chain in range(threads)]
            turn = run.turn(threads, _MOST_PLACEMENTS_A_TURN // len(surgeries) + 1)
            evaluations = chains.advance(all_params, *turn)
            if not evaluations:  # Every surgery has a priority of its own.
                return
            run.record(evaluations, *chains.best())


def _first_keys(surgeries: Sequence[Surgery], rng: Random) -> Iterator[Keys]:
    """Orders that suit different problems. The search goes on from the best."""
    noisy = np.array([-surgery.stay * (1 + 0.3 * rng.random()) for surgery in surgeries])
    dues = np.array([math.inf if surgery.due is None else surgery.due for surgery in surgeries])
    orders = [np.argsort(noisy, kind="stable")]
    if dues.min() < dues.max():
        orders.insert(0, np.lexsort((noisy, dues)))
    if len(surgeries) > USUAL_SIZE:
        # Like surgeries in a row would queue for the same things for weeks.
        mixed = np.array([rng.random() for _ in surgeries]) * len(surgeries) / USUAL_SIZE
        orders.append(np.lexsort((noisy, mixed.astype(int))))
    for order in orders:
        yield (np.argsort(order) + 0.5) / len(order)
