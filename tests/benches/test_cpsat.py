import csv
import sys
from importlib import import_module
from pathlib import Path

import pytest

import orsched
from orsched import Equipment, Person, Problem, Room, Step, Surgery, Window
from orsched.formats.writers.benchmark import render
from orsched.makespan.generator import generate

pytest.importorskip("ortools")


@pytest.fixture
def cpsat(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benches")
    return import_module("cpsat")


def two_operations(rooms, **shared):
    steps = [Step(60, cleaning=10, equipment=["laser"])]
    surgeries = [Surgery(id_, steps, surgeon=shared.get("surgeon")) for id_ in "ab"]
    return Problem(surgeries, rooms, [Person("S")], [Equipment("laser", shared.get("lasers", 2))])


@pytest.mark.parametrize(
    ("problem", "optimum"),
    [
        (two_operations([Room("1"), Room("2")]), 60),
        (two_operations([Room("1")]), 130),
        (two_operations([Room("1"), Room("2")], surgeon="S"), 120),
        (two_operations([Room("1"), Room("2")], lasers=1), 120),
        (two_operations([Room("1"), Room("2", windows=[Window(25)])]), 85),
        (two_operations([Room("1", windows=[Window(0, 139), Window(500)])]), 560),
        (two_operations([Room("1", windows=[Window(0, 100), Window(100, 200)])]), 160),
    ],
)
def test_it_proves_known_optima(cpsat, problem, optimum):
    assert cpsat.solve(problem, 10, 1)[:2] == (optimum, optimum)


@pytest.mark.parametrize("seed", range(4))
def test_its_optimum_is_no_longer_than_any_schedule_of_the_search(cpsat, seed):
    problem = generate(5, seed=seed, beds=3, operating_rooms=2).ignoring("priorities")
    makespan, bound, _ = cpsat.solve(problem, 10, 1)
    result = orsched.solve(problem, evaluations=2000, threads=1)
    assert result.lower_bound <= bound == makespan <= result.makespan


def test_the_script_resumes_but_does_not_mix_settings(cpsat, tmp_path, monkeypatch, capsys):
    def script(*flags):
        out = ["--out", str(tmp_path / "out.csv"), "--workers", "1"]
        monkeypatch.setattr(sys, "argv", ["cpsat.py", str(tmp_path), *out, *flags])
        return cpsat.main(), capsys.readouterr().out

    (tmp_path / "p003").write_bytes(render(generate(3)))
    script("--tracks", "equipment_open")
    status, printed = script("--tracks", "equipment_open", "all_rules")
    assert status == 0
    assert "all_rules" in printed and "equipment_open" not in printed
    assert script("--time-limit", "1") == (2, "")
    rows = csv.DictReader((tmp_path / "out.csv").read_text("utf-8").splitlines())
    assert [row["track"] for row in rows if row["makespan"]] == ["equipment_open", "all_rules"]
