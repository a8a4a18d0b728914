import json
import pickle
from dataclasses import replace

import pytest

from orsched import Change, LowerBound, Problem, Room, Schedule, Step, Surgery
from orsched.report import as_json, headline, printable, summary
from plans import HOSTILE, chain, every_rule_plan, in_a_row, rescheduled_plan


@pytest.mark.parametrize(
    ("bound", "due", "ending"),
    [
        (600, None, ", optimal"),
        (600, 550, ", 1 late, no plan ends sooner"),
        (588, None, ", at most 2.1% above the best possible"),  # 2.04, rounded up.
        (500, None, ", at most 20.0% above the best possible"),
        (601, None, ""),
    ],
)
def test_the_gap_claims_only_what_is_proved(bound, due, ending):
    schedule = replace(in_a_row(due=due), bound=LowerBound(bound))
    assert headline(schedule) == f"2 of 2 surgeries, last discharge at Mon 2027-01-04 10:00{ending}"


def test_a_plan_that_leaves_cases_out_claims_no_gap():
    schedule = replace(every_rule_plan(), bound=LowerBound(1965))
    assert "Gap" not in summary(schedule)
    assert [as_json(schedule)[key] for key in ("lower_bound", "gap", "optimal")] == [
        None,
        None,
        False,
    ]


def test_the_summary_of_a_rescheduled_plan():
    assert summary(rescheduled_plan()).splitlines() == [
        "Scheduled       4 of 5 surgeries",
        "Last discharge  Tue 2027-01-05 08:45",
        "Bottleneck      beds (for the whole list; each unscheduled case has its own reason)",
        "Late            none",
        "Changes         1 newly unscheduled, 1 moved, 1 added, 1 cancelled",
        "",
        "Utilisation (booked share of open time)",
        "  operating room (2)   36%  busiest: OR 1, 50%",
        "  bed (2)              24%  busiest: Bed 1, 45%",
        "  ward (1)             22%  Ward",
        "  recovery (1)          3%  Recovery",
        "  people (3)                busiest: Surgeon A, 2.0 h",
        "  equipment (1)        11%  C-arm",
        "",
        "Changes",
        "  knee      newly unscheduled; was at Mon 2027-01-04 12:00 in OR 1",
        "  spine     moved from Mon 2027-01-04 12:00 in OR 2 to Mon 2027-01-04 10:35 in OR 1",
        "  cataract  added at Tue 2027-01-05 08:00 in OR 2",
        "  hernia    cancelled; was at Mon 2027-01-04 08:20 in OR 9",
        "",
        "Broken by what has already happened",
        "  -  window: surgery squint overran",
        "",
        "Unscheduled",
        "  knee  no time left from now on; it would have fitted at Mon 2027-01-04 10:55",
    ]


def test_late_cases_are_listed_latest_first():
    assert "Late\n  b  1 h 5 min late\n  a  5 min late" in summary(in_a_row(due=535))


def test_a_move_of_another_step_than_the_operation_is_shown():
    plan = every_rule_plan()
    now = plan.by_surgery["hip"]
    changes = [Change("hip", "moved", (replace(now[0], room="Bed 2"), *now[1:]), now)]
    expected = "moved from Mon 2027-01-04 06:50 in Bed 2 to Mon 2027-01-04 06:50 in Bed 1"
    assert expected in summary(replace(plan, changes=changes))


def test_the_summary_stays_short_and_says_what_it_cut():
    rooms = [Room(f"r{n}", f"kind {n % 40}") for n in range(400)]
    surgeries = [Surgery(f"s{n}", [Step(5, rooms[n % 400].kind)]) for n in range(1400)]
    placements = [p for n in range(400) for p in chain(f"s{n}", (f"r{n}", 0, 5))]
    schedule = Schedule(Problem(surgeries, rooms), placements)
    lines = summary(schedule).splitlines()
    assert len(lines) < 220
    assert "and 800 more" in lines[-1]
    assert len(as_json(schedule)["reasons"]) == 1000


def test_users_text_cannot_steer_the_terminal():
    plan = in_a_row(HOSTILE, room="\x1b]0;title\x07\u202e", due=0)
    plan = replace(plan, placements=plan.placements[:5], bound=LowerBound(1, bottleneck="\x9b2J"))
    assert all(line.isprintable() for line in summary(plan).splitlines())
    assert printable("Zoë\n\x1b[2J\ud800") == r"Zoë\n\x1b[2J\ud800"


def test_an_empty_plan_has_a_summary():
    assert summary(Schedule(Problem([], [Room("OR")]), [])) == "Scheduled  0 of 0 surgeries"


def test_json_has_changes_only_after_rescheduling():
    assert list(as_json(every_rule_plan())) == [
        *("makespan", "unscheduled", "reasons", "late", "lower_bound", "gap", "optimal"),
        *("bottleneck", "scheduled", "at_night", "lists", "wards", "bays", "nursing"),
    ]
    assert as_json(replace(every_rule_plan(), changes=[]))["changes"] == []
    data = json.loads(json.dumps(as_json(rescheduled_plan())))
    assert (data["makespan"], data["unscheduled"]) == (1965, ["knee"])
    assert data["forced_breaks"] == ["window: surgery squint overran"]
    assert data["changes"][3] == {
        "surgery": "knee",
        "change": "unscheduled",
        "from": {"step": 1, "room": "OR 1", "start": "2027-01-04 12:00", "end": "2027-01-04 14:00"},
        "to": None,
    }


def test_what_is_kept_for_the_next_output_is_neither_handed_out_nor_pickled():
    plan = replace(every_rule_plan(), prices={})
    size, first = len(pickle.dumps(plan)), json.dumps(as_json(plan))
    for key in ("reasons", "overdue", "places"):
        as_json(plan)[key].clear()
    assert (json.dumps(as_json(plan)), len(pickle.dumps(plan))) == (first, size)
