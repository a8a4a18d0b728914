import pytest

from orsched.model import DAY
from spreadsheets import errors, notes, read, warnings

CASES = "ID,Duration (min),Surgeon,Specialty\n1,60,Surgeon A,Eyes\n2,90,Surgeon B,ENT"
THEATRES = "Theatre,Day,Minutes\nTheatre 1,Mon-Fri,480"


def minutes(resource):
    return [(window.start // DAY, window.end - window.start) for window in resource.windows]


@pytest.mark.parametrize(
    "table",
    [
        "Theatre,Day,Minutes\nTheatre 1,Mon,480\nTheatre 1,Tue,270",
        "Theatre,Date,Hours\nTheatre 1,2027-01-04,8\nTheatre 1,2027-01-05,4.5",
        "Room,Weekday,Hours available\nTheatre 1,Mon,8 h\nTheatre 1,Tue,4:30\nTheatre 1,Wed,closed",
        "Theatre,Day,Minutes per day\nTheatre 1,Mon-Tue,480\nTheatre 1,2027-01-05,270",
        "Theatre,Day,Available (min)\nTheatre 1,Mon,480\nTheatre 1,Tue,270",
        "Theatre,Mon,Tue,Wed,Thu\nTheatre 1,480,270,0,",
        "Sala;Dia;Minutos\nTheatre 1;segunda;480\nTheatre 1;terça;270",
    ],
)
def test_days_with_minutes_give_a_plan_without_times_of_day(table):
    problem = read(cases=CASES, sheet=table)
    assert not problem.times_of_day and len(problem.surgeries) == 2
    assert minutes(problem.room_by_id["Theatre 1"]) == [(0, 480), (1, 270)]
    assert "no times of day" in notes(problem) and not problem.warnings


@pytest.mark.parametrize(
    "table",
    [
        "Surgeon,Date,Minutes\nSurgeon A,2027-01-04,240\nSurgeon A,2027-01-06,300",
        "Surgeon,Mon,Tue,Wed\nSurgeon A,4 h,off,5 h",
    ],
)
def test_surgeons_have_minutes_too(table):
    problem = read(cases=CASES, theatres=THEATRES, surgeons=table)
    assert minutes(problem.person_by_id["Surgeon A"]) == [(0, 240), (2, 300)]
    assert "may operate on any day: Surgeon B" in warnings(problem)


def test_short_days_are_told_from_cases_by_their_sheet_or_get_a_warning():
    short = "Surgeon,Day,Minutes\nSurgeon A,Mon,120"
    problem = read(cases=CASES, theatres=THEATRES, surgeons=short)
    assert minutes(problem.person_by_id["Surgeon A"]) == [(0, 120)]
    said = warnings(read(cases=CASES, theatres=THEATRES, sheet=short))
    assert "sheet.csv: the rows were read as more cases to plan" in said


def test_the_numbers_of_theatres_in_a_rota_are_no_minutes():
    problem = read(cases=CASES, rota="Surgeon,Mon,Tue\nSurgeon A,105,110")
    assert problem.times_of_day and [room.id for room in problem.rooms] == ["105", "110"]


def test_blocks_follow_each_other_and_whole_days_can_be_closed():
    problem = read(
        {"timezone": "Europe/London", "start": "2027-03-27"},
        cases=CASES,
        blocks="Theatre,Day,Minutes,Specialty\nT1,Sun-Mon,240,Eyes\nT1,Sun-Mon,120,ENT",
        leave="Who,Date\nT1,2027-03-29",
    )
    eyes, ent = problem.rooms[0].windows
    assert (eyes.specialty, eyes.end - eyes.start, ent.end - eyes.end) == ("Eyes", 240, 120)


def test_a_daily_limit_and_a_list_without_ids_keep_their_meaning():
    problem = read(cases=CASES, surgeons="Surgeon,Day,Minutes per day\nSurgeon A,Mon,240")
    assert problem.times_of_day and problem.person_by_id["Surgeon A"].minutes_per_day == 240
    long = "Surgeon,Date,Minutes\nSurgeon A,2027-01-04,240\nSurgeon A,2027-01-05,300"
    assert len(read(sheet=long).surgeries) == 2
    brief = long.replace("240", "40").replace("300", "60")
    assert len(read(cases=CASES, more=brief).surgeries) == 4


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"hours": "Who,Day,Start,End\nSurgeon A,Mon,08:00,12:00"},
            "hours.csv, row 2: this has times of day, but theatres.csv, row 2 gives only minutes",
        ),
        ({"cases": "ID,Minutes,Equipment\n1,60,\n2,60,Laser"}, "row 3: the case has equipment"),
        (
            {"cases": "ID,Minutes,MRN\n1,60,7\n2,60,7"},
            "the case has another surgery of its patient",
        ),
        ({"settings": "Setting,Value\nOvertime,30"}, "--overtime, as a flag or a setting, needs"),
        ({"theatres": f"{THEATRES}\nTheatre 1,Mon,300"}, "row 2 also gives the minutes of Mon"),
        (
            {"theatres": "Theatre,Mon,Tue,Wed\nT1,480,480,lots"},
            'column D: "lots" is not a duration',
        ),
        ({"theatres": f"{THEATRES}\nTheatre 2,Mon,"}, "the day's time is missing"),
        ({"theatres": "Theatre,Day,Time available\nT1,Mon,8"}, '"8" may be hours or minutes'),
        ({"theatres": "Surgeon,Day,Hours\nSurgeon A,Mon,8"}, "but no theatre has"),
    ],
)
def test_what_needs_times_is_refused_with_its_place(tables, message):
    assert message in errors(**{"cases": CASES, "theatres": THEATRES, **tables})


def test_identifiers_and_the_times_in_dates_do_no_harm():
    listed = "ID,Minutes,MRN,Earliest,Due\n1,60,7,2027-01-05 14:00,2027-01-06 09:00"
    [surgery] = read(cases=listed, theatres=THEATRES).surgeries
    assert (surgery.patient, surgery.release, surgery.due) == (None, DAY, 3 * DAY)
