import csv
import json
from math import inf

import pytest

from orsched import InputError, Placement, Problem, Room, Schedule, Step, Surgery
from orsched.engine.run import Improvement
from orsched.makespan.experiments.comparison import Comparison
from orsched.makespan.experiments.measures import Row, contests
from orsched.makespan.experiments.runs import FinishedRun

pytest.importorskip("scipy")
plots = pytest.importorskip("orsched.makespan.experiments.plots")

PROBLEM = Problem([Surgery(id_, [Step(10)]) for id_ in "ab"], [Room("OR")])


def run(method, makespan, *, seed=1, instance="x", whole=True, found=1.0, earlier=()):
    """A run of ten seconds that finds `makespan` at `found`; unless `whole`, without surgery b."""
    placements = [Placement("a", 0, "OR", makespan - 10, makespan), Placement("b", 0, "OR", 0, 10)]
    return FinishedRun(
        instance=instance,
        method=method,
        seed=seed,
        schedule=Schedule(PROBLEM, placements if whole else placements[:1]),
        evaluations=100,
        seconds=10.0,
        stopped_by="time",
        history=(*earlier, Improvement(found, 50, makespan, 0 if whole else 10)),
    )


def test_deviations_are_from_the_best_run_of_any_method():
    comparison = Comparison(
        [
            *(run("a", 200, found=1), run("a", 220, seed=2, found=3)),
            *(run("b", 210), run("b", 250, seed=2)),
        ]
    )
    assert comparison.rows == (
        Row("x", "a", 2, 200, 210, 0, 5, 2, 0, 0),
        Row("x", "b", 2, 210, 230, 5, 15, 1, 0, 0),
    )
    assert str(comparison).splitlines()[2].split() == [
        "x",
        "b",
        "210",
        "230.0",
        "5.00",
        "15.00",
        "1.00",
    ]
    assert "too few unequal pairs" in str(comparison)


def test_leaving_a_surgery_out_does_not_win_on_makespan():
    comparison = Comparison(
        [
            each
            for instance in "uvwxyz"
            for each in (
                run("short", 10, instance=instance, whole=False),
                run("whole", 500, instance=instance),
            )
        ]
    )
    short, whole = comparison.rows[:2]
    assert (short.best, short.mean, short.brpd, short.arpd) == (None,) * 4
    assert (short.unscheduled_minutes, whole.best, whole.arpd) == (10, 500, 0)
    assert comparison.tests[0].better == "whole"
    assert "Left out, min" in str(comparison)


def test_one_run_that_leaves_a_surgery_out_spoils_the_mean_but_not_the_best():
    (row,) = Comparison([run("a", 10, whole=False), run("a", 300, seed=2)]).rows
    assert (row.best, row.brpd, row.mean, row.arpd) == (300, 0, None, None)


def test_an_early_schedule_that_left_a_surgery_out_has_not_reached_the_target():
    earlier = [Improvement(0.1, 1, 10, 10), Improvement(0.5, 9, 201)]
    found, missed = run("a", 200, earlier=earlier), run("a", 300, seed=2)
    (contest,) = contests([found, missed])
    assert [contest.seconds_to_target(found, within) for within in (1, 0)] == [0.5, 1]
    assert contest.seconds_to_target(missed, 1) == inf
    assert contest.expected_seconds("a", 1) == 10.5


def test_the_profile_counts_instances_by_their_multiple_of_the_fastest_time():
    runs = [
        *(run("a", 200, found=1), run("b", 200, found=4)),
        *(run("a", 300, instance="y"), run("b", 200, instance="y")),
    ]
    a, b = plots.performance_profile(contests(runs), 1).axes[0].lines
    assert a.get_xydata().tolist() == [[1, 0], [1, 0.5], [6, 0.5]]
    assert b.get_xydata().tolist() == [[1, 0], [1, 0.5], [4, 1], [6, 1]]


def test_convergence_follows_the_median_run():
    runs = [run("a", 200 + 20 * n, seed=n, earlier=[Improvement(0.1, 1, 400)]) for n in range(3)]
    (line,) = plots.convergence(contests(runs)).axes[0].lines
    assert list(dict.fromkeys(line.get_ydata())) == [inf, 100, 10]


@pytest.mark.filterwarnings("error")
def test_write_gives_tables_and_plots_even_if_a_method_has_nothing_to_show(tmp_path):
    name = "=cost$\\x$"
    runs = [run("a$\\x$", 200, instance=name, found=0), run("b", 10, instance=name, whole=False)]
    table, summary, *pictures = Comparison(runs).write(tmp_path / "new")
    first, second = csv.DictReader(table.read_text("utf-8").splitlines())
    assert (first["instance"], first["best"], second["best"]) == (f"'{name}", "200", "")
    assert [row["arpd"] for row in json.loads(summary.read_bytes())["rows"]] == [0, None]
    assert [picture.read_bytes()[1:4] for picture in pictures] == [b"PNG"] * 3


def test_a_negative_target_is_refused(tmp_path):
    with pytest.raises(InputError, match="within"):
        Comparison([run("a", 200)]).write(tmp_path, within=-1)


def test_a_label_cannot_steer_the_terminal():
    runs = [run(method, 200, instance=name) for name in "xy" for method in ("a\x1b[2J", "b")]
    assert "\x1b" not in str(Comparison(runs))
