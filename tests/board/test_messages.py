"""HL7 over MLLP, out and in."""

import logging
from contextlib import ExitStack
from datetime import UTC, datetime
from random import Random

import pytest

from boards import Board, Refused
from hl7_peers import Hospital, send, siu
from orsched.board import links
from orsched.board.backups import back_up, restore
from orsched.board.mllp import sender
from orsched.formats.hl7.settings import load_settings
from teams import CASES, FILES, NUMBER_STEM, SHOWN, TeamBoard, eventually, free_port

MONDAY = datetime(2031, 3, 3, 18, tzinfo=UTC)


@pytest.fixture
def stack(monkeypatch):
    for name, seconds in {"FIRST_PAUSE": 0.01, "LONGEST_PAUSE": 0.05}.items():
        monkeypatch.setattr(sender, name, seconds)
    with ExitStack() as own:
        yield own


@pytest.fixture
def hospital(stack):
    own = stack.enter_context(Hospital())
    yield own
    assert own.faults == []


@pytest.fixture
def start(stack, tmp_path, hospital):
    def start_(send_more="", senders='{ address = "127.0.0.1", application = "PAS" }', more=""):
        port, path = free_port(), tmp_path / "hl7.toml"
        path.write_text(
            f'format = "orsched-hl7"\nversion = 1\n[send]\nto = "{hospital.address}"\nseconds = 1\n'
            f'{send_more}\n[receive]\non = "127.0.0.1:{port}"\nsenders = [{senders}]\n{more}'
        )
        team = TeamBoard(
            tmp_path, linking=lambda plans: links.messaging(plans, load_settings(path))
        )
        stack.enter_context(team)
        team.admin, team.hear = team.member("admin"), lambda *a, **k: send(port, siu(*a, **k))
        team.sent = lambda: eventually(lambda: not team.admin.ask("messages")["waiting"])
        team.port = port
        return team

    return start_


def linked(team, files=FILES):
    plan = team.admin.load(files, **SHOWN)
    team.admin.ask("link", plan)
    return plan


def bookings(team):
    """Of the patients who have confirmed, as the plan has them."""
    schedule = team.admin.schedule()
    problem, found = schedule.problem, {}
    for id_, (step,) in schedule.by_surgery.items():
        actions = [e.action for e in problem.booking_log if e.surgery == id_]
        losses = [n for n, a in enumerate(actions) if a in ("cancelled", "declined", "withdrawn")]
        if problem.surgery_by_id[id_].booking and "confirmed" in actions[max(losses, default=0) :]:
            found[id_] = f"{problem.clock.to_datetime(step.start):%Y%m%d%H%M}+0000", step.room
    return found


def of_hospital(hospital):
    found = {own["case"]: (own["start"], own["theatre"]) for own in hospital.standing.values()}
    assert len(found) == len(hospital.standing)
    return found


def test_each_step_of_a_booking_sends_its_event(start, hospital):
    team = start()
    plan, book = linked(team), team.admin.book
    plan = book(book(plan, "offer", "C01", session=0), "note", "C01", note="x")
    plan = book(book(plan, "confirm", "C01"), "move", "C01", session=1)
    plan = book(book(plan, "confirm", "C01"), "move", "C01", session=2)
    plan = book(plan, "cancel", "C01", cause="patient", reason="a|b^c")
    plan = team.admin.ask("undo", plan)
    plan = book(book(plan, "confirm", "C02", session=0), "confirm", "C03", session=1)
    team.present = MONDAY
    book(book(plan, "not attended", "C02"), "done", "C03")
    team.sent()
    assert [(own["event"], own["appointment"], own["status"]) for own in hospital.taken] == [
        ("S12", "C01-1", "Booked"),
        ("S14", "C01-1", "Pending"),
        ("S14", "C01-1", "Booked"),
        ("S13", "C01-1", "Pending"),
        ("S15", "C01-1", "Cancelled"),
        ("S12", "C01-1.2", "Pending"),
        ("S12", "C02-1", "Booked"),
        ("S12", "C03-1", "Booked"),
        ("S26", "C02-1", "Noshow"),
        ("S14", "C03-1", "Complete"),
    ]


