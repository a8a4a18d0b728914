"""Access to CBC through python-mip. Only the child process imports this."""

from __future__ import annotations

import time

import mip

from orsched.makespan.bounds.wording import OUT_OF_TIME

TOLERANCE = 1e-4
PRICE_SCALE = 2**20
"""CBC's prices are rounded to whole multiples of its inverse, so that proofs are exact."""


class UnfinishedError(Exception):
    """A bound must stop short. The message says why."""


def new_model() -> mip.Model:
    model = mip.Model(solver_name=mip.CBC)
    model.verbose = 0
    model.threads = 1
    # python-mip writes an empty row as 0 times the first variable, and CBC aborts without one.
    model.add_var(ub=0)
    return model


def solve_relaxation(model: mip.Model, deadline: float) -> float:
    """The optimum without integrality, found from the last basis if there is one."""
    if time.monotonic() > deadline:
        raise UnfinishedError(OUT_OF_TIME)
    status = model.optimize(relax=True)
    if status != mip.OptimizationStatus.OPTIMAL or model.objective_value is None:
        raise UnfinishedError(f"CBC ended with the status {status.name}")
    return float(model.objective_value)


def dual(row: mip.Constr) -> float:
    return float(row.pi or 0)
