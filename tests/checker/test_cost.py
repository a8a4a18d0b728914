from dataclasses import replace

import pytest

import orsched
from orsched import Person, Placement, Problem, Room, Schedule, Step, Surgery, Window
from orsched.checker import cost_items
from orsched.checker.claims import claims
from plans import MONDAY

DAY = 1440
TWO_DAYS = [Window(480, 960), Window(DAY + 480, DAY + 960)]


def case(id_, **fields):
    return Surgery(id_, [Step(90, cleaning=10)], **fields)


def test_by_priority_a_claim_is_theatre_minutes_times_urgency_times_turn():
    cases = [
        case("urgent", priority=2),
        case("due first", priority=7, due=0, listed=-1),
        case("listed first", priority=7, due=DAY, listed=-9),
        case("level", priority=7, due=DAY, listed=-5),
        case("also level", priority=7, due=DAY, listed=-5),
        case("no dates", priority=7),
        case("its own", priority=1, claim=12.5),
    ]
    found = claims(Problem(cases, [Room("OR")], queue="priority"))
    assert list(found.values()) == pytest.approx([400, 180, 160, 120, 120, 100, 12.5])


def test_urgency_stops_growing_after_six_steps():
    found = claims(Problem([case(str(p), priority=p) for p in range(1, 10)], [Room("OR")]))
    assert [found[id_] for id_ in "1234"] == [100 * 4**6] * 3 + [100 * 4**5]


def test_each_goal_names_its_items():
    cases = [
        case(id_, surgeon="A", claim=100, due=due)
        for id_, due in zip("abc", (-DAY, None, DAY), strict=True)
    ]
    rooms = [Room("T1", windows=TWO_DAYS), Room("T4", windows=TWO_DAYS)]
    problem = Problem(cases, rooms, [Person("A")], clock=MONDAY)
    rows = [
        Placement("a", 0, "T4", DAY + 480, DAY + 570),
        Placement("b", 0, "T1", DAY + 600, DAY + 690),
    ]
    found = {name: goal.dearest(9) for name, goal in cost_items(Schedule(problem, rows)).items()}
    assert found == {
        "uneven_beds": [],
        "left_out": [("c is left out", 100)],
        "waiting": [
            ("c is left out, and waits at least 2 days", 2),
            ("a waits 1 day", 1),
            ("b waits 1 day", 1),
        ],
        "late": [
            ("a is 2 days more overdue than at the start", 20),
            ("c is left out, and at least 2 days late", 20),
        ],
        "surgeon_days": [("A operates on Tue 2027-01-05", 60)],
        "room_changes": [("A changes from T4 to T1 on Tue 2027-01-05", 45)],
        "idle": [("A stands idle for 20 min between a and b on Tue 2027-01-05", 10)],
        "order": [],
        "overtime": [],
        "delay": [
            ("a is treated 1 day after its release", 0),
            ("b is treated 1 day after its release", 0),
        ],
        "theatre_days": [
            ("T1 is used on Tue 2027-01-05", 0),
            ("T4 is used on Tue 2027-01-05", 0),
        ],
        **{name: [] for name in ("mixed_ages", "nurse_skill", "nurse_workload", "continuity")},
    }


def test_where_a_theatre_never_closes_a_case_that_is_left_out_waits_a_year():
    empty = Schedule(Problem([case("a")], [Room("OR")]), [])
    assert orsched.costs(empty)["waiting"] == pytest.approx(365)


def test_given_prices_win_over_those_of_the_schedule():
    empty = replace(
        Schedule(Problem([case("a")], [Room("OR")]), []), prices={"left_out": 2, "waiting": 0}
    )
    assert sum(orsched.costs(empty).values()) == 200
    assert sum(orsched.costs(empty, prices={"left_out": 3}).values()) == 300


def test_the_reference_figures_are_met(shared):
    problem = orsched.read(*sorted((shared / "lists" / "week").glob("*.csv")), queue="priority")
    goals = cost_items(orsched.read_schedule(shared / "lists" / "week-plan.csv", problem))
    assert sum(goal.cost for goal in goals.values()) == pytest.approx(24_446.68, abs=0.005)
    assert [goals[name].units for name in ("surgeon_days", "room_changes", "idle")] == [
        34,
        14,
        1155,
    ]
    assert sum(orsched.costs(Schedule(problem, [])).values()) == pytest.approx(90_491.98, abs=0.005)