def test_next_weeks_export_cancels_nobody_who_was_treated(start, hospital):
    team = start()
    plan = linked(team)
    for case, session in (("C01", 0), ("C02", 1), ("C03", 2)):
        plan = team.admin.book(plan, "confirm", case, session=session)
    team.present = MONDAY
    plan = team.admin.book(plan, "done", "C01")
    team.sent()
    before = hospital.events()
    files = {
        "cases.csv": "".join(
            row for row in CASES.splitlines(True) if row[:3] not in ("C01", "C02")
        ),
        "hours.csv": FILES["hours.csv"].replace("03-03", "03-05"),
    }
    team.admin.ask("accept", plan, token=team.admin.load(files, plan)["proposal"]["token"])
    team.sent()
    assert [own for own in hospital.events()[len(before) :] if own[1] != "C03-1"] == []
    assert of_hospital(hospital)["C03"] == bookings(team)["C03"]


def test_a_receiver_that_drops_delays_and_rejects_ends_with_the_boards_bookings(
    start, hospital, monkeypatch
):
    monkeypatch.setattr(sender, "SECONDS_HELD", 0.05)
    draw, faults, met = Random(1), Random(2), []
    ways = ["delay", *["drop", "store and drop", "AE", "AR", "stray"] * 4, *["AA"] * 25]

    def behaviour(_):
        met.append(faults.choice(ways) if met else "delay")
        return met[-1]

    hospital.behaviour, team = behaviour, start()
    plan = linked(team)
    for number in range(160):
        if number == 80:  # What waits survives a restart.
            team.close()
            team = start()
        case, session = f"C{draw.randint(1, 9):02}", draw.randrange(4)
        action, fields = draw.choice(
            [
                *[("book", {"step": "confirm", "session": session})] * 3,
                ("book", {"step": "confirm"}),
                ("book", {"step": "move", "session": session}),
                ("book", {"step": "cancel", "cause": "hospital"}),
                ("book", {"step": "decline"}),
                ("move", {"case": case, "session": session, "position": 0}),
                ("undo", {}),
                ("redo", {}),
            ]
        )
        try:
            plan = team.admin.ask(action, plan, cases=[case], **fields)
        except Refused as refusal:
            assert refusal.status == 400
    team.sent()
    assert {*met} == {*ways}
    assert {own["event"] for own in hospital.taken} == {"S12", "S13", "S14", "S15"}
    assert of_hospital(hospital) == bookings(team) != {}


def test_a_change_and_its_message_are_stored_together_or_not_at_all(start):
    team = start()
    plan = linked(team)
    with team.plans.store.transaction() as db:
        db.execute(
            "CREATE TRIGGER full BEFORE INSERT ON outbox BEGIN SELECT RAISE(FAIL, 'full'); END"
        )
    with pytest.raises(Refused, match="nothing was changed"):
        team.admin.book(plan, "confirm", "C01", session=0)
    assert team.admin.ask("show", plan)["placed"] == {}


def test_an_error_holds_only_its_case_and_is_shown_to_the_planner(start, hospital, caplog):
    caplog.set_level(logging.INFO, "orsched.board")
    hospital.behaviour = lambda own: "AE" if own["case"] in ("C01", "C03") else "AA"
    team = start()
    plan, admin = linked(team), team.admin
    plan = admin.book(admin.book(plan, "confirm", "C01", session=0), "move", "C01", session=2)
    plan = admin.book(admin.book(plan, "confirm", "C03", session=3), "confirm", "C02", session=1)
    eventually(hospital.events)
    first, second = admin.ask("messages")["rejected"]
    assert (first["case"], first["event"], first["reason"]) == ("C01", "S12", "No such SECRET (AE)")
    assert admin.ask("show", plan)["notices"]["messages"]["rejected"] == 2
    assert team.member("ward", "viewer").ask("show", plan)["notices"] == {}
    with pytest.raises(Refused, match="this plan is linked"):
        admin.ask("delete", plan)
    hospital.behaviour = lambda _: "AA"
    admin.ask("give_up", message=second["id"])
    admin.ask("send_again", message=first["id"])
    team.sent()
    assert hospital.events() == [("S12", "C02-1"), ("S12", "C01-1")]
    assert of_hospital(hospital)["C01"] == bookings(team)["C01"]
    assert "was answered with AE" in caplog.text
    assert not any(word in caplog.text for word in ("SECRET", "C01"))


def test_only_the_linked_plan_sends_and_it_catches_up(start, hospital, tmp_path):
    team = start()
    plan = team.admin.book(team.loaded(), "confirm", "C01", session=0)
    team.admin.book(team.loaded(), "confirm", "C02", session=0)
    assert (team.admin.ask("messages")["waiting"], hospital.taken) == (0, [])
    team.admin.ask("link", plan)
    team.sent()
    team.close()
    alone = Board(tmp_path)
    alone.ask("book", plan, step="confirm", cases=["C03"], session=1)
    alone.close()
    start().sent()
    assert hospital.events() == [("S12", "C01-1"), ("S12", "C03-1")]


