from collections import defaultdict
from datetime import datetime, time
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import orsched
from orsched.cli import main
from spreadsheets import in_a_fresh_folder  # noqa: F401


def test_the_example_has_its_own_dates_and_all_of_it_is_used(capsys):
    assert main(["example", "list.xlsx"]) == 0
    assert "invented" in capsys.readouterr().out
    problem = orsched.read("list.xlsx")
    assert problem.clock.start == datetime(2027, 1, 4)
    assert not problem.warnings
    assert not [note for note in problem.notes if "not used" in note]
    kinds = {step.kind for surgery in problem.surgeries for step in surgery.steps}
    assert kinds == {"pre-op", "operating room", "icu", "recovery", "bed"}


def test_every_case_fits_on_time_and_none_on_the_holiday():
    orsched.write_example("list.xlsx")
    problem = orsched.read("list.xlsx")
    schedule = orsched.solve(problem, evaluations=3000, threads=1).schedule
    assert (len(schedule.by_surgery), schedule.late) == (58, {})
    days = {problem.day_of(p.start) for p in schedule.placements if p.room.startswith("Theatre")}
    assert {0, 1, 3} <= days
    assert 2 not in days


@pytest.mark.parametrize("long", [False, True])
def test_the_example_states_every_rule_and_its_plan_is_one_that_a_hospital_would_want(long):
    orsched.write_example("list.xlsx", long=long)
    problem = orsched.read("list.xlsx")
    for field in ("patient", "after", "gap", "surgeons", "list_order"):
        assert any(getattr(surgery, field) for surgery in problem.surgeries), field
    assert all(map(any, zip(*(person.daily_limits for person in problem.people), strict=True)))
    assert problem.overtime
    assert any(equipment.turnaround for equipment in problem.equipment)

    schedule = orsched.plan(problem, evaluations=40_000, threads=1).schedule
    for stay in schedule.stays.values():
        assert time(7) <= problem.time_of_day(stay.admission) <= time(18)
        assert time(8) <= problem.time_of_day(stay.discharge) <= time(19)
    cases = pd.read_excel("list.xlsx", index_col="Case ID")
    children = set(cases.index[cases["List order"] == "Child"])
    lists, theatres = defaultdict(list), defaultdict(set)
    for step in sorted(schedule.placements, key=lambda step: step.start):
        if step.room.startswith("Theatre"):
            assert step.staff
            lists[step.room, problem.day_of(step.start)].append(step.surgery in children)
            theatres[schedule.surgeon_of(step.surgery), problem.day_of(step.start)].add(step.room)
    assert any({True, False} <= set(are_children) for are_children in lists.values())
    assert all(order == sorted(order, reverse=True) for order in lists.values())
    assert {len(rooms) for rooms in theatres.values()} == {1}


def test_the_example_reads_the_same_through_pandas_and_csv():
    orsched.write_example("list.xlsx")
    wanted = orsched.read("list.xlsx")
    sheets = pd.read_excel("list.xlsx", sheet_name=None)
    del sheets["About"]
    for number, frame in enumerate(sheets.values()):
        frame.to_csv(f"{number}.csv", index=False, sep=";", decimal=",")
    for sources in (sheets.values(), [f"{number}.csv" for number in range(len(sheets))]):
        problem = orsched.read(*sources)
        for part in ("surgeries", "rooms", "people", "equipment", "discharge_windows", "prices"):
            assert getattr(problem, part) == getattr(wanted, part)


def test_an_edited_workbook_is_never_replaced():
    orsched.write_example("list.xlsx")
    orsched.write_example("list.xlsx")
    book = openpyxl.load_workbook("list.xlsx")
    book["Cases"]["E2"] = 61
    book.save("list.xlsx")
    edited = Path("list.xlsx").read_bytes()
    with pytest.raises(orsched.InputError, match="may hold your work"):
        orsched.write_example("list.xlsx")
    assert Path("list.xlsx").read_bytes() == edited


def test_the_example_is_only_written_as_a_workbook():
    with pytest.raises(orsched.InputError, match=r"end it in \.xlsx"):
        orsched.write_example("list.csv")
