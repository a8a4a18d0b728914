"""Every output names the bays and marks mandatory cases, and some show bays and nurses by day."""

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
from bay_plans import bay_plan, with_bay
from orsched import Change, report
from orsched.formats.writers.recognition import is_only_a_plan
from orsched.report.brief import brief
from orsched.report.changes import describe, tally
from orsched.report.overview import facts
from orsched.report.planning import PlanFigures
from orsched.report.queue import queue_jumps
from plans import ward_plan
from spreadsheets import in_a_fresh_folder  # noqa: F401

PLAN = bay_plan()
HIP = "Ward 7 (bay A) for 2 nights"
MONDAY = datetime(2027, 1, 4)
TIME_OF_DAY = re.compile(r"\d:\d\d|minute \d")


def written(name, plan=PLAN):
    plan.write(name)
    return Path(name).read_bytes()


def sheets(plan=PLAN):
    written("plan.xlsx", plan)
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook("plan.xlsx")}


def page_text(plan, section=None):
    page = written("plan.html", plan).decode()
    pattern = f'<section id="{section}">.*?</section>' if section else "<body>.*"
    return " ".join(re.sub("<[^>]*>", " ", re.search(pattern, page, re.DOTALL)[0]).split())


def test_the_plan_of_these_tests_is_valid():
    assert orsched.check(PLAN) == orsched.check(bay_plan(times_of_day=False)) == []


def test_the_summary_says_what_matters_of_bays_and_nurses():
    expected = {
        "Mandatory": "1 of 1 treated in time",
        "Bays": "2 of 3 used; age groups mixed on 1 of 4 bay nights",
        "Nursing": "of 6 duties, 2 overloaded and 1 short of skill; 2.0 nurses for a patient",
    }
    assert expected.items() <= dict(facts(PLAN)).items()
    assert all(text in brief(PLAN) for text in expected.values())


def test_the_summary_says_what_is_wrong_with_them():
    wrong = dict(facts(with_bay(PLAN, "knee", "A")))
    assert "over-full or of mixed sexes on 2 bay nights" in wrong["Bays"]
    assert dict(facts(replace(PLAN, nursing=None)))["Nursing"] == "no nurses are allocated"
    lacking = replace(PLAN, nursing=PLAN.nursing[1:])
    assert dict(facts(lacking))["Nursing"].startswith("no nurse for 1 bay shift; ")
    without = replace(PLAN, placements=PLAN.placements[1:])
    assert dict(facts(without))["Mandatory"] == "0 of 1 treated in time; not hip"


def test_goals_are_listed_only_where_they_can_count():
    def goals(plan):
        return set(PlanFigures(plan).goals_in_use)

    of_bays = {"mixed_ages", "nurse_skill", "nurse_workload", "continuity"}
    assert goals(PLAN) - goals(replace(ward_plan(), prices={})) == of_bays
    assert goals(replace(PLAN, prices={"delay": 1})) - goals(PLAN) == {"delay"}
    assert goals(PLAN) - goals(bay_plan(times_of_day=False)) == {"idle"}
    assert "waiting" not in goals(replace(bay_plan(queue="cost"), prices={"waiting": 0}))


def test_the_json_of_the_command_line():
    data = json.loads(json.dumps(report.as_json(PLAN)))
    assert data["scheduled"]["knee"]["ward_stays"][0]["bay"] == "B"
    assert data["bays"][0] == {
        **{"ward": "Ward 7", "bay": "A", "night": "2027-01-04", "beds": 2},
        **{"sexes": ["F"], "already_in": 1, "surgeries": ["hip"]},
    }
    assert data["nursing"][0] == {
        **{"ward": "Ward 7", "day": "2027-01-04", "shift": "day", "nurse": "Nurse 1"},
        **{"bays": ["A"], "workload": 4, "overload": 1, "skill_shortfall": 0},
    }
    overload = sum(own["overload"] for own in data["nursing"])
    assert overload * data["prices"]["nurse_workload"] == data["costs"]["nurse_workload"]


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx", "plan.html", "plan.ics"])
@pytest.mark.parametrize("times_of_day", [True, False])
def test_each_file_is_known_as_a_plan_and_a_table_reads_back(name, times_of_day):
    plan = bay_plan(times_of_day=times_of_day)
    assert is_only_a_plan(written(name, plan))
    if name.endswith(("csv", "xlsx")):
        assert orsched.read_schedule(name, plan.problem).placements == plan.placements


def test_the_csv_has_the_columns_only_where_they_are_needed():
    rows = csv.DictReader(written("plan.csv").decode().splitlines())
    assert [(row["bay"], row["mandatory"]) for row in rows] == [("A", "yes"), ("B", ""), ("A", "")]
    assert not re.search(b"bay|mandatory", written("plan.csv", ward_plan()))


