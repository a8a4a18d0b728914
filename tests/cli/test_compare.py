import json
from pathlib import Path

import pytest

import orsched
from orsched.cli import main
from orsched.formats.writers.benchmark import render
from orsched.makespan.experiments import runs
from orsched.makespan.generator import generate

pytest.importorskip("scipy")
plots = pytest.importorskip("orsched.makespan.experiments.plots")

PROBLEM = generate(20, operating_rooms=2)
QUICK = ["--methods", "sweep", "--runs", "2", "--evaluations", "30"]


@pytest.fixture(autouse=True)
def instances(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("other").mkdir()
    Path("p1").write_bytes(render(PROBLEM))
    Path("other/p1").write_bytes(render(generate(20, seed=2)))


def test_it_prints_the_table_writes_the_files_and_resumes(capsys, monkeypatch):
    assert main(["compare", "p1", *QUICK]) == 0
    table = capsys.readouterr().out
    assert table.split()[:5] == ["Instance", "Method", "Best", "Mean", "BRPD"]
    assert len(list(Path("comparison").glob("*.png"))) == 3
    monkeypatch.setattr(plots, "draw", lambda *_: {})
    assert main(["compare", "p1", *QUICK]) == 0
    again = capsys.readouterr()
    assert again.out == table
    assert "Found 2 of 2 runs" in again.err


def test_json_reports_each_run_with_rules_ignored_and_namesakes_apart(capsys, monkeypatch):
    monkeypatch.setattr(plots, "draw", lambda *_: {})
    flags = ["--ignore", "calendars,equipment", "--seed", "5", "--json"]
    assert main(["compare", "p1", "other/p1", *QUICK, *flags]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert [Path(row["instance"]) for row in printed["rows"]] == [Path("p1"), Path("other/p1")]
    relaxed = PROBLEM.ignoring("calendars", "equipment")
    alone = orsched.solve(relaxed, evaluations=30, seed=5, threads=1)
    assert printed["runs"][0]["makespan"] == alone.makespan


def test_ctrl_c_says_how_to_resume(capsys, monkeypatch):
    def solve(*args, **options):
        if options["seed"] == 2:
            raise KeyboardInterrupt
        return orsched.solve(*args, **options)

    monkeypatch.setattr(runs, "solve", solve)
    assert main(["compare", "p1", *QUICK]) == 130
    assert "1 of 2 runs are stored in comparison. Repeat" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["p1"], "p1 is listed twice"),
        (["missing"], "missing"),
        (["--methods", "sweep,tabu"], "unknown method 'tabu'"),
        (["--ignore", "beds"], "cannot ignore 'beds'"),
        (["--jobs", "0"], "jobs must be at least 1"),
        (["--within", "nan"], "within must be"),
    ],
)
def test_a_mistake_is_reported_before_anything_is_written(capsys, flags, message):
    assert main(["compare", "p1", *flags]) == 2
    assert message in capsys.readouterr().err
    assert not Path("comparison").exists()


def test_it_replaces_its_own_files_and_keeps_any_other(capsys):
    Path("comparison").mkdir()
    for name in ("summary.csv", "summary.json", "convergence.png"):
        Path("comparison", name).write_text("mine")
    for _ in range(2):
        assert main(["compare", "p1", *QUICK]) == 0
    assert [path.read_text() for path in Path("comparison").glob("*.old-*")] == ["mine"] * 3
    assert capsys.readouterr().err.count("warning: comparison") == 3


def test_if_one_of_its_files_cannot_be_written_none_is():
    Path("comparison/convergence.png").mkdir(parents=True)
    assert main(["compare", "p1", *QUICK]) == 2
    assert {path.name for path in Path("comparison").iterdir()} == {"runs", "convergence.png"}
