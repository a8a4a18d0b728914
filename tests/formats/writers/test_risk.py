"""Every output shows each list's chance of overrun and likely finish, where those are known."""

import csv
import json
from pathlib import Path

import openpyxl
import pytest

import orsched
from orsched.cli import main
from spreadsheets import in_a_fresh_folder  # noqa: F401

INPUT = ["cases.csv", "--start", "2027-01-04", "--days", "1", "--hours", "Mon 08:00-12:00"]
FORMATS = ("csv", "xlsx", "ics", "html", "json")


def planned(capsys, *flags):
    Path("cases.csv").write_text("ID,Surgeon,Duration\nA,Hale,100\nB,Hale,100\n", encoding="utf-8")
    outs = [word for extension in FORMATS for word in ("--out", f"plan.{extension}")]
    assert main(["plan", *INPUT, "--evaluations", "200", *outs, *flags]) == 0
    return capsys.readouterr().out


def text(extension):
    if extension == "xlsx":
        return str([list(sheet.values) for sheet in openpyxl.load_workbook("plan.xlsx")])
    return Path(f"plan.{extension}").read_text(encoding="utf-8").replace("\n ", "")


def test_every_output_has_the_chance_and_the_finish(capsys):
    printed = planned(capsys, "--spread", "25%", "--details")
    [own] = orsched.read_schedule("plan.json").lists
    # Two lognormal durations, each of mean 100 and deviation 25, exceed 240 in 12.9% of draws.
    assert own.overrun_chance == pytest.approx(0.129, abs=0.003)
    assert "likely to finish at 11:17; 13% chance of overrun" in printed
    assert r"likely to finish at 11:17\; 13% chance of overrun" in text("ics")
    assert "<b>13%</b>" in text("html")
    row = next(csv.DictReader(text("csv").splitlines()))
    assert row["likely_finish"] == "2027-01-04 11:17"
    assert float(row["overrun_chance"]) == pytest.approx(own.overrun_chance, abs=5e-4)
    book = openpyxl.load_workbook("plan.xlsx")
    for name in ("Lists", "Rooms", "Surgeons"):
        assert any(pytest.approx(own.overrun_chance) in row for row in book[name].values), name


def test_check_gives_them_for_any_plan_and_names_a_list_over_the_limit(capsys):
    planned(capsys)
    check = ["check", *INPUT, "--plan", "plan.csv", "--spread", "25%"]
    assert main([*check, "--json"]) == 0
    [own] = json.loads(capsys.readouterr().out)["lists"]
    assert (own["start"], own["end"]) == ("2027-01-04 08:00", "2027-01-04 12:00")
    assert (own["room"], round(own["overrun_chance"], 2)) == ("OR 1", 0.13)
    assert own["expected_overtime"] == pytest.approx(2.9, abs=0.2)
    assert main([*check, "--risk", "10%"]) == 1
    assert "13% chance of overrun (over the limit)" in capsys.readouterr().out


def test_no_chance_is_shown_where_none_is_known(capsys):
    assert "overrun" not in planned(capsys) + "".join(map(text, ("csv", "xlsx", "ics", "json")))


def test_such_a_plan_is_read_back_and_replaced_without_a_backup(capsys):
    for _ in range(2):
        planned(capsys, "--spread", "25%")
    assert not list(Path().glob("*old*"))
    assert main(["check", *INPUT, "--plan", "plan.xlsx"]) == 0
