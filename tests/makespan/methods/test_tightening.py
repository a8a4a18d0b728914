from dataclasses import replace
from random import Random

import pytest
from hypothesis import given, settings

import orsched
from orsched import Decoder, Pin, Problem, Room, Step, Surgery, Window
from orsched.engine.decoder import pinned_schedule
from orsched.engine.decoder.encoding import Encoding
from orsched.makespan.methods import stretches, sweep, tightening
from problems import random_problem, seeds

HOSPITAL = orsched.generate(100, seed=2).ignoring("priorities")
EFFORT = {"evaluations": 100_000, "threads": 2}


@pytest.fixture(scope="module")
def tightened():
    return orsched.solve(HOSPITAL, **EFFORT)


def test_it_beats_annealing_orders_alone_and_a_seed_fixes_it(tightened, monkeypatch):
    assert orsched.solve(HOSPITAL, **EFFORT).schedule == tightened.schedule
    monkeypatch.setattr(tightening, "_FEWEST_SURGERIES", 1000)
    assert tightened.makespan < orsched.solve(HOSPITAL, **EFFORT).makespan


def test_its_keys_decode_to_its_schedule_also_from_a_text_file(tightened):
    keys = [float(repr(key)) for key in tightened.keys.tolist()]
    assert orsched._core.names_rooms(tightened.keys)
    for kernel in Decoder.kernels():
        decoder = Decoder(HOSPITAL, kernel=kernel)
        assert decoder.decode(keys).placements == tightened.schedule.placements
        assert decoder.evaluate([keys]).makespan.tolist() == [tightened.makespan]


@pytest.mark.parametrize("method", ["sweep", "brkga-ql", "sa", "ils"])
def test_any_method_goes_on_from_its_result_and_keeps_keys_that_decode(tightened, method):
    again = orsched.solve(HOSPITAL, method, start=tightened, evaluations=300, threads=1)
    assert again.makespan <= tightened.makespan
    assert Decoder(HOSPITAL).decode(again.keys).placements == again.schedule.placements


def test_a_room_that_no_longer_suits_is_chosen_anew(tightened):
    theatre = next(room for room in HOSPITAL.rooms if room.kind == "operating room")
    rooms = [
        replace(r, windows=[]) if r is theatre else replace(r, specialties=None)
        for r in HOSPITAL.rooms
    ]
    assert Decoder(replace(HOSPITAL, rooms=rooms)).decode(tightened.keys).unscheduled == ()


def test_a_long_list_is_packed_stretch_by_stretch_with_its_priorities_in_order():
    problem = orsched.generate(900, days=126, seed=7)
    result = orsched.solve(problem, evaluations=200_000, threads=1)
    assert result.gap < (result.history[0].cost / result.lower_bound - 1) / 3
    assert Decoder(problem).decode(result.keys).placements == result.schedule.placements


def test_pins_and_due_times_hold(monkeypatch):
    hours = [Window(day * 1440, day * 1440 + 500) for day in range(20)]
    surgeries = [
        Surgery(f"s{n}", [Step(70 + 37 * n % 150)], due=(n // 2 + 2) * 1440) for n in range(40)
    ]
    pinned = Surgery("pinned", [Step(100)], pinned=[Pin("1", 200)])
    problem = Problem([pinned, *surgeries], [Room(id_, windows=hours) for id_ in "12"])
    monkeypatch.setattr(tightening, "_ORDERS_FIRST", 0.0)
    result = orsched.solve(problem, evaluations=30_000, threads=1)
    assert orsched._core.names_rooms(result.keys[1:])
    assert (result.schedule.late, orsched.check(result.schedule)) == ({}, [])


@settings(max_examples=60)
@given(seeds)
def test_any_problem_comes_out_valid_and_decodable(seed):
    problem = random_problem(seed, most_surgeries=10, most_steps=3).ignoring("priorities")
    problem = replace(problem, surgeries=[replace(s, due=None) for s in problem.surgeries])
    with pytest.MonkeyPatch.context() as patch:
        for name, value in {
            "_FEWEST_SURGERIES": 2,
            "_FEWEST_EVALUATIONS": 0,
            "_ORDERS_FIRST": 0.0,
        }.items():
            patch.setattr(tightening, name, value)
        result = orsched.solve(problem, evaluations=300, threads=1, seed=seed % 100)
    assert Decoder(problem).decode(result.keys).placements == result.schedule.placements


def test_each_stretch_of_a_long_list_has_its_share_of_the_scarce_equipment():
    problem = orsched.generate(1500, days=105).ignoring("priorities")
    encoding = Encoding(pinned_schedule(problem))
    (keys,) = sweep._first_keys(encoding, Random(1))
    counts = [
        sum("video_rack" in encoding.free[n].steps[1].equipment for n in own)
        for own in stretches.in_stretches(
            encoding, keys.argsort(), stretches.stretch_size(encoding)
        )
    ]
    assert len(counts) == 5
    assert max(counts) - min(counts) <= 5
