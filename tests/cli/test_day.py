import json

import pytest

import orsched
from orsched.cli import main
from weeks import FILES, planned

INPUT = ["cases.csv", "hours.csv"]
WEDNESDAY, THURSDAY = "2031-03-05 10:00", "2031-03-06 09:00"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    row = "E1,Laparotomy,General,,Urgent,2031-03-05,110,15,\n"
    for name, text in (FILES | {"cases.csv": FILES["cases.csv"] + row}).items():
        (tmp_path / name).write_text(text)
    for ending in ("xlsx", "json"):
        planned().write(f"plan.{ending}")

    def run_(*arguments, code=0):
        assert main(list(arguments)) == code
        return "".join(capsys.readouterr())

    return run_


def emergency(now, *flags, plan="plan.xlsx"):
    return "reschedule", *INPUT, "--plan", plan, "--now", now, "--emergency", "E1", *flags


@pytest.mark.parametrize("ending", ["xlsx", "json"])
def test_an_emergency_takes_the_empty_theatre_and_keeps_it_in_the_next_run(run, ending):
    new = f"new.{ending}"
    said = run(*emergency(WEDNESDAY, "--within", "2", "--out", new, plan=f"plan.{ending}"))
    assert "1. empty theatre: Theatre 3, Wed 2031-03-05 10:00, with " in said
    assert "keeps every rule but for its exceptions" in run("check", *INPUT, "--plan", new)
    found = json.loads(run("reschedule", *INPUT, "--plan", new, "--json").splitlines()[0])
    assert (found["changes"], found["exceptions"][0]["surgeries"]) == ([], ["E1"])


def test_overtime_is_offered_and_never_assumed(run):
    said = run(*emergency(THURSDAY, "--within", "now", "--out", "new.json"))
    assert "needs your agreement" in said
    assert "past its limit" in said
    rules = {
        violation.rule for violation, _ in orsched.exceptions(orsched.read_schedule("new.json"))
    }
    assert rules <= {"block"}
    run(*emergency(THURSDAY, "--theatre", "Theatre 1", "--out", "now.json"))
    assert "window" in {v.rule for v, _ in orsched.exceptions(orsched.read_schedule("now.json"))}
    assert "at most 5" in run(*emergency(THURSDAY, "--within", "urgent", "--choice", "9"), code=2)


def test_the_flags_need_each_other(run):
    plain = "reschedule", *INPUT, "--plan", "plan.xlsx"
    assert "need --emergency and --now" in run(*plain, "--within", "2", code=2)
    assert "breaks no rule for W5" in run(*plain, "--accept", "W5", "--reason", "Why", code=2)
    assert ".json plan" in run(*plain, "--now", THURSDAY, "--in-room", "W5", code=2)


def test_a_rule_that_a_plan_breaks_is_accepted(run, tmp_path):
    hours = tmp_path / "hours.csv"
    hours.write_text(hours.read_text().replace("06,13:30,17:30,Quinn", "06,13:30,17:15,Quinn"))
    [fault] = json.loads(
        run("check", *INPUT, "--plan", "plan.xlsx", "--json", code=1).splitlines()[0]
    )["violations"]
    why = "--accept", fault["surgeries"][0], "--reason", "Quinn stays on"
    assert "Agreed: Quinn stays on" in run(
        "reschedule", *INPUT, "--plan", "plan.xlsx", *why, "--out", "new.xlsx"
    )
    run("check", *INPUT, "--plan", "new.xlsx")


def test_real_times_move_the_list(run):
    flags = "--now", THURSDAY, "--in-room", "W5", "--out", "day.json"
    run("reschedule", *INPUT, "--plan", "plan.json", *flags)
    flags = "--now", "2031-03-06 11:30", "--out-of-room", "W5", "--out", "later.json"
    said = run("reschedule", *INPUT, "--plan", "day.json", *flags)
    assert "to Thu 2031-03-06 11:45 in Theatre 3" in said
    run("check", *INPUT, "--plan", "later.json")


def test_lists_that_are_written_again_mark_what_has_changed(run, tmp_path):
    planned().write("week.lists.html")
    run(*emergency(WEDNESDAY, "--within", "2", "--out", "week.lists.html"))
    page = (tmp_path / "week.lists.html").read_text(encoding="utf-8")
    assert (page.count("Replaces version 1"), page.count(">New<")) == (1, 1)
    assert [path.name for path in tmp_path.glob("week*")] == ["week.lists.html"]
