"""A bound above a valid plan is the worst fault that it can have."""

from dataclasses import replace
from itertools import permutations, product
from math import inf

import numpy as np
import pytest
from hypothesis import given, settings

import orsched
from orsched import (
    Person,
    Placement,
    Problem,
    Room,
    Schedule,
    Step,
    Surgery,
    Uncertainty,
    Window,
    plan,
)
from orsched.engine.decoder import pinned_schedule
from problems import planning_problem, seeds, waiting_list, with_uncertainty
from queues import jumps_the_queue


def cost(schedule, prices=None):
    return sum(orsched.costs(schedule, prices=prices).values())


def every_plan_without_gaps(problem):
    sessions = [(room.id, window.start) for room in problem.rooms for window in room.windows]

    def timed(session, cases):
        room, start = session
        for case in cases:
            yield Placement(case.id, 0, room, start, start + case.stay)
            start += case.stay + 15

    for chosen in product([None, *sessions], repeat=len(problem.surgeries)):
        lists = [
            [c for c, own in zip(problem.surgeries, chosen, strict=True) if own == s]
            for s in sessions
        ]
        for orders in product(*map(permutations, lists)):
            yield Schedule(
                problem, [p for pair in zip(sessions, orders, strict=True) for p in timed(*pair)]
            )


@given(seeds)
@settings(max_examples=settings().max_examples // 4)
@pytest.mark.parametrize("queue", ["need", "priority"])
def test_no_plan_of_a_tiny_list_beats_the_bound_or_by_much_the_search(queue, seed):
    theatres = 1 + seed % 2
    problem = waiting_list(seed, 5, theatres=theatres, days=3 - theatres, surgeons=2).ignoring(
        "priorities"
    )
    problem = replace(problem, queue=queue, prices={"surgeon_days": 20})
    valid = sorted((s for s in every_plan_without_gaps(problem) if not orsched.check(s)), key=cost)
    result = plan(problem, evaluations=5000, threads=1)
    assert result.cost_bound <= cost(valid[0])
    # By need, the cheapest of all may pass somebody over.
    fair = (cost(s) for s in valid if queue == "priority" or not jumps_the_queue(s))
    assert result.cost <= next(fair, inf) + 1e-6


@given(seeds)
@settings(max_examples=settings().max_examples // 10)
def test_no_plan_of_a_tiny_list_with_uncertain_durations_beats_the_bound(seed):
    problem = waiting_list(seed, 5, theatres=1, days=2, surgeons=2).ignoring("priorities")
    problem = with_uncertainty(replace(problem, overtime=seed % 2 * 60), seed, chance=1)
    valid = (s for s in every_plan_without_gaps(problem) if not orsched.check(s))
    assert plan(problem, evaluations=100, threads=1).cost_bound <= min(map(cost, valid))


@given(seeds)
def test_no_valid_plan_of_any_problem_beats_the_bound(seed):
    problem = planning_problem(seed)
    prices = [None, {"surgeon_days": 3, "room_changes": 1}, {"surgeon_days": 0, "waiting": 1}][
        seed % 3
    ]
    result = plan(problem, prices=prices, evaluations=2000, threads=1)
    orders = np.random.default_rng(seed).random((5, len(problem.surgeries)))
    others = [pinned_schedule(problem), *map(orsched.Decoder(problem).decode, orders)]
    assert result.cost_bound <= min(cost(s, prices) for s in [result.schedule, *others])


@pytest.mark.parametrize("limit", [{"risk": 0.1}, {"fill": 0.8}])
def test_the_bound_knows_what_a_limit_leaves_of_a_session(limit):
    cases = [Surgery(str(n), [Step(60)], uncertainty=Uncertainty(60, 24)) for n in range(12)]
    problem = Problem(cases, [Room("OR", windows=[Window(480, 960)])])
    result = plan(problem, **limit, prices={"overtime": 0}, evaluations=100)
    assert len(result.unscheduled) == 6
    assert result.cost_bound == pytest.approx(result.cost, rel=0.01)


def test_the_bound_knows_that_cases_do_not_split():
    cases = [Surgery(str(n), [Step(300)]) for n in range(4)]
    result = plan(Problem(cases, [Room("OR", windows=[Window(480, 960)])]), evaluations=100)
    assert result.cost == pytest.approx(3 * 303)
    assert result.cost_bound == pytest.approx(result.cost, rel=0.01)


def test_the_extra_hour_goes_to_the_theatre_with_the_urgent_queue():
    cases = [
        Surgery(f"{kind}{n}", [Step(60)], specialty=kind, priority=p)
        for kind, p in (("a", 2), ("b", 1))
        for n in range(12)
    ]
    rooms = [Room(kind, windows=[Window(480, 960)], specialties=[kind]) for kind in "ab"]
    (hour,) = plan(Problem(cases, rooms), evaluations=100).schedule.extra_hours
    assert (hour.kind, hour.resource, hour.time) == ("theatre", "b", 480)
    assert hour.saving == pytest.approx(4 * 60 * 1.01, rel=0.05)


def test_the_extra_hour_goes_to_the_surgeon_where_theatres_stand_empty():
    cases = [Surgery(str(n), [Step(60)], surgeon="S") for n in range(6)]
    problem = Problem(
        cases, [Room("OR", windows=[Window(480, 960)])], [Person("S", windows=[Window(480, 600)])]
    )
    (hour,) = plan(problem, evaluations=100).schedule.extra_hours
    assert (hour.kind, hour.resource) == ("surgeon", "S")
    assert hour.saving == pytest.approx(60.6, rel=0.05)
