from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from importlib import import_module

import pytest

import orsched
from orsched import InputError, LowerBound, OrschedError
from orsched.cli import main
from orsched.makespan.generator import generate
from orsched.planning.multistart import multistart

module = import_module("orsched.planning.multistart")
PROBLEM = generate(20, operating_rooms=2)


def alone(seed):
    return orsched.solve(PROBLEM, evaluations=30, seed=seed, threads=1)


def altering(monkeypatch, alter):
    """Pass each start's result through `alter`, and list the seeds that were run."""
    seeds = []

    def solve(problem, *, prove, **options):
        seeds.append(options["seed"])
        return alter(orsched.solve(problem, **options), prove)

    monkeypatch.setattr(module, "solve", solve)
    return seeds


def test_the_best_start_wins_on_any_executor():
    results = [alone(seed) for seed in range(3, 9)]
    assert len({result.makespan for result in results}) > 1
    best = min(results, key=lambda result: result.makespan)
    with ThreadPoolExecutor(3) as pool:
        for executor in (None, pool):
            found = multistart(PROBLEM, 6, executor=executor, seed=3, evaluations=30)
            assert (found.seed, found.schedule) == (best.seed, best.schedule)


def test_a_start_that_leaves_surgeries_out_does_not_win(monkeypatch):
    def empty_the_first(result, _):
        emptied = replace(result, schedule=replace(result.schedule, placements=[]))
        return emptied if result.seed == 1 else result

    altering(monkeypatch, empty_the_first)
    assert multistart(PROBLEM, 2, evaluations=30).seed == 2


def test_reaching_the_target_cancels_the_later_starts(monkeypatch):
    seeds = altering(monkeypatch, lambda result, _: result)
    assert multistart(PROBLEM, 5, evaluations=30, target=10**6).stopped_by == "target"
    assert seeds == [1]


def test_ctrl_c_gives_the_best_so_far(monkeypatch):
    seeds = altering(
        monkeypatch, lambda r, _: replace(r, stopped_by="interrupt") if r.seed == 2 else r
    )
    result = multistart(PROBLEM, 5, evaluations=30)
    assert (seeds, result.stopped_by) == ([1, 2], "interrupt")
    assert result.makespan == min(alone(1).makespan, alone(2).makespan)


def test_the_bound_is_proved_once_and_goes_with_the_winner(monkeypatch):
    def prove_and_lose(result, prove):
        proved = replace(result.schedule, placements=[], bound=LowerBound(7))
        return replace(result, schedule=proved) if prove else result

    altering(monkeypatch, prove_and_lose)
    result = multistart(PROBLEM, 3, evaluations=30, prove=True)
    assert (result.lower_bound, result.unscheduled) == (7, ())


@pytest.mark.parametrize(("starts", "method", "message"), [(0, "sweep", "starts"), (2, "x", "'x'")])
def test_a_wrong_argument_is_an_input_error_on_an_executor_too(starts, method, message):
    with ThreadPoolExecutor(1) as pool, pytest.raises(InputError, match=message):
        multistart(PROBLEM, starts, executor=pool, method=method)


def losing(*seeds):
    def lose(result, _):
        if result.seed in seeds:
            raise MemoryError("no room")
        return result

    return lose


@pytest.mark.parametrize("lost", [1, 2, 3])
def test_a_lost_start_leaves_the_best_of_the_others(monkeypatch, lost):
    altering(monkeypatch, losing(lost))
    best = min((alone(seed) for seed in {1, 2, 3} - {lost}), key=lambda r: (r.makespan, r.seed))
    with ThreadPoolExecutor(2) as pool:
        for executor in (None, pool):
            with pytest.warns(RuntimeWarning, match=r"1 of 3 runs were lost \(MemoryError: no"):
                found = multistart(PROBLEM, 3, executor=executor, evaluations=30)
            assert (found.seed, found.schedule) == (best.seed, best.schedule)


def test_losing_every_start_is_an_error(monkeypatch):
    altering(monkeypatch, losing(1, 2))
    with ThreadPoolExecutor(1) as pool, pytest.raises(OrschedError, match="2 of 2 runs were lost"):
        multistart(PROBLEM, 2, executor=pool, evaluations=30)


def test_the_command_warns_of_a_lost_start_and_writes_the_plan(monkeypatch, tmp_path, capsys):
    altering(monkeypatch, losing(2))
    monkeypatch.chdir(tmp_path)
    PROBLEM.write("list.json")
    flags = "--starts 2 --evaluations 30 --threads 1 --out plan.json"
    assert main(["solve", "list.json", *flags.split()]) == 0
    assert capsys.readouterr().err.startswith("warning: 1 of 2 runs were lost")
    assert orsched.read_schedule("plan.json").makespan == alone(1).makespan


def test_an_error_of_the_progress_function_ends_all_starts(monkeypatch):
    def stop(_):
        if len(seeds) == 2:
            raise LookupError

    seeds = altering(monkeypatch, lambda result, _: result)
    with pytest.raises(LookupError):
        multistart(PROBLEM, 3, evaluations=30, progress=stop)
    assert seeds == [1, 2]
