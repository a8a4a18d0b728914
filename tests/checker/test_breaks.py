from datetime import datetime

import pytest

import orsched
from orsched import Break, Clock, Person, Placement, Problem, Room, Schedule, Step, Surgery, Window

LUNCH = Break(30, 360, windows=[Window(720, 840)])


def plan(*spans, breaks=LUNCH, cleaning=15):
    """Each operation has a room of its own."""
    cases = [
        Surgery(f"C{n}", [Step(end - start, cleaning=cleaning)], surgeon="Ms Hale")
        for n, (start, end) in enumerate(spans)
    ]
    rooms = [Room(f"T{n}") for n in range(len(spans))]
    clock = Clock(datetime(2027, 1, 4))
    problem = Problem(cases, rooms, [Person("Ms Hale", breaks=breaks)], clock=clock)
    rows = [Placement(f"C{n}", 0, f"T{n}", *span) for n, span in enumerate(spans)]
    return Schedule(problem, rows)


@pytest.mark.parametrize(
    ("spans", "is_valid"),
    [
        pytest.param([(480, 1020)], True, id="one long operation"),
        pytest.param([(480, 700), (715, 840)], True, id="just six hours"),
        pytest.param([(480, 700), (715, 841)], False, id="a minute more"),
        pytest.param([(480, 720), (765, 900)], True, id="turnover and the break"),
        pytest.param([(480, 720), (764, 900)], False, id="turnover is no break"),
        pytest.param([(480, 600), (750, 900)], True, id="the end of a long gap"),
        pytest.param([(480, 600), (749, 900)], False, id="too early"),
        pytest.param([(480, 796), (900, 960)], False, id="too late"),
        pytest.param([(480, 720), (755, 780), (815, 900)], False, id="two short gaps"),
        pytest.param([(1000, 1430), (1445, 1500)], True, id="starts on two days"),
    ],
)
def test_a_long_day_needs_a_gap_inside_the_hours(spans, is_valid):
    assert [v.rule for v in orsched.check(plan(*spans))] == ([] if is_valid else ["break"])


def test_the_gap_begins_when_all_earlier_cleaning_has_ended():
    schedule = plan((480, 700), (700, 710), (800, 900), cleaning=0)
    first, *others = schedule.problem.surgeries
    slow = Surgery(first.id, [Step(220, cleaning=80)], surgeon="Ms Hale")
    problem = Problem([slow, *others], schedule.problem.rooms, schedule.problem.people)
    assert orsched.check(schedule) == []
    assert [v.rule for v in orsched.check(Schedule(problem, schedule.placements))] == ["break"]


def test_the_violation_names_the_day_the_hours_and_all_its_cases():
    [broken] = orsched.check(plan((480, 720), (755, 900)))
    assert (broken.surgeries, broken.resource, broken.time) == (("C0", "C1"), "Ms Hale", 480)
    assert broken.message == (
        "Ms Hale operates from 08:00 to 15:00 on Mon 2027-01-04 without a break of 30 min between "
        "12:00 and 14:00, which is due on a day of more than 6 h; the longest is 20 min, not "
        "counting turnover"
    )


def test_a_chosen_person_needs_the_break_but_not_for_steps_outside_the_theatre():
    steps = [Step(200, roles=["Nurse"]), Step(200, "recovery", roles=["Nurse"])]
    cases = [Surgery("A", steps), Surgery("B", steps[:1])]
    nurse = Person("N", roles=["Nurse"], breaks=Break(30, 360))
    problem = Problem(cases, [Room("T"), Room("R", "recovery")], [nurse])
    rows = [
        Placement("A", 0, "T", 0, 200, staff=["N"]),
        Placement("A", 1, "R", 200, 400, staff=["N"]),
    ]
    assert orsched.check(Schedule(problem, rows)) == []
    rows = [Placement("B", 0, "T", 0, 200, staff=["N"])]
    rows += [
        Placement("A", n, room, 200 * n + 200, 200 * n + 400, staff=["N"])
        for n, room in enumerate("TR")
    ]
    assert [v.resource for v in orsched.check(Schedule(problem, rows))] == ["N"]


def test_without_calendars_the_break_may_be_at_any_time():
    early = plan((480, 600), (645, 900))
    assert len(orsched.check(early)) == 1
    free = early.problem.ignoring("calendars")
    assert free.people[0].breaks == Break(30, 360)
    assert orsched.check(Schedule(free, early.placements)) == []
