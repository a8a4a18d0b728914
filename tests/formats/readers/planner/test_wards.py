from datetime import date

import pandas as pd
import pytest

import orsched
from orsched import Ward
from spreadsheets import MONDAY, column, errors, notes, read, read_book, warnings, workbook

WARDS = "Ward,Beds\nWard 7,24\nICU,2"
ONE_NIGHT = "ID,Duration (min),Ward,Nights\n1,60,Ward 7,1"
WEEKEND = {5: 18, 6: 18}


def stays(problem):
    return [[(stay.ward, stay.nights) for stay in s.ward_stays] for s in problem.surgeries]


def one_case(headers, cells):
    return f"ID,Duration (min),{headers}\n1,60,{cells}"


@pytest.mark.parametrize(
    "table",
    [
        "Ward,Beds,Weekend beds\nWard 7,24,18",
        "Ward;Beds;Beds (weekend)\nWard 7;24 beds;18\nTotal;24;18",
        "Ward,Beds,WE\nWard 7,24,18",
        "Name,Capacity,At weekends\nWard 7,24,18",
        "Ward name,Weekday beds,Weekend beds\nWard 7,24,18",
        "Ward,Mon,Tue,Wed,Thu,Fri,Sat,Sun\nWard 7,24,24,24,24,24,18,18",
        "Ward,Beds,Sat,Sun\nWard 7,24,18,18",
        "Ward,Day,Beds\nWard 7,,24\nward 7,Sat-Sun,18",
        "Ward,Weekdays,Beds\nWard 7,Mon-Fri,24\nWard 7,Sat,18\nWard 7,Sun,18",
        "Enfermaria,Camas,Sábado,Domingo\nWard 7,24,18,18",
    ],
)
def test_beds_at_weekends_may_be_given_in_columns_or_in_rows(table):
    assert read(cases=ONE_NIGHT, beds=table).wards == (Ward("Ward 7", 24, beds_by_weekday=WEEKEND),)


def test_beds_of_one_date_replace_those_of_a_range_and_of_a_weekday():
    table = """
        Ward,Date,Beds
        Ward 7,,24
        Ward 7,weekends,18
        Ward 7,2027-01-08 to 2027-01-10,12
        Ward 7,2027-01-09,closed
        Ward 7,2026-12-25,6
    """
    problem = read(cases=ONE_NIGHT, wards=table)
    assert [problem.wards[0].beds_on(n, n % 7) for n in range(3, 13)] == [
        *(24, 12, 0, 12, 24, 24, 24, 24, 24, 18)
    ]
    assert "beds before the start on 2027-01-04 in wards.csv: row 6" in notes(problem)


def test_beds_that_change_from_a_date_on_stay_changed():
    table = "Ward,From,Until,Beds\nWard 7,,,24\nWard 7,2027-01-06,,12"
    [ward] = read(cases=ONE_NIGHT, wards=table).wards
    assert [ward.beds_on(night, night % 7) for night in (1, 2, 3, 300)] == [24, 12, 12, 12]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Ward,Beds\nWard 7,24\nWard 7,20", '"Ward 7" has 20 beds here, but 24 for the same'),
        ("Ward,Day,Beds\nWard 7,Mon-Fri,24", '"Ward 7" has no beds for Sat, Sun'),
        ("Ward,Date,Beds\nWard 7,2027-01-04,24", '"Ward 7" has no usual number of beds'),
        ("Ward,Beds\nWard 7,lots", 'row 2, column B ("Beds"): "lots" is not a whole number'),
        ("Ward,Beds\nWard 7,4\n,3", "the ward has no name"),
        ("Ward,Beds,Occupied\nWard 7,24,0.75", '"0.75" is not a whole number'),
        ("Ward,Day,Beds,Occupied\nWard 7,,24,\nWard 7,Mon,,4", "patients who are in need a date"),
    ],
)
def test_a_wrong_ward_is_refused_with_its_place(table, message):
    assert message in errors(cases=ONE_NIGHT, wards=table)


