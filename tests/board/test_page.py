"""A planner's week, in Chromium. These never skip: .ci/run installs the browser."""

import re

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import orsched
from boards import CASES, FILES, HOURS, READY, in_bays, on_wards
from tabs import DROP, point

MARKUP = "<img src=x onerror=alert(1)>"


def booked(board, *lists, **settings):
    plan = board.load(**settings)
    for session, ids in enumerate(lists):
        for position, id_ in enumerate(ids):
            plan = board.ask("move", plan, case=id_, session=session, position=position)
    return plan


def test_1_files_are_dropped_and_corrected(open_tab):
    tab = open_tab()
    expect(tab.at("#home")).to_be_visible()
    tab.is_accessible()
    tab.page.evaluate(
        DROP, {"cases.csv": CASES.replace("Urgent,100", "Urgent,long", 1), "hours.csv": HOURS}
    )
    expect(tab.at(".errors")).to_contain_text("no column is the duration")
    expect(tab.at("#use-data")).to_be_disabled()
    tab.is_accessible()
    tab.page.get_by_label("Slot in cases.csv is read as").select_option("duration")
    expect(tab.at(".errors")).to_contain_text('row 2, column G ("Slot"): "long" is not a duration')
    with tab.page.expect_file_chooser() as chooser:
        tab.press("Add files")
    chooser.value.set_files({"name": "cases.csv", "mimeType": "text/csv", "buffer": CASES.encode()})
    expect(tab.at("#read-summary")).to_have_text(
        "12 cases for 2 theatres, Mon 3 Mar 2031 to Tue 4 Mar"
    )
    expect(tab.at("#sheets")).to_contain_text("hours.csv was read as hours: 4 rows")
    for name, value in {"days": "1", "prices.idle": "3", "spread": "20%", "risk": "40%"}.items():
        tab.at(f'[name="{name}"]').fill(value)
        tab.page.keyboard.press("Tab")
    expect(tab.at("#read-summary")).to_contain_text("2031 to Mon 3 Mar")
    tab.press("Continue")
    expect(tab.at("#waiting-title")).to_have_text("Waiting list: 12")
    schedule = tab.board.schedule()
    assert (tab.stored(), schedule.prices["idle"], schedule.problem.risk) == ([[], []], 3, 0.4)


def test_a_warning_has_buttons_and_its_correction_is_offered_to_the_next_plan(open_tab):
    tab = open_tab()
    files = {"a.csv": "ID,Duration,Priority,Zq\n1,60,Urgent,2031-03-04", "hours.csv": HOURS}
    expect(tab.at("#home")).to_be_visible()
    tab.page.evaluate(DROP, files)
    expect(tab.at(".warnings")).to_contain_text('"Zq", which holds dates, was not used')
    tab.is_accessible()
    tab.press("Read “Zq” as earliest")
    expect(tab.page.get_by_label("Zq in a.csv is read as")).to_have_value("earliest")
    tab.page.get_by_label("Urgent under Priority means").select_option("1")
    expect(tab.at("#use-data")).to_be_enabled()
    with tab.page.expect_download() as download:
        tab.press("Save the mapping")
    assert '"Priority".words."Urgent" = 1' in download.value.path().read_text()
    tab.press("Continue")
    expect(tab.at("#waiting-title")).to_have_text("Waiting list: 1")
    tab.page.get_by_role("link", name="All plans").click()
    expect(tab.at("#home")).to_be_visible()
    tab.page.evaluate(DROP, files)
    tab.press("Read it in the same way")
    expect(tab.page.get_by_label("Zq in a.csv is read as")).to_have_value("earliest")


