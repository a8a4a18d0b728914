from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from orsched.formats.readers.planner.spans import merge, subtract
from spreadsheets import errors, notes, open_times, read, read_book, workbook

CASES = "ID,Duration,Surgeon,Specialty,Equipment\nW1,60,Surgeon A,Eyes,Laser\nW2,60,C011,Bones,"
HEADER = "Who,Weekdays,Date,Start,End,Reserved for,Closed\n"


def rooms(*rows, **options):
    problem = read(options, cases=CASES, hours=HEADER + "\n".join(rows))
    return {room.id: open_times(problem, room) for room in problem.rooms}


@pytest.mark.parametrize(
    ("hours", "expected"),
    [
        ("Mon-Tue 08:00-16:00", ["Mon 08:00-Mon 16:00", "Tue 08:00-Tue 16:00"]),
        ("mon 8am to 12pm, 13:00\u201317:00", ["Mon 08:00-Mon 12:00", "Mon 13:00-Mon 17:00"]),
        ("Tues, Thurs 9-12", ["Tue 09:00-Tue 12:00", "Thu 09:00-Thu 12:00"]),
        ("Fri 22:00-06:00; Sat 06:00-12:00", ["Fri 22:00-Sat 12:00"]),
        ("Sun 22:00-06:00", ["Sun 22:00-Mon 06:00"]),
        ("24/7", ["Mon 00:00-Mon 00:00"]),
    ],
)
def test_the_hours_option(hours, expected):
    problem = read({"hours": hours}, cases=CASES)
    assert open_times(problem, problem.rooms[0]) == expected


@pytest.mark.parametrize(
    "hours", ["", "Mon-Fri", "Mon-Fry 8:00-16:00", "Mon 8:00-26:00", "Mon 9-5"]
)
def test_wrong_hours_options_are_refused(hours):
    assert errors({"hours": hours}, cases=CASES).startswith("--hours: ")


@pytest.mark.parametrize(("start", "night"), [("2027-03-27", 7), ("2027-10-30", 9)])
def test_a_night_on_which_the_clocks_change_is_shorter_or_longer(start, night):
    hours = "Sat 22:00-06:00; Sun 08:00-16:00"
    problem = read({"start": start, "hours": hours, "timezone": "Europe/London"}, cases=CASES)
    room = problem.rooms[0]
    assert [(w.end - w.start) / 60 for w in room.windows] == [night, 8]
    assert open_times(problem, room) == ["Sat 22:00-Sun 06:00", "Sun 08:00-Sun 16:00"]


def test_blocks_carve_into_general_hours_and_closures_into_both():
    assert rooms(
        "Theatres,Mon-Wed,,08:00,16:00,,",
        "OR 1,Mon-Tue,,10:00,12:00,eyes,",
        "OR 1,,2027-01-05,11:00,17:00,Bones / 11,",
        "OR 1,,2027-01-04,11:00,13:00,,yes",
        ",,2027-01-06,,,,holiday",
    )["OR 1"] == [
        *("Mon 08:00-Mon 10:00", "Mon 10:00-Mon 11:00 Eyes", "Mon 13:00-Mon 16:00"),
        *("Tue 08:00-Tue 10:00", "Tue 10:00-Tue 11:00 Eyes", "Tue 11:00-Tue 17:00 Bones C011"),
    ]


def test_a_rooms_own_weekdays_replace_those_of_its_kind():
    assert rooms("OR,Mon-Tue,,08:00,16:00,,", "OR 2,Tue,,09:00,12:00,,", rooms=2) == {
        "OR 1": ["Mon 08:00-Mon 16:00", "Tue 08:00-Tue 16:00"],
        "OR 2": ["Mon 08:00-Mon 16:00", "Tue 09:00-Tue 12:00"],
    }


def test_blocks_without_a_room_take_as_many_rooms_as_overlap():
    blocks = [
        ",,2027-01-04,08:00,12:00,Eyes,",
        ",,2027-01-04,09:00,12:00,Bones,",
        ",,2027-01-04,12:00,16:00,Bones,",
    ]
    assert rooms(*blocks) == {
        "OR 1": ["Mon 08:00-Mon 12:00 Eyes"],
        "OR 2": ["Mon 09:00-Mon 16:00 Bones"],
    }
    too_few = errors({"rooms": 1}, cases=CASES, hours=HEADER + "\n".join(blocks))
    assert too_few.startswith("hours.csv, row 3: no suitable operating room is free")


def test_a_block_without_a_room_goes_to_one_that_takes_its_specialty():
    problem = read(
        cases=CASES,
        rooms="Room,Specialties\nEast,Bones\nWest,",
        blocks="Date,Start,Duration,Specialty\n2027-01-04,08:00,240,Eyes",
    )
    assert [open_times(problem, r) for r in problem.rooms] == [[], ["Mon 08:00-Mon 12:00 Eyes"]]


def test_open_days_without_a_room_open_every_room():
    day = ["Tue 08:00-Tue 12:00"]
    assert rooms(",,2027-01-05,08:00,12:00,,", rooms=2) == {"OR 1": day, "OR 2": day}


def test_the_hours_option_adds_usual_hours_to_an_extra_session():
    found = rooms("OR 1,,2027-01-09,08:00,12:00,,", hours="Mon 08:00-16:00")
    assert found == {"OR 1": ["Mon 08:00-Mon 16:00", "Sat 08:00-Sat 12:00"]}


