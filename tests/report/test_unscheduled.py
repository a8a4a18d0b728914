from dataclasses import replace

import pytest
from hypothesis import given

from orsched import Equipment, Person, Problem, Room, Schedule, Step, Surgery, Window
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
        assert "there is room" not in why
        if not why.startswith(("no time left", "no free time", "it needs a second")):
            assert decoded(replace(problem, surgeries=[problem.surgery_by_id[id_]])).unscheduled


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