def test_2_and_3_the_example_is_planned_and_read(open_tab):
    tab = open_tab()
    tab.press("Open the example")
    tab.press("Continue")
    tab.press("Plan")
    expect(tab.at("#grid .case").first).to_be_visible()
    expect(tab.at("#search-text")).to_contain_text("Here is a first plan")
    tab.at("#search").fill("knee")
    expect(tab.at("#queue .case").first).to_contain_text("Knee")
    tab.is_accessible()
    tab.press("Stop and keep this plan")
    tab.says("is kept")
    schedule = tab.board.schedule()
    assert orsched.check(schedule) == []
    expect(tab.at("#figures")).to_contain_text(f"{len(schedule.by_surgery)} of")
    expect(tab.list(0)).to_contain_text("% full")
    expect(tab.at("#grid tr", has_text="Beds").locator(".beds").first).to_contain_text(" of ")
    tab.at("#search").fill("")
    tab.page.get_by_label("Priority", exact=True).select_option("Routine")
    places = [
        int(text.split("No. ")[1].split(",")[0])
        for text in tab.at("#queue .case").all_inner_texts()
    ]
    assert places == sorted(places)
    expect(tab.at("#waits")).to_contain_text("Treated in turn")
    tab.at("#queue .case").first.click()
    expect(tab.at("#details")).to_contain_text(f"Number {places[0]} of 304: Routine, ")
    tab.press("Later")
    expect(tab.at("#grid thead")).to_contain_text("Mon 11 Jan")
    for view, header in (("Day", "Theatre 1"), ("Surgeons", "Surgeon A")):
        tab.press(view)
        expect(tab.at("#grid th", has_text=header).first).to_be_visible()
        tab.is_accessible()
    tab.press("Timeline")
    expect(tab.page.frame_locator("#timeline").locator("#chart canvas")).to_be_visible()


def test_3_each_list_shows_its_chance_of_overrun(open_tab, board):
    tab = open_tab(booked(board, ["C1", "C3", "C5"], ["C2"], spread="25%"))
    chance = round(100 * board.schedule().lists[0].overrun_chance)
    expect(tab.list(0)).to_contain_text(f"{chance}% risk")
    expect(tab.list(1)).to_contain_text("<1% risk")
    tab.pick_up("C5")
    tab.hover(tab.list(2))
    expect(tab.at("#verdict")).to_contain_text(f"from {chance}% to ")


def test_4_a_case_is_dragged(open_tab, board):
    tab = open_tab(booked(board, ["C1", "C3", "C5"], ["C2", "C4"]))
    tab.pick_up("C1")
    expect(tab.at(".fits")).to_have_count(4)
    tab.hover(tab.list(2))
    expect(tab.at("#verdict")).to_contain_text("C1 is treated 1 day later")
    expect(tab.at("#verdict")).to_contain_text("1 more day for a surgeon to come in")
    expect(tab.card("C3")).to_contain_text("08:00")
    tab.is_accessible()
    tab.page.mouse.up()
    tab.says("Moved C1 to East, Tue 4 Mar 08:00")
    assert tab.stored() == [["C3", "C5"], ["C2", "C4"], ["C1"], []]
    assert [step.start for step in board.schedule().by_surgery["C3"]] == [480, 580]

    tab.pick_up("C7")
    tab.hover(tab.card("C3"), 0.2)
    tab.page.mouse.up()
    tab.says("Put C7 in East, Mon 3 Mar 08:00")
    tab.pick_up("C2")
    tab.hover(tab.at("#side"))
    tab.page.mouse.up()
    tab.says("Moved C2 to the waiting list")
    assert tab.stored() == [["C7", "C3", "C5"], ["C4"], ["C1"], []]