@pytest.mark.parametrize(("setting", "first"), [("", ["S12"]), ("exported = false", [])])
def test_a_date_that_came_with_the_export_is_sent_unless_the_site_has_it(
    start, hospital, setting, first
):
    team, events = start(setting), []
    hospital._store = lambda own: events.append(own["event"])
    cases = CASES.replace("Turnover", "Turnover,TCI date").replace(",20\n", ",20,2031-03-03\n", 1)
    team.admin.book(linked(team, FILES | {"cases.csv": cases}), "cancel", "C01", cause="patient")
    team.sent()
    assert events == [*first, "S15"]


def test_inbound_messages_book_move_and_cancel_and_are_not_sent_back(start, hospital):
    team, good = start(), ("AA", "")
    plan = linked(team)
    assert team.hear("S12", "C01", "203103030800", "East", patient=f"00{NUMBER_STEM}01") == good
    assert team.hear("S12", "C02", "203103030900+0100", "west", id_="2") == good
    assert team.hear("S13", "C01", "203103040800", "West", id_="3") == good
    assert bookings(team) == {
        "C01": ("203103040800+0000", "West"),
        "C02": ("203103030800+0000", "West"),
    }
    assert team.hear("S14", "C01", "203103040800", "East", id_="4") == good
    assert bookings(team)["C01"][1] == "East"
    assert team.hear("S15", "C01", id_="5") == good
    team.present = MONDAY
    assert team.hear("S26", "C02", "20310303", id_="6") == good
    shown = team.admin.ask("show", plan)
    assert [(own["state"], "untold" in own) for own in shown["cases"] if "state" in own] == [
        ("cancelled", False),
        ("not attended", False),
    ]
    assert team.admin.ask("history", plan)[0]["author"] == "(PAS at Main)"
    team.sent()
    assert hospital.taken == []


def test_a_repeated_message_changes_nothing_even_after_later_changes_and_a_restart(start, hospital):
    team = start()
    plan, taken = linked(team), []
    hospital._store = taken.append
    assert team.hear("S12", "C01", "203103030800", "East")[0] == "AA"
    plan = team.admin.book(team.admin.ask("show", plan), "cancel", "C01", cause="clinical")
    team.sent()
    assert [(own["event"], own["appointment"]) for own in taken] == [("S15", "P-C01")]
    team.close()
    team = start()
    assert team.hear("S12", "C01", "203103030800", "East")[0] == "AA"
    assert team.hear("S15", "C01", id_="2")[0] == "AA"
    assert team.admin.ask("show", plan)["revision"] == plan["revision"]
    assert team.hear("S12", "C03", "203103030800", "East")[0] == "AA"  # Its counter began again.
    assert list(bookings(team)) == ["C03"]


def test_a_time_that_the_list_cannot_give_is_answered_with_the_nearest(start, hospital):
    team, taken = start(), []
    hospital._store = taken.append
    linked(team)
    team.hear("S12", "C01", "203103030800", "East")
    team.hear("S12", "C02", "203103031030", "East", id_="2")
    team.sent()
    assert [(own["event"], own["appointment"], own["start"]) for own in taken] == [
        ("S13", "P-C02", "203103031000+0000")
    ]
    assert team.hear("S13", "C02", "203103031000", "East", id_="3")[0] == "AA"
    assert team.hear("S13", "C02", "203103030800", "East", id_="4")[0] == "AA"
    team.sent()
    assert [(own["case"], own["start"][8:12]) for own in taken[1:]] == [("C01", "1000")]


@pytest.mark.parametrize(
    ("message", "reason"),
    [
        (siu("S12", "C99", "203103030800"), "there is no case C99"),
        (siu("S12", "C02", "203103030800", patient=f"{NUMBER_STEM}01"), "another patient"),
        (siu("S12", "C02", "203103050800"), "no list on Wed 5 Mar 08:00"),
        (siu("S12", "C02", "203103030800", "North"), "no list in North"),
        (siu("S12", "C02", "3 March"), "is not like 2027"),
        (siu("S12", "C02"), "no start is given in SCH-11.4"),
        (siu("S12", "", "203103030800"), "no case is named in SCH-1"),
        (siu("S12", "C01", "203103040800"), "has a date on the board already"),
        (siu("S13", "C01", "203103031100"), "cannot start nearer"),
        (siu("S14", "C01", "203103030800", status="Cancelled"), "that takes S15"),
        (siu("S15", "C01", "203103040800"), "another day"),
        (siu("S26", "C01", "20310303"), "today is only"),
    ],
)
def test_what_the_board_cannot_do_is_refused_and_shown(start, message, reason):
    team = start()
    plan = team.admin.book(linked(team), "confirm", "C01", session=0)
    for _ in range(2):
        code, said = send(team.port, message)
        assert (code, reason in said) == ("AE", True), said
    (refusal,) = team.admin.ask("messages")["refused"]
    assert reason in refusal["reason"]
    assert team.admin.ask("show", plan)["revision"] == plan["revision"]
    assert team.admin.ask("dismiss_refusal", refusal=refusal["id"])["refused"] == []


