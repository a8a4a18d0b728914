import json
import pickle
import sys
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import replace

import pytest

import orsched
from orsched import InputError, MissingExtraError, OrschedError
from orsched.makespan.experiments import runs as runs_module
from orsched.makespan.experiments.experiment import compare
from orsched.makespan.generator import generate
from orsched.makespan.solver import METHODS
from problems import every_rule

pytest.importorskip("scipy")
pytest.importorskip("matplotlib")

PROBLEM = generate(20, operating_rooms=2)
QUICK = {"methods": ["sweep"], "runs": 3, "evaluations": 30}


@pytest.fixture
def solved(monkeypatch):
    """The seeds of the solves that really take place."""
    seeds = []

    def solve(*args, **options):
        seeds.append(options["seed"])
        return orsched.solve(*args, **options)

    monkeypatch.setattr(runs_module, "solve", solve)
    return seeds


def outcomes(comparison):
    return [(run.instance, run.method, run.seed, run.schedule) for run in comparison.runs]


def test_each_run_is_the_solve_with_its_seed():
    comparison = compare(PROBLEM, **QUICK, seed=4)
    assert [run.seed for run in comparison.runs] == [4, 5, 6]
    for run in comparison.runs:
        alone = orsched.solve(PROBLEM, evaluations=30, seed=run.seed, threads=1)
        assert run.schedule.placements == alone.schedule.placements


def test_an_executor_gives_the_same_runs():
    problems = [PROBLEM, every_rule()]
    with ThreadPoolExecutor(2) as pool:
        spread = compare(problems, **QUICK, executor=pool)
    assert outcomes(spread) == outcomes(compare(problems, **QUICK))


def test_a_task_does_not_change_while_it_may_be_being_pickled():
    sent = []

    class Pickling(Executor):
        def submit(self, task):
            sent.append((task, pickle.dumps(task)))
            future = Future()
            future.set_result(pickle.loads(sent[-1][1])())
            return future

    compare(replace(PROBLEM), **QUICK, executor=Pickling())
    assert [pickle.dumps(task) == data for task, data in sent] == [True] * 3


def test_mappings_name_instances_and_methods():
    comparison = compare({"small": PROBLEM}, {"a": "sweep", "b": orsched.Sweep()}, evaluations=9)
    assert [(row.instance, row.method) for row in comparison.rows] == [
        ("small", "a"),
        ("small", "b"),
    ]
    assert "a and b: equal in every pair" in str(comparison)


def test_a_second_call_makes_only_the_missing_runs(tmp_path, solved):
    first = compare(PROBLEM, **QUICK, folder=tmp_path)
    counts = []
    more = QUICK | {"runs": 5, "progress": lambda *count: counts.append(count)}
    second = compare(replace(PROBLEM, name="renamed"), **more, folder=tmp_path)
    assert solved == [1, 2, 3, 4, 5]
    assert counts == [(3, 5), (4, 5), (5, 5)]
    assert [run.history for run in second.runs[:3]] == [run.history for run in first.runs]


@pytest.mark.parametrize(
    "change",
    [
        {"problems": PROBLEM.ignoring("equipment")},
        {"problems": replace(PROBLEM, max_wait=16)},
        {"evaluations": 31},
        {"time_limit": 60},
        {"threads": 2},
    ],
)
def test_runs_of_another_problem_or_other_settings_are_not_reused(tmp_path, solved, change):
    usual = {"problems": PROBLEM, **QUICK, "runs": 1, "folder": tmp_path}
    for options in (usual, usual | change, usual, usual | change):
        compare(**options)
    assert solved == [1, 1]


def test_runs_of_other_methods_or_parameters_are_not_reused(tmp_path, solved):
    for method in ("sa", "ils", METHODS["sa"](cooling=0.5), METHODS["sa"]()):
        compare(PROBLEM, {"same label": method}, runs=1, evaluations=9, folder=tmp_path)
    assert solved == [1, 1, 1]


def edited(**changes):
    return lambda text: json.dumps(json.loads(text) | changes)


def double_booked(text):
    record = json.loads(text)
    for placement in record["placements"]:
        placement[2] = "1"
    return json.dumps(record)


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[: len(text) // 2],
        lambda text: "",
        lambda text: "[]",
        edited(version=2),
        edited(settings={}),
        edited(makespan=1),
        edited(history=[]),
        edited(seconds=None),
        double_booked,
    ],
)
def test_a_damaged_record_costs_only_its_own_run(tmp_path, solved, damage):
    before = compare(PROBLEM, **QUICK, folder=tmp_path)
    path = min((tmp_path / "runs").iterdir())
    text = path.read_text("utf-8")
    path.write_text(damage(text), "utf-8")
    assert outcomes(compare(PROBLEM, **QUICK, folder=tmp_path)) == outcomes(before)
    assert solved[3:] == [json.loads(text)["settings"]["seed"]]


def test_a_run_cut_short_by_ctrl_c_ends_the_experiment_and_is_not_stored(tmp_path, monkeypatch):
    def solve(*args, **options):
        result = orsched.solve(*args, **options)
        return replace(result, stopped_by="interrupt") if options["seed"] == 2 else result

    monkeypatch.setattr(runs_module, "solve", solve)
    with pytest.raises(KeyboardInterrupt):
        compare(PROBLEM, **QUICK, folder=tmp_path)
    (stored,) = (tmp_path / "runs").iterdir()
    assert json.loads(stored.read_bytes())["settings"]["seed"] == 1


def test_a_run_that_fails_on_an_executor_does_not_lose_the_others(tmp_path, monkeypatch):
    def solve(*args, **options):
        if options["seed"] == 1:
            raise MemoryError
        return orsched.solve(*args, **options)

    monkeypatch.setattr(runs_module, "solve", solve)
    with ThreadPoolExecutor(1) as pool, pytest.raises(OrschedError, match=r"1 of 3.*MemoryError"):
        compare(PROBLEM, **QUICK, folder=tmp_path, executor=pool)
    assert len(list((tmp_path / "runs").iterdir())) == 2


def test_a_worker_with_another_version_is_refused(monkeypatch):
    monkeypatch.setattr(runs_module, "VERSION", "0.0.0")
    with pytest.raises(OrschedError, match=r"a worker has orsched 0\.0\.0"):
        compare(PROBLEM, **QUICK)


@pytest.mark.parametrize("module", ["scipy.stats", "matplotlib"])
def test_a_missing_extra_is_reported_before_any_run(monkeypatch, solved, module):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(MissingExtraError, match="experiments"):
        compare(PROBLEM, **QUICK)
    assert not solved


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"problems": []}, "at least one instance"),
        ({"problems": ["p070"]}, "must be a Problem"),
        ({"problems": [PROBLEM, PROBLEM]}, "listed twice"),
        ({"methods": ["sweep", "tabu"]}, "unknown method 'tabu'"),
        ({"methods": ["sweep", "sweep"]}, "listed twice"),
        ({"methods": []}, "at least one method"),
        ({"runs": 0}, "runs must be at least 1"),
        ({"time_limit": -1}, "time limit"),
        ({"threads": 0}, "threads"),
        ({"executor": 4}, "get_executor"),
        ({"folder": __file__}, "cannot make the folder"),
    ],
)
def test_a_wrong_argument_is_reported_before_any_run(solved, change, message):
    with pytest.raises(InputError, match=message):
        compare(**{"problems": PROBLEM, **QUICK, **change})
    assert not solved
