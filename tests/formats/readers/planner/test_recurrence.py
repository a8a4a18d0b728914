from datetime import datetime

import pytest

import orsched
from spreadsheets import errors, notes, read, read_book, warnings, workbook

CASES = "ID,Surgeon,Specialty,Duration (min)\n1,Ms Vale,Spine,90\n2,Mr Rook,Hands,90\n"
EIGHT_WEEKS = {"days": 56}
FROM_A = {"days": 28, "first_week": "2026-12-30"}


def days(problem, specialty=None):
    """The days of the first theatre's sessions, like `Jan 4`."""
    windows = (w for w in problem.rooms[0].windows if w.specialty == specialty)
    moments = (problem.clock.to_datetime(window.start) for window in windows)
    return ", ".join(f"{moment:%b} {moment.day}" for moment in moments)


def hours_on(problem, resource, day):
    own = [w for w in resource.windows if problem.day_of(w.start) == day]
    at = problem.clock.to_datetime
    return [f"{at(w.start):%H}-{at(w.end):%H} {w.specialty or ''}".strip() for w in own]


def sessions(header, *cells, day="Tue"):
    rows = (
        f'T1,"{day}",08:00,12:00,{s},"{c}"' for s, c in zip(("Spine", "Hands"), cells, strict=False)
    )
    return f"Theatre,Day,Start,End,Specialty,{header}\n" + "\n".join(rows)


@pytest.mark.parametrize(
    ("header", "cell", "held"),
    [
        ("Repeats", "First of the month", "Jan 5, Feb 2"),
        ("Frequency", "2nd and 4th", "Jan 12, Jan 26, Feb 9, Feb 23"),
        ("Pattern", "last week of each month", "Jan 26, Feb 23"),
        ("Week of month", "1, 3", "Jan 5, Jan 19, Feb 2, Feb 16"),
        ("Weeks of the month", "3-5", "Jan 19, Jan 26, Feb 16, Feb 23"),
        ("Semana do mês", "2", "Jan 12, Feb 9"),
    ],
)
def test_a_monthly_session_is_held_only_in_its_weeks(header, cell, held):
    problem = read(EIGHT_WEEKS, cases=CASES, sessions=sessions(header, cell))
    assert days(problem, "Spine") == held
    assert not problem.warnings


@pytest.mark.parametrize(
    ("day", "held"),
    [
        ("First Monday", "Jan 4, Feb 1"),
        ("1st & 3rd Thursday of the month", "Jan 7, Jan 21, Feb 4, Feb 18"),
        ("Last Fri", "Jan 29, Feb 26"),
    ],
)
def test_the_day_may_name_its_weeks(day, held):
    problem = read(EIGHT_WEEKS, cases=CASES, sessions=sessions("Week", "", day=day))
    assert days(problem, "Spine") == held


@pytest.mark.parametrize("weeks", [("A", "B"), ("Week 1", "Week 2"), ("odd", "even"), ("1", "2")])
def test_weeks_alternate_once_the_first_is_known(weeks):
    rota = sessions("Week", *weeks)
    message = errors(cases=CASES, sessions=rota)
    assert "which week is A" in message
    assert "--first-week" in message
    assert "both have the room" not in message
    problem = read(FROM_A, cases=CASES, sessions=rota)
    assert days(problem, "Spine") == "Jan 12, Jan 26"
    assert days(problem, "Hands") == "Jan 5, Jan 19"


def test_a_cycle_may_be_longer_than_the_weeks_that_it_names():
    options = {"days": 56, "first_week": "2027-01-04"}
    rota = sessions("Rota week", "1", "3")
    assert "a cycle of 3 weeks" in notes(problem := read(options, cases=CASES, sessions=rota))
    assert days(problem, "Spine") == "Jan 5, Jan 26, Feb 16"
    problem = read(options | {"cycle_weeks": 4}, cases=CASES, sessions=rota)
    assert days(problem, "Spine") == "Jan 5, Feb 2"
    assert "this is for week 3" in errors(options | {"cycle_weeks": 2}, cases=CASES, sessions=rota)


def test_a_fortnightly_session_counts_from_its_own_date():
    rota = "Theatre,Date,Start,End,Specialty,Repeats\nT1,2026-12-30,08:00,12:00,Spine,Fortnightly"
    assert days(read({"days": 35}, cases=CASES, sessions=rota), "Spine") == "Jan 13, Jan 27"
    assert "--first-week" in errors(cases=CASES, sessions=sessions("Repeats", "Fortnightly"))


def test_a_week_beside_a_date_only_describes_it():
    rota = "Theatre,Date,Week,Start,End,Specialty\nT1,2027-01-05,53,08:00,12:00,Spine"
    assert days(read(EIGHT_WEEKS, cases=CASES, sessions=rota), "Spine") == "Jan 5"


@pytest.mark.parametrize(
    ("header", "cell"), [("Repeats", "Monthly"), ("Frequency", "2"), ("Week", "x1")]
)
def test_weeks_that_are_unclear_are_refused(header, cell):
    assert "does not say in which weeks" in errors(
        FROM_A, cases=CASES, sessions=sessions(header, cell)
    )


