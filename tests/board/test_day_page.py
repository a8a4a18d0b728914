"""The days on which things go wrong, in Chromium."""

import os
import re

import pytest
from playwright.sync_api import expect

import orsched
from weeks import FILES, at, moment, on_board

TALL = {"viewport": {"width": 1366, "height": 900}}


@pytest.fixture
def week(board):
    return on_board(board)


def picture(page, name):
    if folder := os.environ.get("ORSCHED_PICTURES"):
        page.screenshot(path=f"{folder}/{name}.png")


def number(plan, room, day, start):
    lists = [(own["room"], own["day"], own["from"]) for own in plan["sessions"]]
    return lists.index((room, day, start))


def fill(tab, **values):
    for name, value in values.items():
        control = tab.at(f'#dialog [name="{name}"]')
        is_menu = control.evaluate("own => own.matches('select')")
        (control.select_option if is_menu else control.fill)(value)


def ask_for_emergency(tab, case="E1", **values):
    tab.press("Emergency")
    fill(tab, case=case, procedure="Laparotomy", duration="110", **values)
    tab.press("Show the choices")
    expect(tab.at("#dialog h2")).to_contain_text(f"{case} must start")
    return tab.at(".choices > li")


def mark_away(tab, person, date):
    tab.press("Something changed")
    tab.press("Mark somebody away")
    fill(tab, person=person, date=date)
    tab.press("Show what it would change")


def printed(tab, **chosen):
    frame = tab.page.frame_locator("#printed-lists")
    tab.at("#printed-lists").evaluate("own => own.contentDocument.body.replaceChildren()")
    tab.press("Print lists")
    fill(tab, **chosen)
    tab.press("Print")
    expect(frame.locator("main")).to_be_attached()
    return frame.locator("section")


@pytest.mark.parametrize("surgeon", ["", "Hale"])
def test_an_emergency_on_wednesday_takes_the_empty_theatre(open_tab, board, week, surgeon):
    board.present, before = moment(2, "10:00"), board.schedule().by_surgery
    tab = open_tab(week)
    first = ask_for_emergency(tab, surgeon=surgeon, hours="2").first
    expect(first).to_contain_text("A free theatreTheatre 3, 10:00")
    expect(first).to_contain_text("Nobody is delayed or cancelled.")
    expect(tab.at('[data-kind="breaking in"]').first).to_contain_text(re.compile("later, at .*due"))
    tab.is_accessible()
    picture(tab.page, "emergency")
    first.get_by_role("button").click()
    tab.says("Put the emergency E1 in Theatre 3, Wed 5 Mar 10:00")
    after = board.schedule()
    assert after.by_surgery["E1"][0].start == at(2, "10:00")
    assert after.surgeon_of("E1") in ([surgeon] if surgeon else ["Hale", "Ito"])
    assert {id_: own for id_, own in after.by_surgery.items() if id_ != "E1"} == before
    head = tab.list(number(week, "Theatre 3", 2, "08:30")).locator(".list-head b")
    expect(head).to_have_text("Vale")
    expect(tab.at("#emergencies")).to_be_empty()


def test_a_wait_past_the_limit_cannot_be_missed_and_any_theatre_can_be_taken(open_tab, board, week):
    board.present = moment(3, "09:00")
    tab = open_tab(week)
    ask_for_emergency(tab)
    expect(tab.at("#dialog")).to_contain_text("No choice is in time.")
    fill(tab, theatre="Theatre 1")
    tab.press("This theatre, now")
    expect(tab.at(".choices > li")).to_have_count(1)
    tab.at(".choices button").click()
    warning = r"E1 must start by .* 09:00, but waits until .* past its limit: .*Theatre 1 has W\d+"
    expect(tab.at("#emergencies")).to_contain_text(re.compile(warning))
    tab.is_accessible()
    picture(tab.page, "late")
    assert orsched.check(board.schedule()) == []
    tab.press("History")
    tab.at("#dialog summary").first.click()
    expect(tab.at("#dialog details").first).to_contain_text("E1 (Laparotomy, Emergency) added")


def test_thursday_is_pinned_and_then_its_surgeon_is_ill(open_tab, board, week):
    tab = open_tab(week)
    tab.at('[data-pins="Thu 6 Mar"]').click()
    tab.says("Pinned Thu 6 Mar")
    morning = number(week, "Theatre 1", 3, "08:30")
    theirs = [
        i
        for n in (morning, number(week, "Theatre 1", 3, "13:30"))
        for i in week["sessions"][n]["cases"]
    ]
    mark_away(tab, "Hale", "2031-03-06")
    expect(tab.at("#proposal")).to_contain_text(
        f"pinned, but cannot stay: {', '.join(sorted(theirs))}"
    )
    expect(tab.at("#proposal .changes li").first).to_contain_text(
        re.compile(r"(Urgent|Soon|Routine), due \w{3} \d")
    )
    picture(tab.page, "released")
    tab.press(f"Release {len(theirs)} pins and accept")
    tab.says("Marked Hale away")
    assert tab.stored()[morning] == []
    expect(tab.list(morning)).to_contain_text("Hale is away")
    other = number(week, "Theatre 2", 3, "08:30")
    expect(tab.list(other).locator(".pin")).to_have_count(len(week["sessions"][other]["cases"]))


