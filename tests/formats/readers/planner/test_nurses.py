from datetime import date, timedelta

import pytest

import orsched
from orsched import Care, Duty, Nurse
from spreadsheets import errors, notes, open_times, read, read_book, warnings, workbook

BAYS = "Ward,Bay,Beds\nWard 7,A,4"
CASE = "ID,Duration (min),Nights,Sex\n1,60,1,F"
WEEKLY = "Nurse,Day,Shift,Band\nN1,daily,Early,5\nN2,daily,Late,6\nN3,daily,Night,5"
TWO_DAYS = {"days": 2}
DAY_AND_NIGHT = (
    Nurse("N1", [Duty(0, "day", 6), Duty(1, "night", 6)], skill=5),
    Nurse("N2", [Duty(0, "night", 8), Duty(1, "day", 8)], skill=6),
)


@pytest.mark.parametrize(
    "table",
    [
        """
        Nurse,Ward,Date,Shift,Band,Max patients
        N1,Ward 7,2027-01-04,Long day,Band 5,6
        N1,Ward 7,2027-01-05,Night,,
        N2,7,2027-01-04,19:30-08:00,6,8
        N2,7,2027-01-05,07:30-20:00,6,8
        """,
        "Name,Skill,Max workload,Mon,Tue,Wed\nN1,5,6,D,N,off\nN2,6.0,8,N,D,A/L",
        "Nurse,Ward,Grade,Patients,04/01/2027,05/01/2027,13/01/2027\n"
        "N1,W7,5,6,LD,N,\nN2,W7,6,8,N,LD,",
        """
        Pflegekraft;Station;Wochentag;Schicht;Level;Max load
        N1;Ward 7;Montag;Tagdienst;5;6
        N1;Ward 7;Dienstag;Nacht;5;6
        N2;Ward 7;Montag;Nachtdienst;6;8
        N2;Ward 7;Dienstag;Tag;6;8
        """,
    ],
)
def test_a_roster_has_a_row_for_each_duty_or_a_column_for_each_day(table):
    problem = read(TWO_DAYS, cases=CASE, bays=BAYS, sheet=table)
    assert problem.wards[0].nurses == DAY_AND_NIGHT
    assert problem.wards[0].shifts == ("day", "night")
    assert not problem.warnings


def test_a_workbooks_roster_is_headed_by_dates():
    days = [date(2027, 1, 4) + timedelta(days=n) for n in range(2)]
    roster = [["Ward 7, January"], ["Name", "Band", "Max patients", *days]]
    roster += [["N1", 5, 6, "D", "N"], ["N2", 6, 8, "N", "D"]]
    tables = {"Cases": CASE, "Bays": BAYS}
    sheets = {name: [row.split(",") for row in text.split("\n")] for name, text in tables.items()}
    assert read_book(workbook(Roster=roster, **sheets), days=2).wards[0].nurses == DAY_AND_NIGHT


def test_a_weekly_roster_lasts_until_the_last_patient_can_leave():
    problem = read(cases=CASE.replace(",1,F", ",4,F"), bays=BAYS, roster=WEEKLY)
    assert problem.wards[0].roster_days == 10
    assert "no limit on the workload of N1, N2, N3" in notes(problem)


def test_a_date_replaces_the_week_and_a_long_day_covers_two_shifts():
    roster = f"{WEEKLY}\nN1,2027-01-05,leave,\nN2,2027-01-05,LD,"
    first, second, _ = read(TWO_DAYS, cases=CASE, bays=BAYS, roster=roster).wards[0].nurses
    assert [duty.day for duty in first.duties] == [0]
    assert [(d.day, d.shift) for d in second.duties] == [(0, "late"), (1, "early"), (1, "late")]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (
            "N3,2027-01-06,off,",
            "roster.csv: Ward 7 has no nurse in the night shift of Wed 2027-01-06",
        ),
        ("N4,Mon,Q,5", 'row 5, column C ("Shift"): "Q" is not a shift'),
        ("N4,,Early,5", "row 5: the day is missing"),
        ("N1,Mon,Late,7", 'row 5, column D ("Band"): "N1" has 5 in another row'),
        ("N4,Mon,Late,senior", '"senior" is not a skill'),
    ],
)
def test_holes_and_wrong_cells_are_refused_with_their_place(row, message):
    assert message in errors(cases=CASE, bays=BAYS, roster=f"{WEEKLY}\n{row}")


