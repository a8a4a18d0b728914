"""The engine against the checker on bays, nurses, mandatory cases and lists without times."""

import json
import random
from dataclasses import replace
from itertools import product

import pytest
from hypothesis import given

import orsched
from competition import as_problem, random_instance, random_solution
from orsched import BayNurse
from orsched.checker import check_placed
from orsched.checker.mandatory import check_mandatory
from orsched.engine import PlanEncoding
from orsched.engine.nursing import with_nurses
from orsched.formats.readers.ihtc_solution import parse_solution
from problems import bay_problem, seeds

PRICES = {"delay": 3, "theatre_days": 17, "mixed_ages": 7, "nurse_skill": 5, "nurse_workload": 11}
problems = seeds.map(lambda s: bay_problem(s) if s % 4 else as_problem(random_instance(s)))


def random_move(encoding, plan, rng):
    """Out, to the earliest place, or to one that is valid alone, perhaps with another bay."""
    number = rng.randrange(len(encoding.free))
    alone = encoding.empty_plan(now=rng.choice([0, 1440, 2880])).earliest(number)
    place = rng.choice([None, plan.earliest(number), plan.earliest(number), alone, alone])
    stay = encoding.problem.bay_stay(encoding.free[number])
    if place and stay and rng.random() < 0.3:
        bays = encoding.problem.ward_by_id[stay[0].ward].bays
        place["bay"] = rng.choice([None, *range(len(bays)), *range(len(bays))])
    if place and rng.random() < 0.15:
        place["starts"] = [start + 1440 for start in place["starts"]]
    return number, place


def random_nursing(problem, rng):
    """One who is on duty, for most bays and shifts."""
    return [
        BayNurse(ward.id, bay.id, day, shift, rng.choice(on_duty(ward, day, shift)))
        for ward in problem.wards
        for bay, day, shift in product(ward.bays, range(ward.roster_days), ward.shifts)
        if rng.random() < 0.8
    ]


def on_duty(ward, day, shift):
    return [n.id for n in ward.nurses if any((d.day, d.shift) == (day, shift) for d in n.duties)]


def schedule_of(encoding, plan):
    schedule = encoding.schedule(plan.placements())
    return replace(schedule, nursing=encoding.bays.nursing(plan.nurses()))


def assert_same_costs(plan, schedule, prices=None):
    costs = orsched.costs(schedule, prices=prices)
    assert dict(zip(costs, plan.costs(), strict=True)) == pytest.approx(costs, abs=1e-5)


def assert_same_conflicts(encoding, plan, schedule):
    late = [violation for violation in check_mandatory(schedule) if violation.time is not None]
    violations = [*check_placed(replace(schedule, nursing=None)), *late]
    in_conflict = {s.id for number, s in enumerate(encoding.free) if plan.conflicts(number)}
    assert bool(in_conflict) == bool(violations)
    assert {id_ for violation in violations for id_ in violation.surgeries} <= in_conflict


@given(problems, seeds)
def test_they_agree_on_the_cost_after_random_moves_and_undos(problem, seed):
    rng, encoding = random.Random(seed), PlanEncoding(problem)
    plan, moves = encoding.empty_plan(PRICES), 0
    if seed % 3:
        plan.allocate_nurses(encoding.bays.records(random_nursing(problem, rng)))
    for _ in range(20):
        if moves and rng.random() < 0.3:
            moves -= plan.undo()
        else:
            plan.set(*random_move(encoding, plan, rng))
            moves += 1
        assert_same_costs(plan, schedule_of(encoding, plan), PRICES)


@given(problems, seeds)
def test_they_find_conflicts_in_the_same_cases(problem, seed):
    rng, encoding = random.Random(seed), PlanEncoding(problem)
    plan = encoding.empty_plan()
    for _ in range(15):
        plan.set(*random_move(encoding, plan, rng))
        assert_same_conflicts(encoding, plan, schedule_of(encoding, plan))


@given(seeds)
def test_they_agree_on_any_solution_of_an_instance(seed):
    instance = random_instance(seed)
    solution = json.dumps(random_solution(instance, seed))
    schedule = with_nurses(parse_solution(solution, "s.json", as_problem(instance), strict=True))
    encoding = PlanEncoding(schedule.problem)
    plan = encoding.plan_of(schedule)
    assert_same_costs(plan, schedule)
    assert_same_conflicts(encoding, plan, schedule)


@given(problems, seeds)
def test_nurses_who_are_given_stay_and_every_other_occupied_bay_gets_one(problem, seed):
    rng, encoding = random.Random(seed), PlanEncoding(problem)
    plan = encoding.empty_plan()
    for _ in range(10):
        plan.set(*random_move(encoding, plan, rng))
    given = random_nursing(problem, rng)
    wrong = [replace(own, day=day) for own in given[:2] for day in (-1, 999)]
    schedule = replace(encoding.schedule(plan.placements()), nursing=[*given, *wrong])
    nursed = with_nurses(schedule)
    assert [violation for violation in orsched.check(nursed) if violation.rule == "nurse"] == []
    before = {(own.bay, own.day, own.shift): own for own in given}
    assert all(before.get((own.bay, own.day, own.shift), own) == own for own in nursed.nursing)
