from dataclasses import replace

import pytest

import orsched
from orsched import InputError, Person, Placement, Problem, Room, Schedule, Step, Surgery, Window
from orsched.cli import main

DAYS = [Window(480, 660), Window(1920, 2100)]


def full_day(*more):
    cases = [Surgery(id_, [Step(60)], priority=p) for id_, p in zip("abc", (1, 3, 2), strict=True)]
    problem = Problem(cases, [Room("OR", windows=DAYS)])
    steps = [Placement(id_, 0, "OR", 480 + 60 * n, 540 + 60 * n) for n, id_ in enumerate("abc")]
    return replace(problem, surgeries=[*cases, *more]), Schedule(problem, steps)


def changed(problem, plan, **options):
    changes = orsched.reschedule(problem, plan, evaluations=2000, **options).schedule.changes
    return {change.surgery: change.after[0].start for change in changes}


def test_a_new_surgery_takes_free_time():
    assert changed(*full_day(Surgery("new", [Step(60)], due=2000))) == {"new": 1920}


def test_a_surgery_that_is_due_displaces_the_least_urgent():
    assert changed(*full_day(Surgery("new", [Step(60)], due=700))) == {"new": 540, "b": 1920}


def test_an_emergency_waits_only_for_what_is_fixed():
    problem, plan = full_day(Surgery("new", [Step(60)]))
    assert changed(problem, plan, now=500, pin="b", emergency="new") == {"new": 600, "c": 1920}


def test_a_list_slides_after_an_overrun_so_that_nobody_changes_day():
    problem, plan = full_day()
    longer = [replace(problem.surgeries[0], steps=[Step(90)]), *problem.surgeries[1:]]
    problem = Problem(longer, [Room("OR", windows=[Window(480, 690), DAYS[1]])])
    moves = changed(problem, plan, now=500)
    assert (moves["a"], sorted([moves["b"], moves["c"]])) == (480, [570, 630])
    with pytest.raises(InputError, match="b is pinned, but cannot stay as planned"):
        changed(problem, plan, now=500, pin="b")


def test_a_patient_keeps_the_bed_and_waits_for_a_sick_surgeon():
    case = Surgery("a", [Step(30, "bed"), Step(60), Step(90, "bed")], surgeon="A", holds="bed")
    problem = Problem([case], [Room("OR"), Room("1", "bed"), Room("2", "bed")], [Person("A")])
    plan = orsched.solve(problem).schedule
    sick = replace(problem, people=[Person("A", windows=[Window(1440)])])
    new = orsched.reschedule(sick, plan, now=10).schedule
    assert [step.start for step in new.placements] == [0, 1440, 1500]
    assert [step.room for step in new.placements] == [step.room for step in plan.placements]
    (broken,) = new.forced_breaks
    assert "wait of 1410 minutes" in broken


@pytest.mark.parametrize("option", ["cancel", "pin", "emergency"])
def test_an_unknown_id_is_refused(option):
    with pytest.raises(InputError, match="'z'"):
        orsched.reschedule(*full_day(), **{option: ["z"]})


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_the_old_plan_is_never_lost(tmp_path, suffix):
    problem, plan = full_day()
    listed, path = tmp_path / "list.json", tmp_path / f"plan.{suffix}"
    problem.write(listed)
    plan.write(path)
    before = path.read_bytes()
    command = ["reschedule", str(listed), "--plan", str(path), "--out", str(path), "--cancel"]
    assert main([*command, "z"]) == 2
    assert path.read_bytes() == before
    assert main([*command, "b"]) == 0
    assert (tmp_path / f"plan.old-1.{suffix}").read_bytes() == before
    assert orsched.read_schedule(path, problem).unscheduled == ("b",)


def test_a_search_that_ends_early_does_not_claim_that_there_was_one_order(tmp_path, capsys):
    problem, plan = full_day()
    problem.write(listed := tmp_path / "list.json")
    plan.write(path := tmp_path / "plan.json")
    assert main(["reschedule", str(listed), "--plan", str(path), "--evaluations", "100000"]) == 0
    assert "stopped at the end of what was worth trying" in capsys.readouterr().out


def two_rooms():
    """Surgeon B's list ends at 540 in room 2, and room 1 is free from then on too."""
    cases = [Surgery(id_, [Step(60)], surgeon=id_.upper()) for id_ in "ab"]
    cases.append(Surgery("last", [Step(60)]))
    problem = Problem(cases, [Room(id_, windows=DAYS) for id_ in "12"], [Person("A"), Person("B")])
    rows = [("a", "1", 480), ("b", "2", 480), ("last", "1", 2040)]
    return problem, Schedule(problem, [Placement(i, 0, r, s, s + 60) for i, r, s in rows])


@pytest.mark.parametrize("surgeon", "AB")
@pytest.mark.parametrize("emergency", [[], ["new"]])
def test_among_equals_a_new_surgery_joins_its_surgeons_list(surgeon, emergency):
    problem, plan = two_rooms()
    problem = replace(
        problem, surgeries=[*problem.surgeries, Surgery("new", [Step(60)], surgeon=surgeon)]
    )
    result = orsched.reschedule(problem, plan, now=500, emergency=emergency, evaluations=500)
    (change,) = result.schedule.changes
    assert (change.after[0].room, change.after[0].start) == ("12"["AB".index(surgeon)], 540)
    assert result.costs["room_changes"] == 0


def test_the_time_of_a_cancelled_surgery_goes_to_the_head_of_the_queue():
    waiting = [
        Surgery(id_, [Step(60)], listed=-days * 1440)
        for id_, days in zip("xyz", (5, 90, 20), strict=True)
    ]
    problem, plan = full_day(*waiting)
    problem = replace(problem, rooms=[Room("OR", windows=DAYS[:1])])
    new = orsched.reschedule(problem, replace(plan, problem=problem), cancel="b", evaluations=500)
    assert new.unscheduled == ("x", "z")


def test_preferring_cost_moves_surgeries_but_not_those_that_are_pinned():
    problem, plan = two_rooms()
    options = {"prefer": "cost", "prices": {"waiting": 1}, "evaluations": 500}
    result = orsched.reschedule(problem, plan, pin=["a", "b"], **options)
    assert [(change.surgery, change.after[0].start) for change in result.schedule.changes] == [
        ("last", 540)
    ]
    assert result.cost_bound <= result.cost == 120
    assert orsched.reschedule(problem, plan, pin="last", **options).cost == 180
