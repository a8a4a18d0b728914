"""The day of surgery as the server has it: for a team, over exports, and in the files."""

import io
import re
from datetime import UTC, datetime, timedelta

import openpyxl
import pytest

import orsched
from boards import Refused
from orsched.board.plans import Plans
from weeks import FILES, hours, moment, on_board

LAPAROTOMY = {"case": "E1", "procedure": "Laparotomy", "duration": "110", "within": "2"}


def accepted(client, plan, **event):
    proposal = client.ask("propose", plan, event=event)["proposal"]
    return client.ask("accept", plan, token=proposal["token"]), proposal


def first_choice(client, plan, **event):
    found = client.ask("emergency", plan, event=LAPAROTOMY | event)
    return client.ask("accept", plan, token=found["choices"][0]["token"])


def test_a_surgeon_who_is_marked_away_is_not_chosen(board):
    board.present = moment(2, "10:00")
    for away, other in (("Hale", "Ito"), ("Ito", "Hale")):
        plan, _ = accepted(board, on_board(board), kind="absence", person=away, date="2031-03-05")
        found = board.ask("emergency", plan, event=LAPAROTOMY)["choices"]
        assert {own["surgeon"] for own in found} == {other}


def test_choices_hold_for_ten_minutes(board):
    board.present = moment(2, "10:00")
    plan = on_board(board)
    token = board.ask("emergency", plan, event=LAPAROTOMY)["choices"][0]["token"]
    board.present += timedelta(minutes=11)
    with pytest.raises(Refused, match="ask again"):
        board.ask("accept", plan, token=token)


def test_an_emergency_after_the_last_list_has_a_place_and_its_patients_name(board):
    board.present = moment(5, "02:00")
    header, *rows = FILES["cases.csv"].splitlines()
    named = "\n".join([header + ",Name", *(row + ",A name" for row in rows)])
    plan = on_board(board, FILES | {"cases.csv": named}, show="Name")
    plan = first_choice(board, plan, **{"shown.Name": "Testname"})
    assert plan["undo"].endswith("Sat 8 Mar 02:00, outside the sessions")
    assert b"Testname" in board.send("plans/1.lists.html?day=2031-03-08")


def test_a_case_that_has_no_time_is_given_the_reason(board):
    new = {"case": "U1", "duration": "600", "priority": "Urgent", "surgeon": "Hale"}
    _, proposal = accepted(board, on_board(board), kind="addition", **new)
    assert proposal["remarks"][0].startswith("There is no time for U1: ")


def test_a_proposal_says_for_whom_the_order_of_a_list_is_broken(board):
    plan = on_board(board)
    lists = (own for own in plan["sessions"] if len(own["cases"]) > 1)
    first = next(
        own["cases"][0]
        for own in lists
        if "alerts" in next(c for c in plan["cases"] if c["id"] == own["cases"][0])
    )
    session = next(n for n, own in enumerate(plan["sessions"]) if first in own["cases"])
    effects = board.ask("judge", plan, case=first, session=session, position=9)["effects"]
    assert any(own["text"].startswith(f"{first} should be first on the list (") for own in effects)


def test_a_case_that_an_earlier_release_pinned_where_it_breaks_a_rule_blocks_nothing(board):
    plan = on_board(board)
    id_ = plan["sessions"][0]["cases"][0]
    plan = board.ask(
        "move", plan, case=id_, session=len(plan["sessions"]) - 2, position=9, anyway=True
    )
    plan = board.ask("pin", plan, cases=[id_], what=id_, pinned=True)
    place = board.schedule().by_surgery[id_]
    assert plan["breakCount"] > 0
    plan, _ = accepted(board, plan, kind="cancellation", case=plan["sessions"][1]["cases"][0])
    plan = board.ask("stop_search", board.ask("start_search", plan))
    assert (board.schedule().by_surgery[id_], plan["breaks"], plan["undo"]) == (
        place,
        [],
        "Planned the rest again",
    )


def test_next_weeks_export_follows_a_week_of_records_and_emergencies(board):
    plan = on_board(board)
    board.present = moment(2, "10:00")
    plan = first_choice(board, plan)
    done = plan["sessions"][0]["cases"][0]
    for step, time in (("in", "08:35"), ("out", "11:00")):
        plan = board.ask("record", plan, case=done, step=step, now=f"2031-03-03 {time}")
    plan, _ = accepted(board, plan, kind="edit", case="W116", priority="Urgent")
    later = hours()
    for day in range(3, 8):
        later = later.replace(f"03-0{day}", f"03-{day + 7}")
    board.present = moment(4, "18:00")
    found = board.load({"hours.csv": later, "cases.csv": FILES["cases.csv"]}, plan)
    assert [own["case"] for own in found["proposal"]["differences"] if own["kind"] == "stale"] == [
        done
    ]
    assert "though that was not recorded: E1." in " ".join(found["proposal"]["remarks"])
    board.present = moment(3, "09:00")
    early = board.load({"hours.csv": later}, plan)["proposal"]["remarks"][0]
    assert early.startswith("Check this first: the board would lose the lists before Mon 10 Mar")
    found = board.load({"hours.csv": later, "cases.csv": FILES["cases.csv"]}, plan)
    plan = board.ask("accept", plan, token=found["proposal"]["token"])
    cases = {own["id"]: own for own in plan["cases"]}
    assert {"E1", done}.isdisjoint(cases)
    assert (cases["W116"]["priority"], plan["exceptions"], plan["breaks"]) == ("Urgent", [], [])


