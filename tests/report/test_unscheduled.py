from dataclasses import replace

import pytest
from hypothesis import given

from bay_plans import bay_plan
from orsched import Equipment, Inpatient, Person, Problem, Room, Schedule, Step, Surgery, Window
from orsched.report import reasons
from plans import chain, decoded
from problems import problems

DAY = [Window(0, 570)]
OR = Room("OR", windows=DAY)
STAY = [Step(60), Step(600, "bed")]


def reason(steps=None, rooms=(OR,), hours=DAY, units=1, others=(), placed=(), **fields):
    surgery = Surgery("s", steps or [Step(60)], **fields)
    people, equipment = [Person("Surgeon A", windows=hours)], [Equipment("laser", units)]
    return reasons(Schedule(Problem([surgery, *others], rooms, people, equipment), placed))["s"]


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        ({"steps": [Step(610)]}, "needs 610 minutes; its longest block has 570"),
        (
            {"steps": [Step(560, cleaning=15)]},
            "needs 575 minutes (560 + 15 turnover); its longest block has 570",
        ),
        ({"steps": [Step(60), Step(60, "icu")]}, "there is no icu room"),
        ({"steps": [Step(60, rooms=[])]}, "its list of allowed rooms names no operating room"),
        (
            {"rooms": [Room("OR", specialties=["eyes"])], "specialty": "bones"},
            "no operating room takes bones",
        ),
        (
            {"steps": [Step(60, rooms=["A"])], "rooms": [OR, Room("A", specialties=["eyes"])]},
            "none of its allowed rooms (A) takes cases without a specialty",
        ),
        (
            {"rooms": [Room("OR", windows=[Window(specialty="eyes")])], "surgeon": "Surgeon A"},
            "every block is reserved for others; none is open to Surgeon A",
        ),
        ({"rooms": [Room("OR", windows=[])]}, "no suitable operating room has any open hours"),
        (
            {"steps": [Step(60, equipment=["laser"])], "units": 0},
            "needs 1 unit of laser; the hospital has 0",
        ),
        ({"surgeon": "Surgeon A", "hours": []}, "Surgeon A is never available"),
        (
            {"windows": [Window(0, 30)]},
            "needs 60 minutes; the patient is available for at most 30 at a stretch",
        ),
        (
            {"release": 520},
            "cannot start before minute 520; the last opening of a suitable operating room "
            "that is long enough ends at minute 570",
        ),
        (
            {"surgeon": "Surgeon A", "hours": [Window(600, 900)]},
            "Surgeon A and a suitable operating room are never available together",
        ),
        (
            {"windows": [Window(530, 900)]},
            "needs 60 minutes; the patient and a suitable operating room are available together "
            "for at most 40",
        ),
        (
            {"steps": [Step(60, cleaning=30)], "surgeon": "Surgeon A", "hours": [Window(500)]},
            "needs 90 minutes (60 + 30 turnover); no opening has that much at a time that suits "
            "Surgeon A",
        ),
        (
            {"steps": STAY, "rooms": [OR, Room("B", "bed", windows=DAY)], "holds": "bed"},
            "needs 660 minutes in one bed for its whole stay; the longest opening has 570",
        ),
        (
            {"steps": STAY, "rooms": [OR, Room("B", "bed", windows=[Window(586)])]},
            "the hours for its bed step never line up with its other steps; "
            "the patient may wait 15 minutes",
        ),
        (
            {"steps": [Step(60, cleaning=5), Step(60)]},
            "it needs a second operating room while the first is cleaned, "
            "and no time was found with both free",
        ),
        ({"release": 100}, "not in this plan, though there is room for it at minute 100"),
    ],
)
def test_a_case_is_told_what_the_hospital_lacks(case, expected):
    assert reason(**case) == expected


@pytest.mark.parametrize(
    ("other", "placed", "expected"),
    [
        (Surgery("o", [Step(570)]), ("OR", 0, 570), "needs 60 minutes; its rooms are full"),
        (
            Surgery("o", [Step(500, cleaning=30)]),
            ("OR", 0, 500),
            "needs 60 minutes; the longest free gap has 40",
        ),
        (
            Surgery("o", [Step(570)], surgeon="Surgeon A"),
            ("Other", 0, 570),
            "needs 60 minutes; Surgeon A is fully booked",
        ),
        (
            Surgery("o", [Step(570, equipment=["laser"])]),
            ("Other", 0, 570),
            "needs 60 minutes; laser and a suitable operating room are never free together",
        ),
        (
            Surgery("o", [Step(900, "bed")]),
            ("B", 0, 900),
            "no bed is free at the times when its other steps could take place",
        ),
    ],
)
def test_a_case_is_told_what_the_other_cases_have_used_up(other, placed, expected):
    steps = [Step(60, rooms=["OR"], equipment=["laser"]), STAY[1]]
    rooms = [OR, Room("Other"), Room("B", "bed")]
    found = reason(steps, rooms, others=[other], placed=chain("o", placed), surgeon="Surgeon A")
    assert found == f"no time left: {expected}"


@given(problems(most_surgeries=12, horizon=40))
def test_no_reason_contradicts_the_decoder(problem):
    for id_, why in reasons(decoded(problem)).items():
        if "there is room" in why:
            # The decoder deals the roles out again at the end, which can set somebody free.
            # A later case can also give a day the break that an earlier one lacked.
            assert problem.people_by_role or any(person.breaks for person in problem.people)
        elif not why.startswith(("no time left", "comes ", "it needs a second")):
            alone = replace(problem.surgery_by_id[id_], after=None, gap=0)
            assert decoded(replace(problem, surgeries=[alone])).unscheduled
        assert not why.startswith("it needs ,")


