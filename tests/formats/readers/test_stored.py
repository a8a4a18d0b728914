import json
import re
from dataclasses import fields, replace
from datetime import datetime
from pathlib import Path

import pytest
from hypothesis import given

import orsched
from bookings import booking_office
from orsched import (
    Clock,
    InputError,
    Person,
    Problem,
    Room,
    Schedule,
    Step,
    Surgery,
    Ward,
    WardStay,
    Window,
)
from orsched.formats.readers.stored import parse_problem, parse_schedule
from orsched.formats.writers.stored import render, render_problem
from plans import (
    HOSTILE,
    every_rule_plan,
    in_a_row,
    nursed_plan,
    own_rules_plan,
    priced_plan,
    rescheduled_plan,
    uncertain_plan,
)
from problems import every_rule, planning_problem, problems, seeds
from weeks import eventful

FIXTURES = Path(__file__).parents[2] / "fixtures"


def wards_and_kinds():
    stays = [WardStay("ICU", 1), WardStay("Ward 7", 3)]
    cases = [
        Surgery("bowel", [Step(200)], ward_stays=stays, requires=["robot"]),
        Surgery("squint", [Step(40)], attributes=["child", "day case"]),
    ]
    sessions = [Window(480, 720, attributes=["robot"]), Window(780, 1020, only=["child"])]
    ward = Ward("Ward 7", 24, beds_by_weekday={5: 18, 6: 18}, beds_by_night={2: 0}, occupied=[9, 4])
    return Problem(cases, [Room("OR 1", windows=sessions)], wards=[ward, Ward("ICU", 2)], grid=15)


def again(problem):
    return parse_problem(render_problem(problem).decode(), "p.json")


@given(problems())
def test_a_problem_survives_the_round_trip(problem):
    assert again(problem) == problem


@pytest.mark.parametrize(
    "schedule",
    [
        every_rule_plan(),
        rescheduled_plan(),
        priced_plan(),
        own_rules_plan(),
        uncertain_plan(),
        nursed_plan(),
        replace(nursed_plan(), nursing=[]),
        replace(nursed_plan(), nursing=None),
        replace(every_rule_plan(), changes=[]),
        in_a_row([*HOSTILE, "\ud800"], due=0),
        Schedule(Problem([], []), []),
    ],
)
def test_a_schedule_survives_the_round_trip(schedule):
    assert parse_schedule(render(schedule).decode(), "s.json") == schedule


def test_an_empty_list_is_not_taken_for_an_absent_one():
    surgery = Surgery("a", [Step(1, rooms=[])], windows=[])
    problem = Problem([surgery], [Room("r", specialties=[], windows=[])], [Person("p", windows=[])])
    assert again(problem) == problem


def test_a_clock_that_starts_in_the_repeated_hour_keeps_its_pass():
    clock = Clock(datetime(2027, 10, 31, 1, 30, fold=1), "Europe/London")
    assert again(Problem([], [], clock=clock)).clock.format(0) == "2027-10-31 01:30+00:00"


def test_every_field_of_the_model_is_stored():
    text = (render(priced_plan()) + render(own_rules_plan()) + render(uncertain_plan())).decode()
    text += render_problem(replace(orsched.generate(1), long_waits=[26])).decode()
    text += render_problem(wards_and_kinds()).decode()
    text += render(nursed_plan()).decode()
    text += render_problem(booking_office()).decode()
    text += render(eventful()).decode()
    rested = Person("A", breaks=orsched.Break(30, 360))
    text += render_problem(Problem([], [], [rested])).decode()
    kinds = "Problem Surgery Step Pin Room Person Equipment Window Clock Schedule LowerBound Change"
    names = {
        field.name
        for kind in [
            *kinds.split(),
            "ExtraHour",
            "Placement",
            "Uncertainty",
            "Ward",
            "WardStay",
            "Break",
            *("Bay", "Inpatient", "Nurse", "Duty", "Care", "BayNurse"),
            *("Booking", "Readiness", "Reserve", "BookingRules", "BookingEntry", "BookedDate"),
            *("AcceptedException", "Edit"),
        ]
        for field in fields(getattr(orsched, kind))
    }
    assert names - set(re.findall(r'"(\w+)": ', text)) == {"notes", "warnings", "assumed_due"}


