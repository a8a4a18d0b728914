import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

import orsched
from orsched import Decoder, InputError, Pin, Problem, Room, Step, Surgery, Window, check
from orsched.model import MAX_MINUTE
from orsched.model.patients import with_predecessors
from problems import every_rule, pins, problems, seeds


def random_keys(problem, seed, *rows):
    return np.random.default_rng(seed).random((*rows, len(problem.surgeries)))


@given(problems(most_surgeries=25, most_steps=10, horizon=400), seeds)
def test_every_kernel_gives_the_same_valid_schedule(problem, seed):
    keys = random_keys(problem, seed)
    schedules = [Decoder(problem, kernel=kernel).decode(keys) for kernel in Decoder.kernels()]
    assert check(schedules[0]) == []
    assert all(schedule == schedules[0] for schedule in schedules)


def test_the_kernels_agree_where_pools_span_many_pages():
    problem = orsched.generate(1200, seed=3, days=120)
    keys = random_keys(problem, 0)
    schedules = [Decoder(problem, kernel=kernel).decode(keys) for kernel in Decoder.kernels()]
    assert not schedules[0].unscheduled
    assert all(schedule == schedules[0] for schedule in schedules)


@given(problems(most_surgeries=15), seeds)
def test_a_batch_scores_each_row_as_a_fresh_decode_does(problem, seed):
    decoder, matrix = Decoder(problem), random_keys(problem, seed, 5)
    expected = [decoder.decode(keys).score for keys in matrix]
    assert list(zip(*decoder.evaluate(matrix, threads=2), strict=True)) == [
        (sum(score.unscheduled_minutes), score.late_minutes, score.makespan) for score in expected
    ]


@given(problems(most_surgeries=12), seeds)
def test_pinned_surgeries_stay_and_the_rest_go_around_them(problem, seed):
    # Some of a day's operations can lack the break that all of them have.
    problem = replace(problem, people=[replace(person, breaks=None) for person in problem.people])
    first = Decoder(problem).decode(random_keys(problem, seed))
    ids = with_predecessors(problem.surgery_by_id, list(first.by_surgery)[::2])
    kept = {id_: first.by_surgery[id_] for id_ in ids}
    surgeries = [
        replace(s, pinned=pins(kept[s.id])) if s.id in kept else s for s in problem.surgeries
    ]
    decoder, keys = Decoder(replace(problem, surgeries=surgeries)), random_keys(problem, seed + 1)
    second = decoder.decode(keys)
    assert check(second) == []
    assert {id_: second.by_surgery[id_] for id_ in kept} == kept
    scores = decoder.evaluate([keys])
    assert (scores.late_minutes[0], scores.makespan[0]) == second.score[1:]


def test_those_that_pinned_surgeries_come_after_are_placed_in_time_for_them():
    def pair(name, start):
        second = Surgery(f"{name} 2", [Step(10)], after=name, pinned=[Pin("OR", start)])
        return Surgery(name, [Step(10)]), second

    problem = Problem([*pair("late", 50), *pair("soon", 10)], [Room("OR")])
    assert [p.start for p in Decoder(problem).decode([0.5] * 4).placements] == [20, 50, 0, 10]
    with pytest.raises(orsched.InputError, match="none was found for it that is early enough"):
        Decoder(Problem(pair("too soon", 9), [Room("OR")]))


def test_priority_comes_before_key():
    surgeries = [Surgery(id_, [Step(10)], priority=p) for id_, p in [("c", 2), ("b", 1), ("a", 1)]]
    schedule = Decoder(Problem(surgeries, [Room("OR")])).decode([0.0, 0.9, 0.5])
    assert {p.surgery: p.start for p in schedule.placements} == {"a": 0, "b": 10, "c": 20}


def test_what_cannot_fit_is_unscheduled():
    surgeries = [
        Surgery("fits", [Step(60)]),
        Surgery("too long", [Step(61)]),
        Surgery("no such room", [Step(5, "icu")]),
        Surgery("no time left", [Step(5)]),
    ]
    problem = Problem(surgeries, [Room("OR", windows=[Window(0, 60)])])
    schedule = Decoder(problem).decode([0.2, 0.1, 0.3, 0.4])
    assert schedule.unscheduled == ("too long", "no such room", "no time left")


def test_the_longest_times_do_not_overflow():
    surgeries = [Surgery(f"s{i}", [Step(MAX_MINUTE // 2)] * 2, release=i) for i in range(3)]
    surgeries.append(Surgery("last", [Step(MAX_MINUTE)], release=MAX_MINUTE))
    schedule = Decoder(Problem(surgeries, [Room("OR")], max_wait=MAX_MINUTE)).decode([0] * 4)
    assert (schedule.makespan, schedule.unscheduled) == (MAX_MINUTE, ("s1", "s2", "last"))


def test_hundreds_of_specialties_and_rooms_over_five_years():
    weeks = [Window(week * 10080, week * 10080 + 480) for week in range(261)]
    rooms = [Room(f"OR {i}", windows=weeks, specialties=[f"type {i}"]) for i in range(300)]
    surgeries = [
        Surgery(f"s{i}", [Step(400)], specialty=f"type {i % 300}", release=259 * 10080)
        for i in range(600)
    ]
    schedule = Decoder(Problem(surgeries, rooms)).decode(np.linspace(0, 1, 600))
    assert [(p.room, p.start) for p in schedule.placements] == [
        (f"OR {i % 300}", (259 + i // 300) * 10080) for i in range(600)
    ]


def test_pins_that_clash_are_refused_with_the_reason():
    surgeries = [Surgery(id_, [Step(30)], pinned=[Pin("OR", 10)]) for id_ in "ab"]
    with pytest.raises(InputError, match="room OR is booked more than once at minute 10"):
        Decoder(Problem(surgeries, [Room("OR")]))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ([0, 0, float("nan"), 0, 0], r"keys\[2\] is nan"),
        ([0, 0, 0, float("inf"), 0], r"keys\[3\] is inf"),
        ([-0.1, 0, 0, 0, 0], "from 0 to 1"),
        ([0.5] * 4, r"shape \(5,\)"),
        ([[0.5] * 5], r"shape \(5,\)"),
        ([[0.5], [0.5, 0.5]], "array of numbers"),
        (list("abcde"), "real numbers"),
        (None, "real numbers"),
    ],
)
def test_bad_keys_are_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        Decoder(every_rule()).decode(keys)


def test_a_matrix_may_have_any_layout_or_no_rows():
    decoder = Decoder(every_rule())
    matrix = random_keys(decoder.problem, 1, 6)
    expected = decoder.evaluate(matrix).makespan
    assert (decoder.evaluate(np.asfortranarray(matrix)).makespan == expected).all()
    assert (decoder.evaluate(matrix[::-2], threads=7).makespan == expected[::-2]).all()
    assert decoder.evaluate(matrix[:0]).makespan.size == 0


def test_a_decoder_can_be_sent_to_another_process():
    decoder, keys = Decoder(every_rule()), [0.1, 0.2, 0.3, 0.4, 0.5]
    assert pickle.loads(pickle.dumps(decoder)).decode(keys) == decoder.decode(keys)
