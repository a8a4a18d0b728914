"""Columns and rows that could change a plan are read rightly, or get a warning or an error."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import orsched
from orsched.formats.readers.planner.options import Options
from orsched.formats.readers.planner.reading import Reading
from orsched.formats.readers.planner.sources import read_log
from spreadsheets import column, durations, errors, ids, notes, read, warnings


@pytest.mark.parametrize(
    ("cells", "holds", "field"),
    [
        (("2027-02-01", "", "2027-03-01"), "dates", "earliest"),
        (("Ms Vale", "Ms Vale", "Mr Rook"), "people", "surgeon"),
        (("Theatre 2", "Theatre 1", "Theatre 3"), "rooms", "rooms"),
        (("Y", "N", "Y"), "yes and no", "status"),
        (("Cancelled", "", ""), "statuses", "status"),
        (("Urgent", "Routine", "Soon"), "priorities", "priority"),
    ],
)
def test_an_unknown_column_is_known_by_its_cells(cells, holds, field):
    warning = read(cases=column("Zq", *cells)).warnings[0]
    assert f'"Zq", which holds {holds}, was not used' in warning
    assert f'--column "{field}=Zq"' in warning
    assert '--unused "Zq"' in warning
    assert not any(cell in warning for cell in cells if cell[2:])
    assert not read({"unused": "zq"}, cases=column("Zq", *cells)).warnings


def test_rooms_are_known_by_the_names_in_their_table():
    problem = read(cases=column("Wing", "Oak", "Oak"), rooms="Room,Kind\nElm,OR\nOak,OR")
    assert '"Wing", which holds rooms' in warnings(problem)


def test_vague_columns_share_one_warning():
    problem = read(cases="ID,Duration,Zq,Zr\n1,60,15,p\n2,60,20,p")
    [warning] = problem.warnings
    assert 'headers are unknown: "Zq", "Zr"' in warning


def test_personal_details_stay_quiet_and_reach_no_output():
    cases = """
        ID,Patient name,DOB,Address,Postcode,Phone,Notes,Duration
        1,Mrs Zelda Quill,1950-02-03,1 Quince Row,QQ1 1QQ,0100 200,Lives alone,60
        2,Mr Zeno Quill,1951-02-03,1 Quince Row,QQ1 1QQ,0100 201,,60
    """
    problem = read(cases=cases)
    assert not problem.warnings
    shown = notes(problem) + str(orsched.inspect("cases.csv"))
    assert "Postcode" in shown
    assert not any(word in shown for word in ("Quill", "Quince", "QQ1", "1950", "alone"))


@pytest.mark.parametrize(
    "tables",
    [
        {"hours": "Theatre,Day,Start,End,Notes\nT1,Mon,08:00,16:00,Not in term time"},
        {"rooms": "Room,Kind,Notes\nT1,Theatre,No laser"},
        {"staff": "Name,Role,Notes\nMs Vale,Surgeon,Part time"},
    ],
)
def test_every_unused_column_of_hours_rooms_and_staff_gets_a_warning(tables):
    assert '"Notes" was not used' in warnings(read(cases=column("Notes", "x"), **tables))


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    path = tmp_path_factory.mktemp("example") / "example.xlsx"
    orsched.write_example(path)
    tables = orsched.inspect(path).tables
    used = [(t.sheet, header) for t in tables for header, own in t.columns.items() if own.fields]
    assert len(used) > 30
    return path, orsched.read(path), used


def test_the_long_example_is_read_alike_with_its_mapping():
    orsched.write_example("long.xlsx", long=True)
    mapping = orsched.inspect("long.xlsx")
    assert "history" in [table.kind for table in mapping.tables]
    problem = orsched.read("long.xlsx", mapping=mapping)
    assert (problem, problem.warnings) == (orsched.read("long.xlsx"), ())


@settings(max_examples=2)
@given(word=st.text("bdgkpqvxz", min_size=4, max_size=8))
def test_no_column_of_the_example_can_be_renamed_into_a_quietly_different_plan(example, word):
    path, problem, used = example
    assert not problem.warnings
    book = openpyxl.load_workbook(path)
    for sheet, header in used:
        cell = next(cell for cell in book[sheet][1] if cell.value == header)
        cell.value = word
        book.save(renamed := path.with_name("renamed.xlsx"))
        cell.value = header
        try:
            other = orsched.read(renamed)
        except orsched.InputError:
            continue
        assert other.warnings or replace(other, name=problem.name) == problem, (sheet, header)


def test_an_operator_is_one_person():
    problem = read(cases=column("Operator", "Ms Vale", "Ms Vale"))
    assert {surgery.surgeon for surgery in problem.surgeries} == {"Ms Vale"}


@pytest.mark.parametrize(
    ("header", "cell", "days"), [("Weeks on pathway", 30, 210), ("Weeks waited", 2.5, 18)]
)
def test_a_wait_in_weeks_gives_the_date_listed(header, cell, days):
    assert read(cases=column(header, cell)).surgeries[0].listed == -days * 1440


def test_a_patient_who_is_away_comes_afterwards():
    problem = read(cases=column("Away until", "2027-01-07"))
    assert problem.clock.to_datetime(problem.surgeries[0].release) == datetime(2027, 1, 7)


@pytest.mark.parametrize(
    ("cases", "minutes"),
    [
        ("ID,Prep,Operation duration,Total time in theatre\n1,,45,80\n2,,70,110", [80, 110]),
        ("ID,Duration (hours),Duration (mins)\n1,1,5\n2,0,50\n3,4,0", [65, 50, 240]),
        ("ID,Length (h),Length (min)\n1,1.25,75\n2,3,180", [75, 180]),
        ("ID,Duration,Length\n1,75,75\n2,30,30", [75, 30]),
    ],
)
def test_of_several_durations_the_whole_is_taken(cases, minutes):
    assert durations(read(cases=cases)) == minutes


def test_two_durations_that_disagree_are_refused():
    assert "could each be the duration" in errors(cases="ID,Length (h),Length (min)\n1,2,75")


def test_slots_need_their_length():
    cases = "ID,Duration\n1,6\n2,3\n3,20\n4,8"
    assert '--unit "Duration=UNIT"' in errors(cases=cases)
    assert durations(read({"units": {"Duration": "15 min"}}, cases=cases)) == [90, 45, 300, 120]


def test_a_stay_with_no_unit_is_not_taken_for_minutes():
    cases = column("LOS", 2, 5, 45)
    assert "may be minutes, hours or days" in errors(cases=cases)
    stays = [s.steps[-1].duration for s in read({"units": {"LOS": "days"}}, cases=cases).surgeries]
    assert stays == [2 * 1440, 5 * 1440, 45 * 1440]


def test_a_unit_for_no_column_is_refused():
    assert '"Slots"' in errors({"units": {"Slots": "hours"}}, cases=column("Notes", ""))


def test_a_row_that_stands_twice_is_named():
    cases = "MRN,Procedure,Side,Duration\n7,Knee,L,60\n7,Knee,R,60\n8,Hip,L,90\n8,Hip,L,90"
    [warning] = read(cases=cases).warnings
    assert "twice, and both were planned: rows 4 and 5;" in warning
    assert not read(cases="Procedure,Duration\nKnee,60\nKnee,60").warnings
    retyped = "Name,Procedure,Duration\nAda Lin,Hip replacement,90\nADA LIN,hip replacement,90"
    assert "twice" in warnings(read(cases=retyped))


def test_a_comment_on_when_the_patient_is_away_is_pointed_out():
    [warning] = read(cases=column("Comments", "Needs a lift", "On holiday until 20 Jan")).warnings
    assert "when the patient is away: row 3;" in warning
    assert "20 Jan" not in warning


def test_the_remedy_for_a_column_of_dates_names_a_date():
    assert "if it is the earliest date," in warnings(read(cases=column("Zed", "2027-01-06")))


def test_a_log_whose_times_are_bare_numbers_is_asked_for_their_unit():
    Path("log.csv").write_text("Procedure,opstart,opend\nKnee,1668,8868\nKnee,2100,9300\n")
    assert '--unit "opstart=s"' in errors({"history": "log.csv"}, cases=column("Procedure", "Knee"))


def test_a_case_that_happens_to_be_a_sum_is_planned():
    cases = "Procedure,Surgeon,Duration\nKnee,Vale,40\nHip,Vale,80\n,{},120"
    assert ids(read(cases=cases.format("Rook"))) == ["1", "2", "3"]
    assert ids(read(cases=cases.format("Vale"))) == ["1", "2"]


def log(text):
    reading = Reading()
    read_log([("log.csv", text)], Options.checked({}), reading, [])
    [cases] = reading.logs.values()
    return sorted(case.minutes for case in cases), "\n".join(reading.notes())


def test_operations_that_were_abandoned_do_not_count():
    rows = "Knee,60,Done\nKnee,9,Aborted\nKnee,70,Done\nKnee,15,Procedure abandoned"
    assert log(f"Procedure,Actual duration,Outcome\n{rows}")[0] == [60, 70]


def test_midnight_in_a_log_stands_for_a_blank():
    minutes, said = log(
        "Procedure,Time in,Time out\nKnee,09:00,10:00\nKnee,00:00,09:30\nKnee,16:00,00:00"
    )
    assert minutes == [60]
    assert "00:00, which often stands for a blank, in log.csv: row 3, row 4" in said


def test_a_log_may_count_seconds():
    rows = "Knee,0,12000\nKnee,600,14400\nKnee,900,12000\nKnee,1200,2200"
    assert "(4 cases)" in log(f"Procedure,Start time (s),End time (s)\n{rows}")[1]
    assert log("Procedure,Start (sec),End (sec)\nKnee,0,3600\nKnee,1200,2200")[0] == [17, 60]


@pytest.mark.parametrize(
    ("cases", "waits"),
    [
        (
            "Nº;Médico cirurgião;Duração;Data de entrada na fila\n1;Dr. Reis;60;28/12/2026",
            7,
        ),
        ("Codice;Primo operatore;Durata (minuti);Giorni in lista\n1;Dr. Reis;60;40", 40),
    ],
)
def test_portuguese_and_italian_lists_keep_their_surgeon_and_their_wait(cases, waits):
    [surgery] = (problem := read(cases=cases)).surgeries
    assert (surgery.surgeon, surgery.listed) == ("Dr. Reis", -waits * 1440)
    assert not problem.warnings
