import csv
import io

from orsched.formats.writers.csv import render
from plans import HOSTILE, every_rule_plan, in_a_row, over_the_autumn_change


def rows(schedule):
    return list(csv.reader(io.StringIO(render(schedule).decode("utf-8-sig"), newline="")))


def test_a_dated_plan_has_a_row_per_step_in_local_time():
    header, *steps = rows(every_rule_plan())
    assert header[:5] == ["surgery", "step", "room", "start", "end"]
    assert len(steps) == 8
    assert steps[1] == [
        *("hip", "1", "OR 1", "2027-01-04 08:00", "2027-01-04 10:00", "operating room"),
        *("Hip replacement", "bones", "Surgeon A", "Anaesthetist", "C-arm"),
        *("by need", "from 2027-01-04"),
    ]


def test_a_plan_without_dates_has_minutes():
    assert rows(in_a_row(["007"], clock=None))[1][:5] == ["007", "0", "OR", "480", "540"]


def test_only_the_repeated_hour_carries_an_offset():
    starts = [row[3][11:] for row in rows(over_the_autumn_change())[1:]]
    assert starts == ["00:30", "01:30+01:00", "01:30+00:00", "02:30"]


def test_no_cell_starts_a_formula():
    written = rows(in_a_row(HOSTILE, room="=room", procedure="\t=cmd()", specialty=" @x"))
    assert len(written) == len(HOSTILE) + 1
    assert not [cell for row in written for cell in row if cell.lstrip()[:1] in tuple("=+-@")]


def test_only_a_file_that_is_not_ascii_has_a_byte_order_mark():
    assert render(in_a_row(["Zoe"])).startswith(b"surgery")
    assert render(in_a_row(["Zoë"])).startswith(b"\xef\xbb\xbfsurgery")
