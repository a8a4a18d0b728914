import json
import sys

import pytest

import orsched
from orsched import InputError, MissingExtraError, Problem, Room, Step, Surgery, Window
from orsched.cli import main
from orsched.makespan.bounds import quick_bound, runner, strong
from problems import every_rule

pytest.importorskip("mip")


def days(count):
    """Each day has the minutes for two and a half operations."""
    windows = [Window(1000 * day, 1000 * day + 250) for day in range(count)]
    surgeries = [Surgery(f"s{number}", [Step(100)]) for number in range(5)]
    return Problem(surgeries, [Room("OR", windows=windows)])


def fake_child(monkeypatch, code):
    start = "import os, pickle, sys, time; names = pickle.load(sys.stdin.buffer)[1]\n"
    monkeypatch.setattr(runner, "_CHILD", (sys.executable, "-c", start + code))


def test_whole_operations_need_a_third_day_and_cbc_prints_nothing(capfd):
    bound = orsched.lower_bound(days(3))
    assert (quick_bound(days(3)).minutes, bound.minutes) == (2084, 2100)
    assert bound.bounds["operating_rooms"] == 500
    assert "holds a room" in bound.skipped["beds"]
    assert bound.bounds["whole_operations"] > 2090
    assert capfd.readouterr() == ("", "")


def test_a_second_table_is_of_no_use_on_a_day_with_one_open_room():
    week = [Window(0, 250), Window(2000, 2250)]
    rooms = [Room(f"OR {number}", windows=week) for number in range(3)]
    rooms.append(Room("OR 3", windows=sorted([*week, Window(1000, 1250)], key=lambda w: w.start)))
    surgeries = [Surgery(f"s{number}", [Step(100, equipment=["table"])]) for number in range(7)]
    problem = Problem(surgeries, rooms, equipment=[orsched.Equipment("table", 2)])
    assert orsched.lower_bound(problem).bounds["whole_operations"] > 2090
    assert orsched.solve(problem, evaluations=100).makespan == 2100


def test_a_time_out_keeps_what_was_proven_but_no_half_line(monkeypatch):
    lines = '["operating_rooms", [9000, "them"]]\\n["operating_rooms", [99999'
    fake_child(monkeypatch, f"print('{lines}', end='', flush=True); time.sleep(600)")
    bound = orsched.lower_bound(days(3), time_limit=1.5)
    assert (bound.minutes, bound.bottleneck) == (9000, "them")
    assert bound.skipped["timetable"] == "the time limit was reached first"


def test_a_crash_costs_only_the_model_that_crashed(monkeypatch):
    code = """if names[0] == "beds": print('["beds", [9000, "them"]]', flush=True)\nos._exit(3)"""
    fake_child(monkeypatch, code)
    bound = orsched.lower_bound(days(3))
    assert bound.bounds["beds"] == 9000
    assert "status 3" in bound.skipped["operating_rooms"]


def test_an_interrupt_ends_the_child(monkeypatch):
    children = []

    def interrupt(own, *_):
        children.append(own._child)
        raise KeyboardInterrupt

    monkeypatch.setattr(runner, "_CHILD", (sys.executable, "-c", "import time; time.sleep(600)"))
    monkeypatch.setattr(runner.Runner, "_read", interrupt)
    with pytest.raises(KeyboardInterrupt):
        orsched.lower_bound(days(3))
    assert [child.returncode is not None for child in children] == [True]


def test_a_missing_extra_gives_a_hint(monkeypatch):
    monkeypatch.setattr(strong, "find_spec", lambda name: None)
    with pytest.raises(MissingExtraError, match=r"\[bounds\]"):
        orsched.lower_bound(days(3))


@pytest.mark.parametrize("seconds", [0, -1, float("nan"), "3", None, True])
def test_a_bad_time_limit_is_refused(seconds):
    with pytest.raises(InputError, match="time limit"):
        orsched.lower_bound(days(3), time_limit=seconds)


def test_the_command_prints_json(tmp_path, capsys):
    every_rule().write(tmp_path / "problem.json")
    assert main(["bound", str(tmp_path / "problem.json"), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["lower_bound"] == max(printed["bounds"].values())
    assert {"beds", "operating_rooms"} <= set(printed["bounds"])


def test_the_command_says_when_whole_operations_cannot_all_fit(tmp_path, capsys):
    days(2).write(tmp_path / "problem.json")
    assert main(["bound", str(tmp_path / "problem.json")]) == 0
    assert capsys.readouterr().out.startswith("No schedule holds every surgery: there is too much")


def test_the_papers_bounds_are_reproduced_and_beaten(shared):
    problem = orsched.read(shared / "instances/p070").ignoring("calendars", "equipment")
    bound = orsched.lower_bound(problem, time_limit=120, known_makespan=6613)
    assert bound.bounds["operating_rooms"] == 6393
    assert bound.bounds["beds"] == pytest.approx(5615, rel=0.001)
    assert 6393 < bound.minutes < 6613


def test_with_calendars_the_bound_lies_between_a_known_bound_and_a_known_makespan(shared):
    problem = orsched.read(shared / "instances/p078").ignoring("equipment")
    assert 12492 <= orsched.lower_bound(problem, time_limit=120).minutes <= 12590
