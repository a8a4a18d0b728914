from datetime import UTC, date, datetime, time, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from orsched import InputError
from orsched.formats.readers.cells import as_datetime, as_minutes, as_text, as_time


@pytest.mark.parametrize(
    "cell",
    [
        *(90, 90.0, "90", "90,0", "90 min", "90 Mins.", "1:30", "01:30:00", "1h30", "1 h 30 m"),
        *("1.5h", "1,5 hours", "1 hour and 30 minutes", "0 days 01:30:00"),
        *(time(1, 30), time(1, 29, 59, 999_000), timedelta(minutes=90)),
    ],
)
def test_ninety_minutes_in_every_spelling(cell):
    assert as_minutes(cell) == 90


def test_only_a_bare_number_counts_in_the_unit_of_its_column():
    assert [as_minutes(cell, 60) for cell in (1.5, "1,500", "1:30", "90 min")] == [90] * 4


def test_an_excel_time_of_more_than_a_day_keeps_its_days():
    assert as_minutes(datetime(1900, 1, 1, 2)) == 26 * 60


@pytest.mark.parametrize(
    "cell",
    ["soon", "-5", "1,440", "1.440", "60-90", "1:75", "30m1h", "inf", True, date(2027, 1, 4)],
)
def test_what_is_not_plainly_a_duration_is_refused(cell):
    with pytest.raises(InputError):
        as_minutes(cell)


@pytest.mark.parametrize(
    ("cell", "minute"),
    [
        *((cell, 510) for cell in ("8:30", "08:30:00", "8.30", "0830", 830, "8h30", "8:30 AM")),
        *[(time(8, 30), 510), (510 / 1440, 510), ("8:30 p.m.", 1230), (8, 480), ("12am", 0)],
        *[("12 pm", 720), ("24:00", 1440), (timedelta(days=1), 1440)],
    ],
)
def test_times_of_day(cell, minute):
    assert as_time(cell) == minute


@pytest.mark.parametrize("cell", [8.5, "8.5", "25:00", "8:61", "13 pm", "morning"])
def test_what_is_not_plainly_a_time_is_refused(cell):
    with pytest.raises(InputError, match="not a time of day"):
        as_time(cell)


@pytest.mark.parametrize(
    "cell",
    [
        *("2027-01-15", "2027/1/15", "15/01/2027", "1/15/27", "15.01.2027", "20270115", 46402),
        *("15 Jan 2027", "15-Jan-27", "Friday, January 15th, 2027", "2027-01-15T00:00:00"),
        *(date(2027, 1, 15), datetime(2027, 1, 14, 23, 59, 59, 999_000)),
    ],
)
def test_one_date_in_every_spelling(cell):
    assert as_datetime(cell) == datetime(2027, 1, 15)


def test_a_date_keeps_its_time_and_offset():
    assert as_datetime("15/01/2027 2:30 PM") == datetime(2027, 1, 15, 14, 30)
    assert as_datetime("2027-10-31 01:30+01:00") == datetime(2027, 10, 31, 0, 30, tzinfo=UTC)


def test_day_and_month_are_never_guessed():
    with pytest.raises(InputError, match="--date-order"):
        as_datetime("03/06/2027")
    assert as_datetime("03/06/2027", "dmy") == datetime(2027, 6, 3)
    assert as_datetime("03/06/2027", "mdy") == datetime(2027, 3, 6)
    with pytest.raises(InputError, match="month first"):
        as_datetime("17/06/2027", "mdy")


def test_a_whole_number_is_text_without_a_point():
    assert [as_text(cell) for cell in (7.0, 7, "007", 1.5)] == ["7", "7", "007", "1.5"]


@given(st.text("0123456789 :./-,+hmTZapJan²٣", max_size=22) | st.floats() | st.datetimes())
def test_any_cell_gives_a_value_or_an_input_error(cell):
    for parse, kind in ((as_minutes, int | float), (as_time, int), (as_datetime, datetime)):
        try:
            assert isinstance(parse(cell), kind)
        except InputError as error:
            assert str(error).startswith('"')
