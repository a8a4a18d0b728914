import pickle
import signal
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given, settings

import orsched
from orsched import InputError, Person, Problem, Room, Schedule, Step, Surgery, Window, plan
from plans import decoded
from problems import every_rule, planning_problem, seeds, waiting_list
from queues import jumps_the_queue

QUICK = {"evaluations": 400, "threads": 1}
FEWER = settings(max_examples=settings().max_examples // 5)
QUEUES = pytest.mark.parametrize("queue", ["need", "priority"])


def one_session(*cases, minutes=120, people=()):
    return Problem(cases, [Room("OR", windows=[Window(480, 480 + minutes)])], people)


@given(seeds)
@QUEUES
def test_a_plan_is_valid_and_nobody_jumps_the_queue(queue, seed):
    problem = replace(planning_problem(seed, most_surgeries=16, horizon=50), queue=queue)
    prices = [None, {"left_out": 0}, {"surgeon_days": 5000, "waiting": 2}][seed % 3]
    result = plan(problem, prices=prices, evaluations=1 + seed % 500, threads=1 + seed % 2)
    assert orsched.check(result.schedule) == []
    assert not jumps_the_queue(result.schedule)
    assert result.cost == pytest.approx(result.history[-1].cost)
    assert result.cost_bound <= result.cost


@given(seeds)
@FEWER
@QUEUES
def test_nobody_jumps_the_queue_of_a_long_list(queue, seed):
    result = plan(waiting_list(seed, 70), queue=queue, evaluations=3000, threads=1)
    assert result.unscheduled
    assert not jumps_the_queue(result.schedule)


def test_a_short_urgent_case_goes_before_a_long_routine_one_that_is_worth_more():
    urgent, routine = Surgery("urgent", [Step(10)]), Surgery("routine", [Step(120)], priority=2)
    result = plan(one_session(urgent, routine), **QUICK)
    assert result.unscheduled == ("routine",)
    unfair = Schedule(result.schedule.problem, [orsched.Placement("routine", 0, "OR", 480, 600)])
    assert sum(orsched.costs(unfair).values()) < result.cost
    assert jumps_the_queue(unfair)


@pytest.mark.parametrize("field", ["due", "listed"])
def test_of_equal_cases_the_last_in_the_queue_waits(field):
    cases = [
        Surgery(id_, [Step(60)], **{field: -days * 1440})
        for id_, days in zip("abc", (9, 1, 30), strict=True)
    ]
    assert plan(one_session(*cases), **QUICK).unscheduled == ("b",)


def test_a_hospitals_own_claim_decides_within_a_priority():
    cases = [
        Surgery(id_, [Step(60)], claim=claim, due=due)
        for id_, claim, due in [("a", 1, -5), ("b", 50, 9000), ("c", 70, 9000)]
    ]
    assert plan(one_session(*cases), **QUICK).unscheduled == ("a",)


def test_a_price_decides_whether_a_surgeon_changes_rooms():
    cases = [Surgery(id_, [Step(60, rooms=[id_])], surgeon="S") for id_ in "AB"]
    days = [Window(480, 960), Window(1920, 2400)]
    problem = Problem(cases, [Room("A", windows=days), Room("B", windows=days)], [Person("S")])
    assert plan(problem, **QUICK).costs["room_changes"] == 45
    dear = plan(problem, prices={"room_changes": 120}, **QUICK)
    assert (dear.costs["room_changes"], dear.costs["surgeon_days"]) == (0, 120)
    assert plan(problem, prices={"room_changes": 0}, **QUICK).costs["surgeon_days"] == 60


@pytest.mark.parametrize(
    ("prices", "message"),
    [
        ({"room_change": 1}, "unknown goal 'room_change': did you mean room_changes?"),
        ({"idle": -1}, "the price of idle cannot be negative"),
        ({"idle": float("nan")}, "the price of idle must be a number"),
        ({"idle": float("inf")}, "the price of idle must be at most 1,000,000"),
        ({"idle": "2"}, "the price of idle must be a number"),
        ("idle=2", "prices must be like"),
    ],
)
def test_a_wrong_price_is_refused(prices, message):
    with pytest.raises(InputError) as error:
        plan(every_rule(), prices=prices)
    assert message in str(error.value)


def test_a_bed_goes_to_the_case_with_the_greater_claim():
    stay = [Step(60), Step(600, "bed")]
    cases = [Surgery(str(n), stay, holds="bed", claim=100 + n) for n in range(5)]
    rooms = [Room("OR", windows=[Window(480, 960)]), Room("1", "bed"), Room("2", "bed")]
    problem = Problem(cases, rooms)
    start = Schedule(problem, decoded(problem).placements)
    assert start.unscheduled == ("2", "3", "4")
    assert plan(problem, start=start, evaluations=5000, threads=1).unscheduled == ("0", "1", "2")


@pytest.mark.parametrize(("queue", "gap"), [("need", 1.1), ("priority", 1.02)])
def test_lists_are_full_and_surgeons_stay_in_their_rooms(queue, gap):
    result = plan(waiting_list(4, 120, surgeons=4), queue=queue, evaluations=40_000, threads=1)
    operated = sum(p.end - p.start + 15 for p in result.schedule.placements)
    assert operated >= 0.95 * 6 * 480
    assert result.costs["room_changes"] + result.costs["idle"] <= 45
    assert result.cost <= gap * result.cost_bound


@pytest.mark.parametrize("cases", [60, 3100], ids=["chains", "parts"])
def test_a_seed_fixes_the_plan(cases):
    problem = waiting_list(1, cases, theatres=8, days=10, surgeons=24, specialties=6)
    first, again, other = (plan(problem, evaluations=20_000, threads=2, seed=s) for s in (1, 1, 2))
    assert first.schedule == again.schedule != other.schedule
    assert first.evaluations == 20_000
    assert first.cost < first.history[0].cost
    assert pickle.loads(pickle.dumps(first)).schedule == first.schedule


@given(seeds)
@FEWER
def test_going_on_from_a_plan_never_makes_it_worse(seed):
    problem = waiting_list(seed, 40)
    first = plan(problem, evaluations=3000, threads=1)
    assert plan(problem, start=first, evaluations=50, seed=2).cost <= first.cost + 1e-6


def test_a_start_that_breaks_rules_is_mended():
    problem = one_session(Surgery("a", [Step(60)]), Surgery("b", [Step(60)]))
    both_at_once = Schedule(problem, [orsched.Placement(id_, 0, "OR", 480, 540) for id_ in "ab"])
    assert sorted(p.start for p in plan(problem, start=both_at_once).schedule.placements) == [
        480,
        540,
    ]
    with pytest.raises(InputError, match="start must be a Result or a Schedule"):
        plan(problem, start=[0.1, 0.2])


def test_the_search_stops_at_a_proven_optimum_and_at_a_target():
    assert plan(one_session(Surgery("a", [Step(60)])), time_limit=60).stopped_by == "optimal"
    assert plan(Problem([], []), time_limit=60).cost == 0
    problem = waiting_list(1, 60)
    first = plan(problem, evaluations=1).history[0].cost
    result = plan(problem, target=first - 1, evaluations=10**6, threads=1)
    assert (result.stopped_by, result.cost < first) == ("target", True)


def test_progress_never_rises_and_ctrl_c_keeps_the_best_plan():
    seen = []

    def interrupt(progress):
        seen.append(progress.best.cost)
        if len(seen) == 3:
            signal.raise_signal(signal.SIGINT)

    result = plan(waiting_list(1, 120), time_limit=600, progress=interrupt)
    assert result.stopped_by == "interrupt"
    assert all(later <= earlier for earlier, later in pairwise(seen))
    assert result.cost <= seen[2] + 1e-6
    assert not jumps_the_queue(result.schedule)


def test_several_starts_keep_the_cheapest_plan():
    problem, options = (
        waiting_list(2, 200, theatres=3, days=5, surgeons=6),
        {"evaluations": 5000, "prices": {"idle": 3}},
    )
    alone = [plan(problem, seed=seed, threads=1, **options) for seed in (1, 2, 3)]
    with ThreadPoolExecutor(2) as executor:
        best = orsched.multistart(problem, 3, method="plan", executor=executor, **options)
    assert best.schedule == min(alone, key=lambda result: result.cost).schedule
    assert len({result.cost for result in alone}) > 1


def test_the_real_waiting_list_is_planned_whole_and_on_time(shared):
    problem = orsched.read(shared / "planner" / "cases.csv", shared / "planner" / "blocks.csv")
    schedule = plan(problem, evaluations=30_000, threads=1).schedule
    assert (len(schedule.by_surgery), schedule.late) == (30, {})
