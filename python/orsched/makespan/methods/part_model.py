"""A schedule as an interval model for CP-SAT, in which only some surgeries are free.

Only the child process imports this. It answers each list of parts with one line.
"""

from __future__ import annotations

import json
import pickle
import sys
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from ortools.sat.python import cp_model

from orsched.engine.records import NeedRecord, WindowRecord
from orsched.makespan.children import own_output
from orsched.makespan.methods.part_solver import Part, Placed, Solved

# Beside each minute by which one surgery ends after the target.
_PRICE_OF_MAKESPAN = 3


class PartModel:
    """Units of other pools than the rooms are only counted, so the decoder has the last word."""

    def __init__(self, part: Part) -> None:
        pools, placed, ranges, free, target, *_ = self._part = part
        self._pools, self._placed = pools, placed
        self._model = model = cp_model.CpModel()
        self._admissions: dict[int, cp_model.IntVar] = {}
        self._rooms: dict[int, dict[int, cp_model.IntVar]] = defaultdict(dict)
        self._in_pool: defaultdict[int, list[cp_model.IntervalVar]] = defaultdict(list)
        self._in_room: defaultdict[int, list[cp_model.IntervalVar]] = defaultdict(list)
        end = max(own.discharge for own in placed.values())
        makespan, excesses = self._hinted(cp_model.Domain(target, end), end), []
        for number, own in placed.items():
            admission = self._add(number, own, ranges[number], number in free)
            if ranges[number][1] + own.stay > target:
                excess = self._hinted(
                    cp_model.Domain(0, end - target), max(own.discharge - target, 0)
                )
                model.add(admission + own.stay <= target + excess)
                model.add(admission + own.stay <= makespan)
                excesses.append(excess)
        for intervals in self._in_room.values():
            model.add_no_overlap(intervals)
        first = min(earliest for earliest, _ in ranges.values())
        for pool, intervals in self._in_pool.items():
            if (units := len({window.unit for window in pools[pool]})) == 1:
                model.add_no_overlap(intervals)
            else:
                intervals += self._closures(pools[pool], first, end)
                model.add_cumulative(intervals, [1] * len(intervals), units)
        # The makespan alone is the same for most solutions.
        model.minimize(_PRICE_OF_MAKESPAN * makespan + sum(excesses))

    def solve(self) -> Solved:
        solver = cp_model.CpSolver()
        own = solver.parameters
        own.random_seed, own.max_deterministic_time, own.max_time_in_seconds = self._part[-3:]
        own.num_workers, own.catch_sigint_signal = 1, False
        # A part is too small for these to pay.
        own.linearization_level = own.cp_model_probing_level = own.symmetry_level = 0
        own.max_presolve_iterations = 1
        if (status := solver.solve(self._model)) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return Solved([], False)
        places = []
        for number, placed in self._placed.items():
            taken = (room for room, own in self._rooms[number].items() if solver.value(own))
            start = solver.value(self._admissions[number]) + placed.spans[0][0]
            places.append((number, start, next(taken, placed.room)))
        return Solved(places, status == cp_model.OPTIMAL)

    def _add(
        self, number: int, own: Placed, limits: tuple[int, int], is_free: bool
    ) -> cp_model.IntVar:
        model, (room, *others), (start, end) = self._model, own.record.needs, own.spans[0]
        by_room = self._admissions_by_unit(room, own.spans[0], limits)
        by_room = by_room if is_free else {own.room: by_room[own.room]}
        allowed = _union(by_room).intersection_with(cp_model.Domain(*limits))
        for need, span in zip(others, own.spans[1:], strict=True):
            allowed = allowed.intersection_with(
                _union(self._admissions_by_unit(need, span, limits))
            )
        admission = self._admissions[number] = self._hinted(allowed, own.admission)
        for need, (first, last) in zip(others, own.spans[1:], strict=True):
            booking = model.new_fixed_size_interval_var(admission + first, last - first, "")
            self._in_pool[need.pool].append(booking)
        for unit, spans in by_room.items():
            taken = self._rooms[number][unit] = self._hinted(
                cp_model.Domain(0, 1), int(unit == own.room)
            )
            within = cp_model.Domain.from_intervals(spans)
            model.add_linear_expression_in_domain(admission, within).only_enforce_if(taken)
            self._in_room[unit].append(
                model.new_optional_fixed_size_interval_var(
                    admission + start, end - start, taken, ""
                )
            )
        model.add_exactly_one(self._rooms[number].values())
        return admission

    def _admissions_by_unit(
        self, need: NeedRecord, span: tuple[int, int], limits: tuple[int, int]
    ) -> dict[int, list[list[int]]]:
        found = defaultdict(list)
        for window in self._pools[need.pool]:
            first, last = (
                max(window.opens - span[0], limits[0]),
                min(window.closes - span[1], limits[1]),
            )
            word, bit = divmod(window.class_, 32)
            if first <= last and word < len(need.classes) and need.classes[word] >> bit & 1:
                found[window.unit].append([first, last])
        return found

    def _closures(
        self, windows: Sequence[WindowRecord], first: int, last: int
    ) -> Iterator[cp_model.IntervalVar]:
        closed_from = {window.unit: first for window in windows}
        for window in sorted(windows):
            if (since := closed_from[window.unit]) < min(window.opens, last):
                yield self._model.new_fixed_size_interval_var(since, window.opens - since, "")
            closed_from[window.unit] = max(window.closes, first)
        for since in (own for own in closed_from.values() if own < last):
            yield self._model.new_fixed_size_interval_var(since, last - since, "")

    def _hinted(self, domain: cp_model.Domain, value: int) -> cp_model.IntVar:
        variable = self._model.new_int_var_from_domain(domain, "")
        self._model.add_hint(variable, value)
        return variable


def _union(by_unit: Mapping[int, Sequence[list[int]]]) -> cp_model.Domain:
    return cp_model.Domain.from_intervals([span for spans in by_unit.values() for span in spans])


def main() -> None:
    with own_output() as out, suppress(EOFError):
        while parts := pickle.load(sys.stdin.buffer):
            with ThreadPoolExecutor(len(parts)) as threads:
                solved = list(threads.map(lambda part: PartModel(part).solve(), parts))
            print(json.dumps(solved), file=out, flush=True)


if __name__ == "__main__":
    main()
