import io
from datetime import datetime

import openpyxl

from orsched import Problem, Schedule
from orsched.formats.writers.sheets import Amount, Sheet, Time, save
from orsched.formats.writers.workbook import render
from plans import HOSTILE, every_rule_plan, in_a_row, rescheduled_plan


def book_of(schedule):
    return openpyxl.load_workbook(io.BytesIO(render(schedule)))


def table(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_each_room_has_a_page_for_each_day():
    sheet = book_of(every_rule_plan())["Rooms"]
    pages = [1, *(page_break.id for page_break in sheet.row_breaks.brk)]
    assert [sheet.cell(above + 1, 1).value for above in pages] == [
        "OR 1: Mon 2027-01-04",
        "OR 2: Mon 2027-01-04",
        "OR 2: Tue 2027-01-05",
    ]
    assert [cell.value for cell in sheet[4][:3]] == [
        datetime(2027, 1, 4, 8),
        datetime(2027, 1, 4, 10),
        "hip",
    ]
    assert sheet.page_setup.orientation == "landscape"
    assert sheet.sheet_properties.pageSetUpPr.fitToPage


def test_a_long_list_has_its_heading_on_every_page():
    sheet = book_of(in_a_row([f"s{n}" for n in range(20)], first=0))["Rooms"]
    [page_break] = sheet.row_breaks.brk
    assert sheet.cell(page_break.id + 1, 1).value == "OR: Mon 2027-01-04 (continued)"
    assert sheet.print_area.endswith(f"${sheet.max_row}")


def test_a_row_is_tall_enough_for_its_wrapped_text():
    sheet = book_of(in_a_row("a", procedure="Transurethral resection of a bladder tumour"))["Rooms"]
    assert sheet.row_dimensions[4].height == 3 * 15


def test_each_surgeon_has_a_list_in_the_order_of_time():
    rows = list(book_of(every_rule_plan())["Surgeons"].values)
    heading = next(n for n, row in enumerate(rows) if row[0] == "Operations of Surgeon B")
    assert [row[3] for row in rows[heading + 2 :]] == ["squint", "cataract"]


def test_unscheduled_cases_have_reasons_and_resources_their_utilisation():
    book = book_of(every_rule_plan())
    [knee] = table(book["Unscheduled"])
    assert knee["Surgery"] == "knee"
    assert "there is room for it" in knee["Reason"]
    rows = {row[0]: row for row in book["Utilisation"].values}
    assert rows["OR 1"][2:] == (2, 210, 265, 535, 265 / 535)


def test_a_due_date_is_shown_as_the_day_that_the_planner_wrote():
    [late] = table(book_of(in_a_row("a", first=1440, due=1440))["Late"])
    assert (late["Due by"], late["Late by"]) == (datetime(2027, 1, 4), "1 h")


def test_changes_and_forced_breaks_show_only_after_rescheduling():
    assert "Changes" not in book_of(every_rule_plan())
    book = book_of(rescheduled_plan())
    changes = {row["Surgery"]: row for row in table(book["Changes"])}
    assert [row["Change"] for row in changes.values()] == [
        *("newly unscheduled", "moved", "added", "cancelled")
    ]
    assert changes["spine"]["From"] == datetime(2027, 1, 4, 12)
    assert changes["spine"]["To"] == datetime(2027, 1, 4, 10, 35)
    assert "window: surgery squint overran" in [row[1] for row in book["Summary"].values]


def test_only_the_sheet_that_is_read_back_invites_edits_to_times():
    book = book_of(every_rule_plan())
    assert [sheet.title for sheet in book if sheet.protection.sheet] == ["Rooms", "Surgeons"]
    assert '"Plan"' in book["Rooms"]["A1"].value
    assert '"Plan"' in dict(book["Summary"].values)["To change the plan"]


def test_users_text_is_text_on_every_sheet():
    book = book_of(in_a_row(HOSTILE, room="=room", procedure="=cmd()", due=0))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type in "fe"]
    formulas = [cell for cell in cells if str(cell.value).startswith("=")]
    assert {"=1+1", "=room", "=cmd()"} <= {cell.value for cell in formulas}
    assert all(cell.quotePrefix for cell in formulas)


def test_a_plan_without_dates_has_minutes():
    book = book_of(in_a_row(clock=None, first=1500))
    assert book["Rooms"]["A2"].value == "OR: day 1 (minutes 1440 to 2880)"
    assert table(book["Plan"])[0]["start"] == 1500


def test_an_empty_plan_is_a_workbook_too():
    book = book_of(Schedule(Problem([], []), []))
    assert book.sheetnames == ["Summary", "Unscheduled", "Utilisation", "Plan"]


def test_a_cell_keeps_its_value_its_type_and_its_look():
    early, late = datetime(1900, 1, 5), datetime(2027, 1, 4, 8, 5)
    row = ["<b> & _x0041_", " 7 ", 1, 1.0, Amount(2.5), Time(early, "d"), Time(late, "hh:mm"), "x"]
    data = save([Sheet("Values", list("ABCDEFGH"), [(None, [row, [*row[:-1], None]])])])
    sheet = openpyxl.load_workbook(io.BytesIO(data))["Values"]
    assert sheet.dimensions == "A1:H3"
    assert [(cell.value, cell.number_format) for cell in sheet[3]] == [
        ("<b> & _x0041_", "General"),
        (" 7 ", "General"),
        (1, "General"),
        (1, "0%"),
        (2.5, "#,##0.00"),
        (early, "d"),
        (late, "hh:mm"),
        (None, "General"),
    ]
    assert (sheet["A1"].font.bold, sheet["A2"].font.bold) == (True, False)
