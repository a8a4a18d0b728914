import random
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import orsched
from orsched import Person, Placement, PlanEditor, Problem, Room, Schedule, Step, Surgery, Window
from problems import planning_problem, with_own_rules, with_uncertainty


def two_lists(*, recovery=False):
    """A, B and C fill room 1 from minute 0 to 300, and D begins room 2. E and F wait."""
    minutes = {"A": 100, "B": 100, "C": 100, "D": 100, "E": 150, "F": 250}
    surgeons = {"A": "Hale", "B": "Hale", "C": "Hale", "D": "Ito", "E": "Ito", "F": "Hale"}
    after = [Step(20, "recovery")] if recovery else []
    problem = Problem(
        [Surgery(id_, [Step(n), *after], surgeon=surgeons[id_]) for id_, n in minutes.items()],
        [
            Room("1", windows=[Window(0, 300)]),
            Room("2", windows=[Window(0, 300)]),
            Room("Bay 1", "recovery"),
            Room("Bay 2", "recovery"),
        ],
        [Person("Hale"), Person("Ito")],
    )
    places = {"A": ("1", 0), "B": ("1", 100), "C": ("1", 200), "D": ("2", 0)}
    steps = [Placement(id_, 0, room, at, at + 100) for id_, (room, at) in places.items()]
    if recovery:
        steps += [Placement(i, 1, f"Bay {r}", at + 100, at + 120) for i, (r, at) in places.items()]
    return Schedule(problem, steps)


def starts(schedule):
    return {id_: (steps[0].room, steps[0].start) for id_, steps in schedule.by_surgery.items()}


def test_neighbours_make_room_and_their_recovery_follows():
    editor = PlanEditor(two_lists(recovery=True))
    move = editor.try_move("C", editor.sessions[0], 0)
    assert (move.breaks, editor.sessions[0].surgeries) == ((), ("A", "B", "C"))
    schedule = editor.apply(move)
    assert editor.sessions[0].surgeries == ("C", "A", "B")
    assert [step.start for step in schedule.by_surgery["A"]] == [100, 200]
    assert orsched.check(schedule) == []


def test_neighbours_close_up_unless_they_are_pinned():
    assert starts(PlanEditor(two_lists()).try_move("A", None).schedule) == {
        **{"B": ("1", 0), "C": ("1", 100), "D": ("2", 0)}
    }
    pinned = PlanEditor(two_lists(), pin=["B"]).try_move("A", None)
    assert [change.surgery for change in pinned.changes] == ["A"]


def test_a_move_that_breaks_a_rule_says_which_and_with_whom():
    editor = PlanEditor(two_lists())
    move = editor.try_move("F", editor.sessions[1], 0)
    assert {(v.rule, v.resource) for v in move.breaks} == {("overlap", "Hale"), ("window", "2")}
    assert {"A", "F"} <= {id_ for v in move.breaks for id_ in v.surgeries}
    assert len(editor.apply(move).forced_breaks) == len(orsched.check(editor.schedule)) > 0
    assert editor.apply(editor.try_move("F", None)).forced_breaks == ()


def test_a_waiting_case_has_its_slots_or_a_reason_and_those_who_would_give_way():
    editor = PlanEditor(two_lists())
    [slot] = editor.best_slots("E")
    assert (slot.session.room, slot.placements[0].start, slot.displaced) == ("2", 100, ())
    assert slot.cost < 0
    assert editor.best_slots("F") == []
    assert "no time left" in editor.reason("F")
    assert editor.giving_way("F", session=editor.sessions[0])[0].displaced == ("A", "B", "C")
    assert PlanEditor(two_lists(), pin=["A", "B", "C"]).giving_way("F") == []


def test_what_has_begun_stays_and_nothing_goes_into_the_past():
    editor = PlanEditor(two_lists(), now=120)
    assert editor.best_slots("E")[0].placements[0].start == 120
    with pytest.raises(orsched.InputError, match="B has begun"):
        editor.try_move("B", editor.sessions[1])


def test_an_operation_outside_the_hours_has_a_list_of_its_own():
    schedule = two_lists()
    rooms = [replace(r, windows=[]) if r.id == "2" else r for r in schedule.problem.rooms]
    editor = PlanEditor(Schedule(replace(schedule.problem, rooms=rooms), schedule.placements))
    assert [(s.surgeries, s.open) for s in editor.sessions][1] == (("D",), False)


def test_a_list_over_its_limit_takes_nobody_but_may_be_left():
    schedule = two_lists()
    editor = PlanEditor(Schedule(replace(schedule.problem, fill=0.6), schedule.placements))
    assert [v.rule for v in editor.try_move("E", editor.sessions[1]).breaks] == ["fill"]
    assert editor.best_slots("E") == []
    assert editor.try_move("A", None).breaks == ()
    assert [v.rule for v in editor.try_move("A", editor.sessions[0], 2).breaks] == ["fill"]


def test_wrong_arguments_are_refused():
    editor = PlanEditor(two_lists())
    old_move, old_session = editor.try_move("B", None), editor.sessions[0]
    editor.apply(editor.try_move("A", None))
    for call, message in (
        (lambda: editor.try_move("Z", None), "no surgery 'Z'"),
        (lambda: editor.apply(old_move), "try it again"),
        (lambda: editor.try_move("E", old_session), "not among the editor's sessions"),
        (
            lambda: PlanEditor(Schedule(editor.schedule.problem, [Placement("A", 1, "1", 0, 9)])),
            "rows",
        ),
    ):
        with pytest.raises(orsched.InputError, match=message):
            call()


@given(st.integers(0, 10**6), st.booleans())
def test_any_move_is_judged_and_priced_as_the_checker_does(seed, own_rules):
    rng, problem = random.Random(seed), planning_problem(seed, most_surgeries=8)
    try:
        problem = with_own_rules(problem, seed) if own_rules else problem
        problem = with_uncertainty(problem, seed, chance=0.5)
        editor = PlanEditor(orsched.plan(problem, evaluations=30, threads=1))
    except orsched.InputError:  # Its pins clash.
        return
    ids = [
        s.id
        for s in problem.surgeries
        if s.steps[s.operations[0]].kind == "operating room" and not s.pinned
    ]
    for _ in range(6 if ids else 0):
        id_, before = rng.choice(ids), editor.schedule
        valid = [*editor.best_slots(id_), *editor.giving_way(id_, 2)]
        others = [editor.try_move(id_, rng.choice([None, *editor.sessions]), rng.randrange(3))]
        for move in (*valid, *editor.places(id_)[:3], *others):
            after = move.schedule
            assert bool(move.breaks) == bool(orsched.check(after))
            assert move in others or not move.breaks
            costs = [orsched.costs(schedule) for schedule in (before, after)]
            if not move.breaks:
                expected = {goal: costs[1][goal] - costs[0][goal] for goal in move.costs}
                assert move.costs == pytest.approx(expected, abs=1e-6)
            assert all(
                after.by_surgery[s.id] == before.by_surgery[s.id]
                for s in problem.surgeries
                if s.pinned
            )
        if valid:
            editor.apply(rng.choice(valid))
