"""A team in Chromium. ORSCHED_PICTURES is a folder for screenshots."""

import os
from contextlib import ExitStack
from pathlib import Path

import pytest
from playwright.sync_api import expect

from hl7_peers import Hospital
from orsched.board import links, watched_folder
from orsched.formats.hl7.settings import Address, Settings
from tabs import Tab
from teams import CASES, PASSWORD, TeamBoard, eventually


@pytest.fixture
def tab_of(browser):
    """Afterwards, no page may have met an error or a breach of its policy."""
    faults = []

    def open_(team, name, *role, **options):
        member = team.member(name, *role, **options)
        context = stack.enter_context(browser.new_context(viewport={"width": 1366, "height": 768}))
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("console", lambda m: "Failed to load resource" in m.text or faults.append(m.text))
        page.goto(team.address)
        page.get_by_label("Name").fill(name)
        page.get_by_label("Password").fill(PASSWORD)
        page.keyboard.press("Enter")
        page.get_by_role("link", name="cases").click()
        expect(page.locator("#plan")).to_be_visible()
        return Tab(page, member)

    with ExitStack() as stack:
        yield open_
    assert faults == []


def picture(tab, name):
    if folder := os.environ.get("ORSCHED_PICTURES"):
        tab.page.screenshot(path=Path(folder) / f"team-{name}.png")


def test_each_page_shows_what_others_do_and_undoes_only_its_own(team, tab_of):
    plan, third = team.loaded(), team.member("third")
    one, other = tab_of(team, "one"), tab_of(team, "other")
    one.pick_up("C01")
    one.hover(one.list(0))
    expect(one.at("#ghost")).to_contain_text("Fits")
    third.book(plan, "confirm", "C02", session=1)
    for tab in (one, other):
        expect(tab.card("C02", "#grid")).to_contain_text("Confirmed")
    one.page.mouse.up()
    one.says("Put C01 in East")
    expect(other.at("#latest")).to_contain_text("one: Put C01 in East")
    picture(other, "week")
    expect(other.at("#undo")).to_be_disabled()
    one.press("Undo")
    expect(other.card("C01", "#queue")).to_be_visible()
    assert other.stored() == [[], ["C02"], [], []]


def test_a_form_for_a_case_that_another_has_changed_says_who_did(team, tab_of):
    plan = team.member("other").book(team.loaded(), "confirm", "C01", session=0)
    one = tab_of(team, "one")
    one.card("C01").click()
    one.press("Cancel date: C01")
    one.page.get_by_label("Cancelled by or for").select_option("patient")
    team.member("other").book(plan, "move", "C01", session=2)
    expect(one.list(2)).to_contain_text("C01")
    one.press("Save")
    one.says(
        "has changed C01 meanwhile (\u201cGave C01 another date\u201d), so nothing was changed"
    )
    assert one.stored() == [[], [], ["C01"], []]


def test_the_days_work_does_not_move_from_under_the_pointer(team, tab_of):
    other, plan = team.member("other"), team.loaded()
    for case in ("C01", "C02"):
        plan = other.book(plan, "offer", case, session=0)
    one = tab_of(team, "one")
    one.press("Work")
    one.page.get_by_role("button", name="Confirm: C02").hover()
    other.book(plan, "confirm", "C01")
    expect(one.at('[data-task="C01"]')).to_contain_text("Changed by somebody else")
    picture(one, "work")
    one.page.mouse.move(0, 0)
    expect(one.at("[data-task]")).to_have_count(1)


