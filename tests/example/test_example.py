from datetime import datetime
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


def test_the_example_reads_the_same_through_pandas_and_csv():
    orsched.write_example("list.xlsx")
    wanted = orsched.read("list.xlsx")
    sheets = pd.read_excel("list.xlsx", sheet_name=["Cases", "Rooms", "Equipment", "Hours"])
    for number, frame in enumerate(sheets.values()):
        frame.to_csv(f"{number}.csv", index=False, sep=";", decimal=",")
    for sources in (sheets.values(), [f"{number}.csv" for number in range(4)]):
        problem = orsched.read(*sources)
        for part in ("surgeries", "rooms", "people", "equipment"):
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