def test_a_session_that_was_handed_over_stays_so_and_a_conflict_is_shown(board):
    plan, _ = accepted(board, on_board(board), kind="hand-over", session=0, surgeon="Ito")
    export = hours().replace("08:30,12:30,Hale", "08:30,12:30,Quinn", 1)
    found = board.load({"hours.csv": export}, plan)
    assert found["sessions"][0]["surgeon"] == "Ito"
    assert "though the export now gives it to Quinn" in found["proposal"]["remarks"][0]


def test_an_export_that_catches_up_with_an_emergency_leaves_it_its_theatre_and_alerts(board):
    board.present = moment(2, "09:50")
    plan = first_choice(
        board, on_board(board), duration="60", alerts="MRSA", now="2031-03-05 10:00"
    )
    export = FILES["cases.csv"] + "E1,Laparotomy,General,,Urgent,2031-03-05,75,15,\n"
    found = board.load({"cases.csv": export}, plan)
    assert list(found["proposal"]["kinds"]) == ["E1"]
    assert (found["placed"]["E1"]["from"], found["placed"]["E1"]["to"]) == ("10:00", "11:15")
    assert (
        next(own["alerts"] for own in found["cases"] if own["id"] == "E1"),
        found["breaks"],
    ) == ("MRSA", [])


def test_a_real_time_beyond_a_daily_limit_is_stored(board):
    plan = on_board(board, FILES | {"staff.csv": "Name,Minutes per day\nHale,420"})
    id_ = plan["sessions"][0]["cases"][0]
    for step, time in (("in", "08:30"), ("out", "16:30")):
        plan = board.ask("record", plan, case=id_, step=step, now=f"2031-03-03 {time}")
    stored = Plans(board.plans.store).open(1).current()[1]
    assert (stored.problem.surgery_by_id[id_].operating_minutes, stored.broken_rules) == (480, [])


def test_an_emergency_is_not_printed_as_unconfirmed_nor_rung_for_a_date(board):
    board.present = moment(2, "09:00")
    plan = on_board(board)
    plan = board.ask("book", plan, step="confirm", cases=[plan["sessions"][-1]["cases"][0]])
    plan = first_choice(board, plan)
    row = re.search("<td[^>]*>E1<.*?</tr>", board.send("plans/1.lists.html").decode())[0]
    assert ("In the hospital" in row, "Not confirmed" in row) == (True, False)
    assert "E1" not in str(board.ask("work", plan))


def test_a_session_goes_back_to_a_surgeon_who_has_no_case(board):
    plan = on_board(board)
    number = next(n for n, own in enumerate(plan["sessions"]) if own["surgeon"] == "Vale")
    plan, _ = accepted(board, plan, kind="hand-over", session=number, surgeon="Ito")
    assert plan["sessions"][number]["handedFrom"] == "Vale"
    assert plan["sessions"][number]["cases"]
    plan, _ = accepted(board, plan, kind="hand-over", session=number, surgeon="Vale")
    assert (plan["sessions"][number]["cases"], plan["breaks"]) == ([], [])


def test_the_workbook_keeps_the_day_and_its_history(board):
    board.present = moment(2, "10:00")
    plan = first_choice(board, on_board(board))
    plan = board.ask("record", plan, case="E1", step="in")
    accepted(board, plan, kind="edit", case="W116", duration="70")
    book = openpyxl.load_workbook(io.BytesIO(board.send("plans/1.xlsx")))
    text = {sheet.title: str([*sheet.values]) for sheet in book}
    assert "For the emergency E1" in text["Exceptions"]
    assert "duration 70 minutes, listed as 110 minutes" in text["On the day"]
    assert "E1 (Laparotomy, Emergency) added to Theatre 3, Wed 5 Mar 10:00" in text["History"]


def test_a_closed_theatre_is_printed_as_cancelled_though_it_was_never_printed(board):
    accepted(board, on_board(board), kind="closure", theatre="Theatre 2", date="2031-03-04")
    page = board.send("plans/1.lists.html?day=2031-03-04&theatre=Theatre+2").decode()
    assert (page.count("<section>"), page.count(">Cancelled<")) == (1, 1)


def test_a_team_works_on_the_day_at_once(team):
    team.present = datetime(2031, 3, 3, 8, 30, tzinfo=UTC)
    admin, nurse, plan = team.member("admin"), team.member("nurse", "booker", "Eyes"), team.loaded()
    for id_, session in (("C02", 0), ("C01", 0), ("C04", 1)):
        plan = admin.ask("move", plan, case=id_, session=session, position=9, anyway=True)
    emergency = {"case": "E1", "specialty": "General", "duration": "60", "within": "urgent"}
    east, west = (
        admin.ask("emergency", plan, event=emergency | {"theatre": room})["choices"][0]
        for room in ("East", "West")
    )
    # A record in East moves a case of another specialty, and comes from a page that is behind.
    stale = {**plan, "revision": plan["revision"] - 1}
    nurse.ask("record", stale, case="C02", step="in")
    with pytest.raises(Refused, match="403"):
        nurse.ask("record", stale, case="C01", step="in")
    with pytest.raises(Refused, match="409"):
        admin.ask("accept", plan, token=east["token"])
    plan = admin.ask("accept", plan, token=west["token"])
    assert ("E1" in plan["placed"], plan["placed"]["C02"]["inRoom"]) == (True, True)
    plan = nurse.ask("undo", plan)
    schedule = admin.schedule()
    assert (schedule.problem.recorded, "E1" in schedule.by_surgery, orsched.check(schedule)) == (
        {},
        True,
        [],
    )
