"""Kinds of session, in the model, the checker, the searches and the bounds."""

import random
from dataclasses import replace

import pytest

import orsched
from orsched import InputError, Person, Placement, Problem, Room, Schedule, Step, Surgery, Window
from orsched.report import reasons

LOCAL = Window(0, 240, only=["local"])
LASER = Window(240, 480, attributes=["laser"])
PLAIN = Window(480, 720)


def faults(surgery, start):
    problem = Problem([surgery], [Room("T1", windows=[LOCAL, LASER, PLAIN])])
    schedule = Schedule(problem, [Placement(surgery.id, 0, "T1", start, start + 60)])
    return [str(violation) for violation in orsched.check(schedule)]


@pytest.mark.parametrize(
    ("fields", "allowed"),
    [
        ({}, [LASER, PLAIN]),
        ({"attributes": ["local"]}, [LOCAL, LASER, PLAIN]),
        ({"requires": ["local"]}, [LOCAL]),
        ({"requires": "laser", "attributes": "local"}, [LASER]),
        ({"requires": ["laser", "local"]}, []),
    ],
)
def test_the_model_and_the_checker_agree_on_the_sessions_of_a_case(fields, allowed):
    case = Surgery("A", [Step(60)], **fields)
    assert [w for w in (LOCAL, LASER, PLAIN) if case.may_use(w)] == allowed
    assert [w for w in (LOCAL, LASER, PLAIN) if not faults(case, w.start)] == allowed


def test_a_violation_says_what_the_case_or_the_session_lacks():
    assert faults(Surgery("A", [Step(60)], requires=["laser"]), 0) == [
        'session kind: surgery A is in T1 at minute 0, in a session only for cases marked "local"',
        'session kind: surgery A is in T1 at minute 0, but needs a session marked "laser"',
    ]


def test_only_a_rooms_windows_have_a_kind():
    with pytest.raises(InputError, match="only a room's windows can be a kind of session"):
        Person("Rao", windows=[LOCAL])


def test_what_a_case_requires_is_not_asked_of_its_recovery_room():
    case = Surgery("A", [Step(60), Step(30, "recovery")], requires=["laser"])
    problem = Problem([case], [Room("T1", windows=[LASER]), Room("R1", "recovery")])
    assert orsched.solve(problem, evaluations=10).schedule.makespan == 330
    assert orsched.lower_bound(problem).minutes == 330


def test_without_calendars_a_case_requires_no_session():
    problem = Problem([Surgery("A", [Step(60)], requires="laser")], [Room("T1", windows=[LASER])])
    assert orsched.solve(problem.ignoring("calendars"), evaluations=10).makespan == 60


def test_cases_that_differ_only_in_their_attributes_get_different_sessions():
    cases = [
        Surgery("general", [Step(200)]),
        Surgery("laser", [Step(200)], requires=["laser"]),
        Surgery("local", [Step(200)], attributes=["local"]),
    ]
    problem = Problem(cases, [Room("T1", windows=[LOCAL, LASER, PLAIN])])
    for search in (orsched.plan, orsched.solve):
        placed = search(problem, evaluations=2000).schedule.placements
        assert {p.surgery: p.start // 240 for p in placed} == {"local": 0, "laser": 1, "general": 2}


@pytest.mark.parametrize("seed", range(20))
def test_searches_keep_the_kinds_and_the_bound_stays_below_them(seed):
    draw = random.Random(seed)

    def some():
        return [word for word in ("child", "local") if draw.random() < 0.3]

    def sessions():
        kinds = [Window(s, s + 240, attributes=some(), only=some()) for s in range(0, 960, 240)]
        return [*kinds, Window(960, attributes=["child", "local"])]

    cases = [
        Surgery(f"C{n}", [Step(draw.randrange(30, 200))], attributes=some(), requires=some())
        for n in range(8)
    ]
    rooms = [Room(id_, windows=sessions()) for id_ in ("T1", "T2")]
    problem = replace(Problem(cases, rooms), overtime=draw.choice([0, 30]))
    solved = orsched.solve(problem, evaluations=500).schedule
    assert (orsched.check(solved), list(solved.unscheduled)) == ([], [])
    assert orsched.lower_bound(problem).minutes <= solved.makespan
    assert orsched.check(orsched.plan(problem, evaluations=500).schedule) == []


@pytest.mark.parametrize(
    ("windows", "fields", "expected"),
    [
        ([LOCAL], {}, 'every session takes only cases marked "local"'),
        (
            [replace(LOCAL, specialty="Eyes"), replace(PLAIN, specialty="ENT")],
            {"specialty": "Eyes"},
            'every session that is open to Eyes takes only cases marked "local"',
        ),
        ([PLAIN], {"requires": "laser"}, 'needs a session marked "laser", and there is none'),
        (
            [replace(LASER, specialty="ENT"), PLAIN],
            {"requires": "laser", "specialty": "Eyes"},
            'needs a session marked "laser", and there is none that is open to Eyes',
        ),
        (
            [replace(LASER, only=["child"]), PLAIN],
            {"requires": "laser"},
            'every session marked "laser" takes only cases marked "child"',
        ),
        (
            [replace(LOCAL, specialty="ENT")],
            {"specialty": "Eyes"},
            "every block is reserved for others; none is open to Eyes",
        ),
        (
            [LOCAL, Window(480, 530)],
            {},
            "needs 60 minutes; its longest block has 50; "
            'other sessions take only cases marked "local"',
        ),
    ],
)
def test_the_reason_names_the_kind_that_keeps_a_case_out(windows, fields, expected):
    problem = Problem([Surgery("A", [Step(60)], **fields)], [Room("T1", windows=windows)])
    assert reasons(Schedule(problem, [])) == {"A": expected}


def test_the_reason_says_why_an_empty_session_is_of_no_use():
    cases = [Surgery(id_, [Step(200)], requires="laser") for id_ in "AB"]
    problem = Problem(cases, [Room("T1", windows=[LASER, PLAIN])])
    assert list(reasons(orsched.plan(problem, evaluations=100).schedule).values()) == [
        "no time left: needs 200 minutes; the longest free gap has 40; "
        'it needs a session marked "laser"'
    ]


def test_the_reason_does_not_speak_of_a_session_that_is_full_anyway():
    cases = [Surgery(id_, [Step(200)]) for id_ in "AB"]
    cases.append(Surgery("eye", [Step(200)], attributes="local"))
    problem = Problem(cases, [Room("T1", windows=[LOCAL, PLAIN])])
    rows = [Placement("eye", 0, "T1", 0, 200), Placement("A", 0, "T1", 480, 680)]
    assert reasons(Schedule(problem, rows)) == {
        "B": "no time left: needs 200 minutes; the longest free gap has 40"
    }
