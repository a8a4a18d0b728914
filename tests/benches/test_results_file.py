from importlib import import_module
from pathlib import Path

import pytest

from orsched import InputError

COLUMNS = ["instance", "seed", "note"]


@pytest.fixture
def reopen(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benches")
    return lambda: import_module("results_file").ResultsFile(tmp_path / "out.csv", COLUMNS)


def test_a_later_run_finds_the_rows_of_an_earlier_one(reopen):
    first = reopen()
    first.add(instance="p070", seed=1, note="beds, then rooms")
    first.add(instance="p070", seed=2)
    second = reopen()
    assert second.rows == first.rows
    assert second.find(instance="p070", seed=2) == {"instance": "p070", "seed": "2", "note": ""}
    assert second.find(instance="p070", seed=3) is None


@pytest.mark.parametrize("text", ["instance,makespan\n", "instance,seed,note\np070,1\n"])
def test_a_file_of_other_results_is_refused(reopen, tmp_path, text):
    (tmp_path / "out.csv").write_text(text, "utf-8")
    with pytest.raises(InputError, match="other results"):
        reopen()
