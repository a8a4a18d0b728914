from datetime import datetime
from pathlib import Path
from types import SimpleNamespace

import pytest

import orsched
from spreadsheets import column, errors, notes, open_times, read, read_book, warnings, workbook

STAFF = """
    Name,Role,Specialty,Cases per day,Hours per day,Rooms per day
    Ms Hale,Surgeon,Eyes,6,7.5,1
    Mr Ito,Consultant surgeon,Eyes; Urology,,7:00,
    Dr Roy,Surgeon,Urology,,,
    Dr Sun,Anaesthetist,,,,
    Nurse One,Scrub nurse,,,,
    Nurse Two,Scrub nurse,,,,
    """


@pytest.mark.parametrize("header", ["Patient ID", "MRN", "Hospital number", "NHS no"])
def test_rows_of_one_patient_belong_together_and_the_identifier_goes_nowhere(header):
    problem = read(cases=column(header, "X 4471", "X4472", "x-4471", "", "000", "000"))
    first, other, again, *unknown = (s.patient for s in problem.surgeries)
    assert first == again is not None
    assert {other, *unknown} == {None}
    problem.write("problem.json")
    assert "4471" not in Path("problem.json").read_text() + notes(problem)


def test_after_takes_an_id_and_a_gap_in_days():
    problem = read(cases="ID,Duration,After,Gap (days)\nL,30,,\nR,30,l,14\nS,30,case R,2 weeks")
    assert [(s.after, s.gap) for s in problem.surgeries] == [(None, 0), ("L", 20160), ("R", 20160)]


def test_without_days_the_horizon_reaches_past_the_gap():
    problem = read({"days": None}, cases="ID,Duration,After,Gap\nL,30,,\nR,30,L,200")
    assert problem.closing > 200 * 1440


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,30,B,,\nB,30,A,,", 'row 2, column C ("After"): A comes after B, which comes after A'),
        ("A,30,A,,", "cannot come after itself"),
        ("A,30,Z,,", 'row 2, column C ("After"): "Z" is not the id of a case'),
        ("A,30,,7,", "no case to come after"),
        ("A,30,,,Cancelled\nB,30,A,,", "is no longer on the list (cases.csv, row 2)"),
    ],
)
def test_a_wrong_after_names_its_cell(rows, message):
    assert message in errors(cases=f"ID,Duration,After,Gap,Status\n{rows}")


def test_a_case_that_is_done_holds_up_no_other():
    problem = read(cases="ID,Duration,After,Status\nA,30,,Done\nB,30,A,")
    assert problem.surgeries[0].after is None
    assert "after one that is done" in warnings(problem)


def test_pooled_cases_go_to_the_specialtys_surgeons():
    cases = "Duration,Specialty,Surgeon\n60,Eyes,Pooled\n60,Urology,Any\n60,Eyes,Hale or Roy\n"
    problem = read(cases=cases, staff=STAFF)
    assert [s.surgeons for s in problem.surgeries] == [
        *[("Ms Hale", "Mr Ito"), ("Mr Ito", "Dr Roy"), ("Ms Hale", "Dr Roy")]
    ]
    assert [p.daily_limits for p in problem.people] == [(6, 450, 1), (None, 420, None), (None,) * 3]
    assert 'no surgeon for "ENT"' in errors(cases=cases + "60,ENT,Pooled", staff=STAFF)


def test_staff_are_named_or_asked_for_by_role():
    cells = "anesthetist; Scrub nurse x2", "2 x scrub nurses, Sun", "Nurse One or Nurse Two"
    problem = read(cases=column("Staff", *cells), staff=STAFF)
    first, second, third = (s.steps[0] for s in problem.surgeries)
    assert first.roles == ("Anaesthetist", "Scrub nurse", "Scrub nurse")
    assert (second.roles, second.people) == (("Scrub nurse",) * 2, ("Dr Sun",))
    assert problem.people_by_role[third.roles[0]] == ("Nurse One", "Nurse Two")


