import pickle
from dataclasses import replace
from datetime import date

import pytest
from hypothesis import given, settings

import orsched
from futures import DAY, certain, hospital, medians, session, waiting
from orsched import InputError, Person, Room, Step, Surgery, Window
from problems import planning_problem, seeds

DRAWN = {"weeks": 5, "replications": 9, "evaluations": 100, "threads": 1, "referrals": 14}


def test_the_rota_repeats_and_each_week_is_counted():
    found = certain()
    assert medians(found) == medians(found, "overdue") == [48, 36, 32, 28, 24]
    assert medians(found, "treated", surgeon="Ash") == [0, 4, 8, 12, 16]
    assert medians(found, specialty="Eyes") == [8, 0, 0, 0, 0]
    # The four who have waited longest go each week, and the rest wait seven days more.
    assert medians(found, "longest_wait") == [40, 43, 46, 49, 52]
    assert found.at().date == date(2027, 1, 31)
    assert str(found) == "48 waiting now, and 48 overdue; after week 4, 24 waiting, and 24 overdue"


def test_a_case_is_overdue_from_the_end_of_its_due_date():
    cases = [*waiting("Bones", 2, due=7), *waiting("Hands", 1, due=8)]
    assert medians(certain(hospital(*cases), weeks=2), "overdue") == [0, 2, 3]


@pytest.mark.parametrize(
    ("days", "treated"),
    [((0, 7, 8), [4, 12, 16, 24]), ((0, 1, 7), [8, 16, 24, 32])],
    ids=["two weeks", "a week and a part"],
)
def test_only_whole_weeks_are_repeated(days, treated):
    rooms = [Room("East", windows=[session(day, "ENT") for day in days])]
    assert medians(certain(hospital(rooms=rooms)), "treated")[1:] == treated


def test_a_bed_that_is_still_in_use_is_not_free_in_the_next_week():
    stay = [Step(60), Step(10 * DAY, "bed")]
    cases = [replace(case, steps=stay, holds="bed") for case in waiting("ENT", 9)]
    rooms = [Room("East", windows=[session(0, "ENT")]), Room("Bed", "bed")]
    assert medians(certain(hospital(*cases, rooms=rooms)), "treated") == [0, 1, 1, 2, 2]


def test_earliest_dates_and_gaps_hold_across_the_weeks():
    first, second, later = waiting("ENT", 3)
    cases = [first, replace(second, after=first.id, gap=10 * DAY), replace(later, release=20 * DAY)]
    assert medians(certain(hospital(*cases))) == [3, 2, 2, 1, 0]


def test_surgeons_who_are_away_do_not_keep_their_colleagues_from_a_shared_session():
    cases = [*waiting("ENT", 30, surgeon="Away", due=-50), *waiting("ENT", 9, surgeon="Ash")]
    problem = hospital(*cases, people=[Person("Away", windows=[]), Person("Ash")])
    assert medians(certain(problem, weeks=1), "treated") == [0, 4]


def test_new_patients_come_and_others_are_removed_at_their_rates():
    closed = hospital(*waiting("Bones", 400))
    joined = orsched.forecast(closed, **DRAWN | {"replications": 60}).at().waiting
    # Seventy are expected. The deciles of that Poisson distribution are 59 and 81.
    assert joined == pytest.approx((459, 470, 481), abs=4)
    left = certain(closed, removals="10%", replications=20).at().waiting.median
    assert left == pytest.approx(400 * 2.71828**-0.4, rel=0.03)


def test_a_seed_fixes_the_forecast_whatever_the_threads():
    first = orsched.forecast(hospital(), **DRAWN)
    assert orsched.forecast(hospital(), **DRAWN | {"threads": 2}).rows == first.rows
    assert orsched.forecast(hospital(), **DRAWN, seed=2).rows != first.rows
    assert orsched.forecast(hospital(), **DRAWN | {"weeks": 3}).at() == first.at(3)
    assert pickle.loads(pickle.dumps(first)).rows == first.rows


def test_progress_reaches_the_end_and_can_stop_the_workers():
    seen = []
    orsched.forecast(hospital(), **DRAWN, progress=lambda *said: seen.append(said))
    assert [share for _, share in seen] == [n / 45 for n in range(1, 46)]

    def stop(*_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        orsched.forecast(hospital(), **DRAWN | {"threads": 2, "weeks": 260}, progress=stop)


@given(seeds)
@settings(max_examples=settings().max_examples // 2)
def test_any_problem_has_a_forecast_in_which_nobody_is_lost(seed):
    problem = planning_problem(seed)
    if problem.surgeries:
        row = certain(problem, weeks=3, evaluations=20, what_if="add 2 sessions").at(
            future="changed"
        )
        assert row.waiting.median + row.treated.median == len(problem.surgeries)
        drawn = certain(problem, weeks=3, evaluations=20, referrals=3, removals=0.1)
        assert drawn.at(0).waiting.median == len(problem.surgeries)


def test_the_example_is_forecast_with_all_of_its_rules(tmp_path):
    orsched.write_example(tmp_path / "list.xlsx", long=True)
    problem = orsched.read(tmp_path / "list.xlsx")
    found = certain(problem, weeks=3, what_if="add Sat 08:00-16:00", evaluations=500)
    assert found.at().treated.median > 150
    assert found.at(future="difference").treated.median >= 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weeks": 0}, "the weeks must be at least 1"),
        ({"replications": 0}, "the replications must be at least 1"),
        ({"removals": 5}, "such as 0.5%, not 5"),
        ({"referrals": -1}, "cannot be negative"),
        ({"referrals": "ENT=many"}, 'must be like 120 or "Urology=12'),
        ({"referrals": {"Eys": 3}}, "nobody on the list has the specialty or surgeon"),
        ({"referrals": {"ENT": 3, "Ash": 2}}, "count the same patients"),
        ({"clear_by": "2026-12-01"}, "must be within 260 weeks from the start on Mon 2027-01-04"),
        ({"clear_by": "2027-03-01"}, "it takes 9 weeks to reach 2027-03-01, not 4"),
        ({"progress": 1}, "progress must be a function"),
    ],
)
def test_a_wrong_option_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        certain(**options)


def test_a_forecast_carries_the_doubts_about_its_list():
    said = {"notes": ["read: a file", "assumed: no turnover", "a row"], "warnings": ["a row"]}
    found = certain(hospital(*waiting("ENT", 3), Surgery("x", [Step(60)]), **said))
    assert (found.notes[0], found.warnings[0]) == ("assumed: no turnover", "a row")
    assert found.warnings[-1].startswith("1 of 4 cases have no due date")


def test_a_short_case_far_down_the_queue_still_fills_a_gap():
    cases = [replace(case, steps=[Step(100)]) for case in waiting("ENT", 40)]
    cases.append(Surgery("short", [Step(40)], specialty="ENT", due=300 * DAY))
    assert certain(hospital(*cases), weeks=1).at().treated.median == 3


def test_a_list_that_cannot_tell_how_fast_patients_join_is_refused():
    undated = hospital(Surgery("a", [Step(60)]), rooms=[Room("East", windows=[Window(0, 60)])])
    with pytest.raises(InputError, match="give the number a week with --referrals"):
        certain(undated, referrals=None)
    assert "no dates of listing" in certain(undated).warnings[0]
