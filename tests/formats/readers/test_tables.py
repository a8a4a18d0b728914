import tracemalloc
from datetime import date, time

import pandas as pd
import pytest

import orsched
from orsched.formats.readers.delimited import csv_grid
from orsched.formats.readers.grid import MAX_ROWS
from spreadsheets import MONDAY, durations, errors, in_a_fresh_folder, notes, read  # noqa: F401

CLEAN = "ID,Surgeon,Duration (h),Due\n007,Dr Müller,1.5,2027-01-15\n8,Dr Núñez,2,2027-01-20\n"
EUROPEAN = CLEAN.replace(",", ";").replace("1.5", "1,5")


@pytest.mark.parametrize(
    "data",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        *(CLEAN.encode(name) for name in ("utf-32", "cp1252", "mac_roman", "cp850")),
        *(CLEAN.replace(*swap).encode() for swap in (("\n", "\r\n"), ("\n", "\r"), (",", "\t"))),
        CLEAN.replace(",", " ,\u00a0").encode(),
        CLEAN.replace("Dr M", "Dr\u00a0 M").replace("ü", "u\u0308").encode(),
        CLEAN.replace("Dr Müller", '"Dr Müller" ').encode(),
        CLEAN.replace("\n", ",,\n,,,\n").encode(),
        EUROPEAN.encode(),
        f"sep=;\n{EUROPEAN}".encode(),
        f"Waiting list, east wing\nBy date, then name, printed today\n\n{EUROPEAN}".encode(),
    ],
)
def test_files_as_people_save_them_read_like_a_clean_one(data):
    problem = read(cases=data)
    assert problem == read(cases=CLEAN)
    first = problem.surgeries[0]
    assert (first.id, first.surgeon, first.operating_minutes) == ("007", "Dr Müller", 90)


@pytest.mark.parametrize(
    ("name", "code_page"), [("Łukasz Wąsik", "cp1250"), ("Иванов", "cp1251"), ("山田太郎", "cp932")]
)
def test_a_code_page_is_guessed_and_said(name, code_page):
    problem = read(cases=f"Surgeon,Duration\n{name},90\n".encode(code_page))
    assert problem.surgeries[0].surgeon == name
    assert f"read as {code_page}" in notes(problem)


def test_a_mixture_of_encodings_is_refused():
    assert "line 4 is not UTF-8" in errors(cases=CLEAN.encode() + "9,Zoë,1,".encode("cp1252"))


def test_a_lone_column_keeps_its_decimal_commas():
    assert durations(read(cases="Duration (h)\n1,5\n2,25\n")) == [90, 135]


@pytest.mark.parametrize("last", ["Knee", '"Knee"'])
def test_an_open_quote_swallows_no_rows(last):
    cases = f'Duration,Procedure\n60,"Hip\n70,Eye\n80,{last}\n'
    assert "cases.csv, row 2: a quote" in errors(cases=cases)


def test_a_shifted_row_is_refused():
    assert "row 2: there are more cells than headers" in errors(cases="ID,Duration\n1,90,5\n")


def test_too_many_rows_are_refused():
    assert "more than 300,000 rows" in errors(cases="Duration\n" + "60\n" * MAX_ROWS)


def test_too_many_cases_are_refused():
    assert "more than 50,000 cases" in errors(cases="Duration\n" + "60\n" * 50_001)


def test_data_frames_read_like_files():
    cases = pd.DataFrame(
        {
            "ID": [1.0, 2.0],
            "Duration": pd.to_timedelta([90, 45], unit="min"),
            "Due": pd.to_datetime(["2027-01-15", None]),
            "Priority": pd.array([1, None], dtype="Int64"),
            "Equipment": [["Laser", "C-arm"], None],
        }
    ).set_index("ID")
    hours = pd.DataFrame({"Date": [date(2027, 1, 5)], "Start": [time(8)], "End": ["12:00"]})
    files = read(
        cases="ID,Duration,Due,Priority,Equipment\n1,90,2027-01-15,1,Laser;C-arm\n2,45,,,",
        hours="Date,Start,End\n2027-01-05,08:00,12:00",
    )
    for frames in ((cases, hours), ({"Cases": cases, "Hours": hours},), (cases, "hours.csv")):
        problem = orsched.read(*frames, start=MONDAY, days=7)
        assert (problem.surgeries, problem.rooms) == (files.surgeries, files.rooms)


def test_an_error_in_a_data_frame_names_the_position():
    with pytest.raises(orsched.InputError, match=r'data frame 1, row 1, column A \("Duration"\)'):
        orsched.read(pd.DataFrame({"Duration": [60, "long"]}))


def test_a_header_that_pandas_renamed_is_still_ambiguous():
    with pytest.raises(orsched.InputError, match="could each be the duration"):
        orsched.read(pd.DataFrame({"Duration": [60], "Duration.1": [90]}))


@pytest.mark.parametrize(
    ("names", "code_page"),
    [("Dvořák Černý", "cp1250"), ("田中 佐藤", "cp932")],
)
def test_a_few_short_names_are_enough_to_guess_the_code_page(names, code_page):
    cases = "Surgeon;Duration\n" + "".join(f"{name};60\n" for name in names.split())
    assert [p.id for p in read(cases=cases.encode(code_page)).people] == names.split()


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("12," * 2_000_000, "row 2 has more than 500 columns"),
        ('"a\nb",' * 1_000_000, "row 2 has more than 500 columns"),
        ("x" * 5_000_000, "row 2: .* a cell is far too long"),
    ],
    ids=["one line", "many lines", "one cell"],
)
def test_an_endless_row_is_refused_before_it_takes_memory(row, message):
    text = "ID,Duration\n" + row
    tracemalloc.start()
    try:
        with pytest.raises(orsched.InputError, match=message):
            csv_grid(text, "cases.csv")
        assert tracemalloc.get_traced_memory()[1] < 10 * len(text)
    finally:
        tracemalloc.stop()
