"""A bound as a model in LP format, whose minimum is 0 or less if any schedule ends sooner.

This is a child process too. Any solver that finds a minimum above 0 confirms the bound.
"""

from __future__ import annotations

import math
import pickle
import sys
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from orsched.makespan.bounds.beds import held_pools, stays_in
from orsched.makespan.bounds.cbc import PRICE_SCALE, UnfinishedError
from orsched.makespan.bounds.demand import Demand
from orsched.makespan.bounds.open_time import Minutes
from orsched.makespan.bounds.packing import Bins, Packing, Prices, best_filling, overfull
from orsched.makespan.bounds.timeline import Lane, Timeline
from orsched.makespan.bounds.timetable import FINENESS, Trials
from orsched.makespan.bounds.whole_operations import is_small, pools_to_pack
from orsched.makespan.bounds.windows import windows_of
from orsched.makespan.children import own_output

# A proof by a hair would be lost in another solver's tolerances.
_MARGIN = 0.8
_TERMS_A_LINE = 8
Terms = Iterable[tuple[float, str]]


class _Model:
    def __init__(self, *explanation: str) -> None:
        self._explanation, self._rows, self.binaries = explanation, list[str](), list[str]()
        self.shortfall: list[tuple[float, str]] = []

    def add(self, name: str, terms: Terms, sense: str, constant: float = 0) -> None:
        self._rows.append(f" {name}: {_sum(terms)} {sense} {constant}")

    def binary(self, name: str) -> str:
        self.binaries.append(name)
        return name

    def text(self, makespan: int) -> str:
        claim = (
            f"If the least shortfall is above 0, no complete schedule ends by minute {makespan}."
        )
        comments = [f"\\ {line}" for line in (claim, *self._explanation)]
        binaries = ["Binaries", *(f" {name}" for name in self.binaries)] if self.binaries else []
        rest = [
            "Minimize",
            f" shortfall: {_sum(self.shortfall)}",
            "Subject To",
            *self._rows,
            *binaries,
            "End",
            "",
        ]
        return "\n".join([*comments, *rest])


def _sum(terms: Terms) -> str:
    words = [f"{value:+.12g} {variable}" for value, variable in terms if value] or ["0 nothing"]
    lines = (" ".join(words[n : n + _TERMS_A_LINE]) for n in range(0, len(words), _TERMS_A_LINE))
    return "\n  ".join(lines)


def proof_model(demand: Demand, makespan: int, deadline: float = math.inf) -> str | None:
    """None unless a linear program refutes `makespan`. The quickest to find comes first."""
    starts, trials = Timeline(demand, makespan).starts, Trials(demand, deadline)
    if not demand.cases:
        return None
    if trials.refute(makespan):
        return _of_starts(trials.proof, starts).text(makespan)
    for name, packing in _packings(demand, starts, makespan):
        if packing.bins and is_small(packing) and (prices := overfull(packing, deadline, _MARGIN)):
            return _of_packing(name, packing, prices).text(makespan)
    for fineness in FINENESS[1:]:
        if trials.refute(makespan, fineness):
            return _of_starts(trials.proof, starts).text(makespan)
    return None


def _packings(
    demand: Demand, starts: Sequence[Minutes], makespan: int
) -> Iterator[tuple[str, Packing]]:
    for pool in pools_to_pack(demand, makespan):
        yield pool.name, windows_of(demand, pool, starts, makespan)
    for pool in held_pools(demand):
        yield pool.name, stays_in(demand, pool, makespan)


def _of_starts(lanes: Sequence[tuple[Lane, Minutes]], starts: Sequence[Minutes]) -> _Model:
    model = _Model(
        "start_C_M is the share of surgery C whose operation starts at minute M. Any other start",
        "books what a mix of its two neighbours does. slice_P_F_T holds the minutes of pool P",
        "from minute F to minute T. The shortfall is the minutes that are overbooked, and the",
        "surgeries that have no start.",
        *(f"Pool {n}: {lane.name!a}" for n, (lane, slices) in enumerate(lanes) if len(slices)),
    )
    rows: defaultdict[tuple[int, int], list[tuple[float, str]]] = defaultdict(list)
    for case, own in enumerate(starts):
        kept = _corners(lanes, case, own)
        names = [f"start_{case}_{start}" for start in kept.tolist()] or [f"no_start_{case}"]
        model.shortfall += [] if len(kept) else [(1, names[0])]
        model.add(f"once_{case}", ((1, name) for name in names), "=", 1)
        for pool, (lane, slices) in enumerate(lanes):
            usage = lane.usage(np.full(len(kept), case), kept, slices)
            for at, number in zip(*usage.nonzero(), strict=True):
                rows[pool, slices[number]].append((int(usage[at, number]), names[at]))
    for (pool, number), terms in sorted(rows.items()):
        lane = lanes[pool][0]
        name = f"slice_{pool}_{lane.edges[number]}_{lane.edges[number + 1]}"
        model.add(name, [*terms, (-1, f"over_{name}")], "<=", int(lane.room[number]))
        model.shortfall.append((1, f"over_{name}"))
    return model