@pytest.mark.parametrize("is_pinned", [True, False])
def test_an_agreed_overrun_stays_and_blocks_nothing(open_tab, board, week, is_pinned):
    wanted = number(week, "Theatre 1", 3, "13:30")
    free = week["sessions"][wanted]["free"]
    row = f"X1,Hernia,General,Hale,Routine,2031-12-01,{free},15,\n"
    files = {"cases.csv": FILES["cases.csv"] + row}
    plan = board.ask("accept", week, token=board.load(files, week)["proposal"]["token"])
    plan = board.ask("move", plan, case="X1")
    tab = open_tab(plan)
    tab.at("#search").fill("X1")
    tab.card("X1").click()
    tab.press("Choose a place")
    tab.list(wanted).scroll_into_view_if_needed()
    box = tab.list(wanted).bounding_box()
    tab.list(wanted).click(position={"x": 20, "y": box["height"] - 3})
    expect(tab.at("#verdict")).to_contain_text("X1 would run past 17:30")
    tab.page.get_by_label("Reason for the exception").fill("Hale and the team stay on")
    tab.press("Move anyway")
    tab.says("as an exception")
    place = board.schedule().by_surgery["X1"]
    if is_pinned:
        tab.card("X1", "#grid").click()
        tab.press("Pin case")
        tab.says("Pinned X1")

    def still_there(said):
        tab.says(said)
        assert (board.schedule().by_surgery["X1"], orsched.check(board.schedule())) == (place, [])

    tab.card(week["sessions"][0]["cases"][0], "#grid").click()
    tab.press("Cancel case")
    tab.press("Show what it would change")
    tab.press("Accept")
    still_there("Cancelled")
    ask_for_emergency(tab, now="2031-03-05T10:00").first.get_by_role("button").click()
    still_there("Put the emergency")
    tab.at("#start-search").click()
    tab.press("Stop and keep this plan")
    expect(tab.at("#undo")).to_have_attribute("title", re.compile("Planned"))
    view = board.ask("show", week)
    view = board.ask("accept", view, token=board.load(files, view)["proposal"]["token"])
    assert (board.schedule().by_surgery["X1"], view["breaks"]) == (place, [])
    tab.page.reload()
    tab.press("2 exceptions")
    said = "X1 runs 15 min past 17:30, when Theatre 1 closesAgreed: Hale and the team stay on"
    expect(tab.at("#dialog")).to_contain_text(said)
    tab.is_accessible()
    tab.page.get_by_role("button", name="Withdraw: X1").click()
    tab.press("Accept")
    tab.says("Withdrew the exception for X1")
    assert board.schedule().by_surgery.get("X1") != place


def test_a_case_goes_to_a_colleague_and_a_session_too(open_tab, board, week):
    tab, hales = open_tab(week), number(week, "Theatre 1", 0, "08:30")
    first, second = week["sessions"][hales]["cases"][:2]
    tab.card(first).click()
    tab.press("Edit")
    fill(tab, surgeon="Ito", duration="45", reason="Ito covers this one")
    tab.is_accessible()
    tab.press("Show what it would change")
    expect(tab.at("#proposal")).to_contain_text("This becomes an exception")
    tab.press("Accept")
    tab.says(f"Changed {first}: surgeon Ito, duration 45 minutes")
    expect(tab.list(hales).locator(".list-head")).to_contain_text("Halewith Ito")
    expect(tab.card(first, "#grid")).to_contain_text("45 min")

    thursday = number(week, "Theatre 1", 3, "13:30")
    going = week["sessions"][thursday]["cases"]
    for action, surgeon in (("Hand over", "Ito"), ("Give it back to Hale", "Hale")):
        tab.list(thursday).locator(".list-head").click()
        tab.press(action)
        if action == "Hand over":
            fill(tab, surgeon=surgeon)
        tab.page.get_by_label("That surgeon takes its patients too").check()
        tab.press("Show what it would change")
        tab.press("Accept")
        tab.says(f"to {surgeon}")
        assert tab.stored()[thursday][: len(going)] == going
        assert {board.schedule().surgeon_of(id_) for id_ in going} == {surgeon}
        expect(tab.list(thursday).locator(".list-head b")).to_have_text(surgeon)

    export = re.sub(rf"(?m)^({first},.*),\d+,15,", r"\1,200,15,", FILES["cases.csv"])
    proposal = board.load({"cases.csv": export}, board.ask("show", week))["proposal"]
    assert [own["case"] for own in proposal["differences"] if own["kind"] == "edit"] == [first]
    assert {first, second}.isdisjoint(proposal["kinds"])


