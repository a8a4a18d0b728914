"""Draws what a few cases say towards what many say, as far as the log shows that groups differ."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Numbers = NDArray[np.intp]

# For how many cases the spread of a procedure's specialty may count beside its own.
_WEIGHTS = (2, 4, 8, 16, 48)


class Shrunk(NamedTuple):
    """Estimates and the variances of their errors. The last is for a group with no cases."""

    means: Floats
    doubts: Floats


def totals(groups: Numbers, values: Floats, size: int = 0) -> Floats:
    return np.bincount(groups, values, size).astype(np.float64)


def between(deviations: Floats, noise: Floats, usual: float) -> float:
    """The variance among groups that is left when the `noise` of their estimates is taken off.

    With few groups it stays near the square of `usual`.
    """
    steps = np.linspace(-3, 2, 26)
    tried = (usual * np.exp(steps)) ** 2
    whole = tried[:, None] + noise
    fit = -(np.log(whole) + deviations**2 / whole).sum(axis=1) / 2 - steps**2
    return float(np.average(tried, weights=np.exp(fit - fit.max())))


def towards(estimates: Floats, noise: Floats, centres: Shrunk, variance: float) -> Shrunk:
    """Each estimate between itself and its centre, around which the true values have `variance`."""
    own = variance / (variance + noise)
    return Shrunk(
        own * estimates + (1 - own) * centres.means,
        (1 - own) * variance + (1 - own) ** 2 * centres.doubts,
    )


def effects(
    groups: Numbers, deviations: Floats, weights: Floats, size: int, usual: float
) -> Shrunk:
    """How far each of `size` groups is from 0. A weight is the inverse of a variance."""
    weight = totals(groups, weights, size + 1) + 1e-9
    means = totals(groups, weights * deviations, size + 1) / weight
    variance = between(means, 1 / weight, usual)
    return towards(means, 1 / weight, Shrunk(np.zeros(1), np.zeros(1)), variance)


def variances(own: Floats, freedom: Floats, pooled: Floats) -> Floats:
    """Each `own` variance, from so many degrees of `freedom`, drawn towards its `pooled` one."""

    def likelihood(weight: float) -> float:
        shape, rate = weight / 2 + 1, weight * pooled / 2
        gammas = sum(math.lgamma(shape + half) - math.lgamma(shape) for half in freedom / 2)
        logs = shape * np.log(rate) - (shape + freedom / 2) * np.log(rate + freedom * own / 2)
        return gammas + float(logs.sum())

    weight = max(_WEIGHTS, key=likelihood)
    return (weight * pooled + freedom * own) / (weight + freedom)
