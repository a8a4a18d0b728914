"""The default search: annealing over insertion orders, on a soft makespan."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from random import Random

import numpy as np

from orsched import _core
from orsched.engine.decoder.encoding import Encoding
from orsched.engine.decoder.keys import Keys
from orsched.engine.run import Run
from orsched.makespan.methods.cooling import USUAL_SIZE, Cooling
from orsched.makespan.methods.tightening import Tightening
from orsched.model import Surgery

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
        tightening = Tightening.of(encoding, run, _seeds(rng, threads))
        share = 1.0 if tightening is None else tightening.after
        if share and not _anneal(encoding, run, _seeds(rng, threads), share, start is not None):
            return
        if tightening is not None and not run.done:
            tightening.search()
        if not run.done:  # Its lists were too large, or made somebody late.
            _anneal(encoding, run, _seeds(rng, threads), 1.0, share > 0 or start is not None)


def _seeds(rng: Random, threads: int) -> list[int]:
    return [rng.getrandbits(64) for _ in range(threads)]


def _anneal(encoding: Encoding, run: Run, seeds: list[int], until: float, warm: bool) -> bool:
    """Until this share of the budget is spent. False if there is no other order to try."""
    assert run.best is not None
    threads, surgeries, began, before = len(seeds), encoding.free, run.fraction, run.evaluations
    chains = _core.Chains(encoding.instance, run.best[1], seeds)
    cooling = Cooling(encoding.problem, surgeries, warm=warm)
    while not run.done and (spent := run.fraction) < until:
        if cooling.move_on((spent - began) / (until - began), (run.evaluations - before) / threads):
            chains.regroup()
        all_params = [cooling.params(chain, run.best[0].value) for chain in range(threads)]
        turn = run.turn(threads, _MOST_PLACEMENTS_A_TURN // len(surgeries) + 1, until - began)
        if not (evaluations := chains.advance(all_params, *turn)):
            return False  # Every surgery has a priority of its own.
        run.record(evaluations, *chains.best())
    return True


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
