import pickle

import numpy as np
import pytest

from orsched import Equipment, InputError, Person, Pin, Problem, Room, Step, Surgery, Window
from problems import every_rule, own_rules

ONE = [Step(10)]


def staffed(*people, roles=(), **fields):
    return Problem([Surgery("s", [Step(90, roles=roles)], **fields)], [], people)


def following(**after):
    return Problem([Surgery(id_, ONE, after=other) for id_, other in after.items()], [])


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Step(0), "duration must be at least 1"),
        (lambda: Step(1.5), "whole number"),
        (lambda: Step(float("nan")), "whole number"),
        (lambda: Step("90"), "whole number"),
        (lambda: Step(True), "whole number"),
        (lambda: Step(10**12), "at most"),
        (lambda: Step(10, cleaning=-1), "cleaning time must be at least 0"),
        (lambda: Window(10, 10), "end after it starts"),
        (lambda: Room("OR", windows=[Window(0, 20), Window(10, 30)]), "room OR.* overlap"),
        (lambda: Room("OR", windows=[Window(0), Window(10, 30)]), "overlap"),
        (lambda: Room("OR", windows=[(0, 20)]), "must be a Window"),
        (lambda: Room(" "), "not blank"),
        (lambda: Person("A", windows=[Window(specialty="eyes")]), "only a room's"),
        (lambda: Equipment("x", -1), "units of equipment x"),
        (lambda: Surgery("s", []), "surgery s must have 1 to 64 steps"),
        (lambda: Surgery("s", ONE, priority=0), "priority of surgery s"),
        (lambda: Surgery("s", ONE, holds="bed"), "no step of that kind"),
        (lambda: Surgery("s", ONE, pinned=[Pin("OR", 0)] * 2), "1 steps but 2 pins"),
        (lambda: Problem([Surgery("s", ONE)] * 2, []), "surgery s is listed 2 times"),
        (lambda: Problem([Surgery("s", ONE, surgeon="A")], []), "'A', who is not among"),
        (lambda: Problem([Surgery("s", [Step(1, equipment="x")])], []), "'x', which is not"),
        (
            lambda: Problem([Surgery("s", [Step(1, rooms="B")])], [Room("B", "bed")]),
            "of kind 'bed'",
        ),
        (lambda: every_rule().ignoring("surgeons"), "choose from calendars"),
        (lambda: following(a="b"), "a comes after 'b', which is not among"),
        (lambda: following(a="a"), "a cannot come after itself"),
        (lambda: following(x="a", a="b", b="a"), "^surgery a comes after b, which comes after a,"),
        (lambda: Surgery("s", ONE, gap=5), "comes after no other"),
        (lambda: Surgery("s", ONE, patient=4711), "patient must be text that is not blank$"),
        (lambda: Surgery("s", ONE, list_order="soon"), "one of first, early, late, last"),
        (lambda: Surgery("s", ONE, surgeon="A", surgeons="B"), "both a surgeon and a choice"),
        (lambda: Surgery("s", ONE, pinned=[Pin("OR", 0, surgeon="A")]), "not one of its surgeons"),
        (lambda: Surgery("s", ONE, pinned=[Pin("OR", 0, staff="A")]), "0 roles, but its pin"),
        (lambda: Person("A", rooms_per_day=0), "rooms_per_day of person A must be at least 1"),
        (lambda: Equipment("x", turnaround=-1), "turnaround of equipment x"),
        (lambda: staffed(Person("A"), surgeons=["A", "B"]), "'B', who is not among"),
        (lambda: staffed(Person("A"), roles="Nurse"), "the role 'Nurse', which nobody has"),
        (
            lambda: staffed(Person("A", minutes_per_day=60), surgeon="A"),
            "takes 90 minutes, but A may work only 60 minutes a day",
        ),
        (
            lambda: staffed(*(Person(p, roles="N", minutes_per_day=60) for p in "AB"), roles="N"),
            "nobody with the role 'N' may work more than 60",
        ),
        (lambda: Problem([], [], overtime=-1), "overtime allowance"),
        (lambda: Problem([], [], prices={"idel": 1}), "did you mean idle"),
    ],
)
def test_what_cannot_be_right_is_refused_by_name(build, cause):
    with pytest.raises(InputError, match=cause):
        build()


def test_fields_are_stored_in_one_form():
    step = Step(np.int64(30), moving=5.0, people="Ann", equipment={"b", "a"})
    assert step == Step(30, moving=5, people=("Ann",), equipment=("a", "b"))
    assert type(step.duration) is int
    assert Room("OR", windows=[Window(9), Window(0, 5)]).windows == (Window(0, 5), Window(9))


def test_a_problem_survives_pickling_and_can_be_hashed():
    problem = every_rule()
    problem.suitable_rooms(problem.surgeries[0], 0)
    copy = pickle.loads(pickle.dumps(problem))
    assert (copy, hash(copy)) == (problem, hash(problem))


def test_a_held_room_must_suit_every_step_in_it():
    steps = [Step(5, "bed", rooms=["1", "2"]), Step(5), Step(5, "bed", rooms=["2", "3"])]
    surgery = Surgery("s", steps, holds="bed")
    problem = Problem([surgery], [Room(id_, "bed") for id_ in "123"])
    assert [room.id for room in problem.suitable_rooms(surgery, 0)] == ["2"]


def test_ignoring_calendars_opens_everything_and_keeps_the_rest():
    problem = every_rule().ignoring("calendars")
    owners = [*problem.rooms, *problem.people, *problem.equipment, *problem.surgeries]
    assert {owner.windows for owner in owners} == {(Window(),)}
    assert {surgery.release for surgery in problem.surgeries} == {0}
    hip, *_, squint = problem.surgeries
    assert (hip.due, hip.steps[1].equipment, squint.pinned) == (
        1440,
        ("C-arm",),
        (Pin("OR 2", 480),),
    )


def test_ignoring_equipment_and_priorities():
    problem = every_rule().ignoring("equipment", "priorities")
    assert not any(step.equipment for surgery in problem.surgeries for step in surgery.steps)
    assert {surgery.priority for surgery in problem.surgeries} == {1}
    assert problem.rooms == every_rule().rooms


def test_a_limit_may_be_too_short_for_some_of_a_choice():
    problem = staffed(Person("A", minutes_per_day=60), Person("B"), surgeons=["A", "B"])
    assert problem.surgeries[0].possible_surgeons == ("A", "B")


def test_patient_labels_say_only_which_surgeries_belong_together():
    given = [Surgery(str(n), ONE, patient=f"MRN {label}") for n, label in enumerate("xyzyx")]
    problem = Problem(given, [])
    assert [(s.patient or "-")[-1] for s in problem.surgeries] == list("12-21")
    assert b"MRN" not in pickle.dumps(problem)
    assert "MRN" not in repr(given)
    assert Problem(problem.surgeries, []) == problem


def test_only_a_patient_who_holds_a_room_waits_for_admission_and_discharge():
    problem = own_rules()
    hip, _, eye, *_ = problem.surgeries
    admissions = [problem.admission_for(hip, start) for start in (359, 360, 1080, 1799)]
    assert admissions == [None, 360, 1080, 1080]
    discharges = [problem.discharge_for(hip, end) for end in (100, 1140, 1141, 9000)]
    assert discharges == [540, 1140, 1980, None]
    assert (problem.admission_for(eye, 5), problem.discharge_for(eye, 35)) == (5, 35)
    assert problem.ignoring("calendars").discharge_for(hip, 1141) == 1141
