import pytest

from orsched.cli import build_parser
from orsched.cli.inputs import load_problem
from orsched.model.prices import LEVELLING_PRICE
from spreadsheets import errors, read

TABLES = {"cases": "ID,Duration (min),Nights\n1,60,2", "wards": "Ward,Beds\nAsh,4"}
LEVEL = {"uneven_beds": LEVELLING_PRICE}


@pytest.mark.parametrize(
    ("option", "rows", "prices"),
    [
        (None, "Grid,5", {}),
        (True, "Grid,5", LEVEL),
        (None, "Level beds,yes", LEVEL),
        (None, "Level beds,no", {}),
        (False, "Level beds,yes", {}),
        (True, "Price of uneven beds,7", {"uneven_beds": 7}),
    ],
)
def test_levelling_gives_its_goal_a_price_unless_it_has_one(option, rows, prices):
    problem = read({"level_beds": option}, **TABLES, settings=f"Setting,Value\n{rows}")
    assert problem.prices == prices


def test_the_flag_holds_for_a_stored_problem():
    read(**TABLES).write("in.json")
    args = build_parser().parse_args(["plan", "in.json", "--level-beds"])
    assert load_problem(args).prices == LEVEL


def test_levelling_needs_wards_and_a_yes_or_a_no():
    assert "--level-beds needs wards" in errors({"level_beds": True}, cases=TABLES["cases"])
    assert "must be yes or no" in errors(**TABLES, settings="Setting,Value\nLevel beds,maybe")