def _corners(lanes: Sequence[tuple[Lane, Minutes]], case: int, starts: Minutes) -> Minutes:
    """The starts at which the minutes in some slice stop changing evenly."""
    is_kept = ~(np.isin(starts - 1, starts) & np.isin(starts + 1, starts))
    for lane, slices in lanes:
        edges = np.append(lane.edges[slices], lane.edges[slices + 1])
        for shift, length in zip(lane.shifts[:, case], lane.lengths[:, case], strict=True):
            if length:
                is_kept |= np.isin(starts + shift, edges) | np.isin(starts + shift + length, edges)
    return starts[is_kept]


def _of_packing(name: str, packing: Packing, prices: Prices) -> _Model:
    model = _Model(
        f"Each booking of {name!a} has a worth, and each window a share of the total. In any",
        "schedule, some window holds its share or more. window_W chooses that one. first_W_I_N",
        "puts booking I first in it, and next_W_I_N later. N numbers the ways of doing so.",
        "The shortfall is the window's share less what it holds.",
    )
    best = [best_filling(packing.lengths, prices, own).worth for own in packing.bins]
    copies = [own.copies for own in packing.bins]
    spare = (prices.total(packing) - int(np.dot(best, copies))) / max(sum(copies), 1)
    windows, worth = [], list[tuple[float, str]]()
    for number, (bins, most) in enumerate(zip(packing.bins, best, strict=True)):
        windows.append(window := model.binary(f"window_{number}"))
        worth += [(-most - spare, window), *_fillings(model, number, bins, packing.lengths, prices)]
    model.add("one_window", ((1, own) for own in windows), "=", 1)
    model.shortfall = [(-value / PRICE_SCALE, own) for value, own in worth]
    return model


def _fillings(
    model: _Model, number: int, bins: Bins, lengths: Minutes, prices: Prices
) -> list[tuple[float, str]]:
    """Lets the window hold what `best_filling` does, by order of the ends. Returns the worth."""
    window, worth, ends = f"window_{number}", list[tuple[float, str]](), list[tuple[float, str]]()
    if firsts := bins.firsts:
        names = [model.binary(f"first_{number}_{item}_{n}") for n, item in enumerate(firsts.items)]
        worth += zip(firsts.worth(prices).tolist(), names, strict=True)
        ends += zip(firsts.ends.tolist(), names, strict=True)
        model.add(f"one_first_{number}", [(-1, window), *((1, own) for own in names)], "=")
    latest_first = max((end for end, _ in ends), default=0)
    by_end: defaultdict[int, list[tuple[float, str]]] = defaultdict(list)
    ways = zip(
        bins.ways.items, bins.ways.ends.tolist(), bins.ways.worth(prices).tolist(), strict=True
    )
    for n, (item, end, value) in enumerate(ways):
        if value > 0:
            worth.append((value, name := model.binary(f"next_{number}_{item}_{n}")))
            by_end[end].append((int(lengths[item]), name))
    busy, lasts = ends, list[tuple[float, str]]()
    for end, terms in sorted(by_end.items()):
        at = f"{number}_{end}"
        model.add(f"adding_up_{at}", [*busy, *terms, (-1, f"busy_{at}")], "=")
        busy, is_used, slack = (
            [(1, f"busy_{at}")],
            model.binary(f"used_{at}"),
            max(latest_first - end, 0),
        )
        for _, name in terms:
            model.add(f"uses_{name}", [(1, name), (-1, is_used)], "<=")
        model.add(f"in_window_{at}", [(1, is_used), (-1, window)], "<=")
        model.add(f"in_time_{at}", [*busy, (slack, is_used), (-end - slack, window)], "<=")
        # These follow from the others, and spare a solver much branching.
        lasts.append((end, model.binary(f"last_{at}")))
        model.add(f"has_last_{at}", [(1, lasts[-1][1]), *((-1, name) for _, name in terms)], "<=")
    model.add(f"one_last_{number}", [(-1, window), *((1, name) for _, name in lasts)], "<=")
    until = [(-latest_first, window), *((latest_first - end, name) for end, name in lasts)]
    model.add(f"by_the_last_{number}", [*busy, *until], "<=")
    return worth


def main() -> None:
    with own_output() as out:
        problem, makespan, seconds = pickle.load(sys.stdin.buffer)
        try:
            out.write(proof_model(Demand(problem), makespan, time.monotonic() + seconds) or "")
        except UnfinishedError as error:
            sys.exit(str(error))


if __name__ == "__main__":
    main()