def test_a_cancelled_block_opens_nothing():
    problem = read(
        cases=CASES,
        blocks="""
        Start,End,Surgeon,Specialty,Status
        2027-01-04 22:00,2027-01-05 02:00,11,Bones,Confirmed
        2027-01-06 08:00,2027-01-06 12:00,11,Bones,Cancelled
        """,
    )
    assert open_times(problem, problem.rooms[0]) == ["Mon 22:00-Tue 02:00 Bones C011"]


def test_people_equipment_and_patients_have_hours_and_leave():
    rows = [
        "surgeon a,Mon-Tue,,09:00,12:00,,",
        "Surgeon A,,2027-01-11 to 2027-01-15,,,,leave",
        "11,,2027-01-05,,,,yes",
        "Laser,,2027-01-04,,,,x",
        "Patient W2,,2027-01-07,,,,",
    ]
    problem = read(cases=CASES, hours=HEADER + "\n".join(rows))
    assert [open_times(problem, x) for x in (*problem.people, *problem.equipment)] == [
        ["Mon 09:00-Mon 12:00", "Tue 09:00-Tue 12:00"],
        ["Mon 00:00-Tue 00:00", "Wed 00:00-"],
        ["Tue 00:00-"],
    ]
    assert open_times(problem, problem.surgeries[1]) == ["Thu 00:00-Fri 00:00"]


def test_sheets_of_leave_and_holidays_close_time():
    problem = read_book(
        workbook(
            Cases=[["Duration", "Surgeon"], [60, "A"]],
            Leave=[["Surgeon", "From", "To"], ["A", date(2027, 1, 4), date(2027, 1, 5)]],
            Holidays=[["Date"], *([date(2027, 1, day)] for day in (4, 5, 6, 7))],
        )
    )
    assert open_times(problem, problem.people[0]) == ["Wed 00:00-"]
    assert open_times(problem, problem.rooms[0]) == ["Fri 08:00-Fri 16:00"]


def test_weekly_rows_of_surgeons_are_their_own_hours():
    problem = read(cases=CASES, rota="Surgeon,Days,Hours\nSurgeon A,Fri,08:00-12:00")
    assert open_times(problem, problem.people[0])[0] == "Fri 08:00-Fri 12:00"
    assert "the surgeons' own hours" in notes(problem)


def test_ids_match_by_number_only_when_one_match_is_possible():
    blocks = "Date,Start,End,Consultant\n2027-01-04,08:00,12:00,11"
    assert '"11" is "C011"' in notes(read(cases=CASES, blocks=blocks))
    rivals = "Duration,Surgeon\n60,C011\n60,D11"
    assert 'could be the person "C011" or "D11"' in errors(cases=rivals, blocks=blocks)
    claimed = "Date,Start,End,Consultant\n2027-01-04,8:00,9:00,C11\n2027-01-05,8:00,9:00,D11"
    assert 'both "C11" and "D11"' in errors(cases="Duration,Surgeon\n60,11", blocks=claimed)


def test_hours_of_someone_without_cases_are_left_and_said():
    problem = read(cases=CASES, hours=HEADER + "Surgeon Z,,2027-01-04,,,,yes\n***,Mon,,,,,")
    assert "hours were not used" in notes(problem)
    assert '"Surgeon Z"' in notes(problem)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Surgeen A,,2027-01-04,,,,yes", 'close to "Surgeon A"'),
        ("OR 1,Mon,,08:00,,,", "both the start and the end"),
        ("OR 1,Mon,,,,,", "or mark the row as closed"),
        ("OR 1,Tue,2027-01-04,8:00,9:00,,", "2027-01-04 is a Monday"),
        ("OR 1,,2027-01-08 to 2027-01-04,,,,yes", "is before the first"),
        ("OR 1,Mon,,8:00,9:00,,perhaps", "write yes or no"),
        ("OR 1,Mon,,8:00,9:00,Eyes; Bones,", "a block has one specialty"),
        ("Surgeon A,Mon,,8:00,9:00,Eyes,", "only rooms can be reserved"),
        ("OR 1,Mon,,8:00,12:00,Eyes,\nOR 1,Mon,,11:00,16:00,Bones,", "both have the room"),
    ],
)
def test_wrong_hours_are_refused(row, message):
    assert message in errors(cases=CASES, hours=HEADER + row)


spans = st.lists(st.tuples(st.integers(0, 30), st.integers(1, 8)).map(lambda s: (s[0], sum(s))))


@given(spans, spans)
def test_spans_behave_as_sets_of_minutes(some, holes):
    def minutes(found):
        return sorted(minute for start, end in found for minute in range(start, end))

    left = subtract(merge(some), merge(holes))
    assert minutes(left) == sorted({*minutes(some)} - {*minutes(holes)})
    assert merge(left) == left


def test_a_time_that_the_clocks_skip_is_their_jump():
    options = {"start": "2027-03-27", "days": 2, "timezone": "Europe/Berlin"}
    hours = "Room,Day,Start,End\nEast,Sat,20:00,02:30\nWest,Sun,02:15,06:00"
    problem = read(options, cases="Duration\n60", hours=hours)
    assert [open_times(problem, room) for room in problem.rooms] == [
        *[["Sat 20:00-Sun 03:00"], ["Sun 03:00-Sun 06:00"]]
    ]


def test_a_last_row_with_a_blank_cell_is_no_total():
    hours = "Theatre,Day,Start,End,Specialty\nT1,Mon,8:00,9:00,Eyes\nT1,Tue,8:00,9:00,Eyes\n"
    problem = read(cases="ID,Duration,Specialty\n1,60,Eyes", hours=hours + "T1,Wed,8:00,9:00,")
    assert [window.specialty for window in problem.rooms[0].windows] == ["Eyes", "Eyes", None]
