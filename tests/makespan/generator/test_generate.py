from collections import Counter
from hashlib import sha256
from statistics import mean, stdev

import numpy as np
import pytest

from orsched import InputError, Window
from orsched.formats.readers.benchmark import parse_benchmark
from orsched.formats.writers.benchmark import render
from orsched.makespan.generator import generate

DAY = 1440
OR = "operating room"


def kinds(problem):
    return Counter(room.kind for room in problem.rooms)


def test_a_seed_gives_the_same_instance_on_every_platform_and_version():
    assert sha256(render(generate(60, seed=7))).hexdigest()[:16] == "92b2a1e890db8b1f"


@pytest.mark.parametrize("style", ["hospital", "ward"])
def test_another_seed_gives_other_surgeries(style):
    assert generate(9, style=style).surgeries != generate(9, seed=2, style=style).surgeries


def test_ten_times_the_surgeries_in_ten_times_the_days_is_the_same_hospital():
    small, large = generate(200), generate(2000, days=140)
    assert large.surgeries[:200] == small.surgeries
    assert large.equipment == small.equipment
    for few, many in zip(small.rooms + small.people, large.rooms + large.people, strict=True):
        assert many.windows[: len(few.windows) - 1] == few.windows[:-1]
    assert [(r.kind, r.specialties) for r in large.rooms] == [
        (r.kind, r.specialties) for r in small.rooms
    ]
    assert large.people[0].windows[-1] == Window(140 * DAY)


def test_more_surgeries_in_the_same_days_get_a_larger_hospital():
    large = generate(1000)
    assert 34 <= kinds(large)[OR] <= 46
    assert large.equipment_by_id["traction_table"].units == 10


def test_every_resource_can_be_set():
    problem = generate(
        30, beds=7, operating_rooms=2, icu_beds=3, recovery_beds=4, surgeons=5, equipment_units=6
    )
    assert kinds(problem) == {"bed": 7, OR: 2, "icu": 3, "recovery": 4}
    assert len(problem.people) == 5
    assert {item.units for item in problem.equipment} == {6}


def test_setting_one_resource_leaves_the_rest_alone():
    usual, changed = generate(80), generate(80, beds=3)
    assert (changed.surgeries, changed.people) == (usual.surgeries, usual.people)
    assert kinds(changed) == {**kinds(usual), "bed": 3}


@pytest.mark.parametrize("seed", range(10))
def test_every_step_has_a_room_even_in_the_smallest_hospital(seed):
    problem = generate(15, seed=seed)
    for surgery in problem.surgeries:
        assert all(problem.suitable_rooms(surgery, index) for index in range(len(surgery.steps)))


def test_calendars_follow_the_paper():
    problem = generate(10, days=700, surgeons=10, operating_rooms=10)
    shifts = [w for person in problem.people for w in person.windows[:-1]]
    assert {(w.start % DAY, w.end - w.start) for w in shifts} == {(0, 900)}
    assert len(shifts) / (10 * 600) == pytest.approx(0.7, abs=0.02)
    hours = Counter(
        (w.start // DAY % 7, w.end - w.start) for r in problem.rooms for w in r.windows[:-1]
    )
    assert hours.pop((5, 360)) / 1000 == pytest.approx(0.35, abs=0.04)
    assert hours == {(weekday, 900): 1000 for weekday in range(5)}


def test_the_case_mix_is_that_of_the_published_instances(shared):
    files = sorted((shared / "instances").glob("p[0-9]*"))
    real = [s for f in files for s in parse_benchmark(f.read_text("utf-8"), f.name).surgeries]
    made = generate(len(real)).surgeries
    for specialty in {s.specialty for s in real}:
        theirs, ours = ([s for s in group if s.specialty == specialty] for group in (real, made))
        assert len(ours) == pytest.approx(len(theirs), abs=4 * len(theirs) ** 0.5)
        for index, step in enumerate(theirs[0].steps):
            mine = ours[0].steps[index]
            assert (mine.kind, mine.cleaning) == (step.kind, step.cleaning)
            assert len(mine.equipment) == len(step.equipment)
            wanted, drawn = ([s.steps[index].duration for s in group] for group in (theirs, ours))
            assert mean(drawn) == pytest.approx(mean(wanted), abs=stdev(wanted))
            assert stdev(drawn) == pytest.approx(stdev(wanted), rel=0.5)


def test_the_ward_style_holds_a_ward_and_operates_in_business_hours():
    problem = generate(50, style="ward", days=14, ward_beds=10)
    assert kinds(problem) == {"bed": 5, OR: 4, "icu": 5, "ward": 10}
    assert not problem.people and not problem.equipment
    for surgery in problem.surgeries:
        assert [step.kind for step in surgery.steps] == ["bed", OR, "icu", "ward"]
        assert (surgery.holds, surgery.surgeon) == ("ward", None)
    business = [Window(d * DAY + 60, d * DAY + 600) for d in (0, 1, 2, 3, 4, 7, 8, 9, 10, 11)]
    for room in problem.rooms:
        wanted = (*business, Window(14 * DAY)) if room.kind == OR else (Window(),)
        assert room.windows == wanted


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"surgeries": 0}, "surgeries must be at least 1"),
        ({"surgeries": 2.5}, "whole number"),
        ({"seed": -1}, "seed must be at least 0"),
        ({"days": 0}, "days must be at least 1"),
        ({"days": 20_000}, "days must be at most"),
        ({"beds": 0}, "beds must be at least 1"),
        ({"style": "clinic"}, "choose from hospital, ward"),
        ({"ward_beds": 3}, "hospital style has no ward beds"),
        ({"style": "ward", "surgeons": 3}, "ward style has no surgeons"),
    ],
)
def test_a_wrong_option_is_named(options, message):
    with pytest.raises(InputError, match=message):
        generate(**{"surgeries": 5, **options})


def test_a_numpy_seed_keeps_all_its_digits():
    seed = 2**60 + 1
    assert generate(3, seed=np.int64(seed)) == generate(3, seed=seed)
