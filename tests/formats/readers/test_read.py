import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import orsched
from orsched import InputError
from orsched.formats.readers import text
from problems import every_rule
from spreadsheets import durations, in_a_fresh_folder, workbook  # noqa: F401

BENCHMARK = "1 1 1 1 1\n0 1 0\nLaser 1\n5 0 0 1 0 1 0 1 90 60 15 20 1\n0 1 1 1 0\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_benchmark_file_is_known_by_its_content(encoding):
    Path("p1.csv").write_text(BENCHMARK, encoding=encoding, newline="\r\n")
    problem = orsched.read("p1.csv")
    assert (problem.name, durations(problem), problem.clock) == ("p1", [90], None)


def test_json_and_workbooks_are_known_by_their_content():
    every_rule().write("stored.json")
    assert orsched.read(Path("stored.json").rename("stored.txt")) == every_rule()
    workbook(Cases=[["Duration"], [60]]).save("export.csv")
    assert durations(orsched.read("export.csv")) == [60]


def test_a_whole_problem_takes_no_options_and_no_other_files():
    Path("p1").write_text(BENCHMARK, encoding="utf-8")
    Path("cases.csv").write_text("Duration\n60", encoding="utf-8")
    with pytest.raises(InputError, match="for spreadsheets only: --turnover, --date-order"):
        orsched.read("p1", turnover=0, date_order="dmy")
    with pytest.raises(InputError, match="give it alone"):
        orsched.read("cases.csv", "p1")
    with pytest.raises(InputError, match="given twice"):
        orsched.read("cases.csv", "cases.csv")


def test_unreadable_files_are_listed_together_each_with_its_cause():
    Path("folder").mkdir()
    Path("empty.csv").write_bytes(b"\xef\xbb\xbf\n")
    Path("list.pdf").write_bytes(b"%PDF-1.7")
    Path("photo.csv").write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR")
    with pytest.raises(InputError) as caught:
        orsched.read("missing.csv", "folder", "empty.csv", "list.pdf", "photo.csv")
    causes = ("no such file", "is a folder", "is empty", "a PDF file", "not a workbook")
    assert all(c in message for c, message in zip(causes, caught.value.messages, strict=True))


def test_a_document_that_is_no_spreadsheet_is_refused_with_the_cure():
    with zipfile.ZipFile("list.odt", "w") as archive:
        archive.writestr("content.xml", "<office/>")
    with pytest.raises(InputError, match="not a spreadsheet: save its table"):
        orsched.read("list.odt")
    Path("export.xls").write_text("<html><table><tr><td>Duration", encoding="utf-8")
    with pytest.raises(InputError, match=r"a web page or XML.*save it as \.xlsx"):
        orsched.read("export.xls")


def test_a_file_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 5)
    Path("cases.csv").write_text("Duration\n60", encoding="utf-8")
    with pytest.raises(InputError, match="larger than the limit"):
        orsched.read("cases.csv")


@pytest.mark.parametrize("sources", [(), (42,), (b"Duration",), (["cases.csv"],), ({"a": [1]},)])
def test_what_is_no_source_is_refused(sources):
    with pytest.raises(InputError, match="data frame"):
        orsched.read(*sources)


def test_whole_problems_load_no_spreadsheet_code():
    Path("p1").write_text(BENCHMARK, encoding="utf-8")
    every_rule().write("stored.json")
    script = (
        "import sys, orsched; orsched.read('p1'); orsched.read('stored.json'); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "orsched.formats.readers.benchmark" in loaded
    ours = {f"orsched.formats.readers.{name}" for name in ("planner", "tables", "cells", "grid")}
    assert not {*loaded} & {"openpyxl", "charset_normalizer", "pandas", *ours}
