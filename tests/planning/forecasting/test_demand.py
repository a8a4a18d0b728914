from collections import Counter
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest

from futures import hospital, waiting
from orsched import InputError
from orsched.planning.forecasting.demand import Estimate
from orsched.planning.forecasting.given import given_referrals
from spreadsheets import in_a_fresh_folder  # noqa: F401

NAMES = {1: "Urgent", 2: "Routine"}


def queue():
    """Two urgent patients a day wait a week, and one routine patient a day waits ten weeks."""
    urgent = waiting("ENT", 14, surgeon="Ash", apart=0.5, priority=1)
    routine = [replace(c, id=f"r{c.id}") for c in waiting("ENT", 70, surgeon="Ash", priority=2)]
    eyes = waiting("Eyes", 35, surgeon="Birch", apart=2, priority=2)
    return hospital(*urgent, *routine, *eyes, priority_names=NAMES)


def demand(referrals=None, problem=None, removals=None):
    problem = problem or queue()
    if isinstance(referrals, str) and "\n" in referrals:
        Path("referrals.csv").write_text(referrals, encoding="utf-8")
        referrals = "referrals.csv"
    return Estimate(problem, given_referrals(referrals, problem, None), removals).demand


def rates(found, by):
    totals = Counter()
    for stream, rate in zip(found.streams, found.rates(), strict=True):
        totals[stream.priority if by == "priority" else stream.owner.surgeon] += rate
    return totals


