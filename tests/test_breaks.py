"""Breaks in whole plans, in moves by hand, and on the lists that are handed out."""

from dataclasses import replace
from datetime import datetime

import pytest
from openpyxl import load_workbook

import orsched
from orsched import Break, Clock, Person, Placement, Problem, Room, Schedule, Step, Surgery, Window
from orsched.engine import PlanEncoding
from orsched.formats.writers.page.surgeries import records
from orsched.report import reasons
from orsched.report.breaks_taken import breaks_by_case

LUNCH = Break(30, 360, windows=[Window(720, 840)])
searches = pytest.mark.parametrize("search", [orsched.plan, orsched.solve])


def day(*durations, closes=990, breaks=LUNCH, theatres=1, **limits):
    cases = [
        Surgery(f"C{n}", [Step(minutes, cleaning=15)], surgeon="Ms Hale")
        for n, minutes in enumerate(durations)
    ]
    rooms = [Room(f"T{n}", windows=[Window(480, closes)]) for n in range(theatres)]
    surgeon = Person("Ms Hale", breaks=breaks, **limits)
    return Problem(cases, rooms, [surgeon], clock=Clock(datetime(2027, 1, 4)))


def searched(search, problem, **options):
    schedule = search(problem, evaluations=2000, threads=1, **options).schedule
    assert orsched.check(schedule) == []
    return schedule


def starts(schedule):
    return sorted(step.start for step in schedule.placements)


@searches
def test_two_long_operations_have_the_break_between_them(search):
    assert starts(searched(search, day(225, 225))) == [480, 750]


def test_a_full_day_has_its_break_in_the_stated_hours():
    schedule = searched(orsched.plan, day(105, 105, 105, 105))
    assert starts(schedule) == [480, 600, 750, 870]
    assert list(breaks_by_case(schedule).values()) == ["Break for Ms Hale 12:00\u201312:30"]


@searches
def test_a_case_that_would_take_the_break_is_left_out_and_told_why(search):
    schedule = searched(search, day(225, 225, closes=960))
    assert list(reasons(schedule).values()) == [
        "no time left: wherever it would fit, Ms Hale would have no break of 30 minutes"
    ]


@searches
@pytest.mark.parametrize(("durations", "expected"), [([480], [480]), ([165, 165], [480, 660])])
def test_one_long_operation_and_a_short_day_need_no_break(search, durations, expected):
    schedule = searched(search, day(*durations))
    assert (starts(schedule), breaks_by_case(schedule)) == (expected, {})


def test_a_break_costs_as_idle_time():
    schedule = searched(orsched.plan, day(105, 105, 105, 105))
    assert orsched.checker.costs(schedule)["idle"] == 30 * 0.5


def test_an_overrun_into_the_break_moves_the_break():
    problem = day(225, 180)
    old = Schedule(
        problem, [Placement("C0", 0, "T0", 480, 705), Placement("C1", 0, "T0", 750, 930)]
    )
    new = searched(orsched.reschedule, day(247, 180), plan=old, now=706)
    assert starts(new) == [480, 775]
    assert breaks_by_case(new) == {"C0": "Break for Ms Hale 12:22\u201312:55"}


@pytest.mark.parametrize(
    ("rule", "idle", "binding"),
    [
        ("break", {"breaks": Break(30, 600)}, {"breaks": Break(30, 360)}),
        ("cases per day", {"cases_per_day": 4}, {"cases_per_day": 3}),
        ("minutes per day", {"minutes_per_day": 600}, {"minutes_per_day": 200}),
    ],
)
def test_a_limit_that_cannot_bind_is_dropped_and_changes_nothing(rule, idle, binding):
    def with_(limits):
        problem = day(44, 130, 71, 95, **{"breaks": None, **limits})
        return replace(problem, people=[replace(problem.people[0], windows=[Window(480, 990)])])

    def rules(limits):
        return PlanEncoding.of(with_(limits)).empty_plan().rules()

    assert rules(idle) == rules({})
    assert set(rules(binding)) - set(rules({})) == {rule}
    limited, free = (searched(orsched.solve, with_(limits)) for limits in (idle, {}))
    assert limited.placements == free.placements


def test_the_lists_show_the_break_after_the_case_that_it_follows(tmp_path):
    rows = [Placement("C0", 0, "T0", 480, 700), Placement("C1", 0, "T0", 760, 940)]
    schedule, text = Schedule(day(220, 180), rows), "Break for Ms Hale 12:00\u201312:40"
    assert [record.get("afterwards") for record in records(schedule, {}, {})] == [text, None]
    schedule.write(tmp_path / "plan.xlsx")
    book = load_workbook(tmp_path / "plan.xlsx")
    for sheet in ("Rooms", "Surgeons"):
        assert ["C0" in row for row in book[sheet].values if text in row] == [True]


def test_a_move_is_judged_on_the_whole_day_of_a_surgeon_in_two_theatres():
    # The break follows C0, in the other theatre. Without C0, the day would seem to lack it.
    problem = day(200, 200, 200, closes=1400, theatres=2)
    rows = [Placement("C0", 0, "T0", 480, 680), Placement("C1", 0, "T1", 780, 980)]
    editor = orsched.PlanEditor(Schedule(problem, rows))
    for id_ in problem.surgery_by_id:
        for session in editor.sessions:
            for position in range(len(set(session.surgeries) - {id_}) + 1):
                move = editor.try_move(id_, session, position)
                assert {v.rule for v in move.breaks} == {
                    v.rule for v in orsched.check(move.schedule)
                }


def test_no_place_is_offered_that_leaves_the_day_without_its_break():
    rooms = [Room("T0", windows=[Window(300, 700)]), Room("T1", windows=[Window(780, 2400)])]
    rooms.append(Room("T2", windows=[Window(1920, 2400)]))
    problem = replace(day(200, 170, 30), rooms=rooms)
    rows = [("C0", 0, "T0", 300, 500), ("C1", 0, "T0", 515, 685), ("C2", 0, "T1", 780, 810)]
    editor = orsched.PlanEditor(Schedule(problem, [Placement(*row) for row in rows]))
    assert {move.placements[0].start // 1440 for move in editor.places("C2")} == {0}


def test_a_move_by_hand_leaves_a_gap_for_the_break():
    problem = day(225, 225, closes=1020)
    editor = orsched.PlanEditor(Schedule(problem, [Placement("C0", 0, "T0", 480, 705)]))
    move = editor.try_move("C1", editor.sessions[0], 1)
    assert (move.placements[0].start, move.breaks) == (750, ())


def test_a_list_that_closes_up_keeps_its_break():
    times = (480, 510), (525, 705), (750, 975)
    steps = [Placement(f"C{n}", 0, "T0", *span) for n, span in enumerate(times)]
    move = orsched.PlanEditor(Schedule(day(30, 180, 225), steps)).try_move("C0", None)
    assert orsched.check(move.schedule) == []
    assert move.schedule.by_surgery["C2"][0].start == 750
