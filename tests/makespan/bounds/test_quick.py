import csv

import pytest

import orsched
from orsched import Equipment, Person, Pin, Problem, Room, Step, Surgery, Window
from orsched.makespan.bounds import quick_bound
from orsched.makespan.bounds.open_time import free_spans


def operations(count, minutes=60, **step):
    return [Surgery(f"s{number}", [Step(minutes, **step)]) for number in range(count)]


def test_no_surgeries_need_no_time():
    assert quick_bound(Problem([], [])).minutes == 0


def test_the_last_cleaning_does_not_count():
    bound = quick_bound(Problem(operations(3, cleaning=20), [Room("OR")]))
    assert (bound.minutes, bound.bottleneck) == (220, "the operating room")


def test_operations_are_not_split_between_rooms():
    assert quick_bound(Problem(operations(3), [Room("A"), Room("B")])).minutes == 120


def test_closed_hours_do_no_work():
    room = Room("OR", windows=[Window(0, 120), Window(1000, 1120)])
    assert quick_bound(Problem(operations(3), [room])).minutes == 1060


def test_late_releases_count_apart_from_early_ones():
    late = [Surgery(f"late {number}", [Step(60)], release=500) for number in range(2)]
    assert quick_bound(Problem([*operations(1), *late], [Room("OR")])).minutes == 620


def test_a_pinned_surgery_takes_its_time_from_the_others():
    pinned = Surgery("pinned", [Step(60)], pinned=[Pin("OR", 30)])
    assert quick_bound(Problem([pinned, *operations(1)], [Room("OR")])).minutes == 150


def test_a_block_serves_only_its_owner():
    room = Room("OR", windows=[Window(0, 500, specialty="eyes"), Window(500)])
    eyes = Surgery("eyes", [Step(60)], specialty="eyes")
    assert quick_bound(Problem([eyes, *operations(2)], [room])).minutes == 620


def test_scarce_equipment_and_staff_are_named():
    rooms = [Room(name) for name in "ABCD"]
    tables = [Equipment("traction table", 2)]
    bound = quick_bound(Problem(operations(4, equipment=["traction table"]), rooms, [], tables))
    assert (bound.minutes, bound.bottleneck) == (120, "the two units of traction table")
    bound = quick_bound(Problem(operations(4, people=["Surgeon A"]), rooms, [Person("Surgeon A")]))
    assert (bound.minutes, bound.bottleneck) == (240, "the hours of Surgeon A")


def test_beds_fill_only_as_fast_as_patients_are_operated_on():
    stay = [Step(100), Step(900, "bed")]
    surgeries = [Surgery(f"s{number}", stay, holds="bed") for number in range(6)]
    rooms = [Room("OR"), *(Room(f"bed {number}", "bed") for number in range(3))]
    bounds = quick_bound(Problem(surgeries, rooms)).bounds
    assert (bounds["room_time"], bounds["ramp_in"]) == (2000, 2100)


@pytest.mark.parametrize(
    ("surgeries", "why"),
    [
        (operations(1, minutes=101), "surgery s0 fits nowhere"),
        (operations(1, kind="icu"), "surgery s0 fits nowhere"),
        (operations(2, equipment=["laser", "laser"]), "surgeries s0 and s1 fit nowhere"),
        (operations(2), "there is too much work for the operating room"),
    ],
)
def test_it_says_when_no_schedule_holds_every_surgery(surgeries, why):
    problem = Problem(surgeries, [Room("OR", windows=[Window(0, 100)])], [], [Equipment("laser")])
    assert f"no schedule holds every surgery: {why}" in quick_bound(problem).skipped.values()


def test_free_spans_survive_pins_that_overlap_or_overrun():
    windows = [Window(0, 10), Window(20, 30), Window(40, 50)]
    assert free_spans(windows, [(8, 22), (2, 6), (3, 4), (41, 42)]) == [
        (0, 2),
        (6, 8),
        (22, 30),
        (40, 41),
        (42, 50),
    ]


def test_no_quick_bound_exceeds_a_makespan_of_the_baseline(shared):
    tracks = {
        "published_open": ("calendars", "equipment"),
        "published_calendars": ("equipment",),
        "equipment_open": ("calendars",),
        "equipment_calendars": ("priorities",),
        "all_rules": (),
    }
    with (shared / "instances/baseline.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 20
    for row in rows:
        problem = orsched.read(shared / "instances" / row["instance"])
        for track, ignored in tracks.items():
            assert 0 < quick_bound(problem.ignoring(*ignored)).minutes <= int(row[track])
