import pytest

import orsched
from orsched import Break, Window
from spreadsheets import errors, read, warnings

CASES = "ID,Duration (min),Surgeon,Staff\n1,60,Hale,Nurse Ito\n2,60,Rao,\n3,60,Okoro,Lind"
DAY = 24 * 60


def breaks(problem):
    return {person.id: person.breaks for person in problem.people if person.breaks}


@pytest.mark.parametrize(
    "text",
    [
        "30 min after 6 h, 12:00-14:00",
        "30 minutes after 6 hours between 12:00 and 14:00",
        "a 30 min break after 6h (12-14)",
        "0:30 after 360; from 12:00 to 14:00",
        "30 after 6 12:00-14:00",
    ],
)
def test_the_break_of_all_surgeons_has_its_hours_on_every_day(text):
    found = breaks(read({"breaks": text}, cases=CASES))
    assert found.keys() == {"Hale", "Rao", "Okoro"}
    assert (found["Rao"].minutes, found["Rao"].after) == (30, 360)
    assert found["Rao"].windows[:5] == tuple(Window(d * DAY + 720, d * DAY + 840) for d in range(5))


def test_a_persons_own_break_replaces_the_setting():
    staff = """
        Name,Role,Breaks
        Hale,Surgeon,1 h after 4 h 30 min
        Rao,Surgeon,none
        Okoro,Surgeon,
        Lind,Anaesthetist,yes
    """
    problem = read(cases=CASES, staff=staff, settings="Setting,Value\nBreaks,20 min after 5 h")
    usual = Break(20, 300)
    assert breaks(problem) == {"Hale": Break(60, 270), "Okoro": usual, "Lind": usual}


def test_breaks_are_stored_and_the_option_holds_for_a_stored_problem():
    problem = read({"breaks": "30 min after 6 h, 12:00-14:00"}, cases=CASES)
    problem.write("p.json")
    assert orsched.read("p.json") == problem
    assert breaks(orsched.read("p.json", breaks="10 min after 2 h"))["Rao"] == Break(10, 120)
    assert breaks(orsched.read("p.json", breaks="no")) == {}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("30 min", "is not a break"),
        ("0 min after 6 h", "is not a break"),
        ("30 min after lunch", "is not a break"),
        ("30 min after 6 h, Mon 12:00-14:00", "is not a break"),
        ("1 h after 6 h, 12:00-12:30", "the break is longer than its hours"),
    ],
)
def test_a_wrong_break_is_refused(text, message):
    assert message in errors({"breaks": text}, cases=CASES)


def test_breaks_that_hold_for_nobody_are_warned_of():
    said = warnings(read(cases=CASES, staff="Name,Breaks\nHale,yes\nRao,30"))
    assert "have no break, as none is stated: Hale; give --breaks" in said
    assert 'row 3, column B ("Breaks") was not used: "30" is not a break' in said
    lone = read({"breaks": "30 min after 6 h"}, cases="ID,Duration (min)\n1,60")
    assert "the breaks are for surgeons, and no case has one" in warnings(lone)


@pytest.mark.parametrize("staff", ["Name,Role\nHale,Surgeon", "Name,Breaks\nHale,\nRao,no"])
def test_a_row_that_says_nothing_of_breaks_gets_the_usual_one_and_no_warning(staff):
    problem = read({"breaks": "30 min after 6 h"}, cases=CASES, staff=staff)
    assert breaks(problem)["Hale"] == Break(30, 360)
    assert "break" not in warnings(problem)
