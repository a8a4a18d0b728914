from dataclasses import replace

import pytest

import orsched
from orsched import Schedule, Window, check
from orsched.checker import cost_items
from plans import own_rules_plan

PLAN = own_rules_plan()


def edited(surgery, shift=0, **operation):
    """`operation` changes the step in the operating room."""

    def edit(p):
        if p.surgery != surgery:
            return p
        p = replace(p, start=p.start + shift, end=p.end + shift)
        return replace(p, **operation) if p.room.startswith("OR") else p

    return replace(PLAN, placements=[edit(p) for p in PLAN.placements])


def under(group=None, id_=None, **changes):
    """The same plan under another rule."""
    if group:
        items = getattr(PLAN.problem, group)
        changes = {group: [replace(i, **changes) if i.id == id_ else i for i in items]}
    return Schedule(replace(PLAN.problem, **changes), PLAN.placements)


def one_patient(*ids):
    surgeries = [replace(s, patient="x") if s.id in ids else s for s in PLAN.problem.surgeries]
    return under(surgeries=surgeries)


def in_one_bed():
    """The hip's last step ends at 20:30, and it keeps the bed until 09:00."""
    surgeries = [replace(s, pinned=None) for s in PLAN.problem.surgeries[:2]]
    knee = [
        replace(p, room=p.room.replace("Bed 2", "Bed 1")) for p in edited("knee", 1275).placements
    ]
    return Schedule(replace(PLAN.problem, surgeries=surgeries), knee[:6])


def test_a_plan_that_keeps_them_all_is_valid():
    assert check(PLAN) == []


@pytest.mark.parametrize(
    ("schedule", "expected"),
    [
        (
            one_patient("hip", "knee"),
            "one patient: surgeries hip and knee are of one patient, who arrives for knee at "
            "2027-01-04 09:15, but is in for hip until 2027-01-05 09:00",
        ),
        (
            under("surgeries", "right eye", gap=1336),
            "after: surgery right eye starts at 2027-01-05 08:00, but must come at least "
            "22 h 16 min after the discharge from left eye at 2027-01-04 09:45",
        ),
        (
            replace(PLAN, placements=[p for p in PLAN.placements if p.surgery != "left eye"]),
            "after: surgery right eye comes after left eye, which has no time",
        ),
        (
            edited("hip", surgeon=None),
            "choice: step 1 of surgery hip has no surgeon: it needs Ash or Birch",
        ),
        (
            under("surgeries", "hip", surgeons=["Birch", "Cole"]),
            "choice: step 1 of surgery hip is given to Ash, but needs Birch or Cole",
        ),
        (
            edited("left eye", staff=()),
            "choice: step 0 of surgery left eye has nobody for its roles: Nurse",
        ),
        (
            edited("right eye", staff=["Dunn"]),
            "choice: step 0 of surgery right eye has Dunn as Nurse, who does not have that role",
        ),
        (
            edited("left eye", staff=["Eve"]),
            "overlap: person Eve is booked more than once at 2027-01-04 09:15, by surgeries "
            "hip, left eye",
        ),
        (
            under("people", "Ash", cases_per_day=1),
            "cases per day: Ash has 2 cases on Mon 2027-01-04, with hip, knee; the limit is 1",
        ),
        (
            under("people", "Dunn", minutes_per_day=209),
            "minutes per day: Dunn has 210 minutes on Mon 2027-01-04, with hip, knee; "
            "the limit is 209",
        ),
        (
            edited("knee", room="OR 2"),
            "rooms per day: Ash has 2 operating rooms on Mon 2027-01-04, with hip, knee; "
            "the limit is 1",
        ),
        (
            edited("right eye", room="OR 2"),
            "block: surgery right eye books room OR 2 from 2027-01-05 08:00 to 2027-01-05 08:40, "
            "in a block reserved for Birch",
        ),
        (
            under(admission_windows=[Window(421)]),
            "admission: step 0 of surgery hip starts at 2027-01-04 07:00, "
            "before any admission time",
        ),
        (
            under(discharge_windows=[Window(540, 1229)]),
            "discharge: step 2 of surgery hip ends at 2027-01-04 20:30, after the last discharge "
            "time",
        ),
        (
            in_one_bed(),
            "overlap: room Bed 1 is booked more than once at 2027-01-05 06:30, by surgeries "
            "hip, knee (waiting and cleaning count)",
        ),
        (
            edited("left eye", shift=-1),
            "overlap: 2 units of Phaco are needed at 2027-01-04 09:14, by surgeries squint, "
            "left eye; there are 1 (turnaround counts)",
        ),
        (
            under(overtime=29),
            "window: surgery knee books room OR 1 from 2027-01-04 10:45 to 2027-01-04 12:30, "
            "which is not inside one of its windows, even with 29 minutes of overtime",
        ),
        (
            edited("squint", surgeon="Ash"),
            "pin: step 0 of surgery squint is pinned to Birch, who is not there",
        ),
    ],
)
def test_each_break_is_named(schedule, expected):
    violations = [str(violation) for violation in check(schedule)]
    assert expected in violations
    assert len(violations) == 1 or expected.startswith("pin")


def test_overtime_ends_where_the_next_window_opens():
    windows = [Window(480, 720), Window(749, 800), Window(1920, 2160)]
    assert [v.rule for v in check(under("rooms", "OR 1", windows=windows))] == ["window"]


def test_the_makespan_runs_to_the_discharge():
    assert (PLAN.stays["hip"], PLAN.makespan) == ((420, 1980), 1980)


def test_order_and_overtime_are_priced_item_by_item():
    goals = cost_items(under("surgeries", "knee", list_order="first"))
    assert goals["order"].items == []
    goals = cost_items(under("surgeries", "left eye", list_order="early"))
    assert goals["order"].dearest(9) == [
        ("left eye (early) comes after squint in OR 2 on Mon 2027-01-04", 60)
    ]
    assert goals["overtime"].dearest(9) == [
        ("knee keeps OR 1 30 min past its hours on Mon 2027-01-04", 60)
    ]


def test_without_calendars_there_are_no_hours_for_admission_and_no_overtime():
    schedule = Schedule(PLAN.problem.ignoring("calendars"), PLAN.placements)
    assert (check(schedule), schedule.stays["hip"]) == ([], (420, 1230))
    assert orsched.costs(schedule)["overtime"] == 0
    assert schedule.problem.people_by_role == PLAN.problem.people_by_role


def test_without_equipment_there_is_no_turnaround():
    placements = edited("left eye", shift=-1).placements
    assert check(Schedule(PLAN.problem.ignoring("equipment"), placements)) == []