def test_a_viewer_of_one_specialty_can_only_look_at_that(team, tab_of):
    admin, plan = team.member("admin"), team.loaded()
    for case in ("C01", "C02"):
        plan = admin.book(plan, "confirm", case, session=0)
    ward = tab_of(team, "ward", "viewer", "Eyes")
    expect(ward.at("#actions button:visible")).to_have_text(
        ["Print lists", "Print chart", "Download"]
    )
    ward.card("Other 1").click()
    expect(ward.at("#details")).to_contain_text("a specialty that your role does not cover")
    ward.card("C02").click()
    expect(ward.at("#details")).to_contain_text("Confirmed, Mon 3 Mar")
    expect(ward.at("#details button:visible")).to_have_count(1)
    picture(ward, "viewer")
    ward.is_accessible()
    for view in ("Day", "Surgeons", "Outcomes", "Timeline"):
        ward.press(view)
        expect(ward.at("#office[inert]")).to_have_count(0)
        assert not any(word in ward.page.content() for word in ("SECRET", "C01"))
    team.accounts.remove("ward")
    expect(ward.at("#sign-in")).to_be_visible()
    picture(ward, "sign-in")
    ward.is_accessible()


def test_a_page_says_when_it_is_cut_off_and_catches_up(tmp_path, tab_of):
    with TeamBoard(tmp_path) as team:
        plan = team.loaded()
        one = tab_of(team, "one")
    expect(one.at("#connection")).to_be_visible()
    with TeamBoard(tmp_path, team.team.address) as team:
        team.member("admin").ask("move", plan, case="C01", session=0)
        expect(one.card("C01", "#grid")).to_be_visible()
        expect(one.at("#connection")).to_be_hidden()


def test_an_admin_reads_the_audit_removes_a_user_and_changes_a_password(team, tab_of):
    team.member("clerk").book(team.loaded(), "confirm", "C01", session=0)
    admin = tab_of(team, "admin")
    admin.press("admin")
    admin.press("Audit")
    admin.page.get_by_label("Case", exact=True).fill("C01")
    admin.page.get_by_label("User").fill("clerk")
    admin.press("Search")
    expect(admin.at("#audit tbody tr")).to_contain_text(["viewed with names", "Confirmed C01"])
    expect(admin.at("#audit tbody tr")).to_have_count(2)
    picture(admin, "audit")
    admin.is_accessible()
    with admin.page.expect_download() as download:
        admin.page.get_by_role("link", name="Download these entries").click()
    assert len(Path(download.value.path()).read_bytes().splitlines()) == 3
    for name in ("Close", "admin", "Accounts", "Remove clerk", "Remove: clerk"):
        admin.press(name)
    expect(admin.at("#dialog li")).to_contain_text(["admin", "removed"])
    for name in ("Close", "admin", "Change password"):
        admin.press(name)
    for field, text in zip(
        admin.at("#dialog [type=password]").all(), [PASSWORD, *["a new password"] * 2], strict=True
    ):
        field.fill(text)
    admin.press("Change password")
    admin.says("Your password is changed")
    assert team.stranger().sign_in("admin", "a new password").status_code == 303


def test_a_planner_accepts_an_export_and_sees_to_a_rejection(tmp_path, tab_of, monkeypatch):
    for name in ("SECONDS_BETWEEN_LOOKS", "SECONDS_UNCHANGED"):
        monkeypatch.setattr(watched_folder, name, 0.1)

    def linking(plans):
        settings = Settings(send_to=Address(*hospital.server_address))
        return [*links.messaging(plans, settings), *links.watching(plans, tmp_path)]

    with (
        Hospital(lambda _: "AE") as hospital,
        TeamBoard(tmp_path / "data", linking=linking) as team,
    ):
        team.member("admin").book(team.loaded(), "confirm", "C01", session=0)
        admin = tab_of(team, "admin")
        (tmp_path / "week 2.csv").write_text(CASES.replace("C20", "C21"))
        for name in (
            "No plan is linked",
            "Link this plan",
            "Link and send",
            "Close",
            "1 message rejected",
        ):
            admin.press(name)
        expect(admin.at("#dialog li")).to_contain_text("No such SECRET (AE)")
        picture(admin, "messages")
        hospital.behaviour = lambda _: "AA"
        for name in ("Send again: C01", "Close", "1 new export"):
            admin.press(name)
        eventually(hospital.events)
        picture(admin, "exports")
        for name in ("Review week 2.csv", "Show what it would change", "Accept"):
            admin.press(name)
        admin.says("Loaded week 2.csv")
        expect(admin.at("#notices")).to_have_text("Messages")
        expect(admin.card("C21")).to_be_visible()
