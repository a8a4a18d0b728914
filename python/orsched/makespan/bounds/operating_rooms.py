"""The paper's operating-room model: a room's first admission, its operations, its last stay."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator

import mip

from orsched.makespan.bounds.cbc import new_model, solve_relaxation
from orsched.makespan.bounds.demand import HELD, Demand, Pool
from orsched.makespan.bounds.finding import Finding
from orsched.makespan.bounds.wording import TOO_LARGE
from orsched.model import OPERATING_ROOM

# Both count pairs of an operation and a room.
_MOST_PAIRS = 30_000
_MOST_PAIRS_TO_BRANCH = 60
_MOST_NODES = 500


def operating_rooms(
    demand: Demand, low: int, high: int | None, deadline: float, exact: bool
) -> Iterator[Finding]:
    """Gives its own value even where that is below `low`, for comparison with the paper."""
    if OPERATING_ROOM not in demand.rooms:
        yield Finding(None, "no surgery to place needs an operating room")
        return
    pool = demand.rooms[OPERATING_ROOM][0]
    pairs = len(pool.cases) * pool.units
    if pairs > _MOST_PAIRS:
        yield Finding(None, TOO_LARGE)
        return
    model = _model(demand, pool)
    yield Finding(_round_up(solve_relaxation(model, deadline)), pool.name)
    if pairs <= _MOST_PAIRS_TO_BRANCH:
        model.max_mip_gap = 0
        # A search that was stopped proves nothing that can be relied on.
        if model.optimize(max_nodes=_MOST_NODES) == mip.OptimizationStatus.OPTIMAL:
            yield Finding(_round_up(float(model.objective_bound or 0)), pool.name)


def _model(demand: Demand, pool: Pool) -> mip.Model:
    cases = [demand.cases[number] for number in pool.cases]
    lengths, tails = pool.lengths.tolist(), pool.tails.tolist()
    heads = [c.stay - length - tail for c, length, tail in zip(cases, lengths, tails, strict=True)]
    floor = min(heads) + math.ceil(sum(lengths) / pool.units) + min(tails)
    floor = max(floor, *(case.stay for case in cases))
    model = new_model()
    makespan = model.add_var(lb=floor, obj=1, var_type=mip.INTEGER)
    takes: defaultdict[str, dict[int, mip.Var]] = defaultdict(dict)
    for k, (case, index) in enumerate(zip(cases, pool.steps.tolist(), strict=True)):
        rooms = demand.problem.suitable_rooms(case.surgery, case.anchor if index == HELD else index)
        for room in rooms:
            takes[room.id][k] = model.add_var(var_type=mip.BINARY)
        model.add_constr(mip.xsum(takes[room.id][k] for room in rooms) == 1)
    for taken in takes.values():
        # The paper gives every room a first and a different last operation. A room with fewer
        # than two has neither, and its row then asks for no more than the floor.
        busy = model.add_var(var_type=mip.BINARY)
        first, last = ({k: model.add_var(var_type=mip.BINARY) for k in taken} for _ in range(2))
        model.add_constr(mip.xsum(taken.values()) <= 1 + (len(taken) - 1) * busy)
        model.add_constr(mip.xsum(first.values()) == busy)
        model.add_constr(mip.xsum(last.values()) == busy)
        for k in taken:
            model.add_constr(first[k] + last[k] <= taken[k])
        load = (heads[k] * first[k] + lengths[k] * taken[k] + tails[k] * last[k] for k in taken)
        model.add_constr(mip.xsum(load) + (floor - max(lengths)) * (1 - busy) <= makespan)
    return model


def _round_up(value: float) -> int:
    """Makespans are whole, but CBC's tolerances must not tip a value into the next minute."""
    return math.ceil(value - 0.01 - 1e-6 * value)
