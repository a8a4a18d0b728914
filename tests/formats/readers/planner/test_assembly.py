import random
import re
from contextlib import suppress
from datetime import date, datetime

import pytest

import orsched
from spreadsheets import errors, notes, read

OPEN_ENDED = {"days": None}


def last_day(problem):
    return problem.day_of(problem.rooms[0].windows[-1].end)


def test_every_default_is_said_once():
    problem = read({"start": None, "days": None}, cases="Duration\n60\n70")
    for flag in ("--start", "--days", "--rooms", "--hours", "--turnover", "--timezone"):
        assert notes(problem).count(flag) == 1
    start = problem.clock.start.date()
    assert start.weekday() == 0
    assert 0 < (start - date.today()).days <= 7


def test_what_is_stated_is_not_remarked_on():
    options = {"rooms": 2, "hours": "Mon 8:00-16:00", "turnover": 0, "timezone": "Europe/Paris"}
    assert read(options, cases="ID,Duration (min)\n1,60").notes == (
        "read: cases.csv as cases (1 row)",
    )


def test_dated_hours_set_the_start_but_one_extra_session_does_not():
    hours = "Weekdays,Date,Start,End\n,2020-06-06,08:00,12:00\n"
    dated = read({"start": None, "days": None}, cases="Duration\n60", hours=hours)
    assert dated.clock.start == datetime(2020, 6, 6)
    weekly = read({"start": None}, cases="Duration\n60", hours=hours + "Mon,,08:00,12:00")
    assert weekly.clock.start.date() > date.today()
    assert re.search("not used: hours before the start .*: hours.csv, row 2", notes(weekly))


def test_weekly_hours_repeat_until_any_order_fits():
    rng = random.Random(1)
    cases = "Duration\n" + "".join(f"{rng.randint(30, 400)}\n" for _ in range(150))
    problem = read({**OPEN_ENDED, "hours": "Mon 08:00-16:00"}, cases=cases)
    for _ in range(5):
        schedule = orsched.Decoder(problem).decode([rng.random() for _ in range(150)])
        assert not schedule.unscheduled
    assert last_day(problem) < 3 * problem.day_of(schedule.makespan)


def test_a_case_that_never_fits_does_not_stretch_the_horizon():
    usual = read(OPEN_ENDED, cases="Duration\n60")
    assert last_day(read(OPEN_ENDED, cases="Duration\n60\n610")) == last_day(usual) < 120


@pytest.mark.parametrize(
    "tables",
    [
        {"cases": "Duration,Earliest\n60,\n60,2028-03-01"},
        {
            "cases": "Duration,Surgeon\n60,A\n60,B",
            "hours": "Who,Date,Closed\nB,2027-01-01 to 2028-03-01,yes",
        },
    ],
)
def test_the_horizon_outlasts_a_long_wait(tables):
    assert not orsched.Decoder(read(OPEN_ENDED, **tables)).decode([0.1, 0.2]).unscheduled


def test_a_stay_may_outlast_the_days_to_plan():
    problem = read({"days": 1}, cases="Duration,Bed (days)\n480,5\n60,1")
    assert orsched.Decoder(problem).decode([0.1, 0.2]).unscheduled == ("2",)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rooms": 0}, "--rooms must be at least 1"),
        ({"days": 10**9}, "--days must be at most 3660"),
        ({"turnover": "long"}, "--turnover must be a whole number"),
        ({"start": "04/01/2027"}, "--date-order"),
        ({"start": "2027-01-04 08:00"}, "without a time of day"),
        ({"start": "9999-01-01"}, "between the years"),
        ({"timezone": "Mars/Olympus"}, "unknown time zone"),
        ({"date_order": "ymd"}, "dmy or mdy"),
        ({"columns": ["duration"]}, "must be a dict"),
        ({"days": 3660, "rooms": 500}, "plan a shorter time"),
    ],
)
def test_wrong_options_are_refused(options, message):
    assert message in errors(options, cases="Duration\n60")


def test_any_damage_to_the_tables_gives_a_problem_or_an_input_error():
    tables = {
        "cases": "ID,Duration,Surgeon,Specialty,Priority,Earliest,Due,Equipment,Room,Bed (h),Team\n"
        "1,60,A1,Eyes,1,2027-01-05,2027-02-01,Laser,OR 1,2,B\n2,90,B,,urgent,,,,,,",
        "rooms": "Room,Kind,Specialties,Count\nOR 1,OR,Eyes,1\nBed,bed,,2",
        "equipment": "Equipment,Units\nLaser,1",
        "hours": "Who,Weekdays,Date,First date,Last date,Start,End,Reserved for,Closed\n"
        "OR 1,Mon,,,,08:00,16:00,Eyes,\nB,,2027-01-05,,,,,,yes\n,Tue,,2027-01-04,,8:00,9:00,,",
    }
    junk = [
        *("", "0", "-1", "1e9", "x", "***", ";", "/", "1", "any", "Bed", "OR", "Laser x0", "A1"),
        *("0001-01-01", "9999-12-31", "9999-12-31 23:00", "2027-01-05 09:00", "24:00", "Total"),
    ]
    rng, read_well = random.Random(1), 0
    for _ in range(80):
        cells = {name: [r.split(",") for r in text.split("\n")] for name, text in tables.items()}
        for _ in range(rng.randint(1, 3)):
            row = rng.choice(rng.choice([*cells.values()])[1:])
            row[rng.randrange(len(row))] = rng.choice(junk)
        damaged = {name: "\n".join(map(",".join, rows)) for name, rows in cells.items()}
        with suppress(orsched.InputError):
            read(rng.choice([{}, {"start": None, "timezone": "Europe/London"}]), **damaged)
            read_well += 1
    assert 0 < read_well < 80


@pytest.mark.parametrize(("turnover", "minutes"), [(0, 1725), (15, 1565)])
def test_a_real_waiting_list_and_its_blocks(shared, turnover, minutes):
    files = (shared / "planner" / name for name in ("cases.csv", "blocks.csv"))
    problem = orsched.read(*files, turnover=turnover)
    assert problem.clock.start == datetime(2020, 6, 3)
    assert [(w.end - w.start, w.surgeon) for w in problem.rooms[0].windows] == [
        (length, "C011") for length in (570, 570, 570, 270)
    ]
    assert '"11" is "C011"' in notes(problem)
    schedule = orsched.solve(problem, evaluations=500_000, threads=1).schedule
    assert sum(p.end - p.start for p in schedule.placements) >= minutes
    assert bool(schedule.unscheduled) == bool(turnover)
    assert schedule.score.late_minutes == 0
