import pytest

import orsched
from orsched.cli import main
from spreadsheets import errors, read

CASES = "ID,Duration (min)\n1,44"


@pytest.mark.parametrize(
    ("row", "minutes"),
    [("Grid,15", 15), ("Grid (min),10 min", 10), ("Round times,no", 1), ("Round times,yes", 5)],
)
def test_the_grid_is_a_setting(row, minutes):
    assert read(cases=CASES, settings=f"Setting,Value\n{row}").grid == minutes


def test_the_option_wins_and_holds_for_a_stored_problem_too():
    problem = read({"grid": 10}, cases=CASES, settings="Setting,Value\nGrid,15")
    assert (read(cases=CASES).grid, problem.grid) == (5, 10)
    problem.write("problem.json")
    assert (
        main(["plan", "problem.json", "--grid", "30", "--evaluations", "9", "--out", "p.json"]) == 0
    )
    assert orsched.read("p.json").grid == 30
    assert orsched.plan(problem, grid=1, evaluations=9).schedule.problem.grid == 1


@pytest.mark.parametrize("minutes", [0, 7, 90, -5])
def test_a_grid_must_divide_an_hour(minutes):
    assert "--grid must be minutes that divide an hour" in errors({"grid": minutes}, cases=CASES)
