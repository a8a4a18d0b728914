import zipfile
from datetime import date, time, timedelta
from pathlib import Path

import pytest

import orsched
from orsched import InputError
from orsched.readers import workbook as workbook_reader
from spreadsheets import durations, in_a_fresh_folder, notes, read_book, workbook  # noqa: F401


def rewrite_sheet(old, new):
    with zipfile.ZipFile("list.xlsx") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    assert old in parts[sheet]
    parts[sheet] = parts[sheet].replace(old, new)
    with zipfile.ZipFile("list.xlsx", "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, data)


def test_excel_times_dates_and_padded_ids_read_as_shown():
    rows = [["ID", "Duration", "Due"], [42, time(1, 30), date(2027, 1, 4)], [7, timedelta(hours=2)]]
    book = workbook(Cases=rows)
    book["Cases"]["A2"].number_format = "0000"
    problem = read_book(book)
    assert [(s.id, s.operating_minutes, s.due) for s in problem.surgeries] == [
        ("0042", 90, 1440),
        ("7", 120, None),
    ]


def test_a_formula_counts_by_its_stored_result_and_is_refused_without_one():
    with pytest.raises(InputError, match=r'sheet "Cases", row 2, column B .* no stored result'):
        read_book(workbook(Cases=[["ID", "Duration"], [1, "=45*2"]]))
    rewrite_sheet(b"</f><v />", b"</f><v>90</v>")
    assert durations(orsched.read("list.xlsx")) == [90]


def test_an_error_cell_matters_only_in_a_column_that_is_used():
    assert durations(read_book(workbook(Cases=[["Duration", "Cost"], [60, "#N/A"]]))) == [60]
    with pytest.raises(InputError, match="shows the error #N/A"):
        read_book(workbook(Cases=[["Duration", "Surgeon"], [60, "#N/A"]]))


def test_a_merged_cell_holds_for_each_of_its_rows():
    book = workbook(Cases=[["Surgeon", "Duration"], ["A", 60], [None, 70], [None, 80]])
    book["Cases"].merge_cells("A2:A3")
    assert [s.surgeon for s in read_book(book).surgeries] == ["A", "A", None]


def test_a_wrong_stated_size_cuts_no_rows_off():
    workbook(Cases=[["Duration"], [60], [70]]).save("list.xlsx")
    rewrite_sheet(b'ref="A1:A3"', b'ref="A1:A2"')
    assert durations(orsched.read("list.xlsx")) == [60, 70]


def test_hidden_rows_are_read_hidden_sheets_are_not_and_both_are_said():
    book = workbook(Cases=[["Duration"], [60], [70]], Old=[["Duration"], [80]])
    book["Cases"].row_dimensions[3].hidden = True
    book["Old"].sheet_state = "hidden"
    problem = read_book(book)
    assert durations(problem) == [60, 70]
    assert "hidden or filtered rows (1)" in notes(problem)
    assert '"Old" is hidden' in notes(problem)


def test_a_workbook_that_is_cut_short_is_refused():
    workbook(Cases=[["Duration"], [60]]).save("list.xlsx")
    Path("list.xlsx").write_bytes(Path("list.xlsx").read_bytes()[:900])
    with pytest.raises(InputError, match="damaged or cut short"):
        orsched.read("list.xlsx")


def test_a_workbook_that_unpacks_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(workbook_reader, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more than"):
        read_book(workbook(Cases=[["Duration"], [60]]))
