from datetime import datetime

import pytest

from orsched import Clock, InputError

AUTUMN = Clock(datetime(2027, 10, 31), "Europe/London")


def test_minutes_are_elapsed_time_across_a_clock_change():
    assert AUTUMN.to_minute(datetime(2027, 11, 1)) == 25 * 60
    assert Clock(datetime(2027, 3, 28), "Europe/London").format(60) == "2027-03-28 02:00"


def test_an_hour_that_happens_twice_is_told_apart():
    assert [AUTUMN.format(minute) for minute in (30, 90, 150, 210)] == [
        "2027-10-31 00:30",
        "2027-10-31 01:30+01:00",
        "2027-10-31 01:30+00:00",
        "2027-10-31 02:30",
    ]
    assert all(AUTUMN.to_minute(AUTUMN.to_datetime(minute)) == minute for minute in range(300))


@pytest.mark.parametrize("zone", ["Mars/Olympus", "", "../x", "Europe"])
def test_an_unknown_time_zone_is_refused(zone):
    with pytest.raises(InputError, match="unknown time zone"):
        Clock(datetime(2027, 1, 4), zone)
