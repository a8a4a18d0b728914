import sys

import orsched
from orsched import Problem, Room, Step, Surgery, Window
from orsched.makespan.bounds import runner

# Five operations need three days, though their minutes would fit into two.
WINDOWS = [Window(1000 * day, 1000 * day + 250) for day in range(3)]
PROBLEM = Problem([Surgery(f"s{n}", [Step(100)]) for n in range(5)], [Room("OR", windows=WINDOWS)])


def test_the_search_stops_when_the_bound_rises_to_meet_it():
    result = orsched.solve(PROBLEM, prove=True, time_limit=600)
    assert (result.stopped_by, result.makespan, result.lower_bound) == ("optimal", 2100, 2100)


def test_the_models_are_told_the_best_makespan_and_end_with_the_search(monkeypatch):
    code = """import pickle, sys, time
high = pickle.load(sys.stdin.buffer)[3]
print(f'["beds", [{high}, "them"]]', flush=True)
time.sleep(6000)"""
    monkeypatch.setattr(runner, "_CHILD", (sys.executable, "-c", code))
    bound = orsched.solve(PROBLEM, prove=True, time_limit=600).schedule.bound
    assert (bound.minutes, bound.bottleneck) == (2100, "them")


def test_the_time_limit_holds_for_the_models_too(monkeypatch):
    monkeypatch.setattr(runner, "_CHILD", (sys.executable, "-c", "import time; time.sleep(6000)"))
    result = orsched.solve(PROBLEM, prove=True, time_limit=0.3)
    assert (result.stopped_by, result.lower_bound) == ("time", 2084)
    assert result.schedule.bound.skipped["timetable"] == "the time limit was reached first"


def test_with_evaluations_the_bounds_come_first():
    result = orsched.solve(PROBLEM, prove=True, evaluations=1000)
    assert (result.stopped_by, result.evaluations) == ("optimal", 1)
