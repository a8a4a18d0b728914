"""What all methods share."""

import pickle
import signal
import threading
from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np
import pytest

import orsched
from orsched import Decoder, InputError, Problem, Room, Schedule, Step, Surgery, Window, solve
from orsched.makespan.solver import METHODS
from plans import chain
from problems import every_rule, random_problem

each_method = pytest.mark.parametrize("method", METHODS)


@pytest.fixture(scope="module")
def hospital():
    """No short search reaches its lower bound."""
    return orsched.generate(24, days=3).ignoring("priorities", "equipment")


def in_one_room(*durations, closes=None):
    surgeries = [Surgery(f"s{i}", [Step(minutes)]) for i, minutes in enumerate(durations)]
    return Problem(surgeries, [Room("OR", windows=[Window(0, closes)])])


def trail(result):
    return [(step.evaluations, step.cost) for step in result.history]


@each_method
@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("evaluations", [1, 2, 25, 1001])
def test_the_evaluations_are_used_up_and_never_exceeded(hospital, method, threads, evaluations):
    result = solve(hospital, method, evaluations=evaluations, threads=threads)
    assert (result.evaluations, result.stopped_by) == (evaluations, "evaluations")
    assert (result.method, result.threads) == (method, threads)
    assert Decoder(hospital).decode(result.keys).placements == result.schedule.placements


@each_method
@pytest.mark.parametrize("seconds", [0, 0.05])
def test_a_tiny_time_limit_still_gives_a_whole_schedule(hospital, method, seconds):
    result = solve(hospital, method, time_limit=seconds)
    assert (result.stopped_by, result.unscheduled) == ("time", ())
    assert result.seconds >= seconds


@each_method
@pytest.mark.parametrize("threads", [1, 2])
def test_the_seed_and_the_threads_fix_the_result(hospital, method, threads):
    first, again, other = (
        solve(hospital, method, evaluations=3000, seed=seed, threads=threads) for seed in (5, 5, 6)
    )
    assert (first.keys.tolist(), trail(first)) == (again.keys.tolist(), trail(again))
    assert first.keys.tolist() != other.keys.tolist()


@each_method
def test_it_stops_at_the_target(hospital, method):
    target = solve(hospital, method, evaluations=600, threads=2).makespan
    result = solve(hospital, method, evaluations=10**6, target=target, threads=2)
    assert result.stopped_by == "target"
    assert result.makespan <= target


@each_method
def test_it_stops_at_a_proven_optimum(method):
    result = solve(in_one_room(30, 40, 50), method, time_limit=60)
    assert (result.stopped_by, result.makespan, result.gap) == ("optimal", 120, 0)


@each_method
def test_the_history_and_the_progress_follow_the_improvements(hospital, method):
    reports = []
    result = solve(hospital, method, evaluations=1000, threads=1, progress=reports.append)
    assert len(result.history) > 1
    assert all(a.cost > b.cost and a.seconds <= b.seconds for a, b in pairwise(result.history))
    assert result.history[-1].cost == result.makespan
    assert tuple(dict.fromkeys(report.best for report in reports)) == result.history
    assert all(report.fraction == report.evaluations / 1000 for report in reports)


@each_method
def test_an_error_in_the_callback_reaches_the_caller(hospital, method):
    with pytest.raises(ZeroDivisionError):
        solve(hospital, method, progress=lambda _: 1 / 0)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@each_method
def test_ctrl_c_returns_the_best_so_far(hospital, method):
    timer = threading.Timer(0.05, signal.raise_signal, [signal.SIGINT])
    result = solve(hospital, method, time_limit=60, progress=lambda _: timer.ident or timer.start())
    assert result.stopped_by == "interrupt"
    assert result.makespan == result.history[-1].cost
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@each_method
def test_a_warm_start_is_where_it_begins(hospital, method):
    earlier = pickle.loads(pickle.dumps(solve(hospital, "ils", evaluations=600, threads=1)))
    for start in (earlier, earlier.keys):
        result = solve(hospital, method, evaluations=50, start=start, threads=2)
        assert result.history[0].cost == earlier.makespan >= result.makespan


@each_method
def test_a_start_from_another_problem_is_matched_by_id(hospital, method):
    earlier = solve(hospital, "ils", evaluations=500, threads=1)
    reversed_ = replace(hospital, surgeries=hospital.surgeries[::-1])
    assert solve(reversed_, method, evaluations=1, start=earlier).makespan == earlier.makespan


def beyond_any_order():
    """A schedule that ends at 70. The urgent case is always placed first, which gives 100."""
    urgent = Surgery("urgent", [Step(10)], release=30)
    routine = Surgery("routine", [Step(60)], priority=2)
    placements = [*chain("routine", ("OR", 0, 60)), *chain("urgent", ("OR", 60, 70))]
    return Schedule(Problem([urgent, routine], [Room("OR")]), placements)


