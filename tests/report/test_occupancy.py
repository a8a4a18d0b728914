from dataclasses import replace
from itertools import pairwise

from hypothesis import given

from orsched import Placement
from orsched.report import bookings, utilisation
from plans import decoded, every_rule_plan, in_a_row, own_rules_plan
from problems import problems


def of(schedule, resource):
    found = (b for b in bookings(schedule) if (b.resource, b.surgery) == (resource, "hip"))
    return [(booking.activity, booking.start, booking.end) for booking in found]


def test_a_room_is_booked_while_its_patient_waits_and_while_it_is_cleaned():
    plan = every_rule_plan()
    assert of(plan, "OR 1") == [("step", 480, 600), ("waiting", 600, 605), ("cleaning", 605, 635)]
    assert of(plan, "Surgeon A") == of(plan, "C-arm") == [("step", 480, 600)]


def test_a_bed_is_held_while_its_patient_is_away():
    assert of(every_rule_plan(), "Bed 1") == [
        *(("step", 410, 470), ("held", 470, 670), ("step", 670, 1270), ("cleaning", 1270, 1300))
    ]


def test_utilisation_is_the_booked_share_of_the_time_open_until_the_plan_ends():
    usage = {usage.resource: usage for usage in utilisation(every_rule_plan())}
    assert usage["OR 1"][3:] == (2, 120 + 90, 155 + 110, 480 + 55)
    assert usage["Ward"].booked == 1030 - 635 + 30
    assert usage["Bed 2"].share == 0


def test_rows_that_do_not_match_the_problem_still_book_their_rooms():
    plan = replace(in_a_row(), placements=[Placement("gone", 3, "OR", -30, 30)])
    assert [(usage.booked, usage.open) for usage in utilisation(plan)] == [(30, 30)]


@given(problems())
def test_a_valid_schedule_books_nothing_twice_or_beyond_its_hours(problem):
    schedule = decoded(problem)
    for room in problem.rooms:
        spans = sorted((b.start, b.end) for b in bookings(schedule) if b.resource == room.id)
        assert all(earlier[1] <= later[0] for earlier, later in pairwise(spans))
    usages = utilisation(schedule)
    assert all(u.working <= u.booked and (u.booked <= u.open or problem.overtime) for u in usages)


def test_a_bed_is_held_until_discharge_and_equipment_until_it_is_sterile():
    plan = own_rules_plan()
    assert of(plan, "Bed 1")[-2:] == [("held", 1230, 1980), ("cleaning", 1980, 2010)]
    assert of(plan, "Ash") == of(plan, "Dunn") == [("step", 510, 630)]
    assert [(u.working, u.booked) for u in utilisation(plan) if u.resource == "Phaco"] == [
        (90, 225)
    ]
