"""Draws the patients of one replication. Every future of it gets the same ones."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import ceil, inf, prod
from typing import NamedTuple

import numpy as np

from orsched.model import DAY, Surgery
from orsched.planning.forecasting.demand import Demand, Floats, Stream
from orsched.planning.forecasting.sessions import is_of
from orsched.planning.forecasting.what_if import WhatIf


class Patient(NamedTuple):
    """Its times count from the forecast's start. It `leaves` on that day, unless it is treated."""

    surgery: Surgery
    leaves: float


def draw_patients(
    waiting: Sequence[Surgery],
    demand: Demand,
    changes: Sequence[WhatIf],
    weeks: int,
    seed: Sequence[int],
) -> tuple[list[Patient], list[list[Patient]]]:
    """Those who wait now, and those who join in each week. `changes` are those to referrals."""
    rng = np.random.default_rng([*seed, 0])
    rates = demand.rates(rng)
    stays = _days_until_removal(rng, demand.removals, len(waiting))
    prefix = "+" * (1 + max((len(s.id) - len(s.id.lstrip("+")) for s in waiting), default=0))
    joining: list[list[Patient]] = [[] for _ in range(weeks)]
    weights: dict[object, float] = {}
    for number, (stream, rate) in enumerate(zip(demand.streams, rates, strict=True), 1):
        # The examples are only a sample, so each replication weighs them a little differently.
        own = [
            weights.setdefault((example.id, example.steps), rng.exponential())
            for example in stream.examples
        ]
        chances = np.array(own) / sum(own)
        # Each layer is a whole stream. More referrals take more layers, so the first ones stay.
        for layer in range(ceil(prod(max(change.factor, 1) for change in changes))):
            draws = np.random.default_rng([*seed, number, layer])
            new = _new_patients(stream, chances, rate, demand.removals, weeks, draws)
            for index, (day, example, target, stay, lot) in enumerate(new):
                if layer + lot < _factor(changes, example, day):
                    surgery = replace(
                        example,
                        id=f"{prefix}{number}.{layer}.{index}",
                        priority=stream.priority,
                        listed=day * DAY,
                        due=None if target is None else (day + target + 1) * DAY,
                    )
                    joining[day // 7].append(Patient(surgery, day + stay))
    return [Patient(*own) for own in zip(waiting, stays, strict=True)], joining


def _new_patients(
    stream: Stream,
    chances: Floats,
    rate: float,
    removals: float,
    weeks: int,
    rng: np.random.Generator,
) -> Iterator[tuple[int, Surgery, int | None, float, float]]:
    """Each one's day, example, target, days until removal and lot from 0 to 1.

    They are drawn week by week, so that a longer forecast begins as a shorter one does.
    """
    bounds = chances.cumsum()[:-1]
    for week in range(weeks):
        count = rng.poisson(rate)
        days, examples, targets, lots = rng.random((4, count))
        stays = _days_until_removal(rng, removals, count)
        for n, example in enumerate(bounds.searchsorted(examples)):
            target = stream.targets[int(targets[n] * len(stream.targets))]
            yield 7 * week + int(7 * days[n]), stream.examples[example], target, stays[n], lots[n]


def _days_until_removal(rng: np.random.Generator, removals: float, count: int) -> list[float]:
    return [7 * weeks / removals if removals else inf for weeks in rng.exponential(size=count)]


def _factor(changes: Sequence[WhatIf], surgery: Surgery, day: int) -> float:
    return prod(c.factor for c in changes if c.first <= day <= c.last and is_of(surgery, c.who))
