"""Bays, nurses, mandatory cases and plans without times of day, in plans made by hand."""

from dataclasses import replace

import pytest

import orsched
from orsched import Bay, BayNurse, Inpatient, Schedule, Ward, WardStay, Window, check
from orsched.checker import check_placed, cost_items
from plans import nursed_plan

DAY = 1440
PLAN = nursed_plan()
UNNURSED = replace(PLAN, nursing=None)


def placed(id_, plan=UNNURSED, **changes):
    rows = [replace(row, **changes) if row.surgery == id_ else row for row in plan.placements]
    return replace(plan, placements=rows)


def stated(id_, plan=UNNURSED, **changes):
    cases = [replace(s, **changes) if s.id == id_ else s for s in plan.problem.surgeries]
    return replace(plan, problem=replace(plan.problem, surgeries=cases))


def on_ward(plan=UNNURSED, **changes):
    wards = [replace(plan.problem.wards[0], **changes)]
    return replace(plan, problem=replace(plan.problem, wards=wards))


def nursed(*more, without=None):
    kept = [own for index, own in enumerate(PLAN.nursing) if index != without]
    return replace(PLAN, nursing=[*kept, *(BayNurse("Ward 7", *own) for own in more)])


def without(id_):
    return Schedule(PLAN.problem, [row for row in PLAN.placements if row.surgery != id_])


@pytest.mark.parametrize(
    "plan",
    [
        PLAN,
        UNNURSED,
        nursed(("Bay B", 1, "day", "Senior"), ("Bay B", 1, "day", "Junior")),
        stated("hip", sex=None),
        on_ward(beds=9, inpatients=[Inpatient("Bay B", 9, sex="M")]),
    ],
)
def test_what_is_valid(plan):
    assert check(plan) == []


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (placed("spine", bay=None), "bay: surgery spine has no bay on Ward 7"),
        (placed("spine", bay="Z"), "bay: surgery spine has the bay Z, which Ward 7 does not have"),
        (stated("spine", ward_stays=()), "has the bay Bay A, but stays on no ward with bays"),
        (placed("spine", bay="Bay B"), "has Bay B of Ward 7, which does not suit its patient"),
        (stated("knee", sex="F"), "which is kept for the sex M; its patient's is F"),
        (
            stated("spine", sex="M"),
            "bay: Bay A of Ward 7 has patients of different sexes on the night of Tue 2027-01-05: "
            "hip (F); spine (M)",
        ),
        (
            on_ward(inpatients=[Inpatient("Bay A", 2)]),
            "bay: Bay A of Ward 7 has 3 patients for 2 beds on the night of Tue 2027-01-05: "
            "hip and spine, and 1 already in",
        ),
        (on_ward(beds=2), "ward: Ward 7 has 3 patients for 2 beds on the night of Mon"),
        (
            placed("knee", on_ward(bays=[*PLAN.problem.wards[0].bays, Bay("C", 1)]), bay="C"),
            "pin: surgery knee is pinned to the bay Bay B, but does not have it",
        ),
        (
            nursed(without=5),
            "nurse: Bay A of Ward 7 has patients but no nurse in the night shift of Tue 2027-01-05",
        ),
        (nursed(("Bay A", 1, "day", "Junior")), "has more than one nurse (Senior and Junior)"),
        (
            nursed(("Bay A", 0, "day", "Junior"), without=0),
            "nurse: Junior has Bay A of Ward 7 in the day shift of Mon 2027-01-04, but is not on",
        ),
        (nursed(("Bay A", 2, "day", "Senior")), "but is not on duty then"),
        (nursed(("Bay B", 1, "day", "X")), "names the nurse X, which Ward 7 does not have"),
        (nursed(("Z", 1, "day", "Senior")), "names the bay Z, which Ward 7 does not have"),
        (without("hip"), "mandatory: surgery hip is mandatory, but is left out"),
        (
            placed("hip", start=2040, end=2160),
            "surgery hip is mandatory and due by Mon 2027-01-04, but is on Tue 2027-01-05",
        ),
        (
            stated("spine", release=2 * DAY),
            "starts on Tue 2027-01-05, before its release on Wed 2027-01-06",
        ),
    ],
)
def test_each_broken_rule_is_named_once(plan, message):
    [broken] = check(plan)
    assert message in str(broken)


