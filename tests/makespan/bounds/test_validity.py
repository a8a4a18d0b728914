"""No bound exceeds the true optimum. For a longer run, set ORSCHED_BOUND_SEEDS."""

import os
import random
from collections import Counter
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import orsched
from optimum import best_schedule
from orsched import Decoder, Equipment, Person, Pin, Problem, Room, Step, Surgery, Window
from orsched.makespan.bounds import quick_bound
from orsched.makespan.bounds.demand import Demand
from orsched.makespan.bounds.whole_bookings import rounded
from orsched.makespan.bounds.wording import why_incomplete
from problems import OR, random_problem, with_breaks, with_own_rules, with_wards

child = pytest.importorskip("orsched.makespan.bounds.child")

SEEDS = range(int(os.environ.get("ORSCHED_BOUND_SEEDS", 20)))


def any_rule(seed):
    return random_problem(seed, most_surgeries=4, most_steps=3)


def few_beds(seed):
    rng = random.Random(seed)
    held = rng.choice(["bed", "ward"])

    def surgery(number):
        steps = [
            Step(rng.randint(1, 3), "bed", moving=rng.randint(0, 1)),
            Step(rng.randint(2, 7), moving=rng.randint(0, 1), cleaning=rng.randint(0, 3)),
            Step(rng.randint(8, 20), held, moving=rng.randint(0, 3), cleaning=rng.randint(0, 3)),
        ]
        return Surgery(f"s{number}", steps, holds=held)

    rooms = [Room(f"or {n}") for n in range(rng.choice([1, 1, 2]))]
    rooms += [Room("bed", "bed")] if held == "ward" else []
    for number in range(rng.randint(2, 3)):
        rooms.append(Room(f"{held} {number}", held, windows=[Window(rng.choice([0, 0, 6]))]))
    surgeries = [surgery(number) for number in range(rng.randint(3, 4))]
    return Problem(surgeries, rooms, max_wait=rng.choice([0, 2, 50]))


def short_days(seed):
    rng = random.Random(seed)

    def days(**block):
        return [
            Window(20 * day, 20 * day + rng.randint(11, 16), **(block if day % 2 else {}))
            for day in range(8)
        ]

    def surgery(number):
        operation = Step(
            rng.randint(3, 9), cleaning=rng.randint(0, 2), equipment=["x"] * rng.randint(0, 1)
        )
        after = [Step(rng.randint(1, 15), "recovery", rooms=[f"recovery {number}"])]
        return Surgery(
            f"s{number}",
            [operation, *after[: rng.randint(0, 1)]],
            surgeon=rng.choice(["p", "q", None]),
            release=rng.choice([0, 0, 0, rng.randint(0, 25)]),
        )

    rooms = [Room("or 0", windows=days()), Room("or 1", windows=days(surgeon="p"))]
    rooms = rooms[: rng.randint(1, 2)] + [Room(f"recovery {n}", "recovery") for n in range(5)]
    people = [Person("p"), Person("q", windows=days())]
    return Problem([surgery(n) for n in range(rng.randint(3, 5))], rooms, people, [Equipment("x")])


def busy_theatres(seed):
    """Idle rooms, long cleaning, two operations, two units at once, and a held theatre."""
    rng = random.Random(seed)
    rooms = [f"or {number}" for number in range(rng.randint(1, 3))]

    def operation():
        return Step(
            rng.randint(1, 9),
            moving=rng.randint(0, 3),
            cleaning=rng.choice([0, 1, 12]),
            rooms=rng.choice([None, None, rooms[:1], rooms[-2:]]),
            equipment=["y"] * rng.randint(0, 2),
        )

    surgeries = [
        Surgery(
            f"s{number}",
            [operation() for _ in range(rng.randint(1, 2) if number == 0 else 1)],
            holds=rng.choice([None, None, None, OR]),
        )
        for number in range(rng.randint(1, 4))
    ]
    return Problem(
        surgeries, map(Room, rooms), equipment=[Equipment("y", 2)], max_wait=rng.choice([0, 4, 20])
    )


def fewer_rooms_than_units(seed):
    """The rooms open on days and at hours of their own, so that units often stand idle."""
    rng = random.Random(seed)

    def days():
        open_on = [day for day in range(8) if day > 3 or rng.random() < 0.6]
        return [Window(20 * d + rng.randint(0, 4), 20 * d + rng.randint(11, 19)) for d in open_on]

    def operation():
        equipment = ["z"] * rng.choice([1, 1, 1, 2])
        return Step(rng.randint(3, 9), cleaning=rng.randint(0, 1), equipment=equipment)

    surgeries = [Surgery(f"s{number}", [operation()]) for number in range(rng.randint(3, 4))]
    rooms = [Room(f"or {number}", windows=days()) for number in range(3)]
    return Problem(surgeries, rooms, equipment=[Equipment("z", rng.randint(2, 3))])


