"""The timetable's linear program: mix the starts so that the fewest minutes are overbooked."""

from __future__ import annotations

from collections.abc import Sequence

import mip
import numpy as np

from orsched.makespan.bounds.cbc import PRICE_SCALE, TOLERANCE, dual, new_model, solve_relaxation
from orsched.makespan.bounds.open_time import Minutes
from orsched.makespan.bounds.timeline import Lane


class OverloadProgram:
    """Holds only the starts and the slices that have been found to matter."""

    def __init__(self, lanes: Sequence[Lane], cases: int) -> None:
        self._lanes = lanes
        self._model = model = new_model()
        self._once = [model.add_constr(mip.LinExpr(const=-1, sense="=")) for _ in range(cases)]
        self._slices: list[dict[int, mip.Constr]] = [{} for _ in lanes]
        self._shares: dict[tuple[int, int], mip.Var] = {}
        self._cases = self._starts = np.zeros(0, np.int64)
        self._values = np.zeros(0)

    def add_starts(self, starts: Sequence[tuple[int, int]]) -> int:
        """Add pairs of a case and a start. Returns how many were new."""
        new = [pair for pair in dict.fromkeys(starts) if pair not in self._shares]
        cases, times = np.array(new, np.int64).reshape(-1, 2).T
        columns = [([self._once[case]], [1]) for case, _ in new]
        for lane, slices in zip(self._lanes, self._slices, strict=True):
            if slices:
                own, rows = lane.users(cases), list(slices.values())
                usage = lane.usage(cases[own], times[own], np.array(list(slices)))
                i, j = usage.nonzero()
                for at, row, minutes in np.column_stack([own[i], j, usage[i, j]]).tolist():
                    columns[at][0].append(rows[row])
                    columns[at][1].append(minutes)
        for pair, column in zip(new, columns, strict=True):
            self._shares[pair] = self._model.add_var(column=mip.Column(*column))
        self._cases, self._starts = np.append(self._cases, cases), np.append(self._starts, times)
        return len(new)

    def add_slices(self, lane_number: int, numbers: Minutes) -> int:
        """Add slices of one lane. Returns how many were new."""
        lane, slices = self._lanes[lane_number], self._slices[lane_number]
        if not (new := [number for number in numbers.tolist() if number not in slices]):
            return 0
        own, shares = lane.users(self._cases), list(self._shares.values())
        usage = lane.usage(self._cases[own], self._starts[own], np.array(new))
        for number, minutes in zip(new, usage.T, strict=True):
            terms = [self._model.add_var(obj=1), *(shares[i] for i in own[minutes > 0].tolist())]
            weights = [-1, *minutes[minutes > 0].tolist()]
            row = mip.LinExpr(terms, weights, -int(lane.room[number]), "<")
            slices[number] = self._model.add_constr(row)
        return len(new)

    def add_overloaded_slices(self) -> int:
        """Add the slices that the last solution overbooks unseen. Returns how many."""
        added, chosen = 0, np.flatnonzero(self._values)
        for number, lane in enumerate(self._lanes):
            own = chosen[lane.users(self._cases[chosen])]
            usage = lane.usage(self._cases[own], self._starts[own], np.arange(len(lane.room)))
            overloaded = self._values[own] @ usage > lane.room + TOLERANCE
            added += self.add_slices(number, np.flatnonzero(overloaded))
        return added

    def solve(self, deadline: float) -> float:
        overload = solve_relaxation(self._model, deadline)
        self._values = np.array([share.x for share in self._shares.values()])
        return overload

    def chosen(self) -> list[tuple[int, int]]:
        return [pair for pair, value in zip(self._shares, self._values, strict=True) if value > 0]

    def paid(self) -> list[float]:
        """What the starts that each case has now cost at `prices`."""
        return [dual(row) for row in self._once]

    def prices(self) -> list[Minutes]:
        """Of a minute in each slice of each lane, in whole numbers."""
        prices = [np.zeros(len(lane.room), np.int64) for lane in self._lanes]
        for price, slices in zip(prices, self._slices, strict=True):
            duals = np.array([-dual(row) for row in slices.values()])
            price[list(slices)] = (duals.clip(0, 1) * PRICE_SCALE).round()
        return prices