def test_a_nurse_cannot_be_on_two_wards_at_once():
    said = errors(
        cases="ID,Minutes,Ward,Nights\n1,60,Ward 7,1",
        bays=f"{BAYS}\nWard 8,A,4",
        roster="Nurse,Ward,Day,Shift\nN1,Ward 7,daily,Day\nN1,Ward 8,daily,Day",
    )
    assert 'row 3, column B ("Ward"): "N1" works the same shift on Ward 7' in said


def test_a_roster_that_ends_early_or_has_no_bays_gets_a_warning():
    roster = "Nurse,Date,Shift\nN1,2027-01-04,Night"
    assert "get no nurses from 2027-01-05" in warnings(read(cases=CASE, bays=BAYS, roster=roster))
    problem = read(cases=CASE, wards="Ward,Beds\nWard 7,4", roster=roster)
    assert "the nurses were not used, as they look after bays" in warnings(problem)


@pytest.mark.parametrize(
    ("headers", "cells", "care"),
    [
        ("Workload,Band needed", "2,Band 6", [Care(2, 6)]),
        ("Workload,Skill needed", "3/2/1,5", [Care(3, 5), Care(2, 5), Care(1, 5)]),
        ("Workload,Workload (night)", "2,1", [Care(2), Care(2), Care(1)]),
        ("Workload,Skill", "3;2;2;1;1;1,", [Care(n) for n in (3, 2, 2, 1, 1, 1)]),
        ("Workload,Skill", ",", []),
    ],
)
def test_care_is_for_the_stay_or_for_each_shift(headers, cells, care):
    problem = read(
        cases=f"ID,Minutes,Nights,Sex,{headers}\n1,60,2,F,{cells}",
        inpatients=f"Bay,Sex,Nights left,{headers}\nA,F,1,{cells}",
        bays=BAYS,
        roster=WEEKLY,
    )
    assert list(problem.surgeries[0].ward_stays[0].care) == care
    assert list(problem.wards[0].inpatients[0].care) == care


def test_care_for_too_few_shifts_is_refused():
    said = errors(cases="ID,Minutes,Nights,Workload\n1,60,2,3/2", bays=BAYS, roster=WEEKLY)
    assert "one for each shift (early; late; night)" in said


def test_the_theatres_nurses_are_still_staff_with_hours():
    problem = read(
        cases="ID,Minutes,Nights,Sex,Staff\n1,60,1,F,Scrub nurse",
        staff="Name,Role,Band,Ward\nS1,Scrub nurse,5,Theatres",
        nurses="Name,Day,Shift,Start,End\nS1,Mon,Early,07:00,15:00",
        bays=BAYS,
        roster=WEEKLY,
    )
    assert open_times(problem, problem.person_by_id["S1"])[0] == "Mon 07:00-Mon 15:00"
    assert [nurse.id for nurse in problem.wards[0].nurses] == ["N1", "N2", "N3"]


def test_the_settings_price_the_goals_of_wards_and_theatres():
    settings = "Setting,Value\nPrice of mixed ages,5\nNurse workload,1\nTheatre days price,30"
    problem = read(cases=CASE, bays=BAYS, settings=f"{settings}\nDelay,2\nContinuity of care,4")
    assert problem.prices == {
        **{"mixed_ages": 5, "nurse_workload": 1, "theatre_days": 30, "delay": 2, "continuity": 4}
    }


def test_a_list_with_bays_nurses_and_minutes_is_planned_and_read_back():
    problem = read(
        {"days": None},
        cases="ID,Minutes,Nights,Sex,Mandatory\n1,60,2,F,\n2,60,2,M,yes",
        bays=BAYS,
        roster=WEEKLY,
        theatres="Theatre,Day,Minutes\nT1,Mon-Fri,480",
    )
    plan = orsched.plan(problem, time_limit=0.2).schedule
    first, second = sorted(problem.day_of(step.start) for step in plan.placements)
    assert second - first == 2, "the two cannot share the only bay"
    assert plan.nursing and not orsched.check(plan)
    plan.write("plan.xlsx")
    assert set(orsched.read_schedule("plan.xlsx", problem).placements) == set(plan.placements)
