import json
import re
from dataclasses import replace
from datetime import UTC, datetime

import pytest

import orsched
from bay_plans import bay_plan
from boards import FILES, MARCH, READY, Refused, in_bays
from orsched import InputError, Window
from orsched.board import searching
from orsched.board.events import Emergency
from orsched.board.plans import Plans
from orsched.formats.writers.stored import render_problem

BOTH_NIGHTS = "the nights of Mon 3 Mar and Tue 4 Mar"


def bays_of(plan):
    return {id_: placed["bay"] for id_, placed in plan["placed"].items()}


def effects(verdict):
    return {effect["text"]: effect["cost"] for effect in verdict["effects"]}


def test_cards_details_and_nights_name_the_bays_and_their_nurses(board):
    plan = in_bays(board)
    assert bays_of(plan) == {"hip": "bay A", "knee": "bay B", "bowel": "bay A"}
    assert plan["wards"][0]["nights"]["0"][0]["bays"][0] == {
        **{"name": "A", "use": "2 of 2", "sex": "F", "mark": "Full", "wrong": False},
        **{"alreadyIn": 1, "cases": ["hip"]},
        "nurses": [["day", "Nurse 1", "overloaded by 1"], ["night", "Nurse 3", ""]],
    }
    bowel = board.ask("case", plan, case="bowel")
    assert bowel["facts"]["Ward"] == "Ward 7 (bay A) for 1 night"
    assert [(bay["name"], bay["free"]) for bay in board.ask("bays", plan, case="bowel")] == [
        ("A", True),
        ("B", False),
        ("Side room", False),
    ]


@pytest.mark.parametrize(
    ("case", "bay", "words"),
    [
        (
            "knee",
            "A",
            [
                f"Bay A of Ward 7 would have 3 patients for 2 beds on {BOTH_NIGHTS}",
                f"Bay A of Ward 7 would have patients of different sexes on {BOTH_NIGHTS}",
            ],
        ),
        (
            "bowel",
            "Side room",
            ["bowel would be in Side room of Ward 7, which does not suit its patient"],
        ),
    ],
)
def test_a_bay_that_breaks_a_rule_is_explained_and_taken_only_if_insisted_on(
    board, case, bay, words
):
    plan = in_bays(board)
    assert board.ask("judge", plan, case=case, bay=bay)["breaks"] == words
    with pytest.raises(Refused, match="breaks a rule"):
        board.ask("move", plan, case=case, bay=bay)
    assert board.ask("move", plan, case=case, bay=bay, anyway=True)["placed"][case]["broken"]


def test_a_move_to_another_bay_costs_what_was_said_gets_nurses_and_is_stored(board):
    plan = in_bays(board)
    before = sum(orsched.costs(board.schedule()).values())
    verdict = board.ask("judge", plan, case="hip", bay="Side room")
    assert effects(verdict)["Age groups mix less in the bays"] == -20
    assert "hip gets Side room in place of bay A" in effects(verdict)
    plan = board.ask("move", plan, case="hip", bay="Side room")
    assert (plan["undo"], plan["breaks"]) == ("Moved hip to Side room", [])
    moved = board.schedule()
    assert round(sum(orsched.costs(moved).values()) - before) == verdict["cost"]
    assert sum(own.bay == "Side room" for own in moved.nursing) == 4
    stored = Plans(board.plans.store).open(plan["id"]).current()[1].schedule
    assert (stored.placements, stored.nursing) == (moved.placements, moved.nursing)
    assert bays_of(board.ask("undo", plan))["hip"] == "bay A"


@pytest.mark.parametrize(
    ("case", "bay", "message"), [("hip", "Z", "has no bay 'Z'"), ("spine", "A", "has no time")]
)
def test_a_bay_that_cannot_be_meant_is_refused(board, case, bay, message):
    with pytest.raises(Refused, match=message):
        board.ask("judge", in_bays(board), case=case, bay=bay)


def test_a_case_that_is_booked_gets_a_bay_that_suits_it_and_nurses(board):
    plan = board.ask("move", in_bays(board), case="spine", session=2, position=0)
    assert plan["breaks"] == []
    booked = board.schedule()
    assert {
        own.shift for own in booked.nursing if own.day == 2 and own.bay == booked.bay_of("spine")
    } == {"day", "night"}


def test_a_mandatory_case_can_neither_wait_nor_be_late(board):
    plan = in_bays(board)
    assert board.ask("judge", plan, case="hip", session=None)["breaks"] == [
        "hip is mandatory, so it cannot be left waiting"
    ]
    assert board.ask("judge", plan, case="hip", session=2, position=0)["breaks"] == [
        "hip is mandatory, and would not be done by Tue 4 Mar"
    ]
    assert board.ask("judge", plan, case="knee", session=None)["breaks"] == []


def test_a_pinned_case_keeps_its_bay_when_the_rest_is_planned(board):
    plan = board.ask("move", in_bays(board), case="knee", bay="Side room")
    plan = board.ask("pin", plan, cases=["knee", "hip"], what="two", pinned=True)
    plan = board.ask("stop_search", board.ask("start_search", plan))
    assert {"knee": "Side room", "hip": "bay A"}.items() <= bays_of(plan).items()
    assert (plan["breaks"], bool(board.schedule().nursing)) == ([], True)


