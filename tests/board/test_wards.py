from dataclasses import replace

import pytest

from boards import FILES, MARCH, READY, on_wards
from orsched import Ward, WardStay
from orsched.board.events import Emergency
from orsched.board.verdicts import plain_words
from orsched.board.wards import ward_rows
from orsched.checker import Violation
from plans import ward_plan


def test_a_night_without_a_column_stands_under_the_day_before_it():
    plan = ward_plan(MARCH)
    ward = Ward("Ward 7", 3, beds_by_night={8: 1}, occupied=[0] * 7 + [1, 1])
    hip = replace(plan.problem.surgeries[0], ward_stays=[WardStay("Ward 7", 10)])
    problem = replace(plan.problem, surgeries=[hip], wards=[ward])
    (row,) = ward_rows(replace(plan, problem=problem, placements=plan.placements[:1]), [0, 1, 3])
    assert {day: [n["label"] for n in nights] for day, nights in row["nights"].items()} == {
        0: ["Mon"],
        1: ["Tue", "Wed"],
        3: ["Thu", "Fri", "Sat", "Sun", "Tue 11 Mar"],
    }
    assert row["nights"][3][-1]["mark"] == "1 over"


def test_the_details_of_a_case_have_its_wards_and_its_kind(board):
    plan = on_wards(board)
    bowel, eye = (board.ask("case", plan, case=id_)["facts"] for id_ in ("bowel", "eye"))
    assert bowel["Ward"] == "ICU for 1 night, then Ward 7 for 5 nights"
    assert bowel["Leaves the ward"] == "Sun 9 Mar"
    assert (eye["Kind of case"], "Ward" in eye) == ("local", False)


@pytest.mark.parametrize(
    ("case", "session", "words"),
    [
        (
            "knee",
            0,
            "Ward 7 would have too few beds on the nights of Mon 3 Mar and Tue 4 Mar: "
            "at worst 4 patients for 3 beds",
        ),
        (
            "knee",
            1,
            'knee would be in OR 1 on Tue 4 Mar 09:00, in a session only for cases marked "local"',
        ),
    ],
)
def test_a_move_that_breaks_these_rules_is_explained(board, case, session, words):
    verdict = board.ask("judge", on_wards(board), case=case, session=session, position=2)
    assert words in verdict["breaks"]


def test_a_rule_without_words_of_its_own_has_the_checkers():
    violation = Violation("new rule", "surgeon A has no rest", ("hip",), "A", 480)
    assert plain_words(ward_plan().problem, violation) == "Surgeon A has no rest"


def test_an_emergency_needs_the_ward_and_the_session_that_all_of_its_procedure_do():
    problem = ward_plan().problem
    hip = replace(problem.surgeries[0], requires=["child", "laminar"])
    problem = replace(problem, surgeries=[hip, replace(hip, id="other", requires=["laminar"])])
    new = Emergency("E1", "Hip", None, None, 90).applied(problem).surgery_by_id["E1"]
    assert (new.ward_stays, new.requires) == ((WardStay("Ward 7", 3),), ("laminar",))


def test_a_move_counts_the_patients_of_other_lists_on_its_ward(board):
    plan = board.ask("move", on_wards(board), case="knee", session=None)
    plan = board.ask("move", plan, case="knee", session=2, position=0)
    assert board.ask("judge", plan, case="spine", session=3, position=0)["breaks"] == []
    plan = board.ask("move", plan, case="spine", session=3, position=0)
    assert board.ask("judge", plan, case="hip", session=2, position=0)["breaks"] == [
        "Ward 7 would have 4 patients for 3 beds on the night of Thu 6 Mar"
    ]


def test_a_plan_from_tables_keeps_within_the_beds_and_can_level_them(board):
    header, *rows = READY.splitlines()
    cases = "\n".join([f"{header},Nights", *(f"{row},2" for row in rows)])
    files = {**FILES, "cases.csv": cases, "wards.csv": "Ward,Beds\nWard 7,5\n"}
    plan = board.planned(files, prices={"uneven_beds": "5"})
    assert (plan["breaks"], len(plan["placed"])) == ([], 5)
    assert plan["wards"][0]["nights"]["1"][0]["mark"] == "Full"
    monday = plan["sessions"][0]["cases"] + plan["sessions"][1]["cases"]
    effects = board.ask("judge", plan, case=monday[0], session=2, position=0)["effects"]
    assert "Beds are used less evenly" in [effect["text"] for effect in effects]
