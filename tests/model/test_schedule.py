from orsched import LowerBound, Placement, Problem, Room, Schedule, Step, Surgery
from plans import own_rules_plan

YEAR = 365 * 1440  # The operating room never closes.
PROBLEM = Problem(
    [
        Surgery("urgent", [Step(10), Step(50, "bed", cleaning=30)], due=15),
        Surgery("routine", [Step(100)], priority=3),
    ],
    [Room("OR"), Room("Bed", "bed")],
)


def plan(urgent=None, routine=None, bound=None):
    rows = [] if routine is None else [("routine", 0, "OR", routine, routine + 100)]
    if urgent is not None:
        rows += [("urgent", 0, "OR", urgent, urgent + 10)]
        rows += [("urgent", 1, "Bed", urgent + 10, urgent + 60)]
    return Schedule(PROBLEM, [Placement(*row) for row in rows], bound=bound and LowerBound(bound))


def test_scores_rank_unscheduled_minutes_by_priority_then_lateness_then_makespan():
    ranked = [plan(0, 10), plan(0, 500), plan(6, 16), plan(0), plan(None, 0), plan()]
    assert [schedule.score for schedule in ranked] == [
        ((0, 0), 0, 110),
        ((0, 0), 0, 600),
        ((0, 0), 1, 116),
        ((0, 100), 0, 60),
        ((10, 0), YEAR - 15, 100),
        ((10, 100), YEAR - 15, 0),
    ]


def test_the_gap_is_claimed_only_for_a_schedule_that_holds_every_surgery():
    assert plan(0, 10, bound=100).gap == 0.1
    assert (plan(0, bound=100).gap, plan(0, bound=100).lower_bound) == (None, None)


def test_a_late_schedule_is_not_called_optimal():
    assert plan(0, 10, bound=110).optimal
    assert not plan(6, 16, bound=116).optimal


def test_a_schedule_says_who_takes_part_and_when_each_patient_leaves():
    plan = own_rules_plan()
    assert [plan.surgeon_of(id_) for id_ in ("hip", "knee", "squint")] == ["Ash", "Ash", "Birch"]
    assert [plan.people_in(step) for step in plan.by_surgery["hip"][:2]] == [
        (),
        ("Ash", "Dunn", "Eve", "Fay"),
    ]
    assert (plan.stays["hip"], plan.makespan) == ((420, 1980), 1980)