def test_an_emergency_shares_a_bay_only_with_its_own_sex(board):
    event = {"kind": "emergency", "case": "E1", "procedure": "Hip", "duration": "60", "sex": "m"}
    proposed = board.ask("propose", in_bays(board), event=event)
    plan = board.ask("accept", proposed, token=proposed["proposal"]["token"])
    schedule = board.schedule()
    assert (schedule.problem.surgery_by_id["E1"].sex, plan["breaks"]) == ("M", [])
    assert schedule.bay_of("E1") in ("B", "Side room")
    assert set(bay_plan(MARCH).nursing) <= set(schedule.nursing)


def test_an_emergency_takes_no_unknown_sex_and_no_other_patients_unsuitable_bay():
    problem = bay_plan().problem
    with pytest.raises(InputError, match="give the sex as F or M, not as 'woman'"):
        Emergency("E1", "Hip", None, None, 60, "woman").applied(problem)
    other = replace(problem.surgery_by_id["spine"], id="other", procedure="Bowel")
    problem = replace(problem, surgeries=[*problem.surgeries, other])
    new = Emergency("E1", "Bowel", None, None, 60).applied(problem).surgery_by_id["E1"]
    assert (new.sex, new.ward_stays[0].unsuitable_bays) == (None, ())


def test_a_search_that_finds_no_place_for_a_mandatory_case_says_so(board, monkeypatch):
    monkeypatch.setattr(searching, "ROUNDS", (0.1, 0.1))
    problem = bay_plan(MARCH).problem
    hip = replace(problem.surgeries[0], due=500)
    problem = replace(problem, surgeries=[hip, *problem.surgeries[1:]])
    plan = board.planned({"bays.json": render_problem(problem)})
    assert re.search(r"hip.*\nThe plan is as it was", plan["error"], re.DOTALL)
    assert plan["placed"] == {}


def test_the_settings_have_the_prices_that_can_count(board):
    def hidden(found):
        return {
            own["name"] for group in found["form"] for own in group["settings"] if own["hidden"]
        }

    assert hidden(board.read({"bays.json": render_problem(bay_plan(MARCH).problem)})[1]) == set()
    assert hidden(board.read({})[1]) == {
        f"prices.{goal}" for goal in ("mixed_ages", "nurse_skill", "nurse_workload", "continuity")
    }


def test_by_cost_nobody_has_a_place_or_is_passed_over(board):
    assert in_bays(board)["jumpCount"] == 1
    plan = in_bays(board, queue="cost")
    assert (plan["jumpCount"], plan["cases"][0]["place"]) == (0, None)
    assert "Place in queue" not in board.ask("case", plan, case="spine")["facts"]


def test_without_times_of_day_cases_move_between_lists_and_no_time_is_shown(board):
    plan = in_bays(board, times_of_day=False)
    verdict = board.ask("judge", plan, case="knee", session=1, position=0)
    assert verdict["where"].startswith("OR 1, Tue 4 Mar, ")
    plan = board.ask("move", plan, case="knee", session=1, position=0)
    assert [plan["placed"][id_]["from"] for id_ in ("hip", "knee", "bowel")] == ["1.", "1.", "2."]
    assert (plan["sessions"][0]["hours"], plan["breaks"]) == ("240 min", [])
    shown = [
        plan,
        verdict,
        board.ask("case", plan, case="knee"),
        board.ask("slots", plan, case="spine"),
    ]
    assert not re.search(r"\d:\d\d", json.dumps(shown, indent=1))


def test_without_times_of_day_a_surgeon_has_only_so_many_minutes(board):
    plan = bay_plan(MARCH, times_of_day=False)
    days = [Window(480, 600), Window(1920, 2010)]
    problem = replace(plan.problem, people=[replace(plan.problem.people[0], windows=days)])
    shown = in_bays(board, replace(plan, problem=problem))
    assert board.ask("judge", shown, case="knee", session=1, position=1)["breaks"] == [
        "On Tue 4 Mar, Surgeon A would be booked for 120 minutes, but has only 90"
    ]


def test_without_times_of_day_a_theatre_is_opened_by_its_minutes_and_today_has_not_begun(board):
    board.present = datetime(2031, 3, 4, 15, tzinfo=UTC)
    plan = in_bays(board, times_of_day=False)
    assert [id_ for id_, own in plan["placed"].items() if own.get("begun")] == ["hip", "knee"]
    event = {"kind": "opening", "theatre": "OR 1", "date": "2031-03-04", "minutes": "300"}
    proposed = board.ask("propose", plan, event=event)
    assert proposed["proposal"]["label"] == "Opened OR 1 for 300 minutes, Tue 4 Mar"
    assert [own["hours"] for own in proposed["sessions"]] == ["240 min", "300 min", "240 min"]


def test_a_plan_from_tables_has_bays_and_nurses_and_can_be_read_again(board):
    header, *rows = READY.splitlines()
    cases = [
        f"{header},Nights,Sex,Age",
        *(f"{row},1,{'FM'[n % 2]},{20 + 5 * n}" for n, row in enumerate(rows)),
    ]
    files = {
        **FILES,
        "cases.csv": "\n".join(cases),
        "bays.csv": "Ward,Bay,Beds\nWard 7,A,2\nWard 7,B,2\n",
        "nurses.csv": "Nurse,Day,Shift,Band\nN1,daily,Day,5\nN2,daily,Night,5\n",
    }
    plan = board.planned(files)
    assert (plan["breaks"], len(plan["placed"])) == ([], 8)
    assert set(bays_of(plan).values()) == {"bay A", "bay B"}
    nursing = board.schedule().nursing
    proposed = board.load({}, plan, prices={"continuity": "7"})
    assert proposed["proposal"]["changes"] == []
    board.ask("accept", proposed, token=proposed["proposal"]["token"])
    assert set(board.schedule().nursing) == set(nursing) != set()