def test_a_monthly_block_takes_the_place_of_a_weekly_one():
    problem = read(
        {"days": 21}, cases=CASES, sessions=sessions("Repeats", "weekly", "2nd of the month")
    )
    assert days(problem, "Spine") == "Jan 5, Jan 19"
    assert days(problem, "Hands") == "Jan 12"


def test_the_plan_is_long_enough_for_a_rare_session():
    problem = read({"days": None}, cases=CASES, sessions=sessions("Week of month", "5", "1"))
    assert not orsched.solve(problem, evaluations=200).schedule.unscheduled


@pytest.mark.parametrize(
    "rota",
    [
        "Theatre,Week,Mon,Tue\nTheatre 1,A,,Spine\nTheatre 1,B,,Hands",
        "Theatre,Mon,Tue\nTheatre 1,,Spine (week A) / Hands (week B)",
        'Theatre,Mon,Tue\nTheatre 1,,"Wk 1,3: Spine; Wk 2,4: Hands"',
        "Week A\nTheatre,Mon,Tue\nTheatre 1,,Spine\n\nWeek B\nTheatre,Mon,Tue\nTheatre 1,,Hands",
    ],
)
def test_a_drawn_rota_has_weeks_too(rota):
    problem = read(FROM_A, cases=CASES, rota=rota)
    assert days(problem, "Spine") == "Jan 12, Jan 26"
    assert days(problem, "Hands") == "Jan 5, Jan 19"


def test_each_week_may_have_its_own_sheet():
    book = workbook(
        Cases=[row.split(",") for row in CASES.splitlines()],
        **{
            f"Week {week}": [["Theatre", "Mon", "Tue"], ["Theatre 1", None, owner]]
            for week, owner in (("A", "Spine"), ("B", "Hands"))
        },
    )
    assert days(read_book(book, **FROM_A), "Hands") == "Jan 5, Jan 19"


def test_a_session_ends_with_its_period():
    rota = """
        Theatre,Day,Start,End,Specialty,Effective from,Effective to
        T1,Mon,08:00,12:00,Spine,2026-01-05,2026-12-18
        T1,Tue,08:00,12:00,Hands,2026-01-05,2027-01-13
    """
    problem = read(EIGHT_WEEKS, cases=CASES, sessions=rota)
    assert (days(problem, "Spine"), days(problem, "Hands")) == ("", "Jan 5, Jan 12")


@pytest.mark.parametrize(
    ("dated", "on_monday"),
    [("13:00,16:00", ["13-16"]), ("07:00,10:00", ["07-10"]), ("18:00,20:00", ["08-16", "18-20"])],
)
def test_a_dated_row_replaces_the_usual_day_if_it_overlaps_it(dated, on_monday):
    hours = f"Who,Days,Date,Start,End\nMs Vale,Mon-Fri,,08:00,16:00\nMs Vale,,2027-01-04,{dated}"
    problem = read(cases=CASES, hours=hours)
    surgeon = problem.person_by_id["Ms Vale"]
    assert hours_on(problem, surgeon, 0) == on_monday
    assert hours_on(problem, surgeon, 1) == ["08-16"]


@pytest.mark.parametrize(
    ("owner", "left"),
    [("Spine", ["08-12 Spine"]), ("", ["08-12 Spine"]), ("Hands", ["08-12 Hands", "12-17 Spine"])],
)
def test_a_dated_row_shortens_a_block(owner, left):
    rota = "Theatre,Day,Start,End,Specialty\nT1,Mon,08:00,17:00,Spine\n"
    rota += f"T1,2027-01-04,08:00,12:00,{owner}"
    problem = read({"days": 14}, cases=CASES, sessions=rota)
    assert hours_on(problem, problem.rooms[0], 0) == left
    assert hours_on(problem, problem.rooms[0], 7) == ["08-17 Spine"]


def is_free(problem, name, day):
    noon = day * 1440 + 720
    return any(w.start <= noon < (w.end or noon + 1) for w in problem.person_by_id[name].windows)


@pytest.mark.parametrize("header", ["Comment", "Type", "Reason"])
def test_dates_with_a_reason_are_leave(header):
    table = f"Consultant,First day,Last day,{header}\nMs Vale,2027-01-05,2027-01-06,Study leave"
    problem = read(cases=CASES, doctors=table)
    assert [is_free(problem, "Ms Vale", day) for day in range(4)] == [True, False, False, True]


@pytest.mark.parametrize("headers", ["Surgeon,Start date,End date", "Name,From,To"])
def test_dates_with_no_reason_are_asked_about(headers):
    table = f"{headers}\nMs Vale,2027-01-05,2027-01-06"
    assert "days away or days at work" in errors(cases=CASES, team=table)
    away = read({"tables": {"team": "leave"}}, cases=CASES, team=table)
    there = read({"tables": {"team": "surgeon hours"}}, cases=CASES, team=table)
    assert [is_free(away, "Ms Vale", day) for day in range(2)] == [True, False]
    assert [is_free(there, "Ms Vale", day) for day in range(2)] == [False, True]


