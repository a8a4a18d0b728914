import pytest

from orsched.formats.readers import languages
from orsched.formats.readers.planner.columns import CASES, SYNONYMS, match, translated
from spreadsheets import durations, errors, notes, read, read_book, workbook


@pytest.mark.parametrize(
    ("header", "field", "unit"),
    [
        ("Booked Time (min)", "duration", 1),
        ("Duration (h)", "duration", 60),
        ("duration_minutes", "duration", 1),
        ("DURATIONHOURS", "duration", 60),
        ("Est. surgery duration [hrs]", "duration", 60),
        ("Duration (hh:mm)", "duration", None),
        ("Duration (h:mm)", "duration", 60),
        ("Duration(s)", "duration", None),
        ("Minutes", "duration", 1),
        ("EXPECTEDDURATION", "duration", None),
        ("SPECIALITY", "specialty", None),
        ("ConsultantID", "surgeon", None),
        ("consultantid", "surgeon", None),
        ("Case #", "id", None),
        ("Case number", "id", None),
        ("TargetDeadline", "due", None),
        ("Due (dd/mm/yyyy)", "due", None),
        ("Time in ICU (days)", "icu", 1440),
        ("Length of stay (nights)", "bed", 1440),
        ("Duration of stay", "bed", None),
        ("Length of surgery", "duration", None),
        ("Ward (h)", "bed", 60),
        ("Pre-op time", "pre-op", None),
        ("PACU mins", "recovery", 1),
        ("Equipment 2", "equipment", None),
        ("Required equipment", "equipment", None),
    ],
)
def test_usual_headers_are_known_with_their_units(header, field, unit):
    found = match(header, CASES)
    assert (found.field, found.unit) == (field, unit)


@pytest.mark.parametrize(
    "header", ["Name", "Patient", "Notes", "Ward", "Bed no", "Actual duration"]
)
def test_other_headers_are_not_taken_for_a_field(header):
    assert match(header, CASES) is None


def test_every_synonym_means_its_own_field():
    for table, fields in SYNONYMS.items():
        for field, synonyms in fields.items():
            for header in synonyms.replace("|", ",").split(","):
                assert match(header, table).field == field, header


def test_no_foreign_header_has_two_meanings():
    for header, english in languages.translations():
        assert translated(header) == english, header


def test_two_columns_that_could_be_the_duration_need_a_choice():
    cases = "Duration,Booked time\n60,90"
    assert '"Duration" (column A) and "Booked time" (column B) could each' in errors(cases=cases)
    assert durations(read({"columns": {"duration": "booked TIME"}}, cases=cases)) == [90]


def test_any_header_can_be_named_and_any_field_left_out():
    columns = {"duration": "Dauer (h)", "Due date": "Frist", "bed": ""}
    problem = read({"columns": columns}, cases="Dauer (h);Frist;Bed\n1,5;2027-01-04;East 4")
    assert (problem.surgeries[0].stay, problem.surgeries[0].due) == (90, 1440)


def test_a_named_column_must_exist():
    assert 'has the header "Slot"' in errors({"columns": {"due": "Slot"}}, cases="Duration\n60")
    assert "'colour' is not a field" in errors({"columns": {"colour": "x"}}, cases="Duration\n60")


def test_unused_columns_are_named_but_their_cells_go_nowhere():
    problem = read(cases="Patient name,Duration,Notes\nSECRET,60,SECRET")
    assert 'not used: "Patient name", "Notes" in cases.csv' in notes(problem)
    assert "SECRET" not in notes(problem) + repr(problem.surgeries)
    assert "SECRET" not in errors(cases="SECRET,SECRET\nSECRET,60")


def test_titles_totals_and_remarks_are_skipped_but_total_hips_are_not():
    problem = read(
        cases="""
        Theatres
        Printed,2026-12-01

        Procedure,Duration,Surgeon
        Total hip replacement,120,
        Procedure,Duration,Surgeon
        Knee,60,A
        TOTAL:,180,

        Times are estimates only
        """
    )
    assert durations(problem) == [120, 60]
    for said in (
        "headers in cases.csv: row 1, row 2",
        "totals in cases.csv: row 8",
        "remarks in cases.csv: row 10",
    ):
        assert said in notes(problem)


@pytest.mark.parametrize("title", ["Surgeon:,Dr A,Specialty:,Eyes", "Date:,today,Theatre:,East"])
def test_a_title_of_labels_is_not_taken_for_the_headers(title):
    assert durations(read(cases=f"{title}\nID,Duration\n1,60")) == [60]


def test_excels_subtotals_are_skipped():
    cases = "ID,Procedure,Duration\n1,Knee total,60\n,Knee Total,60\nGrand Total,,60"
    assert durations(read(cases=cases)) == [60]


def test_a_last_row_with_only_the_sum_is_a_total():
    assert durations(read(cases="Surgeon,Duration\nA,60\nB,30\n,90")) == [60, 30]
    assert durations(read(cases="Surgeon,Duration\nA,60\nB,30\n,95")) == [60, 30, 95]
    assert durations(read(cases="Duration\n60\n30\n90")) == [60, 30, 90]


def test_tables_are_told_by_their_headers_whatever_their_sheet_is_called():
    book = workbook(
        A=[["Name", "Units"], ["Laser", 2]],
        B=[
            ["Theatre", "Count"],
            ["East"],
            [],
            ["Who", "Day", "From", "To"],
            ["East", "Tue", "8:00", "9:00"],
        ],
        C=[[None, "Duration"], [None, 60]],
    )
    problem = read_book(book)
    assert [(e.id, e.units) for e in problem.equipment] == [("Laser", 2)]
    assert [(r.id, r.windows[0].start) for r in problem.rooms] == [("East", 1440 + 480)]


def test_sheets_that_are_not_for_us_are_left_and_said():
    problem = read_book(
        workbook(
            List=[["ID", "Procedure", "Duration"], [1, "Hip", 90]],
            Standards=[["Procedure", "Duration"], ["Hip", 100]],
            Surgeons=[["Surgeon", "Specialty"], ["A", "Eyes"]],
            Log=[["Date", "Change"], ["2027-01-01", "First draft"]],
            Help=[["Topic", "Advice"], ["Hours", "Ask first"], ["Other", "Ask too"]],
        )
    )
    assert durations(problem) == [90]
    assert 'sheet "Surgeons" as staff (1 row)' in notes(problem)
    assert all(f'"{sheet}"' in str(problem.warnings) for sheet in ("Standards", "Log", "Help"))


def test_several_lists_are_joined():
    problem = read(eyes="ID,Duration\n1,30", bones="ID,Duration\n2,90")
    assert durations(problem) == [30, 90]
    assert "read: eyes.csv as cases (1 row); bones.csv as cases (1 row)" in notes(problem)


@pytest.mark.parametrize(
    ("cases", "message"),
    [
        ("Procedure,Theatre,Slot\nHip,1,60", "row 1: no column is the duration"),
        ("ID,Duration", "no cases below the headers"),
        ("Date,Start,End\n2027-01-04,8:00,9:00", "no table of cases"),
        ("x,y\n1,2", "no table of cases, rooms, equipment, hours or wards"),
    ],
)
def test_input_without_cases_says_what_is_missing(cases, message):
    assert message in errors(cases=cases)
