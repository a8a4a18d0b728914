import csv
import io
import json
import os
import signal
import subprocess
import sys

import pytest

import orsched
from orsched.cli import main

QUICK = ["--evaluations", "300", "--threads", "2"]


@pytest.fixture
def hospital(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["generate", "--surgeries", "25", "--seed", "2", "--out", "hospital"]) == 0
    return "hospital"


def rows_of(path):
    return list(csv.reader(io.StringIO(path.read_text(encoding="utf-8-sig"))))


def test_json_is_one_object_that_agrees_with_the_plan(hospital, tmp_path, capsys):
    capsys.readouterr()
    assert main(["solve", hospital, *QUICK, "--json", "--out", "a.csv", "--out", "a.json"]) == 0
    printed = capsys.readouterr()
    answer, (header, *rows) = json.loads(printed.out), rows_of(tmp_path / "a.csv")
    assert printed.err == ""
    assert header[:5] == ["surgery", "step", "room", "start", "end"]
    assert answer["makespan"] == max(int(row[4]) for row in rows)
    assert (answer["unscheduled"], answer["evaluations"]) == ([], 300)
    assert answer["gap"] == pytest.approx(answer["makespan"] / answer["lower_bound"] - 1)
    assert answer["seconds"] > 0
    assert orsched.read_schedule("a.json").makespan == answer["makespan"]


def test_the_same_seed_and_threads_give_the_same_file(hospital, tmp_path):
    for name, seed in [("a", "5"), ("b", "5"), ("c", "6")]:
        main(["solve", hospital, *QUICK, "--seed", seed, "--out", f"{name}.csv"])
    a, b, c = (rows_of(tmp_path / f"{name}.csv") for name in "abc")
    assert a == b != c


def test_several_starts_keep_the_best(hospital, capsys):
    def makespan(*flags):
        capsys.readouterr()
        assert main(["solve", hospital, *QUICK, "--json", *flags]) == 0
        return json.loads(capsys.readouterr().out)["makespan"]

    assert makespan("--starts", "3") == min(makespan("--seed", seed) for seed in "123")


def test_check_passes_a_plan_and_names_what_an_edit_broke(hospital, tmp_path, capsys):
    main(["solve", hospital, *QUICK, "--out", "plan.csv"])
    rows = [row[:5] for row in rows_of(tmp_path / "plan.csv")]

    def check():
        (tmp_path / "plan.csv").write_text("\n".join(map(",".join, rows)), encoding="utf-8")
        capsys.readouterr()
        return main(["check", hospital, "--plan", "plan.csv"]), capsys.readouterr().out

    assert check()[0] == 0
    rows[2][4] = str(int(rows[2][4]) - 1)
    status, printed = check()
    assert status == 1
    assert f"duration: step 1 of surgery {rows[2][0]} takes" in printed


def test_check_leaves_out_the_rules_that_solve_left_out(hospital):
    ignore = ["--ignore", "calendars,equipment"]
    main(["solve", hospital, *QUICK, *ignore, "--out", "plan.csv"])
    assert main(["check", hospital, "--plan", "plan.csv", *ignore]) == 0
    assert main(["check", hospital, "--plan", "plan.csv"]) == 1


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--out", "nowhere/plan.csv"], "nowhere"),
        (["--out", "plan.docx"], ".docx"),
        (["--ignore", "nights"], "cannot ignore 'nights'"),
        (["--time-limit", "-1"], "time limit"),
        (["--time-limit", "nan"], "time limit"),
        (["--evaluations", "0"], "evaluations"),
        (["--threads", "0"], "threads"),
        (["--seed", "-1"], "seed"),
        (["--starts", "0"], "starts"),
    ],
)
def test_bad_options_are_refused_before_the_search(hospital, capsys, flags, cause):
    capsys.readouterr()
    assert main(["solve", hospital, "--time-limit", "600", "--json", *flags]) == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    assert cause in printed.err


def test_an_input_is_never_overwritten(hospital, tmp_path, capsys):
    orsched.read(hospital).write("problem.json")
    before = (tmp_path / "problem.json").read_bytes()
    assert main(["solve", "problem.json", *QUICK, "--out", "./problem.json"]) == 2
    assert "this is an input" in capsys.readouterr().err
    assert (tmp_path / "problem.json").read_bytes() == before


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best_plan(hospital):
    ours, theirs = os.openpty()
    command = [sys.executable, "-m", "orsched", "solve", hospital, "--time-limit", "600"]
    with subprocess.Popen(
        [*command, "--out", "plan.csv"],
        stdout=theirs,
        stderr=theirs,
        # A test run in the background inherits an ignored Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(theirs)
        try:
            shown = b""
            while b"makespan" not in shown:
                shown += os.read(ours, 4096)
            process.send_signal(signal.SIGINT)
            while b"Ctrl-C" not in shown:
                shown += os.read(ours, 4096)
            assert process.wait(60) == 0
        finally:
            process.kill()
            os.close(ours)
    assert main(["check", hospital, "--plan", "plan.csv"]) == 0


def test_solving_a_benchmark_file_loads_no_heavy_library(hospital):
    script = (
        "import sys; from orsched.cli import main;"
        f"main(['solve', '{hospital}', '--evaluations', '10', '--out', 'plan.csv']);"
        "print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    heavy = {
        "mip",
        "openpyxl",
        "xlsxwriter",
        "icalendar",
        "scipy",
        "pandas",
        "matplotlib",
        "multiprocessing",
    }
    assert not heavy & set(loaded.stdout.split())


def test_the_summary_says_when_placing_the_urgent_first_costs_time(tmp_path, capsys):
    def summary(long_stay, short_stay):
        path = tmp_path / "cases.csv"
        rows = f"A,60,{long_stay},600\nB,300,{short_stay},\n"
        path.write_text(f"ID,Duration (min),Priority,Recovery (min)\n{rows}", encoding="utf-8")
        assert main(["solve", str(path), "--start", "2027-01-04", *QUICK]) == 0
        return capsys.readouterr().out

    said = summary("Routine", "Urgent")
    assert "costs at least 5 h" in said
    assert "--ignore priorities" in said
    assert "`orsched plan`" in said
    assert "--ignore" not in summary("Urgent", "Routine")
