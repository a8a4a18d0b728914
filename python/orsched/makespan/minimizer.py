"""The paper's three methods on a decoder of your own."""

from __future__ import annotations

from collections.abc import Callable
from time import perf_counter

import numpy as np
from numpy.typing import ArrayLike

from orsched._core import Workers
from orsched.engine.decoder.keys import Keys, checked_keys
from orsched.engine.interrupts import stopping_on_interrupt
from orsched.engine.run import Limits, Progress, Run
from orsched.errors import InputError
from orsched.makespan.methods.key_space import KeySpace, RandomKeyMethod
from orsched.makespan.solver import named_method
from orsched.model.fields import checked_seed, whole
from orsched.result import Minimum, search_facts

_MOST_KEYS_AT_ONCE = 2**20


def minimize(
    function: Callable[[Keys], ArrayLike],
    size: int,
    method: str | RandomKeyMethod = "brkga-ql",
    *,
    vectorized: bool = False,
    time_limit: float | None = None,
    evaluations: int | None = None,
    target: float | None = None,
    seed: int = 1,
    start: Minimum | ArrayLike | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Minimum:
    """Search for the `size` keys in [0, 1) to which `function` gives the lowest cost.

    If `vectorized`, it is given a matrix and returns a cost for each row. It must give the same
    keys the same cost, which may be infinite but not NaN. It is called on the caller's thread, and
    whatever it raises passes through. The other options are those of `solve`.
    """
    if not callable(function):
        raise InputError(f"expected a function from keys to a cost, not {function!r}")
    name, searcher = named_method(method)
    if not isinstance(searcher, RandomKeyMethod):
        raise InputError(f"{name} only schedules surgeries: choose brkga-ql, sa or ils")
    size, seed = whole(size, "the number of keys", 1), checked_seed(seed)
    if start is not None:
        start = checked_keys(start.keys if isinstance(start, Minimum) else start, size)

    def costs(matrix: Keys) -> Keys:
        if vectorized:
            return _checked_costs(function(matrix), (len(matrix),))
        return _checked_costs(function(matrix[0]), ()).reshape(1)

    workers = Workers.of_function(costs, size, _MOST_KEYS_AT_ONCE // size if vectorized else 1)
    run = Run(Limits(time_limit, evaluations, target), began=perf_counter(), progress=progress)
    with stopping_on_interrupt(run):
        searcher.explore(KeySpace(workers, run, threads=1), seed, start)
    assert run.best is not None
    cost, keys = run.best
    return Minimum(cost=cost.value, keys=keys, method=name, seed=seed, **search_facts(run))


def _checked_costs(answer: ArrayLike, shape: tuple[int, ...]) -> Keys:
    try:
        costs = np.asarray(answer)
        if costs.dtype.kind == "O":  # Fractions, decimals and very large integers.
            costs = np.array([float(cost) for cost in costs.flat]).reshape(costs.shape)
    except (TypeError, ValueError, OverflowError):
        costs = None
    if costs is None or costs.dtype.kind not in "fiub":
        raise InputError(f"the function must return real numbers, not {answer!r:.80}")
    if costs.shape != shape:
        wanted = f"one cost for each row, of shape {shape}" if shape else "one number"
        raise InputError(f"the function must return {wanted}, not the shape {costs.shape}")
    if np.isnan(costs).any():
        raise InputError("the function returned NaN: give keys without a solution the cost inf")
    return costs.astype(np.float64)
