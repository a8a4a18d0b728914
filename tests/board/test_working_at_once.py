import json
from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest

import orsched
from boards import Refused
from orsched.board.merging import search_over
from teams import CASES, FILES, eventually


@pytest.fixture
def plan(team):
    return team.loaded()


@pytest.fixture
def one(team):
    return team.member("one")


@pytest.fixture
def other(team):
    return team.member("other")


def lists(plan):
    return [sorted(own["cases"]) for own in plan["sessions"]]


def states(plan):
    return {own["id"]: own["state"] for own in plan["cases"] if "state" in own}


def test_changes_to_other_cases_and_lists_both_stand(plan, one, other):
    one.book(plan, "confirm", "C01", session=0)
    after = other.ask("move", plan, case="C02", session=1)
    assert lists(after) == [["C01"], ["C02"], [], []]
    assert (after["undo"], after["latest"][:14]) == (
        "Put C02 in West, Mon 3 Mar 08:00",
        "other: Put C02",
    )
    assert [own.get("author") for own in one.ask("history", plan)] == ["other", "one", "admin"]


@pytest.mark.parametrize(
    ("case", "session", "what"), [("C01", 1, "C01"), ("C02", 0, "the list in East, Mon 3 Mar")]
)
def test_a_later_change_to_the_same_case_or_list_is_refused(plan, one, other, case, session, what):
    first = one.book(plan, "offer", "C01", session=0)
    with pytest.raises(Refused) as refusal:
        other.book(plan, "confirm", case, session=session)
    said = json.loads(str(refusal.value).removeprefix("409: "))["errors"]
    assert said == [f"one has changed {what} meanwhile (\u201cOffered C01 a date\u201d)"]
    assert other.ask("show", plan)["revision"] == first["revision"]


def test_a_change_is_checked_against_the_plan_as_it_is_now(team, one, other):
    plan = one.load(
        FILES
        | {
            "cases.csv": CASES.replace("General surgeon 3", "General surgeon 1").replace(
                ",100,", ",300,"
            )
        }
    )
    one.ask("move", plan, case="C01", session=0)
    with pytest.raises(Refused, match=r"400.*breaks a rule.*General surgeon 1"):
        other.ask("move", plan, case="C03", session=1)


def test_a_page_that_is_behind_means_the_list_that_it_shows(plan, one, other):
    event = {"kind": "closure", "theatre": "East", "date": "2031-03-03"}
    one.ask("accept", plan, token=one.ask("propose", plan, event=event)["proposal"]["token"])
    with pytest.raises(Refused, match=r"409.*opened or closed"):
        other.ask("places", plan, case="C01")
    with pytest.raises(Refused, match=r"409.*one has changed the list in East"):
        other.ask("move", plan, case="C01", session=0)
    assert (
        other.ask("move", plan, case="C01", session=2)["undo"] == "Put C01 in East, Tue 4 Mar 08:00"
    )


def test_undo_takes_back_ones_own_change_alone(plan, one, other):
    plan = one.book(plan, "confirm", "C01", session=0)
    plan = one.ask("move", plan, case="C03", session=2)
    plan = other.book(plan, "offer", "C02", session=1)
    plan = one.ask("undo", one.ask("undo", plan))
    assert (lists(plan), states(plan)) == ([[], ["C02"], [], []], {"C02": "offered"})
    assert (plan["undo"], plan["redo"]) == (None, "Confirmed C01")
    with pytest.raises(Refused, match="you have nothing to undo"):
        one.ask("undo", plan)
    plan = one.ask("redo", other.book(plan, "confirm", "C02"))
    assert states(plan) == {"C01": "confirmed", "C02": "confirmed"}
    assert orsched.check(one.schedule()) == []


def test_undo_is_refused_once_another_has_built_on_the_change(plan, one, other):
    plan = other.book(one.book(plan, "offer", "C01", session=0), "confirm", "C01")
    with pytest.raises(Refused, match=r"409.*other has changed C01 meanwhile.*Confirmed C01"):
        one.ask("undo", plan)
    assert states(one.ask("undo", other.ask("undo", plan))) == {}


def test_what_was_undone_among_others_changes_opens_again(team, plan, one, other):
    plan = one.book(plan, "confirm", "C01", session=0)
    plan = one.book(
        other.book(plan, "confirm", "C02", session=1),
        "cancel",
        "C01",
        cause="hospital",
        remove=True,
    )
    plan = one.ask("undo", other.book(plan, "note", "C02", note="Latex"))
    before = one.send("plans/1.json")
    team.plans._open.clear()
    assert one.send("plans/1.json") == before
    assert states(one.ask("show", plan)) == {"C01": "confirmed", "C02": "confirmed"}