@each_method
def test_the_result_is_never_worse_than_a_valid_start(method):
    given = beyond_any_order()
    assert solve(given.problem, method, evaluations=50).makespan == 100
    result = solve(given.problem, method, evaluations=50, start=given)
    assert result.schedule.placements == given.placements
    assert (result.history[-1].cost, result.lower_bound, result.stopped_by) == (70, 70, "optimal")
    assert solve(given.problem, method, evaluations=50, start=result).makespan == 70


@each_method
@pytest.mark.parametrize("seed", range(5))
def test_a_plan_from_the_other_search_is_not_made_worse(method, seed):
    problem = orsched.generate(20, seed=seed, days=3)
    given = orsched.plan(problem, evaluations=500, threads=1).schedule
    result = solve(problem, method, evaluations=5, start=given)
    assert result.schedule.score <= given.score
    assert (orsched.check(result.schedule), result.schedule.prices) == ([], None)


def test_a_start_counts_without_the_surgeries_that_have_gone():
    given = beyond_any_order()
    longer = replace(given.problem, surgeries=[*given.problem.surgeries, Surgery("x", [Step(5)])])
    start = Schedule(longer, [*given.placements, *chain("x", ("OR", 70, 75))])
    assert solve(given.problem, evaluations=9, start=start).schedule.placements == given.placements


def test_a_start_that_breaks_a_rule_gives_only_its_order():
    given = beyond_any_order()
    problem = replace(given.problem, rooms=[Room("OR", windows=[Window(1)])])
    assert solve(problem, evaluations=50, start=given).makespan == 100


@each_method
@pytest.mark.parametrize("durations", [(), (30,), (30, 45)])
def test_the_smallest_problems_work(method, durations):
    result = solve(in_one_room(*durations), method, evaluations=100)
    assert (result.makespan, len(result.keys)) == (sum(durations), len(durations))


@each_method
def test_two_surgeries_are_put_in_the_better_order(method):
    early, late = Surgery("early", [Step(60)]), Surgery("late", [Step(10)], release=30)
    problem = Problem([early, late], [Room("OR")])
    assert solve(problem, method, evaluations=500, start=[0.9, 0.1]).makespan == 70


@each_method
def test_pins_are_kept(method):
    problem = every_rule()
    result = solve(problem, method, evaluations=300)
    [step] = result.schedule.by_surgery["squint"]
    assert (step.room, step.start) == ("OR 2", 480)
    assert Decoder(problem).decode(result.keys).placements == result.schedule.placements


@each_method
def test_as_little_as_possible_is_left_unscheduled(method):
    result = solve(in_one_room(60, 55, 45, 200, closes=100), method, evaluations=1000)
    assert result.unscheduled == ("s0", "s3")
    assert result.history[-1].unscheduled_minutes == 260


@pytest.fixture(scope="module")
def brute_forced():
    """Problems of seven surgeries in which under one order in fifty is optimal, with the optima."""
    orders, found, seed = np.array(list(permutations(range(7)))) / 7, [], 0
    while len(found) < 4:
        problem = random_problem(seed := seed + 1, most_surgeries=7).ignoring("priorities")
        if len(problem.surgeries) == 7:
            scores = list(zip(*Decoder(problem).evaluate(orders, threads=1), strict=True))
            if scores.count(min(scores)) < len(scores) / 50:
                found.append((problem, min(scores)))
    return found


@each_method
def test_it_reaches_the_optimum_over_all_orders(brute_forced, method):
    for problem, optimum in brute_forced:
        best = solve(problem, method, evaluations=8000, threads=1).history[-1]
        assert (best.unscheduled_minutes, best.late_minutes, best.cost) == optimum


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "tabu"}, "choose from sweep, brkga-ql, sa, ils"),
        ({"time_limit": -1}, "0 or more seconds"),
        ({"evaluations": 0}, "at least 1"),
        ({"target": float("nan")}, "finite number"),
        ({"seed": -1}, "the seed"),
        ({"threads": 0}, "threads"),
        ({"start": [0.5]}, "shape"),
        ({"progress": True}, "progress must be a function"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(InputError, match=message):
        solve(in_one_room(30, 40), **options)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("overdue", range(3))
def test_leaving_out_an_overdue_case_does_not_hide_its_lateness(method, overdue):
    cases = [Surgery(str(n), [Step(60)], due=-1000 if n == overdue else 5000) for n in range(3)]
    problem = Problem(cases, [Room("OR", windows=[Window(0, 120)])])
    schedule = orsched.solve(problem, method, evaluations=500, threads=1).schedule
    assert schedule.by_surgery[str(overdue)][0].start == 0
    assert schedule.score == ((60,), 1060, 120)
    assert orsched.Schedule(problem, []).score == ((180,), 1120, 0)
