import gzip
import json
from pathlib import Path

import pytest

from competition import random_instance, random_solution, validate
from orsched.cli import main
from spreadsheets import in_a_fresh_folder  # noqa: F401

INSTANCE = random_instance(1, mandatory=0)
QUICK = ["--evaluations", "2000", "--threads", "1"]


@pytest.fixture(autouse=True)
def instance(in_a_fresh_folder):  # noqa: F811
    saved("small.json.gz", INSTANCE)


def saved(name, document):
    data = json.dumps(document).encode()
    Path(name).write_bytes(gzip.compress(data) if name.endswith(".gz") else data)
    return name


def printed(capsys, *arguments, status=0):
    assert main(arguments) == status
    return capsys.readouterr()


def test_a_solution_that_breaks_rules_has_their_labels_and_its_cost(capsys):
    solution = random_solution(INSTANCE, 4)
    labels, cost = validate(INSTANCE, solution)
    saved("s.json.gz", solution)
    lines = printed(capsys, "check", "small.json.gz", "s.json.gz", status=1).out.splitlines()
    assert {line[:2] for line in lines if line.startswith("H")} == labels != set()
    assert lines[-3].split() == ["Total", str(cost)]
    text = printed(capsys, "check", "small.json.gz", "--plan", "s.json.gz", "--json", status=1).out
    verdict = json.loads(text)
    assert (verdict["valid"], verdict["cost"]) == (False, cost)
    assert {violation["constraint"] for violation in verdict["violations"]} == labels


def test_another_price_comes_with_a_note(capsys):
    saved("s.json", random_solution(INSTANCE, 1) | {"patients": []})
    assert printed(capsys, "check", "small.json.gz", "s.json").err == ""
    _, err = printed(capsys, "check", "small.json.gz", "s.json", "--price", "left_out=1")
    assert "the cost is not the competition's" in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("plan small.json.gz --rooms 2 --ignore calendars", "leave out --rooms, --ignore"),
        ("plan small.json.gz --queue need", "leave out --queue"),
        ("plan small.json.gz --out plan.ics", "a calendar needs dates"),
        ("plan cases.csv --out plan.ihtc.json", "has no times of day, and this input has"),
        ("plan small.json.gz --out other.json", "this is a list of cases, not a plan"),
        ("solve small.json.gz", "solve is about the minute at which the last case ends"),
        ("bound small.json.gz", "this input has no times of day: use `orsched plan`"),
        ("check small.json.gz", "name the plan with --plan, or give two files"),
        ("check s.json small.json.gz", "s.json is a solution of IHTC-2024, not an instance"),
        ("check small.json.gz other.json", "holds an instance of IHTC-2024, not a solution"),
        ("check cases.csv s.json", "s.json does not fit the input"),
        ("check small.json.gz cases.csv", "without --plan, cases.csv is the plan"),
        ("reschedule small.json.gz --plan s.json --prefer makespan", "has no times of day"),
    ],
)
def test_what_makes_no_sense_is_refused(capsys, arguments, message):
    saved("s.json", random_solution(INSTANCE, 1))
    saved("other.json", INSTANCE)
    Path("cases.csv").write_text("ID,Duration\na,60\n", encoding="utf-8")
    assert message in printed(capsys, *arguments.split(), status=2).err


def test_a_plan_is_written_as_a_solution_whose_total_is_its_cost(capsys):
    arguments = "plan", "small.json.gz", *QUICK, "--json", "--out", "s.ihtc.json"
    cost = json.loads(printed(capsys, *arguments).out)["cost"]
    solution = json.loads(Path("s.ihtc.json").read_text(encoding="utf-8"))
    assert validate(INSTANCE, solution) == (set(), cost)
    assert "keeps every rule" in printed(capsys, "check", "small.json.gz", "s.ihtc.json").out
    # A solution is replaced without a backup, as any plan is.
    assert printed(capsys, *arguments).err == ""
    assert sorted(path.name for path in Path().iterdir()) == ["s.ihtc.json", "small.json.gz"]


@pytest.mark.parametrize("more", [[], ["--starts", "2"]])
def test_without_a_feasible_plan_the_command_fails_and_writes_nothing(capsys, more):
    first, *others = INSTANCE["patients"]
    first = first | {"mandatory": True, "surgery_due_day": 9, "surgery_duration": 999}
    saved("small.json.gz", INSTANCE | {"patients": [first, *others]})
    arguments = "plan", "small.json.gz", *QUICK, "--json", "--out", "s.ihtc.json", *more
    out, err = printed(capsys, *arguments, status=1)
    assert (out, Path("s.ihtc.json").exists()) == ("", False)
    assert "mandatory" in err and "p0" in err and "bug" not in err