def test_4_a_drop_that_breaks_a_rule_says_with_whom_and_waits(open_tab, board):
    tab = open_tab(booked(board, ["C1", "C3", "C5"], ["C2", "C4"]))
    tab.pick_up("C7")
    expect(tab.at(".fits")).to_have_count(2)
    tab.hover(tab.card("C2"), 0.2)
    expect(tab.at("#verdict")).to_contain_text("Hale would have C7 and C1 at the same time")
    tab.hover(tab.card("C5"), 0.9)
    tab.page.mouse.up()
    expect(tab.at("#verdict")).to_contain_text("Or let others give way")
    assert tab.stored()[0] == ["C1", "C3", "C5"]
    tab.is_accessible()
    tab.press("Move anyway")
    tab.says("Give the reason first")
    tab.page.keyboard.type("Hale stays on")
    tab.page.keyboard.press("Enter")
    tab.press("1 exception")
    expect(tab.at("#dialog")).to_contain_text("East is closed on Mon 3 Mar 14:00, when C7")
    found = orsched.exceptions(board.schedule())
    assert [(v.rule, own.reason) for v, own in found] == [("window", "Hale stays on")]


def test_4_by_keyboard(open_tab, board):
    tab = open_tab(booked(board, ["C1", "C3"], ["C2"]))
    keys = tab.page.keyboard
    tab.list(0).locator(".list-head").focus()
    keys.press("ArrowDown")
    expect(tab.card("C1")).to_be_focused()
    for key in ("m", "ArrowDown", "Enter"):
        keys.press(key)
    tab.says("Moved C1 to East, Mon 3 Mar 10:00")
    expect(tab.card("C1")).to_be_focused()
    for key in ("m", "ArrowRight", "Enter"):
        keys.press(key)
    tab.says("Tue 4 Mar")
    for key in ("m", "Delete", "Escape", "m", "Delete", "Enter"):
        keys.press(key)
    tab.says("to the waiting list")
    keys.press("m")
    expect(tab.at("#verdict")).to_contain_text("It fits, and the plan is better")
    keys.press("Enter")
    tab.says("Put C1")
    assert sorted(tab.stored()[0]) == ["C1", "C3"]


def test_4_by_touch_on_a_tablet(open_tab, board):
    tablet = {"viewport": {"width": 820, "height": 1180}, "has_touch": True}
    tab = open_tab(booked(board, ["C1", "C3"]), **tablet)
    expect(tab.card("C1")).to_be_visible()
    screen = tab.page.context.new_cdp_session(tab.page)

    def finger(kind, *targets):
        points = [dict(zip("xy", point(target), strict=True)) for target in targets]
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    finger("touchStart", tab.card("C1"))
    expect(tab.at("#ghost")).to_be_visible()
    finger("touchMove", tab.list(1))
    finger("touchMove", tab.list(2))
    expect(tab.at("#verdict")).to_contain_text("East, Tue 4 Mar 08:00")
    finger("touchEnd")
    tab.says("Moved C1")
    tab.card("C2").tap()
    tab.page.get_by_role("button", name="Choose a place").tap()
    expect(tab.at(".fits").first).to_be_visible()
    tab.list(3).tap()
    expect(tab.at("#verdict")).to_contain_text("West, Tue 4 Mar 08:00")
    tab.is_accessible()
    tab.at("#drop").tap()
    tab.says("Put C2")
    assert tab.stored() == [["C3"], [], ["C1"], ["C2"]]


def test_5_a_waiting_patient_has_slots_or_those_who_would_give_way(open_tab, board):
    more = "".join(f"East,2031-03-0{day},08:00,10:00\n" for day in (5, 6, 7))
    tab = open_tab(board.load({**FILES, "hours.csv": HOURS + more}))
    tab.card("C1").click()
    expect(tab.at("#slots li")).to_have_count(5)
    tab.is_accessible()
    tab.at("#slots button").first.click()
    tab.says("Put C1")
    assert "C1" in tab.stored()[0] + tab.stored()[1]

    tab = open_tab(plan := board.planned())
    waiting = next(case["id"] for case in plan["cases"] if case["id"] not in plan["placed"])
    tab.card(waiting).click()
    expect(tab.at("#slots")).to_contain_text("No time left")
    tab.at("#slots button").first.click()
    tab.says("in place of")
    schedule = board.schedule(plan["id"])
    assert (waiting in schedule.by_surgery, orsched.check(schedule)) == (True, [])