def test_the_workbook():
    book = sheets()
    assert book["Bays"][2:5] == [
        ("Ward 7", MONDAY, "A", 2, 2, "F", "Full, Mixed ages", 1, "hip", "hip"),
        ("Ward 7", MONDAY, "B", 2, 1, "M", None, 0, "knee", "knee"),
        ("Ward 7", MONDAY, "Side room", 1, 0, None, None, 0, None, None),
    ]
    assert [row[2:] for row in book["Nurses"][2:5]] == [
        ("day", "Nurse 1", "A", 2, 4, 3, 2, 0, "overloaded by 1"),
        ("day", "Nurse 2", "B", 1, 1, 9, 1, 2, "skill 1 short in bay B"),
        ("night", "Nurse 3", "A, B", 3, 5, 9, 2, 0, None),
    ]
    assert {HIP, "mandatory"} <= {cell for row in book["Rooms"] for cell in row}
    assert "Nurses" not in sheets(replace(PLAN, nursing=None))


def test_the_calendar():
    event = icalendar.Calendar.from_ical(written("plan.ics")).walk("VEVENT")[0]
    assert f"Ward: {HIP}\nMandatory: yes" in event["description"]


def test_the_page_shows_bays_and_nurses_and_alerts_to_a_wrong_bay():
    assert "A 2 of 2 · F · Full 1 already in hip 2 of 2 · F · Full hip bowel" in page_text(
        PLAN, "bays"
    )
    assert "B day Nurse 2 skill 1 short Nurse 2 night Nurse 3" in page_text(PLAN, "nurses")
    assert "A day No nurse Nurse 1 overloaded by 1" in page_text(
        replace(PLAN, nursing=PLAN.nursing[1:]), "nurses"
    )
    wrong = page_text(with_bay(PLAN, "knee", "A"))
    assert "2 bay nights over-full or mixed" in wrong
    assert "3 of 2 · F and M · 1 over, Mixed sexes" in wrong


def test_a_change_of_bay_is_told_as_one():
    moved = with_bay(PLAN, "knee", "Side room")
    change = Change("knee", "reassigned", PLAN.by_surgery["knee"], moved.by_surgery["knee"])
    assert describe(PLAN.problem, change).endswith("OR 1, but in Side room in place of bay B")
    assert tally([change]) == "1 in another bay"


def test_by_cost_nothing_speaks_of_a_queue():
    plan = bay_plan(queue="cost")
    assert queue_jumps(PLAN)
    assert queue_jumps(plan) == []
    book = sheets(plan)
    shown = [
        report.summary(plan),
        brief(plan),
        page_text(plan, "unscheduled"),
        str(book["Unscheduled"]),
    ]
    assert not re.search("queue|turn\\b|behind", " ".join(shown), re.IGNORECASE)
    assert "Queue" not in book
    assert "Cost by goal" in brief(plan)


def test_by_cost_only_a_plan_from_the_search_is_said_to_be_cheaper_without_a_case():
    plan = bay_plan(queue="cost", times_of_day=False)
    assert report.reasons(plan)["spine"] == (
        "not in this plan, though there is room for it on Mon 2027-01-04"
    )
    assert report.reasons(replace(plan, cost_bound=0))["spine"] == (
        "there is room for it on Mon 2027-01-04, but the search found no cheaper plan with it"
    )


@pytest.mark.parametrize("has_dates", [True, False])
def test_without_times_of_day_none_is_shown(has_dates):
    plan = bay_plan(times_of_day=False, **({} if has_dates else {"clock": None}))
    late = replace(plan.problem.surgeries[2], due=1440)
    problem = replace(plan.problem, surgeries=[*plan.problem.surgeries[:2], late])
    earlier = [replace(p, start=p.start + 60, end=p.end + 60) for p in plan.by_surgery["knee"]]
    change = Change("knee", "moved", tuple(earlier), plan.by_surgery["knee"])
    for own in (plan, replace(plan, problem=problem, changes=[change])):
        assert not TIME_OF_DAY.search(report.summary(own) + brief(own) + page_text(own))
        book = sheets(own)
        del book["Plan"]
        for cell in (cell for rows in book.values() for row in rows for cell in row):
            is_date = isinstance(cell, datetime)
            assert cell.hour == 0 if is_date else not TIME_OF_DAY.search(str(cell))
    assert "bowel 1 day late" in " ".join(report.summary(own).split())


def test_without_times_of_day_a_list_has_its_order_and_minutes():
    plan = bay_plan(times_of_day=False)
    book = sheets(plan)
    assert [row[:3] for row in book["Rooms"][2:5]] == [
        ("Order", "Surgery", "Minutes"),
        (1, "hip", 60),
        (2, "knee", 60),
    ]
    assert book["Surgeons"][3][:5] == (MONDAY, "OR 1", 1, "hip", 60)
    assert f"OR 1 1 hip 60 Hip Surgeon A {HIP} mandatory" in page_text(plan, "day-lists")
    event = icalendar.Calendar.from_ical(written("plan.ics", plan)).walk("VEVENT")[1]
    assert event["dtstart"].dt == MONDAY.date()
    assert "Order: 2\nMinutes: 60" in event["description"]