def log(*more, form="%Y-%m-%d"):
    """For eight weeks, Ash treated three a day, on the day of their listing."""
    days = (date(2027, 1, 3) - timedelta(days=n // 3) for n in range(168))
    rows = [f"Dr Ash,urgent,90,{day:{form}},{day:{form}}," for day in days]
    header = "Surgeon,Priority,Booked time (min),Date listed,Operation date,Removal date"
    return "\n".join([header, *rows, *more])


def test_those_who_wait_are_corrected_for_how_long_they_wait_and_a_note_says_so():
    found = demand()
    # Of those who wait, only 14 in 119 are urgent.
    assert rates(found, "priority") == pytest.approx({1: 14, 2: 10.5}, rel=0.15)
    assert "biased sample" in found.notes[0]


def test_stragglers_who_have_waited_for_years_do_not_lower_the_rate():
    old = [replace(c, listed=c.listed - 10**6) for c in waiting("Eyes", 10, surgeon="Birch")]
    old = [replace(case, id=f"old {case.id}") for case in old]
    problem = hospital(*waiting("Eyes", 70, surgeon="Birch"), *old)
    assert demand(problem=problem).rates() == pytest.approx([7], rel=0.03)


def test_what_is_known_from_few_patients_varies_between_replications():
    rng = np.random.default_rng(1)
    guessed, given = demand(), demand(30)
    assert np.std([guessed.rates(rng).sum() for _ in range(200)]) == pytest.approx(4, abs=1)
    assert given.rates(rng).sum() == pytest.approx(30)


@pytest.mark.parametrize(
    "given",
    [
        {"ent": 12, "Birch": 3},
        "ENT=12, Eyes=3",
        "Specialty,Referrals per week\nENT,12\nEyes,3\nTotal,15\n",
        "Consultant;Priority;Additions a year\nAsh;Urgent;365\nAsh;Routine;260,7\nBirch;;156,4\n",
    ],
)
def test_rates_come_from_numbers_or_from_a_table(given):
    assert rates(demand(given), "surgeon") == pytest.approx({"Ash": 12, "Birch": 3}, rel=1e-3)


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y"])
def test_a_log_and_the_list_together_count_everybody_who_joined(form):
    found = demand(log(form=form))
    assert rates(found, "surgeon")["Ash"] == pytest.approx(21 + 1.75 + 7, rel=0.03)
    assert Counter(case.operating_minutes for case in found.streams[0].examples) == {
        90: 168,
        60: 14,
    }
    assert found.removals == 0
    assert found.warnings == [
        "referrals.csv has nobody of Birch, so the list alone gave their rates"
    ]


def test_a_surgeon_whose_whole_log_has_no_urgent_case_is_not_given_the_hospitals_share_of_them():
    found = demand(log("Birch,Routine,60,2026-06-01,2026-12-01,"))
    assert rates(found, "surgeon")["Birch"] == pytest.approx(3.5, rel=0.03)
    assert found.warnings == []


def test_a_priority_that_neither_the_rates_nor_the_list_have_gets_no_patients():
    found = demand("Specialty,Priority,Per week\nENT,Routine,10\nEyes,Routine,3\n")
    assert rates(found, "surgeon") == pytest.approx({"Ash": 10 + 14, "Birch": 3}, rel=0.15)
    assert "the list itself gave the rates that are missing: Ash" in found.notes


def test_the_total_row_of_a_log_is_no_operation():
    assert list(demand(log("Total,,15120,,,")).rates()) == list(demand(log()).rates())


def test_a_log_gives_the_removals_and_skips_rows_that_it_cannot_count():
    removed = ["Ash,Routine,60,2026-01-01,,2027-01-03"] * 8
    odd = ["Cole,Routine,60,2026-12-01,2026-12-05,", "Ash,Routine,60,never,2026-12-05,"]
    found = demand(log(*removed, *odd, "Ash,Routine,60,2026-12-01,,"))
    assert found.removals == pytest.approx(0.0135, abs=0.001)
    assert ["Cole" in found.warnings[-2], "row 179" in found.warnings[-1]] == [True, True]


def test_a_few_newer_or_mistyped_dates_do_not_hide_that_an_export_is_old():
    old = [replace(case, listed=case.listed - 60 * 1440) for case in waiting("ENT", 100)]
    strays = [replace(old[0], id=f"stray {day}", listed=day * 1440) for day in (-1, 300)]
    found = demand(problem=hospital(*old, *strays))
    assert found.rates() == pytest.approx([7], rel=0.03)
    assert "may be out of date" in found.warnings[0]


@pytest.mark.parametrize("dates", ["2025-01-02,2025-01-10,", "2025-01-02,,2025-01-10"])
def test_a_stray_date_does_not_lengthen_a_log(dates):
    found = demand(log(f"Ash,Routine,60,{dates}"))
    assert (list(found.rates()), found.removals) == (list(demand(log()).rates()), 0)
    assert "since 2026-11-09" in found.notes[0]


def test_a_log_counts_each_case_once_and_knows_an_operation_from_a_removal():
    days = [date(2027, 1, 3) - timedelta(days=n) for n in range(56)]
    reasons = ["Treated", "Admitted electively", "Treated", "Treated elsewhere"]
    rows = [f"L{n},{day},{day},{reasons[n % 4]}" for n, day in enumerate(days, 1)]
    on_the_list = "ENT 0,2027-01-03,2027-01-03,Treated"
    text = "\n".join(
        ["ID,Decision to admit,Removal date,Removal reason", *rows, *rows, on_the_list]
    )
    found = demand(text, hospital(*waiting("ENT", 56)))
    assert found.rates() == pytest.approx([14], rel=0.02)
    assert found.removals == pytest.approx(14 / (56 * 4), rel=0.05)
    assert "the list or an earlier row has the case" in found.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Specialty,Count\nENT,4\n", 'needs a column "Referrals per week"'),
        ("Specialty,Per week\nENT,some\n", 'row 2, column B .*"some" is not a number of patients'),
        ("Specialty,Per week\nENT,\nEyes,1\n", "row 2, .*the rate is blank"),
        ("Specialty,Per week\nBones,1\n", "row 2, .*nobody on the list has the specialty"),
        ("Specialty,Per week\nENT,1\nENT,2\n", "row 3 and .*row 2 count the same patients"),
        ("Date listed,Removal date\n2026-12-05,2026-12-20\n", "does not say who was operated on"),
        ("Date listed,Operation date\n2026-01-05,2026-06-01\n", "the log ends 217 days before"),
    ],
)
def test_a_table_that_would_mislead_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        demand(text)
