from dataclasses import replace
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import orsched
from orsched import InputError, Person, PlanEditor, Schedule, TheatreDay, Window
from orsched.checker import check_placed
from orsched.model import OPERATING_ROOM
from orsched.planning.accepting import can_be_accepted
from problems import planning_problem, with_bays
from weeks import at, two_theatres


def overrunning(minutes=65):
    """a4 runs 15 minutes past the end of its session."""
    plan = two_theatres()
    own = [s.taking(minutes) if s.id == "a4" else s for s in plan.problem.surgeries]
    steps = [replace(p, end=p.start + minutes) if p.surgery == "a4" else p for p in plan.placements]
    return Schedule(replace(plan.problem, surgeries=own), steps)


def accepted():
    return orsched.accept_exceptions(overrunning(), orsched.check(overrunning()), "Agreed with Ann")


def test_the_checker_lists_an_exception_apart():
    [(violation, own)] = orsched.exceptions(accepted())
    assert (violation.rule, violation.excess, own.reason) == ("window", 15, "Agreed with Ann")
    assert (orsched.check(accepted()), orsched.check(overrunning())) == ([], [violation])


@pytest.mark.parametrize("ending", [None, "json", "xlsx"])
@pytest.mark.parametrize("prefer", ["stability", "cost", "makespan"])
def test_it_stays_through_a_repair_of_a_new_export(tmp_path, ending, prefer):
    plan = accepted()
    if ending:
        plan.write(plan := tmp_path / f"plan.{ending}")
    options = {"cancel": ["b1"], "pin": ["a4"] * (prefer == "cost"), "evaluations": 300}
    new = orsched.reschedule(overrunning().problem, plan, prefer=prefer, **options).schedule
    assert new.by_surgery["a4"] == accepted().by_surgery["a4"]
    assert (orsched.check(new), new.forced_breaks) == ([], ())
    assert [own.reason for _, own in orsched.exceptions(new)] == ["Agreed with Ann"]


def test_it_stays_through_planning_and_blocks_nothing():
    for options in ({}, {"start": accepted()}):
        new = orsched.plan(accepted().problem, evaluations=2_000, **options).schedule
        assert new.by_surgery["a4"] == accepted().by_surgery["a4"]
        assert new.unscheduled == ()


def test_it_lapses_when_its_case_moves(tmp_path):
    editor = PlanEditor(accepted())
    move = editor.try_move("a4", editor.sessions[0], 0)
    assert [v.rule for v in move.breaks] == ["window"]
    assert orsched.exceptions(move.schedule) == []
    move.schedule.write(tmp_path / "plan.json")
    assert orsched.read(tmp_path / "plan.json").exceptions == ()


def test_another_move_does_not_shift_it():
    editor = PlanEditor(accepted())
    assert editor.apply(editor.try_move("a3", None)).by_surgery["a4"] == accepted().by_surgery["a4"]


@pytest.mark.parametrize("worse", ["hours", "duration", "surgeon"])
def test_it_never_covers_anything_worse(worse):
    problem = overrunning(90 if worse == "duration" else 65).problem
    east, west = problem.rooms
    if worse == "hours":
        windows = [replace(east.windows[0], end=at(0, "11:30")), east.windows[1]]
        problem = replace(problem, rooms=[replace(east, windows=windows), west])
    if worse == "surgeon":
        problem = replace(problem, people=[Person("Ann", windows=[Window(1440)]), Person("Bob")])
    new = orsched.reschedule(problem, accepted()).schedule
    assert new.by_surgery.get("a4") != accepted().by_surgery["a4"]
    assert (orsched.check(new), new.problem.exceptions) == ([], ())


def test_a_row_that_is_moved_in_the_workbook_loses_its_exception(tmp_path):
    import openpyxl

    accepted().write(path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    next(row for row in book["Plan"].iter_rows() if row[0].value == "a4")[2].value = "West"
    book.save(path)
    assert orsched.read_schedule(path, overrunning().problem).problem.exceptions == ()


def test_pins_that_cannot_stay_are_released_on_request():
    plan = two_theatres()
    ill = replace(plan.problem, people=[Person("Ann", windows=[Window(1440)]), Person("Bob")])
    with pytest.raises(InputError, match="--release-pins"):
        orsched.reschedule(ill, plan, pin=[*plan.by_surgery])
    new = orsched.reschedule(ill, plan, pin=[*plan.by_surgery], release_pins=True).schedule
    assert {own.surgery for own in new.changes} == {"a1", "a2", "a3", "a4"}


def test_only_a_real_fault_with_a_reason_is_accepted():
    faults = orsched.check(overrunning())
    with pytest.raises(InputError, match="give the reason"):
        orsched.accept_exceptions(overrunning(), faults, " ")
    with pytest.raises(InputError, match="no such fault"):
        orsched.accept_exceptions(two_theatres(), faults, "Why not")
    short = replace(two_theatres(), problem=overrunning().problem)
    with pytest.raises(InputError, match="must be mended"):
        orsched.accept_exceptions(short, orsched.check(short), "Why not")


@settings(max_examples=max(settings.default.max_examples, 150))
@given(st.integers(0, 10**6))
def test_with_every_rule_whatever_is_accepted_stays_and_an_emergency_has_a_place(seed):
    draw, problem = Random(seed), with_bays(planning_problem(seed), seed)
    plan = orsched.plan(problem, evaluations=100, threads=1).schedule
    theatres = [room.id for room in problem.rooms if room.kind == OPERATING_ROOM]
    kinds = {room.kind for room in problem.rooms}
    cases = [
        own
        for own in problem.surgeries
        if own.steps[own.operations[0]].kind == OPERATING_ROOM and not own.pinned
        if kinds >= {step.kind for step in own.steps}
    ]
    if not (cases and theatres):
        return
    editor = PlanEditor(plan)
    if editor.sessions:
        plan = editor.try_move(draw.choice(cases).id, draw.choice(editor.sessions), 0).schedule
    if not all(map(can_be_accepted, faults := orsched.check(plan))):
        return
    day = TheatreDay(
        orsched.accept_exceptions(plan, faults, "Agreed"), draw.randrange(plan.makespan + 1)
    )
    new = replace(draw.choice(cases), id="E", after=None, gap=0, patient=None)
    choices = [
        *day.emergency(new, draw.choice([0, 1, 30])),
        day.theatre_now(new, draw.choice(theatres)),
    ]
    plan = day.accept(draw.choice(choices))
    assert orsched.check(plan) == []
    prefer = draw.choice(["stability", "cost", "makespan"])
    for result in (
        orsched.plan(plan.problem, start=plan, evaluations=100, threads=1),
        orsched.reschedule(plan.problem, plan, prefer=prefer, evaluations=100, threads=1),
    ):
        # As for pins, a day may have had its break only with the cases that were free to move.
        for fault in check_placed(result.schedule):
            assert (fault.rule, fault.message in result.schedule.forced_breaks) == ("break", True)
        assert {i: result.schedule.by_surgery.get(i) for i in plan.settled} == {
            id_: plan.by_surgery[id_] for id_ in plan.settled
        }