def test_a_search_leaves_the_others_working_and_keeps_what_they_did(plan, one, other):
    plan = one.ask("start_search", plan)
    eventually(lambda: one.ask("show", plan)["placed"])
    seen = other.ask("show", plan)
    assert (seen["planner"], seen["search"], seen["placed"]) == ("one", None, {})
    with pytest.raises(Refused, match="one is planning already"):
        other.ask("start_search", seen)
    assert other.ask("stop_search", seen)["planner"] == "one"
    seen = other.book(seen, "confirm", "C20", session=0)
    seen = other.book(other.ask("move", seen, case="C19", session=3), "unfit", "C01")
    plan = one.ask("stop_search", plan)
    assert "C20" in lists(plan)[0]
    assert "C19" in lists(plan)[3]
    assert ("C01" in plan["placed"], len(plan["placed"]), states(plan)["C20"]) == (
        False,
        12,
        "confirmed",
    )
    assert orsched.check(one.schedule()) == []


def test_an_export_and_an_event_are_laid_over_what_was_booked_while_they_were_read(
    plan, one, other
):
    token = one.load({"cases.csv": CASES.replace("C20", "C21")}, plan)["proposal"]["token"]
    other.book(plan, "confirm", "C02", session=1)
    plan = one.ask("accept", plan, token=token)
    assert states(plan) == {"C02": "confirmed"}
    token = one.ask("propose", plan, event={"kind": "cancellation", "case": "C21"})["proposal"][
        "token"
    ]
    other.book(plan, "cancel", "C02", cause="patient")
    plan = one.ask("accept", plan, token=token)
    assert states(plan) == {"C02": "cancelled"}
    assert {"C19", "C20", "C21"} & {own["id"] for own in plan["cases"]} == {"C19"}
    assert orsched.check(one.schedule()) == []


def test_a_waiting_page_is_answered_by_a_change_with_only_that(plan, one, other):
    def changes(**fields):
        return json.loads(other.send("changes", json.dumps({"plan": 1, **fields}).encode()))

    first = changes(holds=None)
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(changes, holds=first["stamp"], mark=first["mark"])
        with pytest.raises(TimeoutError):
            waiting.result(0.3)
        one.ask("move", plan, case="C01", session=0)
        assert list(waiting.result(20)["patches"]["placed"]["new"]) == ["C01"]


def test_many_clerks_at_once_lose_nothing_and_book_nothing_twice(team, plan):
    def work(seed):
        draw, clerk, made, seen = Random(seed), clerks[seed], [], plan
        for _ in range(25):
            case, session = f"C{draw.randint(1, 20):02}", draw.randrange(4)
            try:
                seen = draw.choice(
                    [
                        lambda *at: clerk.book(*at[:1], "confirm", at[1], session=at[2]),
                        lambda *at: clerk.book(*at[:1], "cancel", at[1], cause="clinical"),
                        lambda *at: clerk.ask("move", at[0], case=at[1], session=at[2]),
                        lambda *at: clerk.ask("undo", at[0]),
                    ]
                )(seen, case, session)
                made.append(seen["revision"])
            except Refused as refusal:
                assert refusal.status in (400, 409)
                seen = clerk.ask("show", plan)
            assert seen["breakCount"] == 0
        return made

    clerks = [team.member(f"clerk {n}") for n in range(6)]
    with ThreadPoolExecutor(6) as pool:
        assert sum(map(len, pool.map(work, range(6)))) > 20
    before = clerks[0].send("plans/1.json")
    team.plans._open.clear()
    assert clerks[0].send("plans/1.json") == before
    assert orsched.check(clerks[0].schedule()) == []


def test_a_list_that_loses_what_a_search_put_first_keeps_its_times(team, plan, one):
    def version():
        return team.plans.open(1).current()[1]

    plan, base = one.book(plan, "confirm", "C01", session=0), version()
    plan, found = one.ask("move", plan, case="C02", session=0, position=0), version()
    one.book(one.ask("undo", plan), "unfit", "C02")
    assert found.schedule.by_surgery["C01"] != base.schedule.by_surgery["C01"]
    assert search_over(base, found, version()).schedule.by_surgery == base.schedule.by_surgery
