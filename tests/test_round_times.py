"""Operations start on a grid of minutes, unless something forces another time."""

from dataclasses import replace

import pytest

import orsched
from orsched import Pin, Problem, Room, Step, Surgery, Window
from orsched.report import reasons


def morning(*durations, opens=480, closes=720):
    cases = [Surgery(f"C{n}", [Step(m, cleaning=12)]) for n, m in enumerate(durations)]
    return Problem(cases, [Room("T", windows=[Window(opens, closes)])])


def searched(search, problem, **options):
    schedule = search(problem, evaluations=1000, threads=1, **options).schedule
    assert orsched.check(schedule) == []
    return schedule


def starts(schedule):
    return sorted(step.start for step in schedule.placements)


@pytest.mark.parametrize(
    ("options", "expected"),
    [({}, [480, 525, 570]), ({"grid": 1}, [480, 523, 566]), ({"grid": 30}, [480, 540, 600])],
)
def test_starts_are_on_the_grid(options, expected):
    assert starts(searched(orsched.plan, morning(31, 31, 31), **options)) == expected


def test_solve_ignores_the_grid():
    assert starts(searched(orsched.solve, morning(31, 31, 31))) == [480, 523, 566]


def test_a_case_that_fits_only_off_the_grid_beside_the_others_is_left_out_and_told_why():
    problem = morning(44, 44, closes=592)
    assert list(reasons(searched(orsched.plan, problem)).values()) == [
        "no time left: wherever it would fit, it could not start at a round time, "
        "on the grid of 5 minutes"
    ]
    assert starts(searched(orsched.plan, problem, grid=1)) == [480, 536]


@pytest.mark.parametrize(("closes", "start"), [(539, 483), (541, 485)])
def test_a_window_forces_another_time_only_if_no_round_one_fits(closes, start):
    assert starts(searched(orsched.plan, morning(44, opens=483, closes=closes))) == [start]


@pytest.mark.parametrize(("closes", "start"), [(593, 537), (720, 540)])
def test_a_pin_keeps_its_time_and_may_force_another_on_the_next_case(closes, start):
    problem = morning(44, 44, closes=closes)
    first, second = problem.surgeries
    problem = replace(problem, surgeries=[replace(first, pinned=[Pin("T", 481)]), second])
    assert starts(searched(orsched.plan, problem)) == [481, start]


@pytest.mark.parametrize(("closes", "start"), [(720, 555), (609, 553)])
def test_after_an_overrun_the_next_start_is_round_unless_the_begun_case_forbids(closes, start):
    old = searched(orsched.plan, morning(44, 44, closes=closes))
    durations = [
        61 if step.start == 480 else 44 for [step] in map(old.by_surgery.get, ("C0", "C1"))
    ]
    new = searched(orsched.reschedule, morning(*durations, closes=closes), plan=old, now=525)
    assert starts(new) == [480, start]


def test_an_emergency_starts_at_the_next_round_time():
    old = searched(orsched.plan, morning(44))
    new = searched(orsched.reschedule, morning(44, 31), plan=old, now=601, emergency=["C1"])
    assert starts(new) == [480, 605]


def test_a_move_by_hand_keeps_the_list_on_the_grid():
    editor = orsched.PlanEditor(searched(orsched.plan, morning(31, 31, 31)))
    [session] = editor.sessions
    move = editor.try_move(session.surgeries[-1], session, 0)
    assert (starts(move.schedule), move.breaks) == ([480, 525, 570], ())


def test_a_move_that_breaks_a_rule_still_has_a_round_time():
    cases = [Surgery(f"C{n}", [Step(44, cleaning=12)]) for n in range(2)]
    problem = Problem(cases, [Room("T", windows=[Window(480, 560)])])
    editor = orsched.PlanEditor(
        orsched.Schedule(problem, [orsched.Placement("C0", 0, "T", 480, 524)])
    )
    move = editor.try_move("C1", editor.sessions[0], 1)
    assert (move.placements[0].start, [v.rule for v in move.breaks]) == (540, ["window"])