def test_a_tick_under_a_role_asks_for_one():
    problem = read(cases=column("Anaesthetist", "yes", "no", "Dr Sun"), staff=STAFF)
    assert [s.steps[0].roles for s in problem.surgeries] == [("Anaesthetist",), (), ()]


def test_hours_may_name_a_role():
    hours = "Who,Day,Start,End\nScrub nurses,Mon-Tue,8:00,18:00\nNurse Two,Tue,8:00,12:00"
    problem = read({"days": 1}, cases=column("Staff", "Scrub nurse"), staff=STAFF, hours=hours)
    assert [open_times(problem, person)[1] for person in problem.people] == [
        *["Tue 08:00-Tue 18:00", "Tue 08:00-Tue 12:00"]
    ]


@pytest.mark.parametrize(
    ("cases", "staff", "message"),
    [
        (column("Staff", "Perfusionist"), STAFF, '("Staff"): nobody has the role "Perfusionist"'),
        (column("Staff", "Scrub nurse x2"), None, "add a Staff table"),
        (
            "Duration,Surgeon\n500,Hale",
            STAFF,
            '("Surgeon"): the case takes 500 minutes, but Ms Hale may work only 450',
        ),
        ("Duration\n60", "Name,Hours per day\nHale,480", "up to 24 hours"),
        ("Duration\n60", "Name,Cases per day\nHale,0", "not a whole number from 1"),
        ("Duration\n60", "Name,Cases per day\nHale,2\nhale,3", "listed twice"),
    ],
)
def test_wrong_staffing_names_its_cell(cases, staff, message):
    assert message in errors(cases=cases, **({"staff": staff} if staff else {}))


def test_list_order_takes_places_and_reasons():
    cells = {"First": "first", "child": "first", "Diabetic": "first", "latex allergy": "first"}
    cells |= {"early": "early", "": None, "late": "late", "MRSA": "last", "child, MRSA": "last"}
    problem = read(cases=column("List order", *cells))
    assert [s.list_order for s in problem.surgeries] == list(cells.values())
    assert "not a place in a list" in errors(cases=column("List order", "frist"))
    assert read(cases=column("List order", "MRSA negative")).surgeries[0].list_order is None
    assert "holds numbers" in warnings(read(cases=column("List order", "1st", 2)))


def test_equipment_has_a_turnaround():
    equipment = "Equipment,Units,Turnaround\nScope,2,45\nLaser,1,"
    problem = read(cases=column("Equipment", "Scope"), equipment=equipment)
    assert [each.turnaround for each in problem.equipment] == [45, 0]


def test_hours_of_admission_and_discharge_last_as_long_as_any_stay():
    options = {"admit": "Mon-Fri 07:00-18:00", "discharge": "09:00-19:00", "overtime": 30}
    problem = read(options, cases="Duration,LOS (days)\n60,20")
    first = open_times(problem, SimpleNamespace(windows=problem.admission_windows))[0]
    assert (first, problem.overtime) == ("Mon 07:00-Mon 18:00", 30)
    assert problem.discharge_windows[-1].end > problem.closing + 20 * 1440
    assert "none does" in warnings(read(options, cases="Duration\n60"))
    assert "--admit: " in errors({"admit": "mornings"}, cases="Duration\n60")


def test_they_hold_for_a_whole_problem_too():
    read(cases="Duration,LOS (days)\n60,1").write("problem.json")
    problem = orsched.read("problem.json", discharge="09:00-19:00", overtime=15)
    assert (problem.discharge_windows[0], problem.overtime) == (orsched.Window(540, 1140), 15)
    Path("p.txt").write_text(
        "1 1 1 1 1\n0 1 0\nLaser 1\n5 0 0 1 0 1 0 1 90 60 15 20 1\n0 1 1 1 0\n"
    )
    problem = orsched.read("p.txt", discharge="09:00-19:00")
    assert problem.discharge_windows[0] == orsched.Window(120, 720)
    assert "Monday at 07:00" in notes(problem)