def test_only_listed_senders_are_heard(start):
    team, booking = start(), ("S12", "C01", "203103030800")
    assert team.hear(*booking) == ("AR", "no plan is linked yet")
    linked(team)
    assert [team.hear(*booking, **own)[0] for own in ({"sender": "LAB"}, {"kind": "T"})] == [
        "AR"
    ] * 2
    assert team.hear("S17", "C01")[0] == "AR"
    assert send(team.port, "GET / HTTP/1.1") is None
    team.close()
    team = start(senders='{ address = "192.0.2.0/24" }')
    assert (team.hear(*booking), bookings(team)) == (None, {})


def with_date(case):
    """An export in which this case has a date."""
    rows = CASES.replace("Turnover", "Turnover,TCI date").splitlines()
    return {"cases.csv": "".join(row + ",2031-03-04" * row.startswith(case) + "\n" for row in rows)}


@pytest.fixture
def events(hospital):
    found = []
    hospital._store = lambda own: found.append((own["event"], own["appointment"], own["status"]))
    return found


def test_undoing_an_export_leaves_the_hospitals_booking_and_a_cancellation_comes_back(
    start, events
):
    team = start("exported = false")
    plan, ask = linked(team), team.admin.ask
    plan = ask("accept", plan, token=team.admin.load(with_date("C07"), plan)["proposal"]["token"])
    plan = ask("redo", ask("undo", plan))
    ask("undo", team.admin.book(plan, "cancel", "C07", cause="patient"))
    team.sent()
    assert events == [("S15", "C07-1", "Cancelled"), ("S12", "C07-1.2", "Booked")]


def test_a_wrong_absence_of_a_past_day_is_taken_back(start, hospital):
    team = start()
    plan = team.admin.book(linked(team), "confirm", "C01", session=0)
    team.present = MONDAY.replace(day=5)
    team.admin.book(
        team.admin.ask("undo", team.admin.book(plan, "not attended", "C01")), "done", "C01"
    )
    team.sent()
    assert hospital.events() == [
        ("S12", "C01-1"),
        ("S26", "C01-1"),
        ("S12", "C01-1.2"),
        ("S14", "C01-1.2"),
    ]


def test_an_offer_of_the_hospitals_keeps_its_id_which_a_cancellation_must_name(start, events):
    team = start()
    plan = linked(team)
    for case, room in (("C01", "East"), ("C02", "West")):
        assert team.hear("S12", case, "203103030800", room, status="Pending")[0] == "AA"
    other = siu("S15", "C01", "203103030800", id_="2").replace("P-C01", "OTHER")
    assert send(team.port, other) == (
        "AE",
        "OTHER is not the appointment that C01 has on the board",
    )
    team.admin.book(
        team.admin.book(team.admin.ask("show", plan), "confirm", "C01"), "withdraw", "C02"
    )
    team.sent()
    assert events == [("S14", "P-C01", "Booked"), ("S15", "P-C02", "Cancelled")]


def test_after_a_restore_nothing_is_sent_until_the_plan_is_linked_again(start, hospital, tmp_path):
    team = start()
    plan = team.admin.book(linked(team), "confirm", "C01", session=0)
    back_up(tmp_path, tmp_path / "backup")
    plan = team.admin.book(
        team.admin.book(plan, "cancel", "C01", cause="patient"), "confirm", "C02", session=1
    )
    team.sent()
    team.close()
    assert restore(tmp_path / "backup", tmp_path).was_linked
    team, before = start(), len(hospital.taken)
    plan = team.admin.book(team.admin.ask("show", plan), "confirm", "C02", session=2)
    assert team.admin.ask("messages")["waiting"] == 0
    team.admin.ask("link", plan)
    team.sent()
    assert hospital.events()[before:] == [("S12", "C01-1.2"), ("S13", "C02-1")]
    assert of_hospital(hospital) == bookings(team)
