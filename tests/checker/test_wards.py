from dataclasses import replace
from datetime import datetime

import pytest

from orsched import Clock, Placement, Problem, Room, Schedule, Step, Surgery, Ward, WardStay, check
from orsched.checker.goals import uneven_beds
from orsched.checker.priced import PricedSchedule
from orsched.checker.wards import cases_by_night
from plans import ward_plan

DAY = 1440
PLAN = ward_plan()


def with_ward(**changes):
    ward, icu = PLAN.problem.wards
    return Schedule(replace(PLAN.problem, wards=[replace(ward, **changes), icu]), PLAN.placements)


def test_stays_follow_each_other_from_the_night_of_the_operation():
    assert check(PLAN) == []
    assert cases_by_night(PLAN) == {
        "ICU": {0: ["bowel"]},
        "Ward 7": {
            0: ["hip"],
            1: ["hip", "bowel"],
            2: ["hip", "bowel"],
            3: ["bowel", "knee"],
            4: ["bowel", "knee"],
            5: ["bowel"],
        },
    }


def test_patients_who_are_in_already_take_beds():
    (broken,) = check(with_ward(occupied=[2, 2]))
    assert (broken.surgeries, broken.resource, broken.time) == (("hip", "bowel"), "Ward 7", DAY)
    assert str(broken) == (
        "ward: Ward 7 has 4 patients for 3 beds on the night of Tue 2027-01-05: "
        "hip and bowel, and 2 already in"
    )


@pytest.mark.parametrize(
    ("changes", "nights"),
    [
        ({"beds_by_weekday": {4: 1}}, [4]),
        ({"beds_by_weekday": {5: 0, 6: 0}}, [5]),
        ({"beds_by_weekday": {4: 1}, "beds_by_night": {4: 2, 2: 1}}, [2]),
        ({"beds": 1, "occupied": []}, [1, 2, 3, 4]),
    ],
)
def test_each_night_has_its_own_beds_also_after_the_plan_ends(changes, nights):
    assert [broken.time // DAY for broken in check(with_ward(**changes))] == nights


def test_a_ward_that_is_too_full_without_the_plan_is_not_its_fault():
    assert check(with_ward(occupied=[0, 0, 0, 0, 0, 0, 9])) == []


def test_the_night_is_that_of_the_operation_and_not_of_the_admission():
    case = Surgery("a", [Step(120, "bed"), Step(60)], ward_stays=[WardStay("W", 1)])
    clock = Clock(datetime(2027, 1, 4, 22))
    problem = Problem([case], [Room("B", "bed"), Room("OR")], wards=[Ward("W", 1)], clock=clock)
    rows = [Placement("a", 0, "B", 30, 150), Placement("a", 1, "OR", 150, 210)]
    assert cases_by_night(Schedule(problem, rows)) == {"W": {1: ["a"]}}


def test_nights_before_the_plan_count_for_nothing():
    early = Schedule(PLAN.problem, [Placement("hip", 0, "OR 1", -2 * DAY, 60 - 2 * DAY)])
    assert cases_by_night(early) == {"Ward 7": {0: ["hip"]}, "ICU": {}}


def test_uneven_beds_are_squared_distances_from_the_mean_over_the_nights_of_the_plan():
    # Ward 7 has 3, 3, 2 and 2 patients, and the ICU 1, 0, 0 and 0.
    assert list(uneven_beds.items(PricedSchedule(PLAN))) == [
        (
            "Ward 7 has between 2 and 3 patients a night, and 2.5 on average",
            1,
            ("hip", "bowel", "knee"),
        ),
        ("ICU has between 0 and 1 patients a night, and 0.2 on average", 0.75, ("bowel",)),
    ]
    level = PricedSchedule(with_ward(occupied=[1]))
    assert [item.surgeries for item in uneven_beds.items(level)] == [("bowel",)]
