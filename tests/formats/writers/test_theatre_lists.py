import re
import shutil
from dataclasses import replace
from datetime import datetime
from html import unescape

import pytest

from booked_plans import booked_plan, changed, logged, with_case
from orsched import Break, Person, Room, Window
from orsched.formats.writers import render_plan
from orsched.model import Booking
from plans import HOSTILE, in_a_row, nursed_plan, own_rules_plan, priced_plan, ward_plan


def source(plan):
    return render_plan(plan, "week.lists.html").decode()


def pages(plan):
    """The text of each row of each page."""

    def text(row):
        return " ".join(unescape(re.sub("<[^>]+>", " ", row)).split())

    sections = re.findall("<section>.*?</section>", source(plan))
    return [list(map(text, re.findall("<tr.*?</tr>", section))) for section in sections]


def test_a_page_has_each_session_and_case_and_marks_those_that_are_not_confirmed():
    banner, *rows = pages(booked_plan())[0]
    assert re.fullmatch(
        r"OR 1 Monday 4 January 2027 Version 1 · 3 cases, 2 not confirmed "
        r"Printed \d+ \w{3} \d{4} at \d\d:\d\d",
        banner,
    )
    assert rows == [
        "No. Start Case Patient Side Procedure Min Surgeon State",
        "Session 08:00 to 12:00 · Surgeon A · 2 cases",
        "1 08:00 hip Patient 1 Hospital number 001 Left Repair of hip 60 Surgeon A Confirmed",
        "Note of 28 Dec: Latex allergy",
        "2 10:00 knee Patient 2 Hospital number 002 Right Repair of knee 60 Surgeon A "
        "Not confirmed Offered, no reply yet",
        "Session 13:30 to 17:00 · Surgeon A · 1 case",
        "3 14:30 hand Patient 3 Hospital number 003 not given Repair of hand 60 Surgeon A "
        "Not confirmed Only proposed",
        "End of the list: 3 cases, 2 not confirmed",
    ]


def test_a_patient_who_has_not_heard_of_a_change_may_arrive_on_the_old_day():
    _, monday, tuesday, cancelled = pages(booked_plan())
    assert monday[0].startswith("On no list, but may arrive Monday 4 January 2027 1 patient")
    assert re.fullmatch("foot .* Moved, but the patient has not been told", monday[2])
    assert tuesday[3].endswith("Not confirmed Moved, not told yet")
    assert re.fullmatch("spine .* Cancelled, but the patient has not been told", cancelled[2])
    plan = booked_plan()
    told = [*plan.problem.booking_log, logged("foot", "told"), logged("spine", "told")]
    assert len(pages(changed(plan, booking_log=told))) == 2


def test_a_case_that_is_planned_for_another_day_than_its_booking_is_not_confirmed():
    monday, _, _, tuesday = pages(with_case(booked_plan(), "hip", booking=Booking(1)))
    assert monday[3].endswith("Not confirmed Booked for another day")
    assert monday[4].endswith("The patient is booked for Tue 2027-01-05")
    assert re.fullmatch("hip .* Booked for this day, but has no place on its lists", tuesday[2])


def test_without_bookings_no_case_has_a_state_and_no_plan_shows_a_cost():
    assert not re.search("confirmed|proposed|cost", str(pages(priced_plan())), re.IGNORECASE)


def test_a_case_has_its_priority_needs_and_order():
    assert pages(priced_plan())[0][3:5] == [
        "1 08:00 hip Hip replacement 120 Urgent Surgeon A",
        "Equipment: C-arm · Staff: Anaesthetist",
    ]
    assert pages(own_rules_plan())[0][4] == (
        "Admission: 07:00 · Staff: Dunn (Anaesthetist), Eve (Nurse), Fay (Nurse) · "
        "List order: first"
    )
    monday, tuesday, _ = pages(ward_plan())
    assert "Stay: ICU for 1 night, then Ward 7 for 5 nights" in monday
    assert tuesday[2] == "Session 08:00 to 12:00 · Local only · 1 case"


def test_breaks_and_broken_rules_stand_by_their_cases():
    plan = in_a_row("ab", apart=120)
    cases = [replace(case, surgeon="S") for case in plan.problem.surgeries]
    plan = changed(plan, surgeries=cases, people=[Person("S", breaks=Break(30, 90))])
    assert pages(plan)[0][4] == "Break for S 09:00\u201310:00"
    [clash] = pages(replace(in_a_row("ab", apart=30), forced_breaks=["an overlap"]))
    assert clash[0].endswith("This plan breaks 1 rule")
    assert clash[4].startswith("Breaks a rule: room OR is booked more than once")


