"""Whether whole bookings fit into bins of time: a linear program over the ways to fill a bin."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import mip
import numpy as np

from orsched.makespan.bounds.cbc import PRICE_SCALE, TOLERANCE, dual, new_model, solve_relaxation
from orsched.makespan.bounds.open_time import Minutes

MOST_CELLS = 20_000_000
"""Of the table of one knapsack: bookings times minutes."""

_PATTERNS_PER_ROUND = 12


class Ways(NamedTuple):
    """Way `i` puts booking `items[i]` into a bin, and takes the shared things `shared[:, i]`.

    Shared thing 0 stands for none.
    """

    items: Minutes
    ends: Minutes
    shared: Minutes

    @classmethod
    def plain(cls, items: Minutes, ends: Minutes) -> Ways:
        return cls(items, ends, np.zeros((0, len(items)), np.int64))

    def worth(self, prices: Prices) -> Minutes:
        worth: Minutes = prices.of_items[self.items] - prices.of_shared[self.shared].sum(axis=0)
        return worth


@dataclass(frozen=True)
class Bins:
    """`copies` equal bins that open at 0. A booking must end by the end of one of its `ways`.

    With `firsts`, a bin begins with one of those, which ends just at its end.
    """

    copies: int
    ways: Ways
    firsts: Ways | None = None


@dataclass(frozen=True)
class Packing:
    """There are `units[j]` of shared thing `j`, for all bins together."""

    lengths: Minutes
    bins: Sequence[Bins]
    units: Sequence[int] = (0,)


class Prices(NamedTuple):
    of_items: Minutes
    of_shared: Minutes

    def total(self, packing: Packing) -> int:
        """The least that all bins together must hold."""
        return int(self.of_items.sum() - self.of_shared @ packing.units)


class Filling(NamedTuple):
    worth: int
    items: tuple[int, ...]
    shared: tuple[int, ...]


def overfull(packing: Packing, deadline: float, margin: float = 0) -> Prices | None:
    """The proof, if there is one, that the bins cannot hold all bookings.

    CBC only suggests prices. The proof is that all bookings are worth more than the best that the
    bins can hold, which is worked out here in whole numbers. They must be so by a `margin` of the
    minutes that CBC leaves out.
    """
    lengths, patterns = packing.lengths, list(_first_fit(packing))
    uses = np.bincount([j for _, own in patterns for j in own.shared], minlength=len(packing.units))
    if len({i for _, own in patterns for i in own.items}) == len(lengths) and all(
        uses <= packing.units
    ):
        return None
    model = new_model()
    placed = [model.add_constr(model.add_var(obj=length) >= 1) for length in lengths.tolist()]
    used, shared = (
        [model.add_constr(mip.LinExpr(const=-count, sense="<")) for count in counts]
        for counts in ([bins.copies for bins in packing.bins], packing.units)
    )
    known: set[object] = set()
    while patterns:
        for number, own in patterns:
            known.add((number, own[1:]))
            items, things = Counter(own.items), Counter(own.shared)
            rows = [used[number], *(placed[i] for i in items), *(shared[j] for j in things)]
            model.add_var(column=mip.Column(rows, [1, *items.values(), *things.values()]))
        if (left_out := solve_relaxation(model, deadline)) < TOLERANCE:
            break
        duals = (
            np.clip([*map(dual, placed)], 0, lengths),
            np.clip([-dual(row) for row in shared], 0, lengths.sum()),
        )
        prices = Prices(*((own * PRICE_SCALE).astype(np.int64) for own in duals))
        best = [best_filling(lengths, prices, bins) for bins in packing.bins]
        held = sum(bins.copies * own.worth for bins, own in zip(packing.bins, best, strict=True))
        if prices.total(packing) - held > margin * left_out * PRICE_SCALE:
            return prices
        patterns = []
        for number, (bins, own) in enumerate(zip(packing.bins, best, strict=True)):
            # Several patterns that share no booking save many rounds.
            left = prices._replace(of_items=prices.of_items.copy())
            for copy in range(min(bins.copies, _PATTERNS_PER_ROUND)):
                own = best_filling(lengths, left, bins) if copy else own
                if own.worth <= (TOLERANCE - dual(used[number])) * PRICE_SCALE:
                    break
                if (number, own[1:]) not in known:
                    patterns.append((number, own))
                left.of_items[[*own.items]] = 0
    return None


def best_filling(lengths: Minutes, prices: Prices, bins: Bins) -> Filling:
    """The most valuable of one bin. If any order meets the ends, theirs does.

    Each way is chosen apart from the others, so a booking that has several may come twice.
    """
    ways, firsts, worth = bins.ways, bins.firsts, bins.ways.worth(prices)
    order = np.argsort(ways.ends, kind="stable")
    order = order[worth[order] > 0]
    # `best[t]` is the most worth that ends at exactly `t`.
    best, first_at = np.full(ways.ends.max() + 1, -(2**62)), {}
    if firsts is None:
        best[0] = 0
    else:
        of_firsts = firsts.worth(prices)
        first_at = {int(firsts.ends[way]): way for way in np.argsort(of_firsts).tolist()}
        best[[*first_at]] = of_firsts[[*first_at.values()]]
    choices = []
    columns = (order, lengths[ways.items[order]], worth[order], ways.ends[order])
    for way, length, value, limit in zip(*(own.tolist() for own in columns), strict=True):
        without, added = best[length : limit + 1], best[: limit + 1 - length] + value
        choices.append((way, length, added > without))
        np.maximum(without, added, out=without)
    end = int(best.argmax())
    if (most := int(best[end])) <= 0:
        return Filling(0, (), ())
    chosen = []
    for way, length, taken in reversed(choices):
        if 0 <= end - length < len(taken) and taken[end - length]:
            chosen.append((ways, way))
            end -= length
    chosen += [(firsts, first_at[end])] if firsts else []
    shared = (j for own, way in chosen for j in own.shared[:, way].tolist() if j)
    return Filling(most, tuple(int(own.items[way]) for own, way in chosen), tuple(shared))


def _first_fit(packing: Packing) -> Iterator[tuple[int, Filling]]:
    """Fill bin after bin as full as can be, favouring bookings that have few other bins."""
    lengths = packing.lengths
    choices = np.ones(len(lengths), np.int64)
    for bins in packing.bins:
        choices[bins.ways.items] += 1
    worth = lengths * (PRICE_SCALE + PRICE_SCALE // choices)
    worth += lengths * PRICE_SCALE // (8 * lengths.max()) * lengths
    prices = Prices(worth, np.zeros(len(packing.units), np.int64))
    for number, bins in enumerate(packing.bins):
        for _ in range(bins.copies):
            if not (own := best_filling(lengths, prices, bins)).items:
                break
            worth[[*own.items]] = 0
            yield number, own