def test_a_part_of_a_plan_need_not_have_the_mandatory_cases():
    assert check_placed(without("hip")) == []


def test_what_the_inpatients_break_among_themselves_is_not_the_plans_fault():
    mixed = [Inpatient("Bay A", 2, sex="F"), Inpatient("Bay A", 2, sex="M")]
    crowded = [Inpatient("C", 9)] * 2
    bays = [Bay("Bay A", 3), Bay("Bay B", 1), Bay("C", 1)]
    plan = on_ward(without("hip"), beds=9, bays=bays, inpatients=[*mixed, *crowded])
    assert check_placed(plan) == []
    assert [broken.surgeries for broken in check_placed(stated("spine", plan, sex="F"))] == [
        ("spine",)
    ]


def test_a_bay_is_taken_only_after_the_nights_on_other_wards():
    problem = replace(PLAN.problem, wards=[*PLAN.problem.wards, Ward("ICU", 1)])
    plan = stated("spine", replace(UNNURSED, problem=problem), sex="M")

    def after(nights):
        return stated("spine", plan, ward_stays=[WardStay("ICU", nights), WardStay("Ward 7", 1)])

    assert [broken.time for broken in check(after(1))] == [2 * DAY]
    assert check(after(2)) == []


def test_without_times_of_day_only_the_minutes_of_a_surgeons_day_count():
    def working(*windows):
        surgeon = replace(PLAN.problem.people[0], windows=[*windows, Window(DAY, DAY + 120)])
        return replace(PLAN, problem=replace(PLAN.problem, people=[surgeon]))

    assert check(working(Window(0, 100), Window(1000, 1140))) == []
    assert [str(broken) for broken in check(working(Window(480, 719)))] == [
        "surgeon minutes: Surgeon A is booked on Mon 2027-01-04 with hip and knee for 240 "
        "minutes, but has only 239"
    ]
    timed = replace(PLAN, problem=replace(PLAN.problem, times_of_day=True))
    assert [broken.rule for broken in check(timed)] == ["overlap"]


def test_without_times_of_day_a_list_that_is_too_long_is_one_fault():
    rooms = [
        replace(room, windows=[Window(480, 600), Window(1920, 2000)]) for room in PLAN.problem.rooms
    ]
    assert [str(v) for v in check(replace(PLAN, problem=replace(PLAN.problem, rooms=rooms)))] == [
        "theatre minutes: OR 1 is booked on Tue 2027-01-05 with spine for 120 minutes, but has "
        "only 80"
    ]


def test_each_goal_of_bays_and_nurses_names_its_items():
    goals = cost_items(PLAN)
    found = {name: [item[:2] for item in goal.items] for name, goal in goals.items()}
    assert found["mixed_ages"] == [
        (
            "Bay A of Ward 7 has patients who are 2 age groups apart on the night of "
            "Mon 2027-01-04",
            2,
        )
    ]
    assert found["nurse_skill"] == [
        (
            "Junior is 1 level short in skill for hip in Bay A, in the night shift of "
            "Mon 2027-01-04",
            1,
        )
    ]
    assert found["nurse_workload"] == [
        ("Senior has a workload of 6 in the day shift of Mon 2027-01-04; the limit is 4", 2)
    ]
    assert found["continuity"] == [
        ("hip has 2 nurses in Bay A", 2),
        ("knee has 1 nurse in Bay B", 1),
        ("spine has 1 nurse in Bay A", 1),
        ("a patient who is in already has 2 nurses in Bay A", 2),
    ]
    assert found["room_changes"] == [("Surgeon A operates in OR 1 and OR 2 on Mon 2027-01-04", 1)]
    assert [goals[name].units for name in ("delay", "theatre_days", "idle")] == [1, 3, 0]


def test_nurses_who_are_not_allocated_cost_nothing():
    with_them, without_them = orsched.costs(PLAN), orsched.costs(UNNURSED)
    differing = {name for name in with_them if with_them[name] != without_them[name]}
    assert differing == {"nurse_skill", "nurse_workload", "continuity"}
    assert not any(without_them[name] for name in differing)


def test_ages_count_until_the_plan_or_the_roster_ends():
    long_stay = on_ward(beds=9, inpatients=[Inpatient("Bay A", 9, age_group=1)])
    assert cost_items(long_stay)["mixed_ages"].units == 2