def test_bookings_and_their_log_come_back_as_they_were():
    problem = booking_office()
    again = parse_problem(render_problem(problem).decode(), "problem.json")
    assert (again, again.booking_log, again.shown) == (problem, problem.booking_log, problem.shown)


def test_version_1_files_always_open_whole():
    # These two files stand for those that users have saved. Never write them again.
    problem = (FIXTURES / "problem-v1.json").read_text(encoding="utf-8")
    assert parse_problem(problem, "problem-v1.json") == every_rule()
    assert orsched.read_schedule(FIXTURES / "schedule-v1.json") == rescheduled_plan()


def test_version_2_files_always_open_whole():
    stored = orsched.read_schedule(FIXTURES / "schedule-v2.json")
    assert stored == priced_plan()
    assert stored.problem.priority_names == {1: "Urgent", 3: "Routine"}


def test_a_version_2_plan_keeps_the_queue_by_priority_and_its_cost():
    stored = orsched.read_schedule(FIXTURES / "schedule-v2.json", priced_plan().problem)
    assert stored.problem.queue == "priority"
    assert sum(orsched.costs(stored).values()) == pytest.approx(2628.55)


def test_version_3_files_always_open_whole():
    stored = orsched.read_schedule(FIXTURES / "schedule-v3.json")
    assert stored == priced_plan()
    assert (stored.problem.queue, stored.problem.long_waits) == ("need", (26, 65))


def test_version_3_files_with_wards_kinds_of_session_and_a_grid_always_open_whole():
    assert orsched.read(FIXTURES / "wards-v3.json") == wards_and_kinds()
    assert again(wards_and_kinds()) == wards_and_kinds()


def test_version_3_files_with_bays_and_nurses_always_open_whole():
    stored = orsched.read_schedule(FIXTURES / "nursing-v3.json")
    assert stored == nursed_plan()
    assert stored.problem.queue == "cost"


def test_version_3_files_with_bookings_always_open_whole():
    stored, problem = orsched.read(FIXTURES / "bookings-v3.json"), booking_office()
    assert (stored, stored.booking_log, stored.shown) == (
        problem,
        problem.booking_log,
        problem.shown,
    )


def test_version_3_files_with_a_day_of_surgery_always_open_whole():
    stored = orsched.read_schedule(FIXTURES / "day-v3.json")
    assert (orsched.check(stored), stored.problem.recorded) == (
        [],
        {"a1": (485, 550), "E": (620, None)},
    )
    assert {own.forced for _, own in orsched.exceptions(stored)} == {True, False}
    assert stored.problem.histories["b1"].edits == {
        "priority": orsched.Edit("priority", "Priority 3", "Priority 2")
    }
    assert stored.problem.surgery_by_id["E"].start_by == 670
    assert stored.problem.surgery_by_id["a2"].alerts == ("Latex allergy",)


def test_the_nursing_of_a_stored_plan_moves_with_the_first_day():
    plan = nursed_plan()
    tuesday = replace(plan.problem, clock=Clock(datetime(2027, 1, 5)))
    moved = orsched.read_schedule(FIXTURES / "nursing-v3.json", tuesday)
    assert moved.nursing == tuple(replace(n, day=n.day - 1) for n in plan.nursing if n.day)


def test_the_beds_of_one_night_are_given_once():
    text = render_problem(wards_and_kinds()).decode().replace('"weekday": 6', '"weekday": 5')
    with pytest.raises(InputError, match=r"wards\[0\].beds_by_weekday: weekday 5 is listed twice"):
        parse_problem(text, "p.json")


def test_version_2_files_with_uncertain_durations_always_open_whole():
    assert orsched.read_schedule(FIXTURES / "uncertain-v2.json") == uncertain_plan()


def test_version_2_files_with_a_hospitals_own_rules_always_open_whole():
    assert orsched.read_schedule(FIXTURES / "own-rules-v2.json") == own_rules_plan()


