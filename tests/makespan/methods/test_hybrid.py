import json
import sys
from contextlib import closing
from functools import partial
from random import Random
from time import perf_counter

import numpy as np
import pytest
from hypothesis import given, settings

import orsched
from orsched import Decoder, MissingExtraError
from orsched.cli import main
from orsched.engine.decoder import decode, pinned_schedule
from orsched.engine.decoder.encoding import Encoding
from orsched.engine.run import Limits, Run
from orsched.makespan.methods import hybrid, part_solver, parts
from problems import random_problem, seeds


@pytest.fixture(scope="module")
def after_parts():
    with closing(part_solver.PartSolver()) as solver:
        yield partial(_after_parts, solver)


def _after_parts(solver, problem, count):
    """The schedule of one plain order, and what exact parts alone make of that."""
    encoding = Encoding(pinned_schedule(problem))
    keys = np.linspace(0, 1, len(encoding.free))
    run = Run(Limits(evaluations=count * parts._EVALUATIONS_A_PART), began=perf_counter())
    run.record(1, encoding.instance.cost(keys), keys)
    if encoding.free and (own := parts.Parts.of(encoding, Random(1), 2)):
        own.improve(run, solver, 1)
    return decode(encoding, keys), decode(encoding, run.best[1])


def test_parts_alone_reach_the_optimum_of_a_short_list_and_repeat_exactly(after_parts):
    problem = orsched.generate(12, days=2, seed=2).ignoring("priorities")
    before, after = after_parts(problem, 8)
    assert after.makespan == orsched.solve(problem, evaluations=200_000).makespan < before.makespan
    assert after_parts(problem, 8)[1].placements == after.placements


def test_the_more_urgent_keep_their_places(after_parts):
    problem = orsched.generate(40, days=4).ignoring("calendars")
    before, after = after_parts(problem, 4)
    urgent = [own.id for own in problem.surgeries if own.priority < 3]
    assert after.makespan < before.makespan
    assert [after.by_surgery[id_] for id_ in urgent] == [before.by_surgery[id_] for id_ in urgent]


def test_a_part_of_a_long_list_holds_only_its_end(after_parts, monkeypatch):
    sizes, part = [], parts.Part
    monkeypatch.setattr(parts, "_MOST_MOVABLE", 20)
    monkeypatch.setattr(parts, "Part", lambda *own: sizes.append(len(own[1])) or part(*own))
    before, after = after_parts(
        orsched.generate(160, days=28).ignoring("priorities", "calendars"), 4
    )
    assert after.makespan < before.makespan
    assert 20 <= max(sizes) < 80


def test_a_solver_that_crashes_costs_only_its_parts_and_none_is_loaded_here(monkeypatch):
    monkeypatch.setattr(part_solver, "_CHILD", (sys.executable, "-c", "raise SystemExit('broken')"))
    with pytest.warns(UserWarning, match="CP-SAT's process has ended: broken"):
        result = orsched.solve(orsched.generate(40, days=4), "hybrid", evaluations=2000)
    assert (result.evaluations, result.unscheduled) == (2000, ())
    assert "orsched.makespan.methods.part_model" not in sys.modules


@settings(max_examples=60)
@given(seeds)
def test_any_problem_comes_out_valid_and_no_worse(after_parts, seed):
    before, after = after_parts(random_problem(seed), 2)
    assert after.score <= before.score


def test_the_method_and_a_proof_hand_parts_to_the_solver_and_their_keys_decode(monkeypatch):
    problem, turns, improve = orsched.generate(40, days=4), [], parts.Parts.improve
    monkeypatch.setattr(parts.Parts, "improve", lambda *own: turns.append(improve(*own)))
    for options in ({"method": "hybrid", "evaluations": 20_000}, {"prove": True, "time_limit": 1}):
        result = orsched.solve(problem, **options)
        assert Decoder(problem).decode(result.keys).placements == result.schedule.placements
    assert len(turns) == 4


def test_without_the_extra_the_method_says_so_and_a_proof_goes_on(monkeypatch):
    monkeypatch.setattr(hybrid, "find_spec", lambda _: None)
    problem = orsched.generate(10)
    with pytest.raises(MissingExtraError, match='needs the "hybrid" extra'):
        orsched.solve(problem, "hybrid")
    assert not orsched.solve(problem, prove=True, time_limit=0.2).unscheduled


def test_the_command_names_both_gaps_where_there_are_priorities(tmp_path, capsys):
    orsched.generate(40, days=4).write(path := tmp_path / "list.json")
    words = ["solve", str(path), "--evaluations", "2000"]
    assert main(words) == 0
    assert "Of the plans that keep the more urgent cases where they are" in capsys.readouterr().out
    assert main([*words, "--json"]) == 0
    said = json.loads(capsys.readouterr().out)
    assert said["lower_bound"] < said["lower_bound_after_urgent"] <= said["makespan"]
