from dataclasses import replace

import pytest

import orsched
from orsched import (
    BookingOffice,
    Equipment,
    InputError,
    Pin,
    Room,
    Step,
    TheatreDay,
    Ward,
    WardStay,
    Window,
)
from weeks import at, laparotomy, planned, two_theatres


def brief(choice):
    return choice.kind, choice.room, choice.start, choice.surgeon


def changed(plan, **parts):
    return replace(plan, problem=replace(plan.problem, **parts))


def test_an_empty_theatre_is_the_first_choice_whoever_owns_it():
    day = TheatreDay(planned(), "2031-03-05 10:00")
    first = day.emergency(laparotomy(110, procedure="Laparotomy"), "now")[0]
    assert brief(first)[:3] == ("empty theatre", "Theatre 3", at(2, "10:00"))
    assert first.surgeon in ("Hale", "Ito")
    assert (first.wait, first.delayed, first.cancelled, first.warnings) == (0, {}, (), ())
    assert not first.needs_agreement
    after = day.accept(first)
    assert orsched.check(after) == []
    assert [(v.rule, own.reason) for v, own in orsched.exceptions(after)] == [
        ("block", "For the emergency E")
    ]


def test_the_choices_differ_in_kind_and_name_who_is_delayed_or_cancelled():
    day = TheatreDay(two_theatres(), at(0, "08:30"))
    found = day.emergency(laparotomy(surgeon="Ann"), "urgent", count=5)
    assert {own.kind for own in found} >= {"breaking in", "after hours"}
    own = day.theatre_now(laparotomy(surgeon="Ann"), "East")
    assert (own.start, own.delayed, own.overtime) == (
        at(0, "09:00"),
        {"a2": 60, "a3": 60, "a4": 60},
        60,
    )
    # The least urgent goes, and no list then overruns.
    cancelling = next(own for own in found if own.cancelled)
    assert (cancelling.cancelled, cancelling.overtime) == (("a3",), 0)


@pytest.mark.parametrize(
    ("within", "kind", "start"),
    [("urgent", "breaking in", "09:00"), ("expedited", "empty theatre", "10:00")],
)
def test_only_an_urgent_case_delays_a_list_to_save_an_hour(within, kind, start):
    first = TheatreDay(two_theatres(), at(0, "08:55")).emergency(laparotomy(), within)[0]
    assert brief(first) == (kind, "West", at(0, start), "Bob")


def test_no_operation_is_interrupted_and_the_wait_is_explained():
    day = TheatreDay(two_theatres(), at(0, "08:30"))
    for own in day.emergency(laparotomy(), "immediate"):
        assert own.start >= at(0, "09:00")
        assert own.schedule.by_surgery["a1"] == day.schedule.by_surgery["a1"]
    warning = day.theatre_now(laparotomy(surgeon="Ann"), "East").warnings[0]
    assert warning.startswith(
        "E must start by Mon 2031-03-03 08:30, but waits until 09:00, 30 min past"
    )
    assert "East has a1, and then its turnover" in warning


def test_it_waits_for_its_surgeon_unless_it_is_this_theatre_now():
    plan = two_theatres()
    plan = replace(plan, placements=[p for p in plan.placements if p.room == "East"])
    day = TheatreDay(plan, at(0, "08:10"))
    first = day.emergency(laparotomy(surgeon="Ann"), 0)[0]
    assert (first.start, first.room) == (at(0, "08:50"), "West")
    assert first.warnings[0].endswith("Ann is operating on a1")
    now = day.theatre_now(laparotomy(surgeon="Ann"), "West")
    assert (now.wait, {v.rule for v in now.breaks}) == (0, {"block", "overlap"})
    assert orsched.check(day.accept(now)) == []


def test_it_waits_for_equipment_that_is_in_use():
    plan, step = two_theatres(), Step(50, cleaning=10, equipment=["laser"])
    surgeries = [replace(s, steps=[step]) if s.id == "a3" else s for s in plan.problem.surgeries]
    plan = changed(plan, surgeries=surgeries, equipment=[Equipment("laser", turnaround=20)])
    first = TheatreDay(plan, at(0, "10:05")).emergency(replace(laparotomy(), steps=[step]), 0)[0]
    assert first.start == at(0, "11:10")
    assert "a3 has the laser" in first.warnings[0]


def test_it_takes_only_a_theatre_that_suits_it_and_waits_for_no_bed():
    plan = two_theatres(wards=[Ward("W", 0)])
    east, west = plan.problem.rooms
    plan = changed(plan, rooms=[east, replace(west, specialties=["Eyes"])])
    found = TheatreDay(plan, at(0, "10:00")).emergency(laparotomy(ward_stays=[WardStay("W", 2)]), 0)
    assert {own.room for own in found} == {"East"}
    assert found[0].wait == 0
    assert "ward" in {v.rule for v in found[0].breaks}
    assert found[0].needs_agreement


