"""Every output shows the beds by night, each case's ward and each session's kind."""

import csv
import json
import re
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import icalendar
import openpyxl
import pytest

import orsched
from orsched import Schedule, Ward, Window, report
from orsched.formats.writers.recognition import is_only_a_plan
from orsched.report.brief import brief
from orsched.report.session_kinds import kind_text
from plans import every_rule_plan, ward_plan
from spreadsheets import in_a_fresh_folder  # noqa: F401

PLAN = replace(ward_plan(), prices={})
BOWEL = "ICU for 1 night, then Ward 7 for 5 nights"


def written(name, plan=PLAN):
    plan.write(name)
    return Path(name).read_bytes()


def lines(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def with_wards(*wards):
    return replace(PLAN, problem=replace(PLAN.problem, wards=wards))


def test_the_brief_summary_has_two_lines_however_many_wards_there_are():
    assert {
        "Peak of beds 3 of 3 on Ward 7 and 1 of 1 on ICU",
        "Full wards Ward 7 on 2 nights and ICU on 1 night",
    } <= set(lines(brief(PLAN)))
    many = with_wards(*(Ward(f"W{n}", 9, occupied=[n]) for n in range(6)), *PLAN.problem.wards)
    assert len(lines(brief(many))) == len(lines(brief(PLAN)))
    assert "Peak of beds 3 of 3 on Ward 7, 1 of 1 on ICU, 5 of 9 on W5 and 5 more" in lines(
        brief(many)
    )


def test_the_whole_summary_names_the_nights():
    assert {
        "Ward 7 3 cases; at most 3 of 3 beds in use, on Mon 2027-01-04; "
        "full on 2 nights: Mon 2027-01-04 and Tue 2027-01-05",
    } <= set(lines(report.summary(PLAN)))


def test_a_closed_ward_is_not_full_but_one_with_too_many_patients_is():
    icu = Ward("ICU", 0, beds_by_night={0: 1}, occupied=[0, 0, 2])
    facts = dict(report.overview.facts(with_wards(Ward("Ward 7", 9), icu)))
    assert facts["Full wards"] == "ICU on 2 nights (1 over-full)"


def test_without_wards_nothing_is_said_of_them():
    plan = replace(every_rule_plan(), prices={})
    assert not re.search("beds|wards", report.summary(plan) + brief(plan), re.IGNORECASE)
    assert b"ward," not in written("plan.csv", plan).splitlines()[0]
    assert report.as_json(plan)["wards"] == []


def test_the_json_of_the_command_line():
    data = json.loads(json.dumps(report.as_json(PLAN)))
    assert data["scheduled"]["eye"]["ward_stays"] == []
    assert data["scheduled"]["bowel"]["ward_stays"] == [
        {"ward": "ICU", "first_night": "2027-01-04", "nights": 1},
        {"ward": "Ward 7", "first_night": "2027-01-05", "nights": 5},
    ]
    ward = data["wards"][0]
    assert (ward["ward"], ward["peak"], ward["full_nights"]) == ("Ward 7", 3, 2)
    assert [night["patients"] for night in ward["nights"]] == [3, 3, 2, 2, 2, 1]
    assert ward["nights"][-1] == {
        "night": "2027-01-09",
        "beds": 2,
        "patients": 1,
        "already_in": 0,
        "surgeries": ["bowel"],
    }


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx", "plan.html", "plan.ics", "plan.json"])
@pytest.mark.parametrize("has_dates", [True, False])
def test_each_file_is_known_as_a_plan_and_a_table_reads_back(name, has_dates):
    plan = PLAN if has_dates or name == "plan.ics" else ward_plan(clock=None)
    assert is_only_a_plan(written(name, plan))
    if name.endswith(("csv", "xlsx", "json")):
        assert orsched.read_schedule(name, plan.problem).placements == plan.placements


def test_the_csv():
    rows = csv.DictReader(written("plan.csv").decode().splitlines())
    assert [(row["ward"], row["nights"], row["session_kind"]) for row in rows] == [
        ("Ward 7", "3", ""),
        ("ICU; Ward 7", "1; 5", ""),
        ("", "", "Local only"),
        ("Ward 7", "2", ""),
    ]


def test_the_workbook():
    written("plan.xlsx")
    book = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook("plan.xlsx")}
    assert book["Wards"][1:4] == [
        (
            *("Ward", "Night", "Beds", "Patients", "Free", "Note"),
            *("Already in", "From this plan", "Surgeries"),
        ),
        ("Ward 7", datetime(2027, 1, 4), 3, 3, 0, "Full", 2, 1, "hip"),
        ("Ward 7", datetime(2027, 1, 5), 3, 3, 0, "Full", 1, 2, "hip, bowel"),
    ]
    assert {BOWEL, "Local only"} <= {cell for row in book["Rooms"] for cell in row}
    assert "Ward 7 for 9 nights" in book["Unscheduled"][1]


def test_the_calendar():
    events = icalendar.Calendar.from_ical(written("plan.ics")).walk("VEVENT")
    assert f"Ward: {BOWEL}" in events[1]["description"]
    assert "Session: Local only" in events[2]["description"]


def test_the_page_marks_full_nights_in_words_and_alerts_to_too_few_beds():
    page = written("plan.html", with_wards(Ward("Ward 7", 2, occupied=[2]), Ward("ICU", 2)))
    cells = re.findall(r'<td class="\w+" title="([^"]*)">(\d of \d) <b>(.*?)</b>', page.decode())
    assert cells[:2] == [
        ("2 already in and hip", "3 of 2", "1 over"),
        ("hip and bowel", "2 of 2", "Full"),
    ]
    assert b'<a href="#wards">1 night with too few beds</a>' in page


def test_an_empty_plan_shows_those_who_are_in_already():
    facts = dict(report.overview.facts(Schedule(PLAN.problem, [])))
    assert facts["Peak of beds"] == "2 of 3 on Ward 7 and 0 of 1 on ICU"


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ({}, ""),
        ({"only": ["child", "day case"]}, "Child and day case only"),
        ({"only": ["local"], "attributes": ["local", "MRI"]}, "Local only, MRI"),
    ],
)
def test_a_kind_of_session_in_words(kind, text):
    assert kind_text(Window(0, 60, **kind)) == text


def test_uneven_beds_are_listed_only_with_wards_and_a_price():
    priced = {"uneven_beds": 4}
    assert "Uneven use of beds 7 (uneven_beds=4)" in lines(
        report.summary(replace(PLAN, prices=priced))
    )
    for plan in (PLAN, replace(every_rule_plan(), prices=priced)):
        assert "uneven_beds" not in report.summary(plan)
        assert report.as_json(plan)["costs"]["uneven_beds"] == 0
