from importlib import import_module
from pathlib import Path

import pytest

import orsched
from problems import waiting_list

pytest.importorskip("ortools")


def test_cp_sat_solves_a_small_list_to_no_less_than_our_bound(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benches")
    problem = waiting_list(1, 14, theatres=1, days=2).ignoring("priorities")
    cost, _ = import_module("cpsat_plans").solve(problem, 60)
    ours = orsched.plan(problem, evaluations=20_000, threads=1)
    assert ours.cost_bound <= cost == pytest.approx(ours.cost, rel=0.001)
