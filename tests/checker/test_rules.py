from dataclasses import replace

import pytest

from orsched import Equipment, Placement, Problem, Room, Schedule, Step, Surgery, Window, check
from problems import every_rule

# Worked out by hand for `every_rule`. The knee waits 5 minutes for recovery, then leaves it late.
ROWS = [
    ("hip", 0, "Bed 1", 410, 470),
    ("hip", 1, "OR 1", 480, 600),
    ("hip", 2, "Recovery", 610, 655),
    ("hip", 3, "Bed 1", 665, 1265),
    ("knee", 0, "Bed 2", 560, 620),
    ("knee", 1, "OR 1", 630, 750),
    ("knee", 2, "Recovery", 765, 810),
    ("knee", 3, "Bed 2", 835, 1435),
    ("spine", 0, "OR 1", 785, 875),
    ("spine", 1, "Ward", 880, 1180),
    ("cataract", 0, "OR 2", 1920, 1965),
    ("squint", 0, "OR 2", 480, 540),
]


def plan(problem=None):
    return Schedule(problem or every_rule(), [Placement(*row) for row in ROWS])


def edited(surgery, step=None, shift=0, **changes):
    def edit(p):
        if p.surgery != surgery or step not in (None, p.step):
            return p
        return replace(p, **{"start": p.start + shift, "end": p.end + shift, **changes})

    return Schedule(every_rule(), [edit(p) for p in plan().placements])


def with_surgery(id_, **changes):
    problem = every_rule()
    surgeries = [replace(s, **changes) if s.id == id_ else s for s in problem.surgeries]
    return plan(replace(problem, surgeries=surgeries))


def with_resource(group, id_, **changes):
    problem = every_rule()
    items = [replace(r, **changes) if r.id == id_ else r for r in getattr(problem, group)]
    return plan(replace(problem, **{group: items}))


def without(surgery, *steps):
    kept = [p for p in plan().placements if p.surgery != surgery or p.step not in steps]
    return Schedule(every_rule(), kept)


def test_a_valid_plan_has_no_violation():
    assert check(plan()) == []


def test_leaving_a_whole_surgery_out_breaks_no_rule():
    schedule = without("spine", 0, 1)
    assert (check(schedule), schedule.unscheduled) == ([], ("spine",))


TAMPERED = {
    "before release": (with_surgery("spine", release=786), "release", ["spine"], "OR 1", 785),
    "patient away": (edited("cataract", shift=136), "patient window", ["cataract"], "OR 2", 2056),
    "cut short": (edited("cataract", end=1964), "duration", ["cataract"], "OR 2", 1920),
    "no time to move": (edited("spine", 1, shift=-1), "moving", ["spine"], "Ward", 879),
    "waits too long": (edited("knee", 3, shift=1), "wait", ["knee"], "Bed 2", 836),
    "wrong kind": (edited("cataract", room="Ward"), "room", ["cataract"], "Ward", 1920),
    "not its room": (edited("cataract", room="OR 1"), "room", ["cataract"], "OR 1", 1920),
    "wrong specialty": (with_surgery("spine", specialty="eyes"), "room", ["spine"], "OR 1", 785),
    "room being cleaned": (edited("spine", shift=-1), "overlap", ["knee", "spine"], "OR 1", 784),
    "room closed": (edited("cataract", shift=-1), "window", ["cataract"], "OR 2", 1919),
    "cleaning past closing": (edited("spine", shift=66), "window", ["spine"], "OR 1", 851),
    "another's block": (
        with_surgery("cataract", surgeon=None),
        "block",
        ["cataract"],
        "OR 2",
        1920,
    ),
    "specialty's block": (
        with_surgery("squint", specialty="ent"),
        "block",
        ["squint"],
        "OR 2",
        480,
    ),
    "surgeon twice": (
        with_surgery("squint", surgeon="Surgeon A"),
        "overlap",
        ["squint", "hip"],
        "Surgeon A",
        480,
    ),
    "staff away": (
        with_resource("people", "Anaesthetist", windows=[Window(0, 749)]),
        "window",
        ["knee"],
        "Anaesthetist",
        630,
    ),
    "equipment away": (
        with_resource("equipment", "C-arm", windows=[Window(481)]),
        "window",
        ["hip"],
        "C-arm",
        480,
    ),
    "equipment twice": (
        with_surgery("squint", steps=[Step(60, equipment=["C-arm"])]),
        "overlap",
        ["squint", "hip"],
        "C-arm",
        480,
    ),
    "bed not yet free": (
        with_resource("rooms", "Bed 1", windows=[Window(411)]),
        "window",
        ["hip"],
        "Bed 1",
        410,
    ),
    "pin moved": (edited("squint", shift=1), "pin", ["squint"], "OR 2", 480),
    "pin dropped": (without("squint", 0), "pin", ["squint"], "OR 2", 480),
    "step missing": (without("hip", 2), "whole", ["hip"], None, 410),
    "unknown room": (edited("cataract", room="OR 9"), "unknown", ["cataract"], "OR 9", 1920),
    "unknown surgery": (
        Schedule(every_rule(), [*plan().placements, Placement("x", 0, "OR 1", 0, 5)]),
        "unknown",
        ["x"],
        None,
        0,
    ),
    "step twice": (
        Schedule(every_rule(), [*plan().placements, Placement(*ROWS[10])]),
        "whole",
        ["cataract"],
        None,
        1920,
    ),
}