def test_6_what_is_pinned_stays_when_the_rest_is_planned(open_tab, board):
    tab = open_tab(booked(board, ["C11"], ["C12"], ["C9"], ["C10"]))
    before = board.schedule().by_surgery
    tab.card("C11").click()
    tab.press("Pin case")
    tab.says("Pinned C11")
    tab.list(1).locator(".list-head").click()
    tab.press("Pin list")
    tab.says("Pinned the list in West, Mon 3 Mar")
    tab.press("Pin day")
    tab.says("Pinned Tue 4 Mar")
    tab.press("Plan the rest")
    expect(tab.at("#grid .case")).to_have_count(10)
    tab.page.evaluate("document.querySelector('#searching:not([hidden]) button')?.click()")
    tab.says("kept")
    tab.stored()
    assert before.items() <= board.schedule().by_surgery.items()


def test_7_changes_are_proposed_then_accepted_or_discarded(open_tab, board):
    tab = open_tab(board.planned())
    field = tab.page.get_by_label

    def propose(kind, **values):
        tab.press("Something changed")
        tab.press(kind)
        for name, value in values.items():
            control = tab.at(f'#dialog [name="{name.rstrip("_")}"]')
            (control.select_option if name in ("person", "theatre", "surgeon") else control.fill)(
                value
            )
        tab.press("Show what it would change")
        expect(tab.at("#proposal")).to_contain_text("Changes:")

    def accept(text):
        tab.press("Accept")
        tab.says(text)
        return tab.stored()

    expect(tab.at("#grid .case")).to_have_count(10)
    before = tab.stored()
    propose("Close a session", theatre="East")
    expect(tab.at("#proposal tr", has_text="Scheduled")).to_have_text("Scheduled10 of 127 of 12")
    tab.is_accessible()
    tab.press("Discard")
    expect(tab.at("#proposal")).to_be_hidden()
    assert tab.stored() == before

    tab.card("C1").click()
    tab.press("Cancel case")
    expect(field("Case", exact=True)).to_have_value("C1")
    tab.is_accessible()
    tab.press("Show what it would change")
    assert "C1" not in str(accept("Cancelled C1")).replace("'", " ").split()
    propose("Add an urgent case", case="E1", duration="45", surgeon="Ito", due="2031-03-03")
    assert "E1" in str(accept("Added the case E1")[:2])
    propose("Mark somebody away", person="Hale", date="2031-03-04")
    accept("Marked Hale away, Tue 4 Mar")
    propose("Open a session", theatre="West", date="2031-03-05", from_="08:00", to="16:00")
    assert accept("Opened West")[-1]

    tab.page.evaluate(DROP, {"next week.csv": READY + "N1,,,Hernia,Hale,Urgent,40,20,30"})
    expect(tab.at("#settings")).to_contain_text("Cancelled C1")
    tab.press("Show what it would change")
    accept("Loaded next week.csv")
    assert {"N1", "E1"} <= board.schedule().problem.surgery_by_id.keys()


def test_8_anything_can_be_undone_redone_and_gone_back_to(open_tab, board):
    tab = open_tab(booked(board, ["C1", "C3"]))
    tab.press("Undo")
    tab.says("Undone: Put C3")
    assert tab.stored()[0] == ["C1"]
    tab.page.keyboard.press("Control+Shift+Z")
    tab.says("Redone: Put C3")
    tab.page.reload()
    tab.press("History")
    expect(tab.at("#dialog li")).to_have_count(3)
    expect(tab.at("#dialog li small").first).to_contain_text(":")
    tab.is_accessible()
    tab.press("Go back to: Loaded cases.csv, hours.csv")
    tab.says("Went back")
    assert tab.stored()[0] == []
    tab.press("Undo")
    tab.says("Undone")
    assert tab.stored()[0] == ["C1", "C3"]


