"""The engine against the checker, which shares no logic with it."""

import random
from dataclasses import replace

import pytest
from hypothesis import given

import orsched
from orsched import Schedule
from orsched.engine import PlanEncoding
from plans import decoded, in_a_row
from problems import pins, planning_problem, seeds

PRICES = {"waiting": 0.3, "idle": 2, "uneven_beds": 7}


def random_place(encoding, number, rng):
    """Mostly in order and near the opening hours, but as a rule not valid."""
    surgery = encoding.free[number]
    unit = surgery.steps[0].duration
    shift, starts = rng.randint(-2, 25) * unit + number, []
    for offset in surgery.offsets:
        starts.append(shift + offset)
        shift += rng.choice([0, 0, 0, 1, unit])
    rooms = encoding.room_pools
    needs = encoding.needs[number]
    surgeon = rng.choice([0, *(encoding.people.index(id_) for id_ in surgery.surgeons * 9)])

    def unit_of(noun, id_):
        if noun == "role":
            return rng.choice([*encoding.eligible((noun, id_)) * 9, len(encoding.people) - 1])
        return (
            rng.randrange(len(rooms[id_].rooms))
            if noun == "room"
            else surgeon * (noun == "surgeons")
        )

    return {"starts": starts, "units": [unit_of(*need.pool) for need in needs], "bay": None}


def random_move(encoding, plan, rng):
    number = rng.randrange(len(encoding.free))
    return number, rng.choice([None, plan.earliest(number), random_place(encoding, number, rng)])


def checkers_costs(encoding, plan):
    return list(orsched.costs(encoding.schedule(plan.placements()), prices=PRICES).values())


@given(seeds)
def test_the_engine_and_the_checker_agree_on_the_cost_after_random_moves_and_undos(seed):
    rng, encoding = random.Random(seed), PlanEncoding(planning_problem(seed))
    plan, earlier = encoding.empty_plan(PRICES), []
    for _ in range(30):
        if earlier and rng.random() < 0.3:
            assert plan.undo()
            assert plan.placements() == earlier.pop()
        else:
            earlier.append(plan.placements())
            plan.set(*random_move(encoding, plan, rng))
        assert plan.costs() == pytest.approx(checkers_costs(encoding, plan), abs=1e-5)


@given(seeds)
def test_the_engine_finds_conflicts_in_just_the_cases_that_the_checker_does(seed):
    rng, encoding = random.Random(seed), PlanEncoding(planning_problem(seed))
    plan = encoding.empty_plan()
    for _ in range(15):
        plan.set(*random_move(encoding, plan, rng))
        violations = [
            v for v in orsched.check(encoding.schedule(plan.placements())) if v.rule != "pin"
        ]
        in_conflict = {s.id for number, s in enumerate(encoding.free) if plan.conflicts(number)}
        assert bool(in_conflict) == bool(violations)
        assert {id_ for violation in violations for id_ in violation.surgeries} <= in_conflict


def test_a_conflict_names_its_rule_its_time_and_who_is_in_the_way():
    schedule = in_a_row("abc", apart=45)
    plan = PlanEncoding(schedule.problem).plan_of(schedule)
    assert plan.conflicts(0) == [{"rule": "overlap", "need": 0, "time": 525, "others": [1]}]
    plan.set(2, {"starts": [-5], "units": [0], "bay": None})
    assert plan.conflicts(2) == [
        {"rule": "release", "need": None, "time": -5, "others": []},
        {"rule": "window", "need": 0, "time": -5, "others": []},
    ]


@given(seeds)
def test_the_earliest_place_is_valid_and_no_later_than_the_decoders(seed):
    problem = planning_problem(seed)
    encoding, schedule = PlanEncoding(problem), decoded(problem)
    *others, last = problem.surgeries
    if last.pinned or last.after or any(s.after == last.id for s in others):
        return
    kept = [
        replace(s, pinned=pins(schedule.by_surgery[s.id]))
        for s in others
        if s.id in schedule.by_surgery
    ]
    wanted = decoded(replace(problem, surgeries=[*kept, last])).by_surgery.get(last.id)
    plan = encoding.plan_of(schedule)
    plan.lift_rules_of_the_search()
    place = plan.earliest(len(others))
    plan.set(len(others), place)
    found = encoding.schedule(plan.placements())
    assert orsched.check(found) == []
    if wanted:
        step = last.operations[-1]
        assert found.by_surgery[last.id][step].end <= wanted[step].end


def test_rows_that_make_no_whole_surgery_still_take_their_rooms():
    schedule = in_a_row("ab", first=0)
    rows = [replace(schedule.placements[0], surgery="unknown")]
    plan = PlanEncoding(schedule.problem).plan_of(Schedule(schedule.problem, rows))
    assert plan.earliest(0) == {"starts": [60], "units": [0], "bay": None}


@pytest.mark.parametrize("place", [([0, 0], [0]), ([0], []), ([0], [1]), ([2**31 - 1], [0])])
def test_a_place_of_the_wrong_shape_is_refused(place):
    with pytest.raises(ValueError, match="does not match"):
        PlanEncoding(in_a_row().problem).empty_plan().set(
            0, dict(zip(("starts", "units"), place, strict=True), bay=None)
        )