def with_settings(*rows, **options):
    cases = [["ID", "Slot", "Priority", "LOS (h)"], [1, 60, 1, 4], [2, 90, 2, 4]]
    settings = [["Setting", "Value"], ["Column duration", "Slot"], *rows]
    book = workbook(List=cases, Settings=settings)
    return read_book(book, **{"start": None, "days": None, **options})


def test_settings_stand_for_flags_and_prices():
    problem = with_settings(
        *[["Start", datetime(2027, 2, 1)], ["--days", 3], ["Rooms", 2], ["Turnover", 20]],
        *[["Hours", "Mon-Fri 09:00-17:00"], ["Time zone", "Europe/Lisbon"], ["Overtime", "30 min"]],
        *[["Discharge", "09:00-19:00"], ["Priority order", "high first"], ["Idle", 1]],
        *[["Price of room changes", 120], ["Price", "overtime=5"]],
    )
    assert problem.clock == orsched.Clock(datetime(2027, 2, 1), "Europe/Lisbon")
    assert open_times(problem, problem.rooms[1])[-1] == "Wed 09:00-Wed 17:00"
    assert [(s.priority, s.steps[0].cleaning) for s in problem.surgeries] == [(2, 20), (1, 20)]
    assert (problem.overtime, problem.discharge_windows[0].start) == (30, 540)
    assert problem.prices == {"room_changes": 120, "overtime": 5, "idle": 1}


def test_a_flag_wins_over_a_setting():
    problem = with_settings(["Overtime", 30], ["Ignore", "priorities"], overtime=0)
    assert (problem.overtime, {s.priority for s in problem.surgeries}) == (0, {1})
    assert "in place of the setting for overtime" in notes(problem)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["Overtme", 30]], 'row 3, column B ("Value"): "Overtme" is no setting: is it "overtime"'),
        ([["Days", "many"]], '"many" is not a number'),
        ([["Price of comfort", 1]], "unknown goal"),
        ([["Rooms", 1], ["Theatres", 2]], 'row 4, column B ("Value"): "Theatres" is set twice'),
    ],
)
def test_a_wrong_setting_names_its_cell(rows, message):
    with pytest.raises(orsched.InputError) as caught:
        with_settings(*rows)
    assert message in str(caught.value)


def test_an_unknown_setting_is_a_warning():
    assert '"Author"' in warnings(with_settings(["Author", "Planning office"]))


def test_a_gap_in_other_units_and_the_least_of_a_range():
    for header, cell, days in (
        ("Gap (months)", 3, 90),
        ("Interval", "6/52", 42),
        ("Gap", "14-28", 14),
    ):
        problem = read(cases=f"ID,Duration,After,{header}\nL,30,,\nR,30,L,{cell}")
        assert problem.surgeries[1].gap == days * 1440


def test_a_staff_table_as_an_office_keeps_it():
    staff = "First name,Surname,Role,Days,Max cases/day\nJo,Sun,Consultant Anaesthetist,Mon,4"
    problem = read(cases=column("Staff", "1 anaesthetist"), staff=staff)
    assert problem.people_by_role[problem.surgeries[0].steps[0].roles[0]] == ("Jo Sun",)
    assert problem.people[0].cases_per_day == 4
    assert '"Days" was not used' in warnings(problem)


def test_a_setting_may_have_a_unit():
    assert (
        read(cases="Duration\n60", settings="Setting,Value,Unit\nOvertime,1,hours").overtime == 60
    )


def test_leave_in_two_columns_closes():
    away = "Surgeon,Leave from,Leave to\nHale,2027-01-05,2027-01-06"
    problem = read(cases=column("Surgeon", "Hale"), more=away)
    assert open_times(problem, problem.people[0]) == ["Mon 00:00-Tue 00:00", "Thu 00:00-"]


@pytest.mark.parametrize(("comment", "warns"), [("Latex allergy", True), ("Came late", False)])
def test_a_reason_to_go_first_is_not_lost_in_the_comments(comment, warns):
    problem = read(cases=f"WL ref,Duration,Comments\nW7,30,\nW9,30,{comment}")
    assert ('a column "List order"' in warnings(problem)) == warns
    assert list(problem.surgery_by_id) == ["W7", "W9"]