def test_the_patients_of_tonight_leave_as_the_wards_cases_would_and_a_warning_says_so():
    cases = "ID,Duration (min),Nights\n1,60,4\n2,60,1\n3,60,1"
    problem = read(cases=cases, wards="Ward,Beds,Taken tonight\nWard 7,24,12")
    # Of the cases' 6 nights, 3 have another after them, 2 two more, and 1 three.
    assert problem.wards[0].occupied == (12, 6, 4, 2)
    assert "12 patients of the night of 2027-01-04" in warnings(problem)
    assert "6, 4, 2 on the following nights" in warnings(problem)


def test_counts_by_date_are_kept_as_given():
    counts = "Ward,Date,Occupied\n7,2027-01-04,11\n7,2027-01-05 to 2027-01-06,5\n7,2027-01-07,0"
    problem = read(cases=ONE_NIGHT, wards=WARDS, counts=counts)
    assert (problem.wards[0].occupied, problem.warnings) == ((11, 5, 5), ())


@pytest.mark.parametrize(
    "patients",
    [
        "Patient,Ward,Bed,Expected discharge date\nX,Ward 7,12,2027-01-07\nY,W7,3,2027-01-05",
        "Name,Procedure,Ward,Nights left\nX,Hip,Ward 7,3\nY,Knee,Ward 7,1\nZ,Hip,Ward 7,0",
        "Ward,Patients,Nights left\nWard 7,1,3\nWard 7,1,1",
        "Ward,Date,Nights left\nWard 7,2027-01-01,6\nWard 7,2027-01-01,4",
        "Ward,Admitted,Discharge\nWard 7,2026-12-30,2027-01-05\nWard 7,2027-01-04,2027-01-07",
    ],
)
def test_patients_take_a_bed_until_the_night_before_they_leave(patients):
    problem = read(cases=ONE_NIGHT, wards=WARDS, inpatients=patients)
    assert ([ward.occupied for ward in problem.wards], problem.warnings) == ([(2, 1, 1), ()], ())


def test_a_count_includes_the_patients_who_have_rows():
    patients = "Ward,Nights left\nWard 7,3\nWard 7,1"
    problem = read(cases=ONE_NIGHT, wards="Ward,Beds,Occupied\nWard 7,4,5", patients=patients)
    assert problem.wards[0].occupied == (5, 1, 1)
    assert "more patients in already than beds on the nights of: 2027-01-04" in warnings(problem)


def test_a_patient_without_a_discharge_date_still_takes_a_bed():
    patients = "Ward,EDD\nWard 7,\nWard 7,2027-01-06\nWard 7,2027-01-01"
    problem = read(cases=ONE_NIGHT, wards=WARDS, patients=patients)
    assert problem.wards[0].occupied == (2, 1)
    assert "no discharge date, so their stays were estimated: row 2" in warnings(problem)
    assert "leave before the start on 2027-01-04, and take no bed: row 4" in warnings(problem)


@pytest.mark.parametrize(
    ("cell", "nights"),
    [("3", 3), ("3 nights", 3), ("2 days", 2), ("1 week", 7), ("2-4", 4), ("1,5", 2), ("O/N", 1)],
)
def test_nights_are_never_minutes(cell, nights):
    for header in ("Nights", "Length of stay", "LOS (days)", "Expected stay"):
        problem = read(cases=column(header, cell), wards=WARDS)
        assert stays(problem) == [[("Ward 7", nights)]]
        assert (len(problem.surgeries[0].steps), problem.surgeries[0].holds) == (1, None)


