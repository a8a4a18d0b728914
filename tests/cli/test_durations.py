import json
from pathlib import Path

import openpyxl
import pytest

from orsched.cli import main
from spreadsheets import in_a_fresh_folder  # noqa: F401

NAME = "<b>Hernia</b>"


@pytest.fixture
def log():
    rows = "".join(f"General,{NAME},45,{minutes}\n" for minutes in [50, 55, 60, 65, 70] * 4)
    header = "Specialty,Procedure,Booked time,Actual duration\n"
    Path("log.csv").write_text(f"{header}{rows}General,Stoma,90,95\n", encoding="utf-8")
    return "log.csv"


def test_each_procedure_has_its_count_range_time_to_book_and_bias(log, capsys):
    assert main(["durations", log]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert f"{NAME} 20 50-70 60 45 15 min too short (33%)" in lines
    assert any(line.startswith("Stoma * 1 ") for line in lines)
    assert main(["durations", log, "--json"]) == 0
    first = json.loads(capsys.readouterr().out)["procedures"][0]
    assert (first["cases"], first["time_to_book"], first["over_booking"]) == (20, 60, 15)


def test_the_page_and_the_workbook_have_the_figures_and_a_picture(log):
    assert main(["durations", log, "--out", "d.html", "--out", "d.xlsx"]) == 0
    page = Path("d.html").read_text(encoding="utf-8")
    assert (page.count("<svg") >= 2, NAME in page, "15 min too short" in page) == (
        *(True, False, True),
    )
    book = openpyxl.load_workbook("d.xlsx")
    assert len(book["Summary"]._charts) == 1
    assert any({NAME, 20, 60} <= set(row) for sheet in book for row in sheet.values)


@pytest.mark.parametrize(("out", "message"), [("log.csv", "is the case log"), ("d.ics", ".html")])
def test_the_log_is_never_replaced_and_the_format_must_be_known(log, capsys, out, message):
    assert main(["durations", log, "--out", out]) == 2
    assert message in capsys.readouterr().err
