import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from orsched.cli import main

pytestmark = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")

LIST = "cases.csv --start 2027-01-04"
SEARCH = f"{LIST} --evaluations 20 --out new.csv"
WRITING = {
    f"solve {SEARCH}": "new.csv",
    f"plan {SEARCH} --json": "new.csv",
    f"reschedule {SEARCH} --plan plan.csv": "new.csv",
    "example new.xlsx": "new.xlsx",
    "generate --surgeries 5 --out new.json": "new.json",
    "compare cases.csv --methods sweep --runs 1 --evaluations 5": "comparison/summary.csv",
}
PRINTING = ["--help", "--version", "solve --help", f"check {LIST} --plan plan.csv"]


@pytest.fixture(autouse=True)
def planned(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("cases.csv").write_text("ID,Duration\nA,60\nB,90\n")
    assert main(f"solve {LIST} --evaluations 5 --out plan.csv".split()) == 0


def run(command, redirection="", stdout=subprocess.PIPE):
    shell = ["sh", "-c", f'"$0" -m orsched {command} {redirection}', sys.executable]
    return subprocess.run(shell, stdout=stdout, stderr=subprocess.PIPE, text=True)


@pytest.mark.parametrize("command", [*WRITING, *PRINTING])
def test_a_full_output_is_reported_and_the_files_are_written(command):
    if command.startswith("compare"):
        pytest.importorskip("matplotlib")
    done = run(command, ">/dev/full")
    assert done.returncode == 2
    assert done.stderr.endswith("cannot write to standard output: No space left on device\n")
    assert Path(WRITING.get(command, "plan.csv")).stat().st_size


@pytest.mark.parametrize("command", ["--help", f"solve {SEARCH}"])
def test_a_closed_output_is_reported(command):
    done = run(command, ">&-")
    assert done.returncode == 2
    assert done.stderr.endswith("cannot write to standard output: it is closed\n")
    assert Path(WRITING.get(command, "plan.csv")).stat().st_size


@pytest.mark.parametrize("command", ["--help", f"solve {SEARCH}"])
def test_a_reader_that_has_gone_is_no_error_to_report(command):
    reader, writer = os.pipe()
    os.close(reader)
    done = run(command, stdout=writer)
    os.close(writer)
    assert done.returncode == 141
    assert "Error" not in done.stderr
    assert "orsched:" not in done.stderr


@pytest.mark.parametrize("redirection", ["2>/dev/full", "2>&-"])
def test_lost_notes_change_neither_the_output_nor_the_status(redirection):
    done = run(f"solve {SEARCH} --json", redirection)
    assert (done.returncode, json.loads(done.stdout)["makespan"]) == (0, 630)
    assert Path("new.csv").exists()
    for wrong in ("solve missing.csv", "solve --wrong"):
        done = run(wrong, redirection)
        assert (done.returncode, done.stdout) == (2, "")


def test_with_both_streams_gone_the_plan_is_still_written():
    assert run(f"solve {SEARCH}", ">&- 2>/dev/full").returncode == 2
    assert main(f"check {LIST} --plan new.csv".split()) == 0
