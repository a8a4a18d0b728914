from datetime import time

import pytest

from spreadsheets import durations, errors, notes, read, read_book, warnings, workbook


def table(header, *cells):
    return "".join(f"{n or 'ID'};{cell}\n" for n, cell in enumerate((header, *cells)))


@pytest.mark.parametrize(
    ("header", "cells", "minutes"),
    [
        ("Duration (h.mm)", ["1.30", "0.45", "2"], [90, 45, 120]),
        ("Duration (hh,mm)", ["1,3", "0,05"], [90, 5]),
        ("Duration (hhmm)", ["0130", "45"], [90, 45]),
        ("Duration (15 min slots)", [4, 6], [60, 90]),
        ("Length (units of 10 mins)", [4, 6], [40, 60]),
        ("30-minute slots", [1, 3], [30, 90]),
        ("Duration (quarter hours)", [4], [60]),
        ("Duration (sec)", [3600], [60]),
        ("Duration (min)", [3, 90], [3, 90]),
        ("Dauer (Std.)", ["1,5"], [90]),
        ("Durée prévue (heures)", [2], [120]),
        (
            "Duration",
            ["90-120", "1-2 h", "45 to 60 min", "~30", "approx 1h"],
            [120, 120, 60, 30, 60],
        ),
        ("Time", ["1:30", "0:45"], [90, 45]),
        ("Time", ["08:30-10:00"], [90]),
        ("SCHED_DURATION", ["1½ h", "45'"], [90, 45]),
        ("Hours;Minutes", ["1;30", "2;", ";45"], [90, 120, 45]),
        ("Hours;Minutes", ["1,5;90", "0,75;45"], [90, 45]),
        ("Duration", ["7:30", "8:00"], [450, 480]),
    ],
)
def test_the_header_gives_the_unit(header, cells, minutes):
    assert durations(read(cases=table(header, *cells))) == minutes


@pytest.mark.parametrize(
    ("header", "cells", "rows"),
    [
        ("Duration", [90, "1,5", 45, 2], [3, 5]),
        ("Duration (h)", ["1,5", 90, 2], [3]),
        ("Duration", [60, 45, 5400], [4]),
        ("Duration", [60, "half day"], [3]),
        ("Duration", [60, "08:00-09:30"], [3]),
        ("Duration (h.mm)", ["1.30", "1.75"], [3]),
    ],
)
def test_a_value_that_is_absurd_beside_its_column_is_refused(header, cells, rows):
    messages = errors(cases=table(header, *cells)).split("\n")
    assert [message.split(", ")[1] for message in messages] == [f"row {row}" for row in rows]


@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [
        ("Time", ["07:30", "09:00", "13:15"], "holds times of day"),
        ("Time", ["8am", "1:30 pm"], "holds times of day"),
        ("Theatre time", ["0830", "1300"], "holds times of day"),
        ("Duration", ["0130", "0045"], "may be hours and minutes"),
        ("Duration (slots)", [4, 6], "say how long one is"),
        ("Duration", [3600, 5400], "may be seconds"),
    ],
)
def test_a_column_of_something_else_is_refused_once(header, cells, message):
    assert message in errors(cases=table(header, *cells)).split("\n")[0]


def test_excels_times_of_day_are_no_durations():
    with pytest.raises(ValueError, match="holds times of day"):
        read_book(workbook(List=[["ID", "Time"], [1, time(7, 30)], [2, time(10)]]))


def test_guesses_are_warnings():
    assert "the longer was taken: row 3" in warnings(read(cases=table("Duration", 60, "90-120")))
    assert "(h.mm)" in warnings(read(cases=table("Duration (h)", "1.30", "0.45")))
    assert 'minutes in "Duration"' in notes(read(cases=table("Duration", 60)))


def test_one_merged_duration_is_not_counted_twice():
    book = workbook(List=[["ID", "Duration"], [1, 150], [2]])
    book["List"].merge_cells("B2:B3")
    with pytest.raises(ValueError, match="B2:B3 is merged"):
        read_book(book)


def test_a_start_and_an_end_stand_in_for_a_missing_duration():
    problem = read(
        cases="""
        Case ID,Procedure,Start,End
        1,Hernia,08:00,09:10
        2,Appendix,23:30,00:20
        3,Hip,2026-03-02 08:00,2026-03-02 10:00
        """
    )
    assert durations(problem) == [70, 50, 120]
    assert 'from "Start" to "End"' in warnings(problem)
    assert "end after the start" in errors(cases="ID,Procedure,Start,End\n1,Hip,12:30,1:15")