def test_9_the_plan_is_printed_and_downloaded(open_tab, board, tmp_path):
    plan = booked(board, ["C1", "C3", "C5"])
    tab = open_tab(board.ask("move", plan, case="C7", session=0, position=3, anyway=True))
    tab.press("Download")
    expect(tab.at("#dialog")).to_contain_text("breaks a rule")
    for extension in ("xlsx", "html", "csv", "ics", "json"):
        with tab.page.expect_download() as download:
            tab.page.get_by_role("link", name=f"(.{extension})").click()
        download.value.save_as(tmp_path / download.value.suggested_filename)
    stored = board.schedule()
    for extension in ("xlsx", "csv"):
        read = orsched.read_schedule(tmp_path / f"cases plan.{extension}", stored.problem)
        assert read.by_surgery == stored.by_surgery
    tab.page.keyboard.press("Escape")
    tab.press("Timeline")
    chart = tab.page.frame_locator("#timeline")
    expect(chart.locator("#chart canvas")).to_be_visible()
    tab.page.frames[1].evaluate(
        "() => { window.print = () => dispatchEvent(new Event('beforeprint')); }"
    )
    tab.press("Week")
    tab.press("Print chart")
    expect(chart.locator(".sheet")).to_contain_text("This plan breaks 1 rule")
    expect(chart.locator(".sheet tr", has_text="C7")).to_contain_text("Breaks a rule")


def test_a_tab_that_is_out_of_date_changes_nothing_and_catches_up(open_tab, board):
    tab = open_tab(plan := booked(board, ["C1"]))
    expect(tab.card("C1", "#grid")).to_be_visible()
    board.ask("move", plan, case="C2", session=1)
    tab.press("Undo")
    tab.says("changed in another tab")
    assert tab.stored() == [["C1"], ["C2"], [], []]


def test_a_users_text_stays_text_and_a_plan_can_be_deleted(open_tab, board):
    cases = f"ID,Procedure,Surgeon,Duration\n{MARKUP},{MARKUP},{MARKUP},60\nconstructor,x,y,60"
    plan = board.ask("rename", board.load({"cases.csv": cases, "hours.csv": HOURS}), name=MARKUP)
    tab = open_tab(plan)
    expect(tab.at("#waiting-title")).to_have_text("Waiting list: 2")
    tab.at("#queue .case").first.click()
    tab.at("#slots button").first.click()
    tab.says(f"Put {MARKUP}")
    tab.page.get_by_role("link", name="All plans").click()
    expect(tab.at("#stored-plans a")).to_have_text(MARKUP)
    expect(tab.at("img")).to_have_count(0)
    tab.press(f"Delete {MARKUP}")
    tab.press("Delete")
    expect(tab.at("#stored")).to_be_hidden()
    assert board.ask("plans")["plans"] == []


def test_a_forecast_is_made_with_a_change_and_downloaded(open_tab, board, tmp_path):
    tab = open_tab(board.load())
    tab.press("Forecast")
    field, result = tab.at("#forecast").get_by_label, tab.page.frame_locator("#forecast-result")
    tab.press("Run the forecast")
    expect(tab.at("#forecast-status")).to_contain_text("The list has no dates of listing")
    (rates := tmp_path / "rates.csv").write_text(
        "Surgeon,Per week\nHale,0\nIto,0", encoding="utf-8"
    )
    field("Or a log or a table of rates").set_input_files(rates)
    field("Weeks", exact=True).fill("1")
    field("Replications").fill("1")
    tab.press("Add a change")
    tab.at("#what-ifs select").first.select_option("Close a theatre")
    tab.at("#what-ifs [data-field=Theatre]").select_option("West")
    tab.press("Run the forecast")
    expect(result.locator("#report")).to_contain_text("Close West")
    expect(result.locator("tr", has_text="Difference")).to_contain_text("+5")
    tab.is_accessible()
    with tab.page.expect_download() as download:
        tab.page.get_by_role("link", name="Workbook").click()
    assert download.value.suggested_filename == "cases forecast.xlsx"
    field("Weeks", exact=True).fill("260")
    field("Replications").fill("1000")
    tab.press("Run the forecast")
    expect(tab.at("#forecast-progress")).to_be_visible()
    expect(tab.at("body")).not_to_have_attribute("aria-busy", "true")
    tab.press("Stop")
    expect(tab.at("#forecast-status")).to_have_text("The forecast was stopped")
    tab.press("Back to the plan")
    expect(tab.at("#grid")).to_be_visible()