@pytest.mark.parametrize("cell", ["0", "Day case", "DC", "no", "", "-"])
def test_a_day_case_takes_no_bed_whatever_its_ward(cell):
    assert stays(read(cases=one_case("Ward,Nights", f"Day unit,{cell}"), wards=WARDS)) == [[]]


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Ward,Ward nights,ICU nights", "Ward 7,3,1"),
        ("Ward,Total nights,Nights in ICU", "7,4,1"),
        ("Ward,Nights,ICU (days)", "W7,3,1"),
        ("Ward,Length of stay,ICU nights", "Ward 7,4,1"),
        ("Ward,LOS,Ward nights,ITU", "Ward 7,4,3,1"),
        ("Ward", "ICU 1; Ward 7 3"),
        ("Stay", "ICU 1; Ward 7 3"),
        ("Nights", "ICU: 1 night then Ward 7: 3 nights"),
        ("Ward", '"ICU (1), Ward 7 (3)"'),
        ("Ward", "1 night in ICU + 3 nights on Ward 7"),
        ("Ward,Nights", "ICU x1; Ward 7 x3,4"),
        ("Ward,Nights", "ICU -> Ward 7,1+3"),
        ("Ward,Nights", "Ward 7,ICU 1; 3"),
        ("Ward,Total nights", "ICU 1; Ward 7,4"),
    ],
)
def test_intensive_care_comes_first(headers, cells):
    problem = read(cases=one_case(headers, cells), wards=WARDS)
    assert stays(problem) == [[("ICU", 1), ("Ward 7", 3)]]
    assert len(problem.surgeries[0].steps) == 1


def test_whether_the_nights_include_intensive_care_is_said_unless_the_header_does():
    def said(header):
        return warnings(read(cases=one_case(f"{header},ICU nights", "4,1"), wards=WARDS))

    assert '"Nights" was taken to follow the nights on ICU' in said("Nights")
    assert '"LOS" was taken to include the nights on ICU' in said("LOS")
    assert said("Total nights") == said("Ward nights") == ""


def test_a_case_without_a_ward_goes_to_that_of_its_specialty():
    cases = "ID,Duration (min),Specialty,Nights\n1,60,Orthopaedics,2\n2,60,Urology,1"
    wards = "Ward,Beds,Specialties\nAsh,20,Ortho; Spine\nElm,10,\nICU,2,"
    assert stays(read(cases=cases, wards=wards)) == [[("Ash", 2)], [("Elm", 1)]]


@pytest.mark.parametrize(
    ("headers", "cells", "message"),
    [
        ("Ward,Nights", "Ward 9,2", 'column C ("Ward"): "Ward 9" is not in the Wards table'),
        ("Ward", "Ash 1; Ward 9 3", '"Ward 9" is not in the Wards table'),
        ("Ward,Nights", ",2", "the case has nights but no ward: name one of Ash, Elm"),
        ("Nights", "2", "cases.csv: cases have nights but no ward"),
        ("Ward,Nights", "Ash,6 h", '"6 h" is not a number of nights'),
        ("Ward,Nights", "Ash,yes", '"yes" is not a number of nights'),
        ("Ward,Nights", "Ash,-1", '"-1" is not a number of nights'),
        ("Ward,Nights", "Ash,2027-01-08", "is not a number of nights"),
        ("Ward,Nights", "Ash; Elm,3", "give each ward its nights"),
        ("Ward,Nights", "Ash,1; 3", "give each number its ward"),
        ("Ward,Nights", "Ash 1; Elm 3,5", '"5" differs from the nights in "Ash 1; Elm 3"'),
        ("Ward,Nights,ICU nights", "Ash,3,1", "the Wards table has no ICU"),
    ],
)
def test_a_wrong_stay_is_refused_with_its_place(headers, cells, message):
    assert message in errors(cases=one_case(headers, cells), wards="Ward,Beds\nAsh,9\nElm,9")


def test_nights_without_wards_and_wards_without_nights_are_warned_of():
    problem = read(cases=ONE_NIGHT, inpatients="Ward,Nights left\nWard 7,2")
    assert (stays(problem), problem.wards) == ([[]], ())
    assert '"Nights" was not used; to count beds by the night, add a table' in warnings(problem)
    assert "the patients who are in already were not counted" in warnings(problem)
    assert "no case stays on any ward" in warnings(read(cases=column("Note", "x"), wards=WARDS))
    assert "a ward but no nights" in warnings(read(cases=column("Ward", "ICU"), wards=WARDS))