def test_empty_sessions_and_cases_outside_any_session_are_named():
    hours = [Window(420, 470), Window(480, 540), Window(780, 900, specialty="ENT")]
    [page] = pages(changed(in_a_row("ab"), rooms=[Room("OR", windows=hours)]))
    assert page[2:-1] == [
        "Session 07:00 to 07:50 · no cases",
        "Session 08:00 to 09:00 · 1 case",
        "1 08:00 a 60",
        "Outside the theatre's sessions · 1 case",
        "2 09:00 b 60",
        "Session 13:00 to 15:00 · ENT · no cases",
    ]


def test_it_needs_neither_times_of_day_nor_dates_nor_cases():
    untimed = pages(nursed_plan())[0]
    assert untimed[1:4] == [
        "No. Case Min Surgeon",
        "Session of 4 h · Surgeon A · 1 case",
        "1 hip 120 Surgeon A",
    ]
    [undated] = pages(in_a_row("a", clock=None))
    assert undated[0].startswith("OR Day 0")
    assert undated[1:4] == ["No. Start (minute) Case Min", "All day · 1 case", "1 480 a 60"]
    assert "No surgery is scheduled." in source(replace(in_a_row(), placements=[]))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"Surname": "B", "First name": "A"}, '<p class="name">B A</p>'),
        ({"Patient's name": ""}, '<p class="name">No name given</p>'),
        ({"Next of kin name": "B"}, "<small>Next of kin name </small><b>B</b>"),
        ({"Côté": "Gauche"}, '<td class="side"><strong>Gauche</strong>'),
        ({"Eye": "Left"}, '<td class="side"><small>Eye</small><strong>Left</strong>'),
        ({"Side of fistula": "L"}, "<small>Side of fistula</small><strong>L</strong>"),
        ({"Side room": "Yes"}, "<small>Side room </small><b>Yes</b>"),
    ],
)
def test_only_a_plain_name_or_side_goes_without_its_header(cells, expected):
    assert expected in source(changed(in_a_row("a"), shown={"a": cells}))


def test_no_text_becomes_markup():
    text = "<script>$title&"
    plan = in_a_row([text, *HOSTILE], room=text, procedure=text, first=0)
    cells = {text: text, "Name": text, "Side": text}
    page = source(
        changed(plan, name=text, shown={text: cells}, booking_log=[logged(text, "note", text=text)])
    )
    assert "<script" not in page
    assert "\x1b" not in page


def test_the_time_of_printing_is_the_hospitals():
    plan = in_a_row("a")
    plan = changed(plan, clock=replace(plan.problem.clock, timezone="Pacific/Auckland"))

    def now():
        return datetime.now(plan.problem.clock.zone).replace(tzinfo=None, second=0, microsecond=0)

    before, printed, after = now(), pages(plan)[0][0].partition("Printed ")[2], now()
    assert before <= datetime.strptime(printed, "%d %b %Y at %H:%M") <= after


def test_on_paper_each_list_starts_a_page_and_nothing_is_cut(tmp_path):
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("needs Chromium on the PATH")
    sync_api = pytest.importorskip("playwright.sync_api")
    plan, long = booked_plan(), "W" * 70
    wide = dict.fromkeys(("Name", "Side", long), long) | {f"Column {n}": "x" for n in range(9)}
    plan = changed(with_case(plan, "hip", procedure=long), shown={"hip": wide})
    plan.write(path := tmp_path / "week.lists.html")
    with sync_api.sync_playwright() as playwright:
        browser, faults = playwright.chromium.launch(executable_path=chromium), []
        tab = browser.new_page(viewport={"width": 1047, "height": 700})  # A4 within its margins.
        tab.on("console", lambda message: faults.append(message.text))
        tab.goto(path.as_uri())
        tab.emulate_media(media="print")
        cut = tab.evaluate(
            "[...document.querySelectorAll('html, td')]"
            ".filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.className)"
        )
        paper = tab.pdf(prefer_css_page_size=True)
        browser.close()
    assert (cut, faults) == ([], [])
    assert len(re.findall(rb"/MediaBox \[0 0 84\d\S* 59\d", paper)) == len(pages(plan)) == 4