def test_beds_by_night_follow_each_move(open_tab, board):
    tab = open_tab(on_wards(board))
    ward = tab.at("#grid tfoot tr").first.locator(".night")
    full = ["Mon night Full 3 of 3 beds", "Tue night Full 3 of 3 beds", "Wed night 2 of 3 beds"]
    expect(ward).to_have_text([*full, "Thu 2/3", "Fri 2/3", "Sat 1/2", "Sun 0/2"])
    expect(tab.list(1).locator(".list-head")).to_contain_text("Local only")
    tab.is_accessible()

    tab.pick_up("knee")
    tab.hover(tab.list(0), 0.95)
    expect(tab.at("#verdict")).to_contain_text("Ward 7 would have too few beds on the nights of")
    tab.page.mouse.up()
    tab.page.get_by_label("Reason for the exception").fill("The ward has an extra bed")
    tab.press("Move anyway")
    expect(ward.first).to_have_text("Mon night 1 over 4 of 3 beds")
    expect(ward.nth(3)).to_have_text("Thu 1/3")
    tab.is_accessible()

    ward.first.click()
    expect(tab.at("#dialog")).to_contain_text("4 patients for 3 beds, with 2 in from before")
    tab.at("#dialog").get_by_role("button", name="hip").click()
    expect(tab.at("#details")).to_contain_text("Ward 7 for 3 nights")
    expect(tab.at("#details")).to_contain_text("4 patients for 3 beds")
    tab.press("Undo")
    tab.press("Day")
    expect(ward).to_have_text(full[:1])


def test_a_patient_is_moved_to_another_bay_from_the_view_of_bays(open_tab, board):
    tab = open_tab(in_bays(board))
    expect(tab.card("hip", "#grid")).to_contain_text("bay A")
    tab.press("Bays")
    monday = tab.at("#grid tbody td:nth-child(2)")
    expect(monday.first).to_contain_text("day Nurse 1 overloaded by 1")
    monday.get_by_role("button", name="knee").click()
    tab.press("Change bay")
    expect(tab.at("#bay-verdict")).to_contain_text("It fits")
    assert Axe().run(tab.page).violations_count == 0
    tab.at("#dialog select").select_option("A")
    expect(tab.at("#bay-verdict")).to_contain_text("patients of different sexes")
    expect(tab.at("#dialog .danger")).to_have_text("Move anyway")
    tab.at("#dialog select").select_option("Side room")
    tab.at("#dialog .primary:enabled").click()
    tab.says("Moved knee to Side room")
    expect(monday.last).to_contain_text("1 of 1 · M")
    assert Axe().run(tab.page).violations_count == 0


def test_without_times_of_day_the_page_asks_for_none_and_shows_none(open_tab, board):
    tab = open_tab(in_bays(board, times_of_day=False))
    tab.card("knee", "#grid").click()
    expect(tab.at("#details")).to_contain_text("Mon 3 Mar, 60 min")
    for view in ("Week", "Day", "Surgeons"):
        tab.press(view)
        assert not re.search(r"\d:\d\d|undefined", tab.at("#plan").inner_text())
    expect(tab.at("#views button:visible")).to_have_text(["Week", "Day", "Surgeons", "Bays"])
    tab.press("Something changed")
    for kind in ("Mark somebody away", "Open a session", "Close a session"):
        tab.press(kind)
        expect(tab.at('#dialog [type="time"]')).to_have_count(0)