def test_hours_are_offered_and_one_choice_keeps_to_them():
    found = TheatreDay(two_theatres(), at(0, "22:00")).emergency(laparotomy(), 1)
    assert (found[0].kind, found[0].wait, found[0].needs_agreement) == ("after hours", 0, True)
    inside = next(own for own in found if not own.needs_agreement)
    assert inside.start == at(1, "08:00")
    assert inside.warnings[0].endswith("opens only then")
    assert TheatreDay(two_theatres(), at(0, "22:00")).emergency(laparotomy(), "expedited")[
        0
    ].start == at(1, "08:00")


def test_a_pinned_case_and_a_told_date_give_way_only_with_agreement():
    plan = two_theatres()
    pinned = [
        replace(s, pinned=[Pin("West", 540)]) if s.id == "b2" else s for s in plan.problem.surgeries
    ]
    day = TheatreDay(changed(plan, surgeries=pinned), at(0, "08:30"))
    choice = day.theatre_now(laparotomy(surgeon="Bob"), "West")
    assert (choice.delayed, choice.needs_agreement) == ({"b2": 60}, True)
    assert orsched.check(day.accept(choice)) == []
    office = BookingOffice(plan)
    for id_ in plan.by_surgery:
        office.confirm(id_)
    day = TheatreDay(office.schedule, at(0, "08:30"))
    choice = next(own for own in day.emergency(laparotomy(surgeon="Ann"), 1) if own.cancelled)
    assert choice.needs_agreement
    last = day.accept(choice).problem.booking_log[-1]
    assert (last.surgery, last.action, last.by) == (choice.cancelled[0], "cancelled", "hospital")


def test_a_patient_who_was_told_another_day_is_brought_forward():
    office = BookingOffice(planned())
    id_ = max(planned().placements, key=lambda step: step.start).surgery
    office.confirm(id_)
    day = TheatreDay(office.schedule, at(2, "10:00"))
    after = day.accept(day.emergency(id_, "now")[0])
    assert (after.problem.surgery_by_id[id_].booking.day, orsched.check(after)) == (2, [])


def test_an_emergency_stays_through_planning_and_a_new_export():
    day = TheatreDay(two_theatres(), at(0, "08:30"))
    after = day.accept(day.theatre_now(laparotomy(surgeon="Ann"), "West"))
    export = replace(
        two_theatres().problem,
        surgeries=[*two_theatres().problem.surgeries, laparotomy(surgeon="Ann")],
    )
    for result in (
        orsched.plan(export, start=after, evaluations=500),
        orsched.reschedule(export, after, prefer="cost", evaluations=500),
        orsched.reschedule(export, after, prefer="makespan", evaluations=500),
    ):
        assert result.schedule.by_surgery["E"] == after.by_surgery["E"]
        assert result.schedule.problem.surgery_by_id["E"].start_by == at(0, "08:30")
        assert orsched.check(result.schedule) == []


def test_a_theatre_that_comes_free_early_is_pointed_out():
    day = TheatreDay(two_theatres(), at(0, "09:00"))
    day.in_room("a2")
    day.in_room("b2")
    day.accept(day.theatre_now(laparotomy(), "East", 1.1))
    assert list(day.warnings()) == ["E"]
    assert "the chance is" in day.warnings()["E"]
    day.now = at(0, "09:20")
    day.out_of_room("b2")
    assert [(own.room, own.start) for own in day.better_places()] == [("West", at(0, "09:30"))]


@pytest.mark.parametrize("within", [-1, "soon", float("nan"), True, 10**6])
def test_a_wrong_limit_is_refused(within):
    with pytest.raises(InputError, match="must start within 0 to 336 hours"):
        TheatreDay(two_theatres(), 500).emergency(laparotomy(), within)


def test_what_cannot_be_is_refused():
    day = TheatreDay(
        changed(
            two_theatres(),
            rooms=[*two_theatres().problem.rooms, Room("Bed", "bed", windows=[Window()])],
        ),
        500,
    )
    with pytest.raises(InputError, match="a1 has begun"):
        day.emergency("a1")
    with pytest.raises(InputError, match="no theatre 'Bed'"):
        day.theatre_now(laparotomy(), "Bed")
    choice = day.emergency(laparotomy())[0]
    day.now += 1
    with pytest.raises(InputError, match="ask again"):
        day.accept(choice)
