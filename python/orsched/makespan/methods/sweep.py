"""The default search: annealing over insertion orders, on a soft makespan."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from random import Random

import numpy as np

from orsched import _core
from orsched.engine.decoder.encoding import Encoding
from orsched.engine.decoder.keys import Keys
from orsched.engine.run import Run
from orsched.makespan.methods.cooling import USUAL_SIZE, Cooling
from orsched.makespan.methods.stretches import evenly_mixed, in_stretches, is_long, stretch_size
from orsched.makespan.methods.tightening import Tightening

_MOST_PLACEMENTS_A_TURN = 200_000


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """Annealing over insertion orders, on a soft makespan. It adapts to the problem by itself."""

    def search(
        self, encoding: Encoding, run: Run, *, seed: int, threads: int, start: Keys | None
    ) -> None:
        rng = Random(seed)
        begin(encoding, run, rng, start)
        improve(encoding, run, rng, threads, is_warm=start is not None)


def begin(encoding: Encoding, run: Run, rng: Random, start: Keys | None) -> None:
    for keys in _first_keys(encoding, rng) if start is None else [start]:
        run.record(1, encoding.instance.cost(keys), keys)
        if run.done:
            return


def improve(
    encoding: Encoding, run: Run, rng: Random, threads: int, *, is_warm: bool, until: float = 1.0
) -> None:
    """From the run's best order, until this share of the budget is spent."""

    def has_time() -> bool:
        return not run.done and run.fraction < until

    if not has_time():
        return
    tightening = Tightening.of(encoding, run, _seeds(rng, threads))
    share = until if tightening is None else tightening.after * until
    if run.fraction < share and not _anneal(encoding, run, _seeds(rng, threads), share, is_warm):
        return
    if tightening is not None and has_time():
        tightening.search(until)
    if has_time():  # Its lists were too large, or made somebody late.
        _anneal(encoding, run, _seeds(rng, threads), until, share > 0 or is_warm)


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


def _first_keys(encoding: Encoding, rng: Random) -> Iterator[Keys]:
    """Orders that suit different problems. The search goes on from the best."""
    surgeries = encoding.free
    noisy = np.array([-surgery.stay * (1 + 0.3 * rng.random()) for surgery in surgeries])
    dues = np.array([math.inf if surgery.due is None else surgery.due for surgery in surgeries])
    orders = [np.lexsort((noisy, dues))] if dues.min() < dues.max() else []
    if not is_long(encoding):
        orders.append(np.argsort(noisy, kind="stable"))
    if len(surgeries) > USUAL_SIZE:
        # Like surgeries in a row would queue for the same things for weeks.
        size = stretch_size(encoding) if is_long(encoding) else USUAL_SIZE
        groups = in_stretches(encoding, evenly_mixed(encoding, rng), size)
        orders.append(np.array([n for own in groups for n in sorted(own, key=noisy.__getitem__)]))
    for order in orders:
        yield (np.argsort(order) + 0.5) / len(order)
