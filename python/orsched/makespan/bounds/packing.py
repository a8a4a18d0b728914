"""Whether whole bookings fit into bins of time: a linear program over the ways to fill a bin."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import mip
import numpy as np

from orsched.makespan.bounds.cbc import PRICE_SCALE, TOLERANCE, dual, new_model, solve_relaxation
from orsched.makespan.bounds.open_time import Minutes

MOST_CELLS = 20_000_000
"""Of the table of one knapsack: bookings times minutes."""

_PATTERNS_PER_ROUND = 12


@dataclass(frozen=True)
class Bins:
    """`copies` equal bins that open at 0. Booking `items[i]` fits if it ends by `limits[i]`."""

    copies: int
    items: Minutes
    limits: Minutes


def overfull(lengths: Minutes, all_bins: Sequence[Bins], deadline: float) -> bool:
    """Whether it is proven that the bins cannot hold all bookings.

    CBC only suggests a worth for each booking. The proof is that all are worth more than the best
    that the bins can hold, which is worked out here in whole numbers.
    """
    patterns = list(_first_fit(lengths, all_bins))
    if sum(len(items) for _, items in patterns) == len(lengths):
        return False
    model = new_model()
    placed = [model.add_constr(model.add_var(obj=length) >= 1) for length in lengths.tolist()]
    used = [model.add_constr(mip.LinExpr(const=-bins.copies, sense="<")) for bins in all_bins]
    known: set[tuple[int, ...]] = set()
    while patterns:
        for number, items in patterns:
            known.add((number, *items))
            rows = [used[number], *(placed[item] for item in items)]
            model.add_var(column=mip.Column(rows, [1] * len(rows)))
        if solve_relaxation(model, deadline) < TOLERANCE:
            break
        worth = (np.clip([dual(row) for row in placed], 0, lengths) * PRICE_SCALE).astype(np.int64)
        best = [_knapsack(lengths, worth, bins) for bins in all_bins]
        held = sum(
            b.copies * int(worth[items].sum()) for b, items in zip(all_bins, best, strict=True)
        )
        if int(worth.sum()) > held:
            return True
        patterns = []
        for number, (bins, items) in enumerate(zip(all_bins, best, strict=True)):
            # Several patterns that share no booking save many rounds.
            left, cost = worth.copy(), (TOLERANCE - dual(used[number])) * PRICE_SCALE
            for _ in range(min(bins.copies, _PATTERNS_PER_ROUND)):
                if left[items].sum() <= cost:
                    break
                if (number, *items) not in known:
                    patterns.append((number, items))
                left[items] = 0
                items = _knapsack(lengths, left, bins)
    return False


def _knapsack(lengths: Minutes, worth: Minutes, bins: Bins) -> list[int]:
    """The most valuable filling of one bin. If any order meets the limits, theirs does."""
    order = np.argsort(bins.limits, kind="stable")
    order = order[worth[bins.items[order]] > 0]
    items, limits = bins.items[order], bins.limits[order].tolist()
    # `best[t]` is the most worth in exactly `t` minutes.
    best = np.full(max(limits, default=0) + 1, -(2**62))
    best[0] = 0
    choices = []
    for item, length, value, limit in zip(
        items.tolist(), lengths[items].tolist(), worth[items].tolist(), limits, strict=True
    ):
        without, added = best[length : limit + 1], best[: limit + 1 - length] + value
        choices.append((item, length, added > without))
        np.maximum(without, added, out=without)
    chosen, end = [], int(best.argmax())
    for item, length, taken in reversed(choices):
        if 0 <= end - length < len(taken) and taken[end - length]:
            chosen.append(item)
            end -= length
    return chosen


def _first_fit(lengths: Minutes, all_bins: Sequence[Bins]) -> Iterator[tuple[int, list[int]]]:
    """Fill bin after bin as full as can be, favouring bookings that have few other bins."""
    choices = np.ones(len(lengths), np.int64)
    for bins in all_bins:
        choices[bins.items] += 1
    worth = lengths * (PRICE_SCALE + PRICE_SCALE // choices)
    worth += lengths * PRICE_SCALE // (8 * lengths.max()) * lengths
    for number, bins in enumerate(all_bins):
        for _ in range(bins.copies):
            if not (items := _knapsack(lengths, worth, bins)):
                break
            worth[items] = 0
            yield number, items
