"""Wards in whole plans: they fill, never overfill, and say so to those who are kept out."""

from dataclasses import replace
from datetime import datetime

import pytest

import orsched
from orsched import Clock, Problem, Room, Step, Surgery, Ward, WardStay, Window
from orsched.engine import PlanEncoding
from orsched.report import reasons
from orsched.report.wards import WardFigures

WEEK = [Window(day * 1440 + 480, day * 1440 + 960) for day in range(5)]


def hospital(*wards, cases=12, stays=(("Ward", 2),)):
    """A theatre with time for eight cases on each day from Monday to Friday."""
    nights = [WardStay(*stay) for stay in stays]
    surgeries = [Surgery(f"C{n}", [Step(60)], ward_stays=nights) for n in range(cases)]
    rooms = [Room("T", windows=WEEK)]
    return Problem(surgeries, rooms, wards=wards, clock=Clock(datetime(2027, 1, 4)))


def searched(search, problem, **options):
    schedule = search(problem, evaluations=3000, threads=1, **options).schedule
    assert orsched.check(schedule) == []
    return schedule


def patients(schedule, ward="Ward"):
    return [night.patients for night in WardFigures(schedule).nights[ward]]


searches = pytest.mark.parametrize("search", [orsched.plan, orsched.solve])


@searches
def test_a_ward_fills_around_those_who_are_in_and_has_fewer_beds_at_the_weekend(search):
    ward = Ward("Ward", 3, beds_by_weekday={5: 1, 6: 1}, occupied=[2, 2])
    schedule = searched(search, hospital(ward))
    assert patients(schedule) == [3, 3, 3, 3, 1, 1]
    assert set(reasons(schedule).values()) == {
        "no time left: wherever it would fit, it would lack a bed on Ward for 2 nights"
    }


@searches
def test_one_bed_in_intensive_care_lets_one_case_through_each_day(search):
    problem = hospital(Ward("ICU", 1), Ward("Ward", 5), stays=[("ICU", 1), ("Ward", 2)])
    schedule = searched(search, problem)
    assert patients(schedule, "ICU") == [1, 1, 1, 1, 1, 0, 0]
    assert patients(schedule) == [0, 1, 2, 2, 2, 2, 1]


def test_a_closed_ward_is_not_blamed_on_the_other_cases():
    schedule = searched(orsched.plan, hospital(Ward("Ward", 0), cases=1))
    assert reasons(schedule) == {
        "C0": "wherever it would fit, it would lack a bed on Ward for 2 nights"
    }


def test_a_cancellation_gives_its_bed_to_one_other_case():
    problem = hospital(Ward("Ward", 2))
    old = searched(orsched.plan, problem)
    new = searched(orsched.reschedule, problem, plan=old, cancel=[old.placements[0].surgery])
    assert sorted(change.kind for change in new.changes) == ["added", "cancelled"]
    assert patients(new) == patients(old) == [2] * 6


def test_a_ward_that_loses_beds_keeps_its_patients_and_admits_no_more_than_fit():
    old = searched(orsched.plan, hospital(Ward("Ward", 3)))
    smaller = hospital(Ward("Ward", 1, beds_by_night={0: 3}))
    new = orsched.reschedule(smaller, old, now=1440, evaluations=3000, threads=1).schedule
    assert patients(new) == [3, 3, 1, 1, 1, 1]
    [broken] = new.forced_breaks
    assert "Ward has 3 patients for 1 bed on the night of Tue 2027-01-05" in broken


def test_levelling_lowers_the_peak_and_treats_as_many():
    problem = hospital(Ward("Ward", 20), cases=10, stays=[("Ward", 1)])
    assert patients(searched(orsched.plan, problem)) == [8, 2]
    assert patients(searched(orsched.plan, problem, prices={"uneven_beds": 5})) == [2] * 5


def test_a_ward_that_cannot_fill_is_no_rule_of_the_search():
    roomy, tight = hospital(Ward("Ward", 12)), hospital(Ward("Ward", 11))
    assert "ward" not in PlanEncoding.of(roomy).empty_plan().rules()
    assert "ward" in PlanEncoding.of(tight).empty_plan().rules()
    without = replace(hospital(stays=()), wards=())
    assert searched(orsched.solve, roomy).placements == searched(orsched.solve, without).placements


@pytest.mark.parametrize("calls", [1, 3])
def test_a_search_that_is_stopped_returns_a_valid_plan_with_full_wards(calls):
    seen = []

    def stop(progress):
        seen.append(progress)
        if len(seen) == calls:
            raise KeyboardInterrupt

    problem = hospital(Ward("Ward", 3), cases=40)
    result = orsched.plan(problem, evaluations=10**9, threads=1, progress=stop)
    assert (result.stopped_by, orsched.check(result.schedule)) == ("interrupt", [])
    assert max(patients(result.schedule)) == 3
