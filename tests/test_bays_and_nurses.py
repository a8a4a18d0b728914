"""Bays, nurses, mandatory cases and plans without times of day, in every command that plans."""

import json
import random
from dataclasses import replace

import pytest
from hypothesis import given, settings

import orsched
from competition import as_problem, random_instance, validate
from futures import certain, medians
from orsched import (
    Bay,
    Duty,
    InfeasibleError,
    Nurse,
    Person,
    Pin,
    Problem,
    Room,
    Step,
    Surgery,
    Ward,
    WardStay,
    Window,
)
from orsched.checker import check_placed
from orsched.formats.writers.ihtc import render
from plans import MONDAY
from problems import bay_problem, seeds

DAY = 1440
QUICK = {"evaluations": 300, "threads": 1}
DAYS = [Window(day * DAY + 480, day * DAY + 600) for day in range(3)]
fewer = settings(max_examples=settings().max_examples // 2)
searches = pytest.mark.parametrize("search", [orsched.plan, orsched.solve])


def case(id_, nights=3, **fields):
    stays = [WardStay("Ward", nights)] if nights else []
    return Surgery(id_, [Step(60)], surgeon="Surgeon A", ward_stays=stays, **fields)


def hospital(*cases, bays=(("A", 2), ("B", 2)), days=DAYS, **fields):
    """Time for two cases on each of three days, and two nurses on each day of the week."""
    duties = [Duty(day, "day", 9) for day in range(7)]
    ward = Ward(
        "Ward",
        9,
        bays=[Bay(*bay) for bay in bays],
        nurses=[Nurse("N1", duties), Nurse("N2", duties)],
        shifts="day",
    )
    rooms, people = [Room("T", windows=days)], [Person("Surgeon A")]
    return Problem(cases, rooms, people, wards=[ward], clock=MONDAY, **fields)


def searched(search, problem, **options):
    """The schedule, or None if a mandatory case has no place."""
    try:
        schedule = search(problem, **QUICK | options).schedule
    except InfeasibleError as error:
        named = error.surgeries
    else:
        assert orsched.check(schedule) == []
        assert (schedule.nursing is None) == (not any(ward.nurses for ward in problem.wards))
        return schedule
    assert named
    assert all(problem.surgery_by_id[id_].mandatory for id_ in named)
    return None


@fewer
@given(seeds)
def test_a_plan_of_an_instance_is_feasible_at_the_cost_that_the_search_reports(seed):
    instance = random_instance(seed)
    try:
        result = orsched.plan(as_problem(instance), **QUICK)
    except InfeasibleError:
        assert any(patient["mandatory"] for patient in instance["patients"])
        return
    assert validate(instance, json.loads(render(result.schedule))) == (set(), result.cost)
    assert result.history[-1].cost == pytest.approx(result.cost)
    assert result.cost_bound <= result.cost + 1e-6


@fewer
@given(seeds)
def test_any_plan_keeps_the_rules_and_its_bound(seed):
    if schedule := searched(orsched.plan, bay_problem(seed)):
        assert schedule.cost_bound <= sum(orsched.costs(schedule).values()) * (1 + 1e-9) + 1e-6


@fewer
@given(seeds)
def test_any_solution_keeps_the_rules_and_its_bound(seed):
    problem = bay_problem(seed)
    if problem.times_of_day and (schedule := searched(orsched.solve, problem)):
        assert (schedule.lower_bound or 0) <= schedule.makespan


@fewer
@given(seeds)
def test_rescheduling_breaks_only_what_it_reports_and_moves_nobody_who_has_begun(seed):
    problem, rng = bay_problem(seed), random.Random(seed)
    if not (old := searched(orsched.plan, problem)) or not old.placements:
        return
    icu, ward = problem.wards
    bays = [replace(bay, beds=max(bay.beds - rng.randint(0, 1), 0)) for bay in ward.bays]
    changed = replace(problem, wards=[icu, replace(ward, bays=bays)])
    now = rng.choice([0, rng.choice(old.placements).start + 1])
    prefer = rng.choice(["stability", "cost", *["makespan"] * problem.times_of_day])
    new = orsched.reschedule(changed, old, now=now, prefer=prefer, **QUICK).schedule
    assert {violation.message for violation in orsched.check(new)} == set(new.forced_breaks)
    assert (new.nursing is None) == (old.nursing is None)
    for id_, stay in old.stays.items():
        assert stay.admission >= now or new.bay_of(id_) == old.bay_of(id_)


@fewer
@given(seeds)
def test_with_nothing_new_a_plan_keeps_its_bays_and_nurses(seed):
    problem = bay_problem(seed)
    if old := searched(orsched.plan, problem):
        new = orsched.reschedule(problem, old, **QUICK).schedule
        assert [change for change in new.changes if change.kind != "added"] == []
        assert set(old.nursing or ()) <= set(new.nursing or ())
        assert orsched.check(new) == []


@settings(max_examples=settings().max_examples // 5)
@given(seeds)
def test_any_list_can_be_forecast(seed):
    waiting = medians(certain(bay_problem(seed), weeks=3, referrals=2, evaluations=50))
    assert len(waiting) == 4


@searches
def test_each_sex_gets_its_own_bay(search):
    cases = [case(f"{sex}{n}", sex=sex) for sex in "FM" for n in range(3)]
    schedule = searched(search, hospital(*cases), evaluations=30_000)
    sexes = {
        bay: [id_[0] for id_ in schedule.by_surgery if schedule.bay_of(id_) == bay] for bay in "AB"
    }
    assert [len(own) for own in sexes.values()] == [2, 2]
    assert [len(set(own)) for own in sexes.values()] == [1, 1]


@searches
def test_a_mandatory_case_goes_before_the_more_urgent(search):
    urgent = [case(f"u{n}", 0, due=DAY) for n in range(7)]
    schedule = searched(search, hospital(*urgent, case("m", priority=3, due=DAY, mandatory=True)))
    assert schedule.by_surgery["m"][0].end <= DAY


@searches
def test_mandatory_cases_that_cannot_all_be_in_time_are_named(search):
    cases = [case(id_, 0, due=DAY, mandatory=True) for id_ in "abc"]
    with pytest.raises(InfeasibleError, match="mandatory") as raised:
        search(hospital(*cases), **QUICK)
    assert len(raised.value.surgeries) == 1


@pytest.mark.parametrize("method", ["plan", "sweep"])
def test_several_starts_keep_the_nurses_or_say_that_none_was_feasible(method):
    best = orsched.multistart(hospital(case("a")), 2, method=method, **QUICK).schedule
    assert (len(best.nursing), orsched.check(best)) == (3, [])
    with pytest.raises(InfeasibleError):
        orsched.multistart(hospital(case("a", due=0, mandatory=True)), 2, method=method, **QUICK)


@searches
def test_a_pin_keeps_its_bay_or_gets_one(search):
    pins = Pin("T", 480, bay="B"), Pin("T", 540)
    cases = case("a", sex="F", pinned=pins[:1]), case("b", sex="M", pinned=pins[1:])
    schedule = searched(search, hospital(*cases))
    assert (schedule.bay_of("a"), schedule.bay_of("b")) == ("B", "A")


def test_a_mandatory_case_that_loses_its_day_is_a_forced_break():
    cases = case("a"), case("m", due=DAY, mandatory=True)
    old = searched(orsched.plan, hospital(*cases))
    new = orsched.reschedule(hospital(*cases, days=DAYS[1:]), old, **QUICK).schedule
    [broken] = new.forced_breaks
    assert broken.startswith("surgery m is mandatory")
    assert check_placed(new) == []


@pytest.mark.parametrize("due", [DAY, None])
def test_a_new_mandatory_case_displaces_the_more_urgent(due):
    cases = [case(f"u{n}", 0) for n in range(6)]
    old = searched(orsched.plan, hospital(*cases))
    problem = hospital(*cases, case("m", priority=3, due=due, mandatory=True))
    new = searched(orsched.reschedule, problem, plan=old)
    assert sorted(change.kind for change in new.changes) == ["added", "unscheduled"]


@pytest.mark.parametrize("bays", [[("A", 0), ("B", 2)], [("B", 2)]])
@pytest.mark.parametrize("pin", [[], ["a"]])
def test_a_patient_whose_bay_closes_keeps_the_time_and_gets_another(bays, pin):
    old = searched(orsched.plan, hospital(case("a"), bays=[("A", 2)]))
    new = searched(orsched.reschedule, hospital(case("a"), bays=bays), plan=old, pin=pin)
    assert new.placements == tuple(replace(step, bay="B") for step in old.placements)
    assert [change.kind for change in new.changes] == ["reassigned"]


def test_a_patient_who_is_in_stays_in_a_bay_that_closes():
    old = searched(orsched.plan, hospital(case("a", 1), bays=[("A", 2)]))
    problem = hospital(case("a", 1), bays=[("A", 0), ("B", 2)])
    new = orsched.reschedule(problem, old, now=DAY, **QUICK).schedule
    assert (new.placements, new.nursing) == (old.placements, old.nursing)
    assert new.forced_breaks == (
        "A of Ward has 1 patient for 0 beds on the night of Mon 2027-01-04: a",
    )


@pytest.mark.parametrize("name", ["plan.json", "plan.csv"])
def test_a_patient_who_is_in_keeps_the_bay_though_their_row_is_deleted(name, tmp_path):
    first, second = case("a", sex="F", due=DAY, mandatory=True), case("b", sex="M", release=DAY)
    old = searched(orsched.plan, hospital(first, second))
    old.write(tmp_path / name)
    new = orsched.reschedule(hospital(second), tmp_path / name, now=DAY, **QUICK).schedule
    assert len(new.forced_breaks) == 1
    assert new.bay_of("b") == old.bay_of("b")
    # A table does not say for how many nights the patient stays.
    assert new.bay_of("a") == (old.bay_of("a") if name == "plan.json" else None)


def test_without_times_of_day_a_cancellation_moves_nobody_else():
    problem = hospital(*(case(id_, 0) for id_ in "abcdef"), times_of_day=False)
    old = searched(orsched.plan, problem)
    first = min(old.placements, key=lambda step: step.start).surgery
    new = searched(orsched.reschedule, problem, plan=old, cancel=[first])
    assert [change.kind for change in new.changes] == ["cancelled"]


def test_a_forecast_treats_a_mandatory_case_in_its_week_or_else_when_it_can():
    urgent = [case(f"u{n}", 0, specialty="ENT", due=0) for n in range(40)]

    def treated(**fields):
        own = case("m", 0, specialty="Eyes", mandatory=True, **fields)
        return medians(certain(hospital(*urgent, own)), "treated", specialty="Eyes")

    assert treated(priority=3, due=8 * DAY) == [0, 0, 1, 1, 1]
    assert treated(due=-DAY) == [0, 1, 1, 1, 1]
    assert treated(priority=3, release=5 * DAY, due=6 * DAY) == [0] * 5


def test_in_a_forecast_last_weeks_patient_keeps_the_other_sex_out_of_the_bay():
    cases = case("f", 20, sex="F", due=0), case("m", 1, sex="M", release=7 * DAY, due=9 * DAY)
    assert medians(certain(hospital(*cases, bays=[("A", 2)])), "treated") == [0, 1, 1, 1, 2]


def two_theatres_at_once(**limits):
    """Without times of day, the one surgeon has the minutes to fill both."""
    rooms = [Room(id_, windows=[Window(0, 240)]) for id_ in ("T1", "T2")]
    cases = [Surgery(id_, [Step(200)], surgeon="Surgeon A", claim=1000) for id_ in "ab"]
    surgeon = Person("Surgeon A", windows=[Window(0, 480)], **limits)
    return Problem(cases, rooms, [surgeon], times_of_day=False)


def test_without_times_of_day_the_bound_lets_a_surgeon_fill_two_theatres():
    result = orsched.plan(two_theatres_at_once(), **QUICK)
    assert result.unscheduled == ()
    assert result.cost_bound <= result.cost + 1e-6


def test_without_times_of_day_a_daily_limit_above_the_theatres_hours_holds():
    assert len(searched(orsched.plan, two_theatres_at_once(minutes_per_day=300)).unscheduled) == 1


def test_without_times_of_day_an_overrun_that_has_happened_is_a_forced_break():
    cases = [case(id_, 0) for id_ in "abc"]
    day = [Window(480, 660)]
    old = searched(orsched.plan, hospital(*cases, days=day, times_of_day=False))
    first = min(old.placements, key=lambda step: step.start).surgery
    longer = [replace(own, steps=[Step(90)]) if own.id == first else own for own in cases]
    problem = hospital(*longer, days=day, times_of_day=False)
    [broken] = orsched.reschedule(problem, old, now=541, **QUICK).schedule.forced_breaks
    assert first in broken
