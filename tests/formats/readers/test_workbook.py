import io
import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path

import pytest
import xlsxwriter

import orsched
from orsched import InputError
from orsched.formats.readers import workbook as workbook_reader
from orsched.formats.readers.cells import as_datetime, as_minutes
from orsched.formats.readers.tables import read_grids
from orsched.formats.writers.sheets import Sheet, save
from spreadsheets import durations, in_a_fresh_folder, notes, read_book, workbook  # noqa: F401

FIXTURES = Path(__file__).parents[2] / "fixtures"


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


def cells(data, said=None):
    return [row.cells for row in read_grids(data, "list", said)[0].rows]


def by_xlsxwriter(rows, **options):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, options) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                value, pattern = cell if isinstance(cell, tuple) else (cell, "General")
                sheet.write(number, column, value, book.add_format({"num_format": pattern}))
    Path("list.xlsx").write_bytes(data.getvalue())
    return data.getvalue()


def test_escaped_characters_are_read_as_what_they_stand_for():
    assert cells(by_xlsxwriter([["A\r\nB", "_x000D_"]])) == [("A\r\nB", "_x000D_")]


def test_formulas_that_no_program_has_calculated_are_not_taken_for_0():
    by_xlsxwriter([["Duration", "Turnover"], [60, "=5*3"], [70, "=5*4"]])
    with pytest.raises(InputError, match=r"row 3, column B .* no stored result"):
        orsched.read("list.xlsx")
    rewrite_sheet(b"5*3</f><v>0", b"5*3</f><v>15")
    assert [s.steps[0].cleaning for s in orsched.read("list.xlsx").surgeries] == [15, 0]


@pytest.mark.parametrize("pattern", ["[h]:mm", "h:mm"])
@pytest.mark.parametrize(("mac", "serial"), [(False, 46392), (True, 44930)])
def test_dates_and_long_stays_are_right_in_both_of_excels_calendars(mac, serial, pattern):
    rows = [["Duration", "Earliest", "Due", "Bed"], [60, serial, (serial, "d/m/y"), (1.5, pattern)]]
    by_xlsxwriter(rows, date_1904=mac)
    [case] = orsched.read("list.xlsx", start="2027-01-04").surgeries
    assert (case.release, case.due, case.steps[-1].duration) == (1440, 2880, 36 * 60)


def test_rows_that_the_file_lists_out_of_order_are_all_read():
    workbook(Cases=[["Duration"], [60], [70], [80]]).save("list.xlsx")
    rewrite_sheet(b'<row r="2"><c r="A2"', b'<row r="5"><c r="A5"')
    assert durations(orsched.read("list.xlsx")) == [70, 80, 60]


def test_a_column_past_the_limit_is_refused_wherever_it_stands():
    book = workbook(Cases=[["Duration"], [60]])
    book["Cases"]["XFD1"] = "Surgeon"
    with pytest.raises(InputError, match="row 1 has more than 500 columns"):
        read_book(book)


@pytest.mark.parametrize("extension", ["xlsx", "xls", "ods"])
def test_every_format_gives_the_same_cells_marks_and_errors(extension):
    # LibreOffice saved one sheet in the three formats.
    said, data = [], (FIXTURES / f"marked-list.{extension}").read_bytes()
    [grid] = read_grids(data, "list", said)
    *rows, last = (row.cells for row in grid.rows)
    assert rows[1:] == [
        ("0042", "Dvořák", time(1, 30), datetime(2027, 1, 15), timedelta(hours=36)),
        (2, "Dvořák", 90, datetime(2027, 1, 15, 8, 30)),
        (3, "Brown", 45),
        (4, "Clark", 45),
    ]
    assert "the error #" in last[2].why
    assert [set(row.struck) for row in grid.rows] == [set(), set(), set(), {0, 1, 2}, set(), set()]
    assert [note.split('"')[-1] for note in said] == [
        " is hidden and was not used",
        ": hidden or filtered rows (1) were read too",
        ": words that are struck through were left out of B5",
    ]


def with_striking_rule(rule, area="A2:C9"):
    with xlsxwriter.Workbook("list.xlsx") as book:
        sheet = book.add_worksheet("Cases")
        rows = [["ID", "Duration", "Notes"], ["A", 60, "off"], ["B", 70], ["C", 80, "Not off"]]
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        sheet.conditional_format(area, {"format": book.add_format({"font_strikeout": 1}), **rule})
    return orsched.read("list.xlsx")


