"""Gives the same parts of a schedule to the hybrid's interval model and to a MIP on CBC.

The MIP has a binary for each free surgery, room and start on a grid. No other surgery slides.
"""

from __future__ import annotations

import argparse
from collections import defaultdict
from contextlib import closing
from pathlib import Path
from random import Random
from statistics import mean, median
from time import perf_counter

import mip
import numpy as np

import orsched
from hospitals import hospital
from orsched.engine.decoder import pinned_schedule
from orsched.engine.decoder.encoding import Encoding
from orsched.makespan.methods import parts
from orsched.makespan.methods.part_solver import Part, PartSolver

GRID, SECONDS = 10, 0.5


def free_units(part: Part, end: int) -> dict[tuple[int, int | None], np.ndarray]:
    """By pool and minute, once the fixed surgeries are booked. Each room is a pool of its own."""
    rooms = next(iter(part.placed.values())).record.needs[0].pool
    found = defaultdict(lambda: np.zeros(end, int))
    for pool, windows in enumerate(part.pools):
        for own in windows:
            found[pool, own.unit if pool == rooms else None][own.opens : own.closes] += 1
    for own in (own for number, own in part.placed.items() if number not in part.free):
        for need, (first, last) in zip(own.record.needs, own.spans, strict=True):
            key = need.pool, own.room if need.pool == rooms else None
            found[key][own.admission + first : own.admission + last] -= 1
    return found


def on_cbc(part: Part) -> int:
    """The last discharge of the free surgeries."""
    model, rows = mip.Model(solver_name=mip.CBC), defaultdict(list)
    model.verbose, free = 0, free_units(part, 2 * max(p.discharge for p in part.placed.values()))
    last, hint = model.add_var(obj=1), []
    for number in part.free:
        own, (first, final), choices = part.placed[number], part.ranges[number], []
        need = own.record.needs[0]
        for room in {w.unit for w in part.pools[need.pool] if need.classes[0] >> w.class_ & 1}:
            keys = [(need.pool, room), *((other.pool, None) for other in own.record.needs[1:])]
            for start in range(first + (own.admission - first) % GRID, final + 1, GRID):
                uses = [
                    (key, start + a, start + b) for key, (a, b) in zip(keys, own.spans, strict=True)
                ]
                if all(free[key][a:b].min() > 0 for key, a, b in uses):
                    choices.append((taken := model.add_var(var_type=mip.BINARY), start + own.stay))
                    hint += [(taken, 1)] * ((room, start) == (own.room, own.admission))
                    for key, a, b in uses:
                        rows[key].append((a, b, taken))
        model += mip.xsum(taken for taken, _ in choices) == 1
        model += mip.xsum(end * taken for taken, end in choices) <= last
    for key, uses in rows.items():
        for minute in {a for a, _, _ in uses}:
            during = [taken for a, b, taken in uses if a <= minute < b]
            if len(during) > free[key][minute] < len(part.free):
                model += mip.xsum(during) <= int(free[key][minute])
    model.start = hint
    model.optimize(max_seconds=SECONDS)
    before = max(part.placed[number].discharge for number in part.free)
    return round(last.x) if model.num_solutions else before


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the instances")
    folder, found = parser.parse_args().folder, defaultdict(list)
    parts._SLIDES = (0,)
    with closing(PartSolver()) as solver:
        for name in ("p070", "p109", "p193"):
            for track in ("published_open", "equipment_calendars"):
                problem = hospital(folder, name, track)
                own = parts.Parts.of(Encoding(pinned_schedule(problem)), Random(1), 1)
                own._placed = own._decoded(orsched.solve(problem, evaluations=300).keys)
                for kind in range(3):
                    part = own._part(own._movable(), own._free(kind, own._movable()), SECONDS)
                    before, began = own._last().discharge, perf_counter()
                    (solved,) = solver.solve([part], lambda: False)
                    ends = [
                        start - part.placed[n].spans[0][0] + part.placed[n].stay
                        for n, start, _ in solved.places
                    ]
                    found["CP-SAT"].append(
                        (before - max(ends, default=before), perf_counter() - began)
                    )
                    fixed, began = (
                        [p.discharge for n, p in part.placed.items() if n not in part.free],
                        perf_counter(),
                    )
                    found["CBC"].append(
                        (before - max(on_cbc(part), *fixed), perf_counter() - began)
                    )
    for name, results in found.items():
        gains, seconds = zip(*results, strict=True)
        print(f"{name}: {mean(gains):.0f} minutes saved in a median of {median(seconds):.2f} s")


if __name__ == "__main__":
    main()
