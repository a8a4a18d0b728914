"""HiGHS runs in a process of its own, as it cannot share one with OR-Tools."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import orsched
from orsched import InputError, Person, Problem, Room, Step, Surgery, Window
from orsched.cli import main
from orsched.makespan.bounds.demand import Demand

models = pytest.importorskip("orsched.makespan.bounds.proof_models")

CONFIRM = Path(__file__).parents[3] / "scripts" / "confirm_proof.py"
DAYS = [Room("OR", windows=[Window(100 * day, 100 * day + 50) for day in range(9)])]


def one_surgeon_for_both_ends():
    """Only Hale's two cases have a short way home, and they cannot both come last."""

    def surgery(number, surgeon, tail):
        return Surgery(f"s{number}", [Step(10), Step(tail, "recovery")], surgeon=surgeon)

    cases = [("Hale", 1), ("Hale", 1), *[(None, 6)] * 4]
    rooms = [Room("A"), Room("B"), *(Room(f"R{n}", "recovery") for n in range(6))]
    return Problem([surgery(n, *own) for n, own in enumerate(cases)], rooms, [Person("Hale")])


def verdict(path):
    done = subprocess.run([sys.executable, CONFIRM, path], capture_output=True, text=True)
    assert done.returncode == done.stdout.startswith("Not confirmed"), done.stderr
    return done.stdout.partition(":")[0]


@pytest.mark.parametrize(
    ("problem", "optimum"),
    [
        (Problem([Surgery(f"s{n}", [Step(20)]) for n in range(5)], DAYS), 220),
        (Problem([Surgery(f"s{n}", [Step(20)]) for n in range(5)], [Room("OR")]), 100),
        (Problem([Surgery("s", [Step(20)], release=40)], DAYS), 120),
        (one_surgeon_for_both_ends(), 36),
    ],
)
def test_one_command_proves_the_optimum_and_highs_confirms_it(problem, optimum, tmp_path, capsys):
    problem.write(path := tmp_path / "problem.json")
    assert main(["solve", str(path), "--prove", "--json", "--proof", str(tmp_path / "a.lp")]) == 0
    said = json.loads(capsys.readouterr().out)
    assert (said["makespan"], said["optimal"]) == (optimum, True)
    assert f"ends by minute {optimum - 1}." in (tmp_path / "a.lp").read_text()
    assert verdict(tmp_path / "a.lp") == "Confirmed"
    with pytest.raises(InputError, match="none of the linear programs proves it"):
        orsched.proof_model(problem, optimum + 1)


@pytest.mark.parametrize("seed", range(3))
def test_no_prices_or_slices_make_a_model_that_refutes_the_optimum(seed, tmp_path):
    demand, draw = Demand(one_surgeon_for_both_ends()), np.random.default_rng(seed)
    timeline = models.Timeline(demand, 36)
    name, packing = next(models._packings(demand, timeline.starts, 36))
    prices = models.Prices(
        draw.integers(9, 12, 6) << 20, draw.integers(0, 3, len(packing.units)) << 20
    )
    prices.of_shared[0] = 0
    lanes = [(lane, np.arange(seed, len(lane.room))) for lane in timeline.lanes(3)]
    for model in (
        models._of_packing(name, packing, prices),
        models._of_starts(lanes, timeline.starts),
    ):
        (tmp_path / "a.lp").write_text(model.text(36))
        assert verdict(tmp_path / "a.lp") == "Not confirmed"


def test_bound_writes_one_too_and_loses_no_other_file(tmp_path, capsys):
    one_surgeon_for_both_ends().write(path := tmp_path / "problem.json")
    assert main(["bound", str(path), "--proof", str(path)]) == 2
    assert "end the name of a proof in .lp" in capsys.readouterr().err
    (tmp_path / "a.lp").write_text("Somebody's model")
    for _ in range(2):
        assert main(["bound", str(path), "--proof", str(tmp_path / "a.lp")]) == 0
    others = {*tmp_path.iterdir()} - {path, tmp_path / "a.lp"}
    assert [own.read_text() for own in others] == ["Somebody's model"]
