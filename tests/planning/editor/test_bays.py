from dataclasses import replace

import pytest

import orsched
from bay_plans import bay_plan, with_bay
from orsched import InputError, PlanEditor
from plans import ward_plan


@pytest.mark.parametrize("times_of_day", [True, False])
@pytest.mark.parametrize("has_nursing", [True, False])
def test_each_move_costs_and_breaks_what_the_checker_says(times_of_day, has_nursing):
    plan = bay_plan(times_of_day=times_of_day)
    editor = PlanEditor(plan if has_nursing else replace(plan, nursing=None))
    before, ids = orsched.costs(editor.schedule), list(plan.problem.surgery_by_id)
    moves = [editor.try_move(id_, own, 0) for id_ in ids for own in (*editor.sessions, None)]
    moves += (editor.try_bay(id_, bay) for id_ in ids[:3] for bay in ("A", "B", "Side room"))
    for move in moves:
        after = orsched.costs(move.schedule)
        assert move.costs == pytest.approx({goal: after[goal] - before[goal] for goal in before})
        assert {(v.rule, v.resource, v.time) for v in move.breaks} == {
            (v.rule, v.resource, v.time) for v in orsched.check(move.schedule)
        }


def test_a_patient_who_leaves_a_wrong_bay_mends_it():
    editor = PlanEditor(with_bay(bay_plan(), "knee", "A"))
    move = editor.try_bay("knee", "B")
    assert (move.breaks, [change.kind for change in move.changes]) == ((), ["reassigned"])
    assert orsched.check(editor.apply(move)) == []


def test_a_case_on_a_ward_without_bays_gets_none():
    with pytest.raises(InputError, match="hip stays on no ward with bays"):
        PlanEditor(ward_plan()).try_bay("hip", "A")
