"""What is particular to the paper's three methods."""

import math
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings

import orsched
from orsched import BrkgaQl, InputError, IteratedLocalSearch, SimulatedAnnealing
from orsched._core import Job, Workers
from orsched.engine.decoder import pinned_schedule
from orsched.engine.decoder.encoding import Encoding
from orsched.engine.run import Limits, Run
from orsched.makespan.methods.operators import Operators
from problems import problems

SMALL = BrkgaQl(population=(10, 20))


def plain_decoder(encoding):
    """Decodes from scratch, and packs the terms of the cost into one exact number."""
    priorities = sorted({surgery.priority for surgery in encoding.free})

    def cost(keys):
        left_out, packed = Counter(), 0
        for surgery, placed in zip(encoding.free, encoding.instance.placements(keys), strict=True):
            left_out[surgery.priority] += 0 if placed else surgery.operating_minutes
        for priority in priorities:
            packed = packed * 2**9 + left_out[priority]
        exact = encoding.instance.cost(keys)
        return (packed * 2**12 + exact.late_minutes) * 2**14 + exact.value

    return cost


def assert_short_cuts_change_nothing(problem, evaluations, start=None):
    encoding = Encoding(pinned_schedule(problem))
    run, method = Run(Limits(evaluations=evaluations), began=0), IteratedLocalSearch(pool_size=3)
    method.search(encoding, run, seed=1, threads=1, start=start)
    size = len(encoding.free)
    plain = orsched.minimize(
        plain_decoder(encoding), size, method, evaluations=evaluations, start=start
    )
    assert [step.evaluations for step in run.history] == [s.evaluations for s in plain.history]
    assert run.best[1].tolist() == plain.keys.tolist()


@settings(max_examples=15)
@given(problems(most_surgeries=14))
def test_short_cuts_accept_the_same_neighbours_as_a_plain_decoder(problem):
    assert_short_cuts_change_nothing(problem, 400)


@pytest.mark.parametrize("rules", [(), ("priorities",), ("priorities", "calendars", "equipment")])
def test_short_cuts_change_nothing_in_a_hospital_or_among_equal_keys(rules):
    problem = orsched.generate(20, days=3).ignoring(*rules)
    assert_short_cuts_change_nothing(problem, 1000, start=np.arange(20) % 4 / 4)


def test_threads_that_share_one_rvnd_find_what_one_thread_finds():
    instance = Encoding(
        pinned_schedule(orsched.generate(70).ignoring("priorities", "equipment"))
    ).instance

    def descended(threads):
        workers, start = Workers.of_instance(instance, threads), Job.random(70, 1, seed=1)
        workers.advance([start], [1], math.inf, None)
        descent = Job.descent(start.best, [], seed=2)
        workers.advance([descent], [1500], math.inf, None)
        assert descent.best.cost < start.best.cost
        return descent.best.keys.tolist()

    assert descended(3) == descended(1)


def test_brkga_reports_its_choices_and_its_table():
    found = orsched.minimize(np.sum, 6, replace(SMALL, communities=0), evaluations=2000)
    assert {generation.population for generation in found.generations} == {10, 20}
    assert {generation.elite for generation in found.generations} == set(SMALL.elite)
    assert all(a.evaluations < b.evaluations for a, b in pairwise(found.generations))
    assert list(found.q_table) == ["population", "elite", "mutation", "inheritance"]
    assert all(max(row.values()) > 0 for row in found.q_table.values())


def test_the_default_table_has_22_cells_at_zero():
    table = orsched.minimize(np.sum, 6, evaluations=1).q_table
    assert [q for row in table.values() for q in row.values()] == [0] * 22


def test_a_stalled_population_is_searched_and_then_restarted():
    method = BrkgaQl(population=10, elite=0.2, communities=0, search_after=2, restart_after=4)
    generations = orsched.minimize(lambda _: 1, 6, method, evaluations=200).generations
    spent = [b.evaluations - a.evaluations for a, b in pairwise(generations)]
    # Eight offspring each time; one shaken after every third, ten new after every fifth.
    assert spent[:6] == [8, 8, 9, 8, 18, 9]


def test_annealing_cools_and_reheats(monkeypatch):
    seen, metropolis = [], Operators.metropolis

    def watched(self, start, rates, temperature, steps):
        seen.append(temperature)
        return metropolis(self, start, rates, temperature, steps)

    monkeypatch.setattr(Operators, "metropolis", watched)
    method = SimulatedAnnealing(temperature=80, cooling=0.5, iterations=5, reheat_below=15)
    orsched.minimize(lambda _: 1, 2, method, evaluations=400)
    assert seen[:5] == [80, 40, 20, 24, 24]


@pytest.mark.parametrize(
    ("method", "parameters", "message"),
    [
        (BrkgaQl, {"population": ()}, "population must hold at least one value"),
        (BrkgaQl, {"population": 1}, "population must be at least 2"),
        (BrkgaQl, {"elite": [0.1, 20]}, "elite must be from 0 to 1, not 20"),
        (BrkgaQl, {"restart_after": -1}, "restart_after must be at least 0"),
        (SimulatedAnnealing, {"temperature": float("nan")}, "temperature must be a finite number"),
        (SimulatedAnnealing, {"iterations": 0}, "iterations must be at least 1"),
        (IteratedLocalSearch, {"shaking": (0.2, 0.1)}, "the lower first"),
        (IteratedLocalSearch, {"shaking": 0.1}, "shaking must be a list"),
    ],
)
def test_bad_parameters_are_named(method, parameters, message):
    with pytest.raises(InputError, match=message):
        method(**parameters)


@pytest.mark.parametrize("method", [SMALL, "sa", "ils"])
def test_where_the_clock_ends_a_call_has_no_effect(monkeypatch, method):
    problem = orsched.generate(12, days=2).ignoring("priorities", "equipment")

    def found(seconds):
        monkeypatch.setattr("orsched.makespan.methods.key_space._TURN_SECONDS", seconds)
        result = orsched.solve(problem, method, evaluations=400, threads=2)
        return result.keys.tolist(), [step.evaluations for step in result.history]

    assert found(0) == found(60)