@pytest.mark.parametrize("name", TAMPERED)
def test_a_tampered_plan_gets_the_one_rule_that_it_breaks(name):
    schedule, rule, surgeries, resource, time = TAMPERED[name]
    (violation,) = check(schedule)
    assert (violation.rule, violation.resource, violation.time) == (rule, resource, time)
    assert violation.surgeries == tuple(surgeries)
    assert all(id_ in violation.message for id_ in surgeries)


def test_a_patient_returns_to_the_bed_that_is_held():
    assert "hold" in [violation.rule for violation in check(edited("knee", 3, room="Bed 1"))]


def test_a_held_room_is_booked_from_admission_to_the_end_of_its_cleaning():
    stay = [Step(10), Step(10, "ward", cleaning=5)]
    surgeries = [Surgery(id_, stay, holds="ward") for id_ in "ab"]
    problem = Problem(surgeries, [Room("OR"), Room("W", "ward")])

    def second_at(start):
        rows = [("a", 0), ("b", start)]
        return Schedule(
            problem,
            [
                Placement(id_, step, room, at + 10 * step, at + 10 * step + 10)
                for id_, at in rows
                for step, room in enumerate(["OR", "W"])
            ],
        )

    assert [(v.rule, v.resource, v.time) for v in check(second_at(24))] == [("overlap", "W", 24)]
    assert check(second_at(25)) == []


def test_a_booking_may_not_span_two_windows_that_touch():
    room = Room("OR", windows=[Window(0, 30), Window(30, 60)])
    schedule = Schedule(
        Problem([Surgery("s", [Step(20)])], [room]), [Placement("s", 0, "OR", 20, 40)]
    )
    assert [violation.rule for violation in check(schedule)] == ["window"]


@pytest.mark.parametrize(("units", "valid"), [(2, False), (3, True)])
def test_units_of_equipment_are_counted(units, valid):
    surgeries = [
        Surgery("a", [Step(10, equipment=["x", "x"])]),
        Surgery("b", [Step(10, equipment="x")]),
    ]
    problem = Problem(surgeries, [Room("1"), Room("2")], equipment=[Equipment("x", units)])
    schedule = Schedule(problem, [Placement("a", 0, "1", 0, 10), Placement("b", 0, "2", 9, 19)])
    assert (check(schedule) == []) == valid


def test_messages_give_local_times_when_the_problem_has_dates():
    (violation,) = check(edited("spine", shift=-1))
    assert "OR 1 is booked more than once at 2027-01-04 13:04" in str(violation)