@pytest.mark.parametrize(
    ("header", "yes", "no"),
    [
        ("Status", "Approved", "Declined"),
        ("Approved", "Y", "N"),
        ("Status", "Pending", "Cancelled"),
    ],
)
def test_leave_that_was_refused_does_not_count(header, yes, no):
    rows = f"Ms Vale,2027-01-04,2027-01-05,{yes}\nMr Rook,2027-01-04,2027-01-05,{no}"
    problem = read(cases=CASES, leave=f"Surgeon,From,To,{header}\n{rows}")
    assert (is_free(problem, "Ms Vale", 0), is_free(problem, "Mr Rook", 0)) == (False, True)
    assert ("still open" in warnings(problem)) == (yes == "Pending")


@pytest.mark.parametrize(
    "tables",
    [
        {"bank_holidays": "Name,From,To\nFounders' Day,2027-01-05,2027-01-06"},
        {"holidays": "Date,Name\n2027-01-05,Twelfth Night\n2027-01-06,Epiphany"},
        {"hours": "Who,Date,Closed\nBank holiday,2027-01-05 to 2027-01-06,yes"},
    ],
)
def test_a_holiday_with_a_name_closes_the_theatres(tables):
    problem = read(cases=CASES, **tables)
    assert days(problem) == "Jan 4, Jan 7, Jan 8"
    assert not problem.warnings


def test_the_holidays_of_people_close_no_theatre():
    problem = read(cases=CASES, holidays="Name,From,To\nMs Vale,2027-01-05,2027-01-06")
    assert days(problem) == "Jan 4, Jan 5, Jan 6, Jan 7, Jan 8"
    assert not is_free(problem, "Ms Vale", 1)


@pytest.mark.parametrize(
    ("header", "used", "unused"),
    [("In use", "Y", "N"), ("Out of service", "", "x"), ("Status", "Open", "Refurbishment")],
)
def test_a_room_that_is_out_of_use_has_no_hours(header, used, unused):
    rooms = f"Room,Kind,{header}\nT1,Theatre,{used}\nT2,Theatre,{unused}"
    problem = read(cases=CASES, rooms=rooms)
    assert [len(room.windows) for room in problem.rooms] == [5, 0]


def test_a_timetable_that_began_long_ago_does_not_start_the_plan():
    rota = "Theatre,Day,Start,End,Valid from\nT1,Mon,08:00,12:00,2020-01-06"
    problem = read({"start": None}, cases=CASES, sessions=rota)
    assert problem.clock.start > datetime.now()
    assert "next Monday" in notes(problem)


def test_hours_that_are_only_headers_get_a_warning():
    assert "no hours below" in warnings(read(cases=CASES, sessions="Theatre,Day,Start,End"))


OWNERS = "Theatre,Day,Start,End,Wk1,Wk2,Wk3,Wk4,Wk5\nT1,Tue,08:00,12:00,Spine,Hands,Spine,closed,\n"


def test_a_column_for_each_week_asks_whether_they_are_of_a_cycle_or_of_the_month():
    message = errors(cases=CASES, sessions=OWNERS)
    assert "--first-week" in message
    assert "week of month=Wk1" in message


def test_a_column_for_each_week_of_the_month_names_the_owners():
    options = {**EIGHT_WEEKS, "columns": {"week of month": "Wk1"}}
    problem = read(options, cases=CASES, sessions=OWNERS)
    assert days(problem, "Spine") == "Jan 5, Jan 19, Feb 2, Feb 16"
    assert days(problem, "Hands") == "Jan 12, Feb 9"
    assert not days(problem)
    assert not problem.warnings


def test_the_last_column_of_a_cycle_counts_though_it_is_blank():
    problem = read({**EIGHT_WEEKS, "first_week": "2027-01-04"}, cases=CASES, sessions=OWNERS)
    assert days(problem, "Hands") == "Jan 12, Feb 16"


def test_a_column_for_each_week_ticks_the_sessions():
    rota = """
        Theatre,Day,Start,End,Specialty,Week A,Week B
        T1,Tue,08:00,12:00,Spine,x,no
        T1,Wed,08:00,12:00,Hands,yes,yes
    """
    problem = read(FROM_A, cases=CASES, sessions=rota)
    assert days(problem, "Spine") == "Jan 12, Jan 26"
    assert days(problem, "Hands") == "Jan 6, Jan 13, Jan 20, Jan 27"
    assert not problem.warnings


def test_leave_finds_its_people_and_its_approval_under_any_header():
    leave = """
        Colleague,From,To,Outcome
        Ms Vale,2027-01-05,2027-01-05,Approved
        Mr Rook,2027-01-05,2027-01-05,Rejected
    """
    problem = read(cases=CASES, leave=leave)
    vale, rook = problem.people
    tuesday_noon = 36 * 60

    def is_there(resource):
        return any(w.start <= tuesday_noon < (w.end or 10**9) for w in resource.windows)

    assert [is_there(each) for each in (vale, rook, problem.rooms[0])] == [False, True, True]