def test_a_range_of_nights_is_not_a_numbered_ward_and_its_nights():
    problem = read(cases=one_case("Ward,Nights", "5,2 - 3"), wards="Ward,Beds\n2,9\n5,9")
    assert stays(problem) == [[("5", 3)]]


@pytest.mark.parametrize("header", ["Ward", "Who"])
def test_a_ward_among_the_hours_is_warned_of(header):
    closed = f"{header},Date,Closed\nWard 7,2027-01-05,yes"
    assert "to close one, give it a row" in warnings(read(cases=ONE_NIGHT, wards=WARDS, x=closed))


def test_without_a_table_of_wards_a_stay_holds_a_bed_as_ever():
    cases = one_case("Ward,LOS (nights),ICU nights", "Ward 7,3,1")
    problem = read(cases=cases, wards="Name,Beds\nWard 7,2")
    [case] = problem.surgeries
    assert [(s.kind, s.duration) for s in case.steps[1:]] == [("icu", 1440), ("bed", 3 * 1440)]
    assert (case.holds, problem.wards, "Ward 7 2" in problem.room_by_id) == ("bed", (), True)
    assert '--table "NAME=wards"' in warnings(problem)
    told = read({"tables": {"wards": "wards"}}, cases=ONE_NIGHT, wards="Name,Beds\nWard 7,2")
    assert told.wards == (Ward("Ward 7", 2),)


def test_beside_wards_a_stay_in_hours_still_holds_a_bed():
    problem = read(cases=one_case("Nights,Bed (h),ICU (min)", "2,4,90"), wards=WARDS)
    assert [step.duration for step in problem.surgeries[0].steps] == [60, 90, 240]
    assert stays(problem) == [[("Ward 7", 2)]]


def test_one_long_stay_does_not_make_the_others_minutes():
    assert "numbers such as 1 may be minutes, hours or days" in errors(
        cases=column("Length of stay", 3, 1, 30)
    )


def test_columns_and_sheets_can_be_named():
    book = workbook(
        List=[["ID", "Duration (min)", "Place", "Sleeps"], [1, 60, 7, 2]],
        Winter=[["Place", "Cots", "WE"], [7, 24, 18]],
        Now=[["Place", "Home on"], [7, date(2027, 1, 6)]],
    )
    columns = {"nights": "Sleeps", "beds": "Cots", "weekend beds": "WE", "discharge": "Home on"}
    tables = {"Winter": "wards", "Now": "inpatients"}
    problem = read_book(book, columns=columns | {"ward": "Place"}, tables=tables)
    assert problem.wards == (Ward("7", 24, beds_by_weekday=WEEKEND, occupied=[1, 1]),)
    assert stays(problem) == [[("7", 2)]]


def test_a_sheet_of_wards_can_be_picked():
    book = workbook(
        List=[["ID", "Duration (min)", "Nights"], [1, 60, 2]],
        Winter=[["Beds in winter"], [], ["Ward", "Beds"], ["Ash", 12]],
        Summer=[["Ward", "Beds"], ["Ash", 20]],
    )
    assert read_book(book, sheets="Winter").wards == (Ward("Ash", 12),)


def test_wards_come_from_data_frames_too():
    cases = pd.DataFrame({"Duration (min)": [60, 60], "Nights": [2, None]})
    wards = pd.DataFrame({"Ward": [7], "Beds": [24], "Weekend beds": [18.0]})
    patients = pd.DataFrame({"Ward": [7], "Discharge date": pd.to_datetime(["2027-01-05"])})
    problem = orsched.read(cases, wards, patients, start=MONDAY, days=7)
    assert problem.wards == (Ward("7", 24, beds_by_weekday=WEEKEND, occupied=[1]),)
    assert stays(problem) == [[("7", 2)], []]