@given(problems(horizon=40))
def test_what_was_taken_out_of_a_valid_plan_is_never_said_not_to_fit(problem):
    schedule = decoded(replace(problem, max_wait=0))
    for id_, placed in schedule.by_surgery.items():
        rest = [placement for placement in schedule.placements if placement.surgery != id_]
        why = reasons(replace(schedule, placements=rest))[id_]
        if not why.startswith("it needs a second"):
            assert why.startswith("not in this plan, though there is room for it at minute")
            assert int(why.split()[-1]) <= placed[0].start


@given(problems(most_surgeries=14, horizon=40))
def test_a_reason_does_not_depend_on_which_others_were_asked_for(problem):
    schedule = decoded(problem)
    alone = {id_: reasons(schedule, only=[id_])[id_] for id_ in schedule.unscheduled}
    assert reasons(schedule) == alone


def test_an_operation_without_time_says_nothing_of_a_shorter_or_an_earlier_one():
    def case(id_, minutes, release=0):
        return Surgery(id_, [Step(minutes), Step(5, "bed")], release=release)

    cases = [case("long", 100), case("late", 60, 500), case("short", 60), case("longer", 101)]
    placed = chain("in", ("OR", 70, 570), ("Bed", 570, 575))
    problem = Problem([case("in", 500), *cases], [OR, Room("Bed", "bed")])
    found = reasons(Schedule(problem, placed))
    assert [id_ for id_, why in found.items() if "there is room for it" in why] == ["short"]


def beside_another(own=None, other=None, steps=None, **hospital):
    """The reason for a case that would fit in OR 2, beside one that has the first hour of OR 1."""
    steps = steps or [Step(60)]
    first = Surgery("o", steps, **(other or {}))
    rooms = [Room(id_, windows=[Window(0, 120)]) for id_ in ("OR 1", "OR 2")]
    problem = Problem(
        [first, Surgery("s", steps, **(own or {}))],
        **{"rooms": [*rooms, Room("B", "bed")], **hospital},
    )
    placed = decoded(problem).by_surgery["o"]
    return reasons(Schedule(problem, placed))["s"]


BY_A = {"surgeon": "A"}
IN_A_BED = {"holds": "bed"}


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        (
            {"own": {"patient": "MRN 7"}, "other": {"patient": "MRN 7"}, "steps": [Step(70)]},
            "no time left: its patient is in for o at the times when it could take place",
        ),
        (
            {"own": {"after": "o", "gap": 5}},
            "comes 5 min after o, and from minute 65 on nothing that suits it is open",
        ),
        (
            {"own": BY_A, "other": BY_A, "people": [Person("A", cases_per_day=1)]},
            "no time left: wherever it would fit, A would exceed the daily limit of 1 case",
        ),
        (
            {"own": {"surgeons": ["A", "B"]}, "other": BY_A}
            | {"people": [Person("A", minutes_per_day=100), Person("B", windows=[])]},
            "no time left: wherever it would fit, A would exceed the daily limit of 100 minutes",
        ),
        (
            {"own": BY_A, "other": BY_A, "steps": [Step(60, cleaning=1)]}
            | {"people": [Person("A", cases_per_day=2, rooms_per_day=1)]}
            | {"rooms": [Room("1", windows=[Window(0, 61)]), Room("2", windows=[Window(61, 200)])]},
            "no time left: wherever it would fit, A would exceed the daily limit of "
            "1 operating room",
        ),
        (
            {"steps": [Step(70, roles="Nurse")], "people": [Person("N", roles="Nurse")]},
            "no time left: needs 70 minutes; 1 person as Nurse and a suitable operating room are "
            "free together for at most 50",
        ),
        (
            {"steps": [Step(60, equipment="Phaco")]}
            | {"equipment": [Equipment("Phaco", turnaround=10)]},
            "no time left: needs 60 minutes; Phaco (with 10 minutes of turnaround) and a suitable "
            "operating room are free together for at most 50",
        ),
        (
            {"own": IN_A_BED, "other": IN_A_BED, "steps": [Step(30), Step(30, "bed")]}
            | {"discharge_windows": [Window(100, 400)]},
            "no time left: with the hours for admission and discharge, no bed is free for its "
            "whole stay",
        ),
    ],
)
def test_a_case_that_a_hospitals_own_rule_keeps_out_is_told_that_rule(setting, expected):
    assert beside_another(**setting) == expected


def test_a_case_waits_for_the_one_that_it_comes_after():
    others = [Surgery("o", [Step(600)])]
    assert reason(after="o", others=others) == "comes after o, which has no time"


def test_a_role_that_too_few_have_is_counted():
    case = Surgery("s", [Step(60, roles=["Nurse", "Nurse"])])
    problem = Problem([case], [OR], [Person("N", roles="Nurse")])
    assert reasons(Schedule(problem, [])) == {"s": "needs 2 people as Nurse; the hospital has 1"}


def test_a_case_for_which_each_bay_has_the_other_sex_says_so():
    plan = bay_plan()
    ward = plan.problem.wards[0]
    women = [Inpatient(bay.id, 9, sex="F") for bay in ward.bays]
    problem = replace(plan.problem, wards=[replace(ward, inpatients=women)])
    assert reasons(Schedule(problem, []), only=["knee"])["knee"] == (
        "wherever it would fit, no bay of Ward 7 that suits it would have a bed for 2 nights"
    )


def test_without_times_of_day_the_surgeon_who_has_no_minutes_left_is_named():
    plan = bay_plan(times_of_day=False)
    surgeon = Person("Surgeon A", windows=[Window(0, 150), Window(1440, 1500)])
    plan = replace(plan, problem=replace(plan.problem, people=[surgeon]))
    assert reasons(plan)["spine"] == (
        "no time left: wherever it would fit, Surgeon A would have too few minutes left on that day"
    )
