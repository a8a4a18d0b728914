"""Every output shows who was chosen and when a patient arrives and leaves, and never who it is."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import icalendar
import openpyxl
import pytest

import orsched
from orsched import Schedule, Window, report
from orsched.formats.writers.recognition import is_only_a_plan
from plans import own_rules_plan
from spreadsheets import in_a_fresh_folder  # noqa: F401

PLAN = replace(own_rules_plan(), prices={})
TEAM = "Dunn (Anaesthetist), Eve (Nurse), Fay (Nurse)"


def written(name):
    PLAN.write(name)
    return Path(name).read_bytes()


def cells(sheet):
    return [list(row) for row in sheet.iter_rows(values_only=True)]


def test_the_summary():
    lines = [" ".join(line.split()) for line in report.summary(PLAN).splitlines()]
    assert {
        "List order kept",
        "Overtime 30 min in 1 case",
        "Admissions from 07:00 to 09:15",
        "Discharges from 09:00 to 14:15 (1 kept in until these hours)",
        "Ash Surgeon in 1 case: hip",
        "Eve Nurse in 3 cases: hip, knee and right eye",
    } <= set(lines)
    assert not [line for line in lines if "night" in line]


def test_without_hours_the_summary_counts_those_who_come_or_go_at_night():
    problem = replace(PLAN.problem, admission_windows=[Window()], discharge_windows=[Window()])

    def night(shift):
        steps = [replace(p, start=p.start + shift, end=p.end + shift) for p in PLAN.placements]
        return dict(report.overview.facts(Schedule(problem, steps))).get("At night")

    assert night(-60) is night(89) is None
    assert night(-61) == (
        "1 arriving between 22:00 and 06:00, of 2 patients (set the hours with --admit)"
    )
    assert night(90) == (
        "1 leaving between 22:00 and 06:00, of 2 patients (set the hours with --discharge)"
    )


def test_the_json_of_the_command_line():
    data = report.as_json(PLAN)
    assert data["at_night"] == {"admissions": 0, "discharges": 0}
    assert data["scheduled"]["hip"] == {
        "room": "OR 1",
        "start": "2027-01-04 08:30",
        "end": "2027-01-04 10:30",
        "surgeon": "Ash",
        "staff": ["Dunn", "Eve", "Fay"],
        "admission": "2027-01-04 07:00",
        "discharge": "2027-01-05 09:00",
        "ward_stays": [],
    }


def test_the_stored_plan():
    stays = json.loads(written("plan.json"))["stays"]
    assert stays[0] == {"surgery": "hip", "admission": 420, "discharge": 1980}


def test_the_table():
    row = list(csv.DictReader(written("plan.csv").decode().splitlines()))[1]
    shown = [row[column] for column in ("surgeon", "staff", "admission", "discharge")]
    assert shown == ["Ash", "Dunn, Eve, Fay", "2027-01-04 07:00", "2027-01-05 09:00"]


def test_the_workbook():
    written("plan.xlsx")
    _, title, headers, hip, *_ = cells(openpyxl.load_workbook("plan.xlsx")["Surgeons"])
    hip = dict(zip(headers, hip, strict=True))
    assert (title[0], hip["Surgery"], hip["Staff"]) == (
        "Operations of Ash",
        "hip",
        "Dunn, Eve, Fay",
    )
    assert (str(hip["Discharge"]), hip["Note"]) == ("2027-01-05 09:00:00", "list order: first")


def test_the_calendar():
    event = icalendar.Calendar.from_ical(written("plan.ics")).walk("VEVENT")[0]
    assert event["SUMMARY"] == "Surgery hip (Ash)"
    assert event["DESCRIPTION"].splitlines()[1:] == [
        f"Staff: {TEAM}",
        "Admission: Mon 2027-01-04 07:00",
        "Discharge: Tue 2027-01-05 09:00",
        "Place in queue: 1 (Priority 1, no due date)",
    ]


def test_the_page():
    data = written("plan.html").decode().split('id="plan">')[1].split("</script>")[0]
    hip = json.loads(data)["surgeries"][0]
    assert (hip["surgeon"], hip["staff"], hip["stay"]) == ("Ash", TEAM, [420, 1980])


@pytest.mark.parametrize("name", ["plan.csv", "plan.json", "plan.ics", "plan.html", "plan.xlsx"])
def test_no_file_has_the_patients_number_and_each_may_be_replaced(name):
    data = written(name)
    assert is_only_a_plan(data)
    if name.endswith("xlsx"):
        data = repr([cells(sheet) for sheet in openpyxl.load_workbook(name)]).encode()
    assert b"left eye" in data
    assert b"MRN" not in data


def test_when_a_chosen_person_is_away_another_steps_in_and_nobody_moves():
    people = [replace(p, windows=[]) if p.id == "Eve" else p for p in PLAN.problem.people]
    problem = replace(PLAN.problem, people=[*people, orsched.Person("Hal", roles="Nurse")])
    written("plan.csv")
    new = orsched.reschedule(problem, "plan.csv", evaluations=200).schedule
    assert {(c.surgery, c.kind) for c in new.changes} == {
        (id_, "reassigned") for id_ in ("hip", "knee", "right eye")
    }
    assert "still starts at Mon 2027-01-04 08:30 in OR 1, but with Hal in place of Eve" in (
        report.summary(new)
    )
    for name in ("new.html", "new.xlsx", "new.json"):
        new.write(name)
    assert orsched.read_schedule("new.json") == new


def test_a_table_that_names_nobody_gets_its_people_and_is_otherwise_unchanged():
    rows = csv.reader(written("plan.csv").decode().splitlines())
    Path("old.csv").write_text("".join(",".join(row[:5]) + "\n" for row in rows))
    new = orsched.reschedule(PLAN.problem, "old.csv", evaluations=200).schedule
    assert (new.changes, orsched.check(new)) == ((), [])


def test_night_is_counted_from_the_time_at_which_a_benchmark_starts():
    orsched.generate(12, seed=1).write("instance.json")
    steps = [orsched.Placement("1", 0, "1", 0, 15 * 60)]
    night = report.as_json(Schedule(orsched.read("instance.json"), steps))["at_night"]
    assert night == {"admissions": 0, "discharges": 1}