def test_no_patient_label_is_stored_or_repeated():
    text = render(own_rules_plan()).decode()
    assert "4711" not in text
    with pytest.raises(InputError, match=r"patient: expected text in quotes, found a number$"):
        parse_schedule(text.replace('"anonymous 1"', "4711"), "s.json")


@given(seeds)
def test_dates_listed_and_claims_survive_the_round_trip(seed):
    problem = planning_problem(seed)
    assert again(problem) == problem


def test_the_example_in_the_manual_opens():
    page = (FIXTURES.parents[1] / "docs" / "output.md").read_text(encoding="utf-8")
    [hip] = parse_problem(page.split("```json")[1].split("```")[0], "output.md").surgeries
    assert hip == Surgery("hip", [Step(120, cleaning=30)], surgeon="Surgeon A")


def test_a_schedule_given_as_input_yields_its_problem():
    assert parse_problem(render(every_rule_plan()).decode(), "s.json") == every_rule()


def test_a_problem_given_as_a_plan_is_refused():
    with pytest.raises(InputError, match="holds a problem, not a schedule"):
        parse_schedule(render_problem(every_rule()).decode(), "p.json")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 3', '"version": 4, "new": 0', "$.version: this file has version 4"),
        ('"version": 3', '"version": true', "$.version: expected a whole number, found true"),
        ('"format": "orsched-problem",', "", 'the key "format" is missing'),
        ("orsched-problem", "other", 'expected "orsched-problem" or "orsched-schedule"'),
        ('"release"', '"relase"', '$.surgeries[2]: unknown key "relase"; did you mean "release"?'),
        ('"due": 1440', '"due": 1440, "due": 0', '$.surgeries[0]: the key "due" is repeated'),
        ('"due": 1440', '"due": NaN', "$.surgeries[0].due: expected a whole number, found NaN"),
        ('"due": 1440', '"due": 1e999', "found Infinity"),
        ('"due": 1440', '"due": 1.5', "found 1.5"),
        ('"due": 1440', '"due": "1440"', 'found "1440"'),
        ('"due": 1440', '"due": ' + "9" * 5000, "thousands of digits"),
        ('"due": 1440', '"due": ' + "[" * 200_000, "nested too deeply"),
        ('"due": 1440', '"due" 1440', "line 11, column"),
        ('"duration": 90', '"duration": -9', "$.surgeries[2].steps[0]: a step's duration must be"),
        ('"duration": 90, ', "", '$.surgeries[2].steps[0]: the key "duration" is missing'),
        ('["bones"]', '"bones"', '$.rooms[0].specialties: expected a list, found "bones"'),
        ('"id": "knee"', '"id": "hip"', "surgery hip is listed 2 times"),
        ("2027-01-04 00:00", "Monday", "$.clock.start: expected a local time"),
        ("Europe/London", "Europe", "$.clock: unknown time zone"),
    ],
    ids=lambda text: text[:20],
)
def test_a_fault_is_named_with_its_place(old, new, message):
    text = render_problem(every_rule()).decode()
    assert old in text
    with pytest.raises(InputError, match=rf"^p\.json.*{re.escape(message)}"):
        parse_problem(text.replace(old, new, 1), "p.json")


def test_a_file_cut_anywhere_is_refused_with_a_line():
    text = render(rescheduled_plan()).decode().rstrip()
    for length in range(0, len(text), 7):
        with pytest.raises(InputError, match=r"s\.json, line \d+.*not valid JSON"):
            parse_schedule(text[:length], "s.json")


def test_no_value_of_a_wrong_type_gets_through():
    def visit(node):
        for key, value in list(node.items() if isinstance(node, dict) else enumerate(node)):
            node[key] = True
            with pytest.raises(InputError, match="found true"):
                parse_schedule(json.dumps(stored), "s.json")
            node[key] = value
            if isinstance(value, dict | list):
                visit(value)

    for plan in (priced_plan(), own_rules_plan(), uncertain_plan()):
        stored = json.loads(render(plan))
        stored.pop("lists", None)  # They are for other programs, and are worked out again.
        stored.pop("places", None)
        visit(stored)
