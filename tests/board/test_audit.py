import csv
import io
import sqlite3
from contextlib import closing

import pytest

from boards import Refused
from orsched.board.actions import team as team_actions


def found(member, **fields):
    return [(e["user"], e["action"], e["what"]) for e in member.ask("audit", **fields)["entries"]]


def test_it_says_who_changed_saw_and_downloaded_a_case(team):
    plan, admin = team.loaded(), team.member("admin")
    team.member("clerk").book(plan, "confirm", "C01", session=0)
    team.member("ward", "viewer").ask("show", plan)
    team.member("eyes", "viewer", "Eyes", names=True).ask("show", plan)
    surgeon = team.member("surgeon", "viewer", names=True)
    surgeon.ask("case", plan, case="C01")
    surgeon.ask("case", plan, case="C01")
    surgeon.send("plans/1.xlsx")
    assert found(admin, case=" c01") == [
        ("surgeon", "downloaded", "cases plan.xlsx"),
        ("surgeon", "viewed with names", "The details of a case"),
        ("clerk", "viewed with names", "The plan"),
        ("clerk", "changed", "Confirmed C01"),
        ("admin", "viewed with names", "The plan"),
        ("admin", "changed", "Loaded cases.csv, hours.csv"),
    ]
    assert ("eyes", "viewed with names", "The plan") in found(admin, case="C02")
    assert found(admin, user="WARD") == [("ward", "account", "Signed in from 127.0.0.1")]


def test_it_is_read_in_parts_and_exported_whole_without_formulas(team, monkeypatch):
    monkeypatch.setattr(team_actions, "_ENTRIES_AT_ONCE", 2)
    admin = team.member("admin")
    admin.ask("rename", team.loaded(), name="=1+1")
    admin.send("plans/1.csv")
    part, whole = {"hasMore": True}, []
    while part["hasMore"]:
        part = admin.ask("audit", before=whole[-1]["id"] if whole else None)
        whole += part["entries"]
    rows = list(csv.DictReader(io.StringIO(admin.send("audit.csv").decode("utf-8-sig"))))
    assert [row["time"] for row in rows] == [own["time"] for own in whole]
    assert (rows[0]["what"], rows[0]["cases"][:8]) == ("'=1+1 plan.csv", "C01; C02")
    assert found(admin)[0] == ("admin", "downloaded", "The audit")


def test_nothing_alters_it_not_even_deleting_the_plan(team):
    plan, admin = team.loaded(), team.member("admin")
    plan = admin.ask("undo", admin.book(plan, "confirm", "C01", session=0))
    before = found(admin)
    admin.ask("delete", plan)
    assert found(admin) == [("admin", "changed", "Deleted the plan cases"), *before]
    with closing(sqlite3.connect(team.plans.store.path)) as db:
        for statement in (
            "DELETE FROM audit",
            "UPDATE audit SET user = ''",
            "DELETE FROM case_sets",
        ):
            with pytest.raises(sqlite3.IntegrityError, match="never altered"):
                db.execute(statement)


def test_what_cannot_be_recorded_is_neither_shown_nor_changed(team):
    plan, clerk = team.loaded(), team.member("clerk")
    with team.plans.store.transaction() as db:
        db.execute(
            "CREATE TRIGGER full BEFORE INSERT ON audit BEGIN SELECT RAISE(FAIL, 'full'); END"
        )
    for action, fields in (("show", {}), ("move", {"case": "C01", "session": 0})):
        with pytest.raises(Refused, match="500"):
            clerk.ask(action, plan, **fields)
    with pytest.raises(Refused, match="500"):
        clerk.send("plans/1.xlsx")
    assert team.plans.store.head(1).revision == plan["revision"]


def test_a_board_for_one_person_keeps_none(board):
    board.ask("move", board.load(), case="C1", session=0)
    board.send("plans/1.csv")
    assert list(board.plans.audit.search()) == []
