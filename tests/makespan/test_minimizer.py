import math
import pickle
import runpy
import signal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from orsched import BrkgaQl, InputError, minimize

each_method = pytest.mark.parametrize("method", [BrkgaQl(population=(20, 30)), "sa", "ils"])


def disorder(keys):
    return np.abs(np.argsort(keys) - np.arange(keys.shape[-1])).sum(axis=-1)


@each_method
def test_it_finds_an_optimum_of_zero_and_stops_there(method):
    found = minimize(disorder, 10, method, evaluations=20_000, target=0)
    assert (found.cost, found.stopped_by) == (0, "target")
    assert found.keys.tolist() == sorted(found.keys)


@each_method
def test_it_returns_the_best_of_exactly_the_calls_allowed(method):
    seen = []

    def negative(keys):
        assert keys.min() >= 0 and keys.max() < 1
        seen.append(-keys.sum())
        keys[:] = 7  # The search's own copy is safe from this.
        return seen[-1]

    found = minimize(negative, 4, method, evaluations=777, start=np.zeros(4))
    assert len(seen) == found.evaluations == 777
    assert found.cost == min(seen) == -found.keys.sum() < -3.5
    assert all(seen[step.evaluations - 1] == step.cost for step in found.history)


@each_method
def test_a_vectorized_function_gets_matrices_and_gives_the_same_answer(method):
    rows = []

    def batched(matrix):
        rows.append(len(matrix))
        return disorder(matrix)

    found = minimize(batched, 25, method, vectorized=True, evaluations=600)
    assert found.keys.tolist() == minimize(disorder, 25, method, evaluations=600).keys.tolist()
    assert sum(rows) == 600
    assert max(rows) >= 20


@each_method
@pytest.mark.parametrize("error", [KeyError("mine"), StopIteration(), SystemExit(3)])
def test_exceptions_reach_the_caller_intact(method, error):
    calls = iter(range(1000))

    def failing(keys):
        if next(calls) == 100:
            raise error
        return keys[0]

    with pytest.raises(type(error)) as caught:
        minimize(failing, 3, method)
    assert caught.value is error
    assert caught.traceback[-1].name == "failing"


@each_method
@pytest.mark.parametrize("cost", [0, -3, math.inf, Fraction(1, 2)])
def test_any_constant_cost_and_a_single_key_work(method, cost):
    assert minimize(lambda _: cost, 1, method, evaluations=300).cost == cost


@each_method
def test_infinite_costs_mark_keys_without_a_solution(method):
    found = minimize(lambda k: k[1] if k[0] < 0.05 else math.inf, 2, method, evaluations=1500)
    assert found.cost < 0.1
    assert all(math.isfinite(q) for row in found.q_table.values() for q in row.values())


def test_ctrl_c_inside_the_function_returns_the_best_so_far():
    calls = iter(range(10**9))

    def interrupted(keys):
        if next(calls) == 50:
            signal.raise_signal(signal.SIGINT)
        return keys[0]

    found = minimize(interrupted, 3, time_limit=60)
    assert (found.stopped_by, found.cost) == ("interrupt", found.keys[0])


def test_a_stored_minimum_is_a_warm_start():
    first = pickle.loads(pickle.dumps(minimize(disorder, 20, "ils", evaluations=500)))
    assert minimize(disorder, 20, start=first, evaluations=1).cost == first.cost


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        (lambda _: math.nan, {}, "returned NaN"),
        (lambda _: None, {}, "real numbers, not None"),
        (lambda _: "3", {}, "real numbers, not '3'"),
        (lambda _: 1j, {}, "real numbers, not 1j"),
        (lambda keys: keys, {}, r"one number, not the shape \(3,\)"),
        (np.sum, {"vectorized": True}, "one cost for each row"),
        (np.sum, {"method": "sweep"}, "choose brkga-ql, sa or ils"),
        (np.sum, {"start": [0.5]}, r"shape \(3,\)"),
        (np.sum, {"size": 0}, "at least 1"),
        (5, {}, "expected a function"),
    ],
)
def test_mistakes_are_explained(function, options, message):
    with pytest.raises(InputError, match=message):
        minimize(function, **{"size": 3, **options})


def test_the_example_finds_the_shortest_tour_with_each_method(capsys):
    runpy.run_path(Path(__file__).parents[2] / "examples/round_trip.py", run_name="__main__")
    shortest, *found = (line.split()[1] for line in capsys.readouterr().out.splitlines())
    assert found == [shortest] * 3