def test_the_printed_list_is_first_and_marks_what_has_changed(open_tab, board, week):
    board.present = moment(3, "07:00")
    tab = open_tab(week)
    pages = printed(tab)
    expect(pages.locator("h2")).to_have_text(
        [f"Theatre {n} Thursday 6 March 2031" for n in (1, 2, 3)]
    )
    expect(pages.first).to_contain_text(re.compile("Version 1 .*Printed 6 Mar 2031 at 07:00"))
    expect(pages.first).to_contain_text(re.compile("Urgent|Soon|Routine"))
    everything = printed(tab, day="")
    expect(everything).to_have_count(15)
    text = " ".join(everything.all_text_contents())
    assert ("Latex allergy" in text, "Diabetes" in text, "Cost" in text) == (True, True, False)
    expect(printed(tab, day="", surgeon="Okoro")).to_have_count(3)
    expect(printed(tab, day="", theatre="Theatre 2")).to_have_count(5)

    mark_away(tab, "Hale", "2031-03-06")
    tab.press("Accept")
    tab.says("Marked Hale away")
    ask_for_emergency(tab, now="2031-03-06T08:20", alerts="MRSA")
    fill(tab, theatre="Theatre 3")
    tab.press("This theatre, now")
    expect(tab.at(".choices > li")).to_have_count(1)
    tab.at(".choices button").click()
    tab.says("Put the emergency")
    board.present = moment(3, "08:25")
    for _ in range(2):
        cancelled, same, changed = printed(tab).all()
        expect(cancelled.locator(".cancelled")).to_have_text("Cancelled")
        expect(cancelled).to_contain_text("Hale is away")
        expect(cancelled.locator(".gone")).to_have_count(4)
        expect(same).to_contain_text("Version 1 ")
        expect(same.locator(".changed")).to_have_count(0)
        expect(changed).to_contain_text(
            re.compile("Version 2 .*Replaces version 1 of 6 Mar 2031 at 07:00")
        )
        expect(changed.locator(".alerts").first).to_have_text("MRSA")
        expect(changed.locator("td.changed").nth(0)).to_have_text("New")
        expect(changed.locator("td.changed").nth(1)).to_have_text("Was 08:30")
    if folder := os.environ.get("ORSCHED_PICTURES"):
        tab.page.goto(f"{board.address}plans/1.lists.html?shown=1&day=2031-03-06")
        tab.page.pdf(path=f"{folder}/lists.pdf", prefer_css_page_size=True)


def test_a_live_day_on_the_board_and_on_the_wall(open_tab, board, week):
    board.present = moment(3, "08:50")
    tab = open_tab(week, **TALL)
    wall = open_tab(viewport={"width": 1600, "height": 900})
    wall.page.goto(f"{board.address}#wall=1")
    first, second = week["sessions"][number(week, "Theatre 1", 3, "08:30")]["cases"]
    tab.press("Today")
    tab.press(f"In room: {first}")
    tab.says(f"{first} came into the room at 08:50")
    expect(tab.at(f'[data-live="{second}"] time')).to_have_text("10:55")
    expect(wall.at(".in-room")).to_contain_text(first)
    expect(wall.at("#wall button")).to_have_count(0)
    board.present = moment(3, "11:20")
    expect(wall.at(".in-room")).to_contain_text("40 min longer than planned so far")
    wall.is_accessible()
    picture(wall.page, "wall")
    tab.press(f"Out: {first}")
    outlook = tab.at(".live-list").first.locator(".outlook")
    expect(outlook).to_have_text(re.compile(r"Expected finish 13:05 · 35 min over · 9\d% chance"))
    tab.is_accessible()
    picture(tab.page, "today")
    tab.press("What can be done?")
    expect(tab.at(".choices h3")).to_have_text(["Overtime", "Cancel"])
    picture(tab.page, "remedies")
    tab.at(".choices button").first.click()
    tab.says("Agreed overtime in Theatre 1 until 13:05")
    assert orsched.check(board.schedule()) == []
    wall.page.get_by_role("link", name="Theatre 1").click()
    expect(wall.at("#wall section")).to_have_count(1)
    expect(wall.at(".done")).to_contain_text("out at 11:20")
    picture(wall.page, "one-wall")


@pytest.mark.parametrize(("address", "action"), [("#home", "plans"), ("#plan=1", "show")])
def test_a_late_answer_does_not_replace_the_wall(open_tab, board, week, address, action):
    board.present = moment(3, "08:50")
    tab, held = open_tab(), []
    expect(tab.at("#stored")).to_be_visible()
    tab.page.route(f"**/{action}", lambda route: held.append(route))
    tab.page.goto(board.address + address)
    while not held:
        tab.page.wait_for_timeout(20)
    tab.page.goto(f"{board.address}#wall=1")
    expect(tab.at("#wall")).to_contain_text("Theatre 1")
    with tab.page.expect_request_finished():
        held[0].continue_()
    tab.page.wait_for_timeout(300)
    expect(tab.at("#wall")).to_be_visible()
