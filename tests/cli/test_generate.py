from dataclasses import replace

import pytest

import orsched
from orsched.cli import main
from orsched.makespan.generator import generate


@pytest.mark.parametrize("name", ["made.json", "made", "made.txt"])
def test_the_file_reads_back_as_the_generated_problem(tmp_path, capsys, name):
    flags = [
        "--surgeries",
        "12",
        "--seed",
        "3",
        "--days",
        "21",
        "--operating-rooms",
        "2",
        "--equipment-units",
        "4",
    ]
    assert main(["generate", *flags, "--out", str(tmp_path / name)]) == 0
    wanted = generate(12, seed=3, days=21, operating_rooms=2, equipment_units=4)
    assert replace(orsched.read(tmp_path / name), name=wanted.name) == wanted
    assert "not a published one" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flags", "name", "message"),
    [
        (["--style", "ward"], "made", "Write a .json file instead"),
        ([], "made.xlsx", "cannot be a .xlsx file"),
        ([], "missing/made.json", "no folder"),
        (["--beds", "0"], "made.json", "beds must be at least 1"),
    ],
)
def test_a_refusal_leaves_no_file(tmp_path, capsys, flags, name, message):
    assert main(["generate", "--surgeries", "5", *flags, "--out", str(tmp_path / name)]) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