def shared_ends(seed):
    """The best cases to begin and to end a room's list need the same surgeon, or the same table."""
    rng = random.Random(seed)

    def surgery(number):
        rooms = rng.choice([None, None, ["or 0"], ["or 1"]])
        table = ["x"] * rng.choice([0, 0, 1])
        steps = [
            Step(rng.randint(1, 9), "bed", rooms=[f"bed {number}"]),
            Step(rng.randint(4, 9), cleaning=rng.randint(0, 2), rooms=rooms, equipment=table),
            Step(rng.randint(1, 12), "recovery", rooms=[f"recovery {number}"]),
        ]
        return Surgery(f"s{number}", steps, surgeon=rng.choice(["p", "p", "q", None]))

    rooms = [Room("or 0"), Room("or 1")]
    rooms += [Room(f"{kind} {n}", kind) for kind in ("bed", "recovery") for n in range(5)]
    surgeries = [surgery(number) for number in range(rng.randint(4, 5))]
    people = [Person("p"), Person("q")]
    return Problem(surgeries, rooms, people, [Equipment("x")], max_wait=rng.choice([0, 3]))


def with_pins(seed):
    problem = [any_rule, few_beds, short_days, busy_theatres][seed % 4](seed)
    first, *others = problem.surgeries
    alone = best_schedule(replace(problem, surgeries=[replace(first, release=seed % 13)]))
    if alone is None:
        return problem
    pins = [Pin(step.room, step.start) for step in alone.by_surgery[first.id]]
    return replace(problem, surgeries=[replace(first, pinned=pins), *others])


def every_bound(problem, optimum):
    """Each model starts just below the optimum, so that it must pass judgement on the optimum."""
    yield from quick_bound(problem).bounds.items()
    demand = Demand(problem)
    for name, exact in product(child.MODELS, (False, True)):
        for _, finding in child.findings(demand, [name], optimum - 1, optimum + 1, 600, exact):
            if finding and finding.minutes:
                yield name, finding.minutes
            elif finding:
                assert why_incomplete({name: finding.words}) is None


@pytest.mark.parametrize(
    ("shape", "tight"),
    [
        (any_rule, ["earliest_discharge", "staff_time", "timetable"]),
        (few_beds, ["beds", "ramp_in", "timetable"]),
        (short_days, ["room_time", "whole_bookings", "whole_operations", "timetable"]),
        (busy_theatres, ["operating_rooms", "equipment_time", "timetable"]),
        (fewer_rooms_than_units, ["equipment_time", "whole_operations"]),
        (shared_ends, ["whole_operations"]),
        (with_pins, ["timetable"]),
    ],
)
def test_no_bound_exceeds_the_optimum_and_each_can_reach_it(shape, tight):
    reached = Counter()
    for seed in SEEDS:
        problem = shape(seed)
        if (best := best_schedule(problem)) is None:
            continue
        assert why_incomplete(quick_bound(problem).skipped) is None, seed
        for name, minutes in every_bound(problem, best.makespan):
            assert minutes <= best.makespan, (seed, name)
            reached[name] += minutes == best.makespan
    assert [name for name in tight if not reached[name]] == []


def test_with_every_rule_on_no_bound_exceeds_the_best_of_all_orders():
    """The exact method knows only the paper's rules, so each order's checked schedule stands in."""
    tried = 0
    for seed in range(4 * len(SEEDS)):
        problem = [any_rule, short_days, shared_ends][seed % 3](seed)
        people = {id_: Person(id_) for id_ in "pqr"} | problem.person_by_id
        problem = with_own_rules(replace(problem, people=people.values()), seed)
        problem = with_wards(with_breaks(problem, seed), seed).ignoring("priorities")
        size, decoder = len(problem.surgeries), Decoder(problem)
        schedules = (decoder.decode(np.array(own) / size) for own in permutations(range(size)))
        if whole := [own.makespan for own in schedules if not own.unscheduled]:
            tried += 1
            assert all(m <= min(whole) for _, m in every_bound(problem, min(whole))), seed
    assert tried >= len(SEEDS)


@given(st.lists(st.integers(0, 2000), min_size=1), st.integers(1, 900), st.integers(0, 899))
def test_rounded_parts_never_count_for_more_than_their_whole(parts, step, rest):
    whole = rounded(np.array([sum(parts), sum(parts) + 1]), step, rest % step)
    assert rounded(np.array(parts), step, rest % step).sum() <= whole[0] <= whole[1]


def test_the_bound_after_the_urgent_holds_for_every_order_of_the_others():
    problem = orsched.generate(7, days=14, seed=2, operating_rooms=1, beds=7)
    decoder, keys = Decoder(problem), np.linspace(0, 1, 7)
    last = [n for n, own in enumerate(problem.surgeries) if own.priority == 3]
    bound = orsched.lower_bound(problem, urgent_as_in=decoder.decode(keys)).minutes
    assert len(last) > 1
    assert bound > orsched.lower_bound(problem).minutes
    for order in permutations(keys[last]):
        keys[last] = order
        assert bound <= decoder.decode(keys).makespan


def test_the_exact_method_is_never_beaten_by_the_decoder():
    for seed in SEEDS:
        problem = any_rule(seed)
        keys = [random.Random(seed + n).random() for n in range(len(problem.surgeries))]
        schedule = Decoder(problem).decode(keys)
        if not schedule.unscheduled:
            assert best_schedule(problem).makespan <= schedule.makespan
