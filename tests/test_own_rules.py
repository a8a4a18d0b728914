"""The searches and the bounds under a hospital's own rules, against every plan of tiny problems.

The plans are found by trying every minute, room and person, and only the checker judges them.
"""

import random
from dataclasses import replace
from datetime import datetime
from functools import cache
from itertools import product

import pytest
from hypothesis import given, settings

import orsched
from orsched import (
    Clock,
    Equipment,
    Person,
    Placement,
    Problem,
    Room,
    Schedule,
    Step,
    Surgery,
    Window,
    check,
)
from orsched.engine import PlanEncoding
from orsched.makespan.bounds import quick_bound
from orsched.makespan.bounds.demand import Demand
from orsched.makespan.bounds.wording import why_incomplete
from orsched.makespan.solver import METHODS
from problems import planning_problem, seeds, with_breaks, with_wards

LAST_MINUTE = 22
FEWER = settings(max_examples=settings().max_examples // 5)


def tiny_problem(seed):
    """Three cases, and two short days that have midnight at minute 10."""
    rng = random.Random(seed)

    def maybe(value, otherwise=None, chance=0.35):
        return value if rng.random() < chance else otherwise

    def days(**block):
        first, second = rng.randint(1, 2), rng.randint(10, 12)
        return [
            Window(first, first + rng.randint(3, 7)),
            Window(second, second + rng.randint(3, 6), **block),
        ]

    def person(id_, roles=()):
        return Person(
            id_,
            roles=roles,
            windows=maybe(days(), [Window()]),
            cases_per_day=maybe(1, chance=0.2),
            minutes_per_day=maybe(rng.randint(5, 7), chance=0.2),
            rooms_per_day=maybe(1),
        )

    def surgery(number):
        operation = Step(
            rng.randint(2, 5),
            cleaning=rng.randint(0, 1),
            roles=maybe(["nurse"], ()),
            equipment=maybe(["x"], ()),
        )
        stay = [Step(1, "bed"), operation, Step(rng.randint(1, 3), "bed", cleaning=1)]
        steps, after = maybe(stay, [operation]), maybe(f"s{number - 1}") if number else None
        surgeons = maybe(["p", "q"], (), 0.5)
        return Surgery(
            f"s{number}",
            steps,
            holds="bed" if steps is stay else None,
            surgeon=None if surgeons else rng.choice("pq"),
            surgeons=surgeons,
            patient=maybe("one", chance=0.5),
            after=after,
            gap=rng.choice([0, 3]) if after else 0,
            list_order=maybe(rng.choice(["first", "last"])),
            claim=rng.choice([20, 100]),
        )

    theatres = [Room("or 0", windows=days()), Room("or 1", windows=days(surgeon="p")[1:])]
    return Problem(
        [surgery(number) for number in range(3)],
        [*theatres[: rng.randint(1, 2)], Room("bed", "bed")],
        [person("p"), person("q", maybe("nurse", ())), person("n", "nurse")],
        [Equipment("x", turnaround=maybe(rng.randint(1, 3), 0, 0.7))],
        max_wait=0,
        clock=Clock(datetime(2027, 1, 4, 23, 50)),
        admission_windows=maybe([Window(0, 3), Window(8, 13)], [Window()]),
        discharge_windows=maybe([Window(6, 8), Window(15, 19), Window(24)], [Window()]),
        overtime=maybe(rng.randint(1, 3), 0, 0.6),
        prices={"surgeon_days": 5, "room_changes": 3, "order": 7, "overtime": rng.choice([1, 9])},
    )


def places(problem, surgery):
    """Every place that is valid for `surgery` in an empty hospital, the earliest first."""
    rooms = [problem.suitable_rooms(surgery, index) for index in range(len(surgery.steps))]
    nurses = problem.people_by_role["nurse"] if any(s.roles for s in surgery.steps) else [None]
    for start, own, surgeon, nurse in product(
        range(LAST_MINUTE), product(*rooms), surgery.surgeons or [None], nurses
    ):
        steps = [
            Placement(
                surgery.id,
                index,
                room.id,
                start + offset,
                start + offset + step.duration,
                surgeon=surgeon if index in surgery.operations else None,
                staff=[nurse] * len(step.roles),
            )
            for index, (step, offset, room) in enumerate(
                zip(surgery.steps, surgery.offsets, own, strict=True)
            )
        ]
        if all(violation.rule == "after" for violation in check(Schedule(problem, steps))):
            yield steps


@cache
def every_plan(seed):
    problem = replace(with_breaks(with_wards(tiny_problem(seed), seed), seed), grid=1)
    plans = [Schedule(problem, [])]
    for surgery in problem.surgeries:
        options = product(plans, places(problem, surgery))
        longer = (Schedule(problem, [*plan.placements, *steps]) for plan, steps in options)
        plans = [*plans, *(plan for plan in longer if not check(plan))]
    return problem, plans


def cost(schedule):
    return sum(orsched.costs(schedule).values())


@given(seeds)
@FEWER
def test_no_bound_exceeds_the_best_plan(seed):
    problem, plans = every_plan(seed)
    result, best = orsched.plan(problem, evaluations=3000, threads=1), min(map(cost, plans))
    assert result.cost_bound <= best + 1e-9
    assert best - 1e-9 <= result.cost
    if makespans := [plan.makespan for plan in plans if not plan.unscheduled]:
        bound = quick_bound(problem)
        assert why_incomplete(bound.skipped) is None
        assert bound.minutes <= min(makespans)
        child = pytest.importorskip("orsched.makespan.bounds.child")
        limits = min(makespans) - 1, min(makespans) + 1
        for name, finding in child.findings(Demand(problem), child.MODELS, *limits, 600):
            assert not finding or (finding.minutes or 0) <= min(makespans), name
            assert not finding or finding.minutes or why_incomplete({name: finding.words}) is None


@given(seeds)
@FEWER
def test_the_earliest_place_is_that_which_trying_every_minute_finds(seed):
    problem, plans = every_plan(seed)
    encoding, earliest = PlanEncoding(problem), {}
    for plan in plans:
        others = tuple(step for step in plan.placements if step.surgery != "s2")
        starts = earliest.setdefault(others, [])
        starts += [steps[0].start for id_, steps in plan.by_surgery.items() if id_ == "s2"]
    for others, starts in earliest.items():
        place = encoding.plan_of(Schedule(problem, others)).earliest(2)
        assert (place and place["starts"][0]) == min(starts, default=None)


@pytest.mark.parametrize("method", METHODS)
@given(seeds)
@FEWER
def test_each_method_of_solve_keeps_every_rule(method, seed):
    problem = planning_problem(seed)
    result = orsched.solve(problem, method, evaluations=150, threads=1 + seed % 2)
    assert check(result.schedule) == []
    assert result.history[-1].cost == result.makespan
    assert result.unscheduled or result.lower_bound <= result.makespan


def test_staff_in_a_role_stay_with_their_list():
    operation = Step(50, cleaning=10, roles=["Anaesthetist", "Nurse", "Nurse"])
    days = [Window(day * 1440 + 480, day * 1440 + 720) for day in range(2)]
    problem = Problem(
        [Surgery(f"c{n}", [replace(operation, duration=20 + n)]) for n in range(36)],
        [Room(f"T{n}", windows=days) for n in range(3)],
        [
            *(Person(f"A{n}", roles="Anaesthetist") for n in range(3)),
            *(Person(f"N{n}", roles="Nurse") for n in range(7)),
        ],
    )
    for search in (orsched.plan, orsched.solve):
        placements = search(problem, evaluations=500, threads=1).schedule.placements
        teams = {(p.room, p.start // 1440, frozenset(p.staff)) for p in placements}
        assert len(teams) == 6