@pytest.mark.parametrize(
    ("formula", "left"),
    [('=$C2 = "OFF"', [70, 80]), ('=$C2<>""', [70]), ('=ISNUMBER(SEARCH("not",$C2))', [60, 70])],
)
def test_a_row_that_a_conditional_format_strikes_through_is_left_out(formula, left):
    problem = with_striking_rule({"type": "formula", "criteria": formula})
    assert durations(problem) == left
    assert "struck through were left out" in notes(problem)


def test_a_rule_on_a_cells_own_value_is_followed_and_a_harder_one_gets_a_warning():
    own = {"type": "cell", "criteria": "==", "value": '"B"'}
    assert durations(with_striking_rule(own, "A2:A9")) == [60, 80]
    problem = with_striking_rule({"type": "formula", "criteria": "=$B2>TODAY()"})
    assert durations(problem) == [60, 70, 80]
    assert "conditional formatting may strike through A2:C9" in problem.warnings[0]


def test_strict_open_xml_is_read():
    usual = by_xlsxwriter([["Due", "Duration"], [(46391, "yyyy-mm-dd"), 90]])
    strict = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(usual)) as source, zipfile.ZipFile(strict, "w") as copy:
        for name in source.namelist():
            text = (
                source.read(name).decode().replace("<workbook ", '<workbook conformance="strict" ')
            )
            for part in ("spreadsheetml", "officeDocument"):
                old = f"schemas.openxmlformats.org/{part}/2006"
                text = text.replace(old, f"purl.oclc.org/ooxml/{part}")
            text = text.replace("<v>46391<", "<v>2027-01-04T00:00:00<")
            copy.writestr(name, text.replace('r="A2"', 'r="A2" t="d"'))
    assert cells(strict.getvalue()) == cells(usual)


def ods(row, before="", after=""):
    names = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    sheet = (
        f'<table:table table:name="Cases"><table:table-row>{row}</table:table-row></table:table>'
    )
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        body = f"<office:spreadsheet>{before}{sheet}{after}</office:spreadsheet>"
        body = f"<office:body>{body}</office:body>"
        archive.writestr("content.xml", f"<office:document {names}>{body}</office:document>")
    return data.getvalue()


def ods_cell(kind, value="", text="", more=""):
    stored = {"float": "value", "string": "string-value"}.get(kind, f"{kind}-value")
    said = f'office:value-type="{kind}" office:{stored}="{value}" {more}'
    return f"<table:table-cell {said}><text:p>{text}</text:p></table:table-cell>"


def test_in_ods_only_an_error_is_an_error():
    row = "".join(
        ods_cell("string", t, t, 'table:formula="of:=X"') for t in ("#12", "# NOF", "#REF!")
    )
    [(number, fracture, error)] = cells(ods(row))
    assert (number, fracture) == ("#12", "# NOF")
    assert "#REF!" in error.why


def test_in_ods_a_date_that_is_shown_as_a_time_keeps_its_date():
    row = ods_cell("time", f"PT{46391 * 24 + 8}H30M00S", "08:30") + ods_cell("time", "PT08H30M00S")
    assert cells(ods(row)) == [(datetime(2027, 1, 4, 8, 30), time(8, 30))]


@pytest.mark.parametrize(("null_date", "days"), [("1904-01-01", 44929), ("1900-01-01", 46389)])
def test_in_ods_days_count_from_the_files_own_null_date(null_date, days):
    settings = f'<table:null-date table:date-value="{null_date}"/>'
    settings = f"<table:calculation-settings>{settings}</table:calculation-settings>"
    row = ods_cell("float", days) + ods_cell("time", f"PT{days * 24}H")
    row += ods_cell("date", f"{null_date}T01:30:00")
    [(number, shown_as_time, length)] = cells(ods(row, settings))
    assert as_datetime(number) == shown_as_time == datetime(2027, 1, 4)
    assert as_minutes(length) == 90


def test_in_ods_the_table_of_a_link_is_no_sheet():
    cached = f"<table:table><table:table-row>{ods_cell('float', 7)}</table:table-row></table:table>"
    links = f"<table:dde-links><table:dde-link>{cached}</table:dde-link></table:dde-links>"
    assert [grid.sheet for grid in read_grids(ods(ods_cell("float", 1), after=links), "a")] == [
        "Cases"
    ]


def test_no_sheet_is_written_with_more_page_breaks_than_excel_allows():
    data = save([Sheet("Lists", ["Case"], [(f"List {n}", [[n]]) for n in range(1_100)], "Note")])
    assert (
        zipfile.ZipFile(io.BytesIO(data)).read("xl/worksheets/sheet1.xml").count(b"<brk ") == 1_023
    )
