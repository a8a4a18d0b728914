import argparse
from datetime import datetime
from pathlib import Path

import pytest

import orsched
from orsched.cli import main
from orsched.cli.inputs import add_input_arguments, load_problem
from spreadsheets import in_a_fresh_folder  # noqa: F401


def load(cases, *flags):
    Path("cases.csv").write_text(cases, encoding="utf-8")
    parser = argparse.ArgumentParser()
    add_input_arguments(parser)
    return load_problem(parser.parse_args(["cases.csv", *flags]))


def test_warnings_are_printed_apart_and_last(capsys):
    load("ID,Duration,Status\n1,60,\n2,60,Cancelled")
    lines = capsys.readouterr().err.splitlines()
    assert [line.split(":")[0] for line in lines] == ["note", "note", "warning"]
    assert lines[-1].endswith("their status: row 3 (Cancelled)")


def test_the_flags_for_reading_and_for_the_hospitals_rules():
    problem = load(
        "Duration,Priority,LOS (h)\n60,1,5\n60,2,5",
        *("--admit", "07:00-18:00", "--discharge", "09:00-19:00", "--overtime", "20"),
        *("--priority-order", "high-first", "--table", "cases=cases", "--sheet", "cases"),
        *("--encoding", "cp1250"),
    )
    opening = [
        windows[0].start for windows in (problem.admission_windows, problem.discharge_windows)
    ]
    assert (opening, problem.overtime) == ([420, 540], 20)
    assert [surgery.priority for surgery in problem.surgeries] == [2, 1]


def test_the_flags_mirror_the_keyword_options():
    problem = load(
        "Slot,Due\n60,05/01/2027",
        *("--rooms", "2", "--hours", "Tue 09:00-12:00", "--start", "04/01/2027", "--days", "9"),
        *("--turnover", "5", "--timezone", "Europe/Rome", "--date-order", "dmy"),
        *("--column", "duration=Slot"),
    )
    assert problem.clock == orsched.Clock(datetime(2027, 1, 4), "Europe/Rome")
    assert problem == orsched.read(
        "cases.csv",
        rooms=2,
        hours="Tue 09:00-12:00",
        start="2027-01-04",
        days=9,
        turnover=5,
        timezone="Europe/Rome",
        date_order="dmy",
        columns={"duration": "Slot"},
    )


def test_rules_can_be_ignored():
    flags = ("--ignore", "equipment, priorities")
    [surgery] = load("Duration,Priority,Equipment\n60,3,Laser", *flags).surgeries
    assert (surgery.priority, surgery.steps[0].equipment) == (1, ())


def test_notes_go_once_to_stderr_without_control_characters(capsys):
    load("Duration,Ward\x1b[2J\n60,x")
    out, err = capsys.readouterr()
    assert (out, err.count("not used"), "\x1b" in err) == ("", 1, False)


@pytest.mark.parametrize("flags", [["--column", "Slot"], ["--column=due=A", "--column=due=B"]])
def test_a_wrong_column_flag_is_refused(flags):
    with pytest.raises(orsched.InputError, match="--column"):
        load("Duration\n60", *flags)


@pytest.mark.parametrize("plan", ["plan.csv", "plan.xlsx", "plan.json"])
def test_a_plan_still_checks_when_its_week_has_passed(plan):
    problem = load("Duration\n300\n300", "--start", "2020-06-01")
    orsched.Decoder(problem).decode([0.1, 0.2]).write(plan)
    assert main(["check", "cases.csv", "--plan", plan]) == 0