def drawn(tab):
    """Once the figures have come, and without what only follows the focus."""
    expect(tab.at("#figures b").first).to_be_visible()
    expect(tab.at("[aria-busy]")).to_have_count(0)
    return tab.at(":is(#actions, #figures, #waits, #lists, #waiting) *").evaluate_all(
        """all => all.map(own => [
          own.tagName,
          own.textContent,
          [...own.attributes].filter(a => a.name != "tabindex").map(a => [a.name, a.value]).sort(),
        ])"""
    )


def drag(tab, id_, target):
    tab.pick_up(id_)
    tab.hover(target, 0.97)
    tab.page.mouse.up()


def test_after_each_change_the_page_is_as_a_fresh_one(open_tab, board):
    plan = booked(board, ["C1", "C3"], ["C2"], spread="25%")
    tab = open_tab(plan)
    changes = [
        (lambda: drag(tab, "C4", tab.list(1)), "Put C4"),
        (lambda: drag(tab, "C1", tab.list(2)), "Moved C1"),
        (lambda: drag(tab, "C2", tab.at("#side")), "Moved C2 to the waiting list"),
        (lambda: tab.at('[data-pins="Mon 3 Mar"]').click(), "Pinned"),
        (lambda: tab.press("Undo"), "Undone: Pinned"),
        (lambda: tab.press("Undo"), "Undone: Moved C2"),
        (lambda: tab.press("Redo"), "Redone"),
    ]
    for change, said in changes:
        before = drawn(tab)
        change()
        tab.says(said)
        fresh = open_tab(plan)
        assert before != drawn(tab) == drawn(fresh)
        fresh.page.close()


def test_the_next_move_does_not_wait_for_the_figures_and_late_ones_are_dropped(open_tab, board):
    plan = booked(board, ["C1"])
    tab, held = open_tab(plan), []
    drawn(tab)
    tab.page.route("**/figures", lambda route: held.append((route, route.fetch())))
    for count, id_ in enumerate(("C2", "C4"), 1):
        drag(tab, id_, tab.list(1))
        tab.says(f"Put {id_}")
        while len(held) < count:
            tab.page.wait_for_timeout(20)
    expect(tab.at("#figures[aria-busy]")).to_contain_text("1 of 12")
    for route, response in reversed(held):
        with tab.page.expect_request_finished():
            route.fulfill(response=response)
        expect(tab.at("#figures")).to_contain_text("3 of 12")
    fresh = drawn(open_tab(plan))
    assert drawn(tab) == fresh


def test_a_browser_that_is_too_old_is_told_so(open_tab):
    tab = open_tab()
    expect(tab.at("#home")).to_be_visible()
    expect(tab.at("#old-browser")).to_be_hidden()
    tab.page.add_init_script("delete Map.groupBy")
    tab.page.reload()
    expect(tab.page.get_by_text("This browser is too old for the board")).to_be_visible()
    expect(tab.at("#home")).to_be_hidden()


def test_the_example_workbook_can_be_downloaded_and_loaded(open_tab, board):
    tab = open_tab()
    with tab.page.expect_download() as download:
        tab.page.get_by_role("link", name="download the example workbook").click()
    assert download.value.suggested_filename == "Example.xlsx"
    assert board.load({"Example.xlsx": download.value.path().read_bytes()})["cases"]


def test_no_name_of_a_procedure_is_cut_off(open_tab, board):
    long = "Laparoscopic repair of a recurrent hernia with oesophagogastroduodenoscopy"
    tab = open_tab(
        booked(board, ["C1"], files=FILES | {"cases.csv": READY.replace("Hernia", long)})
    )
    is_whole = """name => name.scrollWidth <= name.clientWidth
      && name.offsetWidth < name.closest(".case").offsetWidth"""
    for id_ in ("C1", "C3"):
        assert tab.card(id_).get_by_text(long).evaluate(is_whole)
