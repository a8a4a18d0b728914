from dataclasses import replace
from random import Random
from statistics import fmean

import pytest

import orsched
from orsched import BookingOffice, Clock, InputError, TheatreDay, Uncertainty
from orsched.planning.day.outlook import remaining
from weeks import at, laparotomy, planned, two_theatres


def starts(day, room="East"):
    live = next(own for own in day.lists() if own.session.room == room)
    return [day.schedule.problem.clock.time(case.start) for case in live.cases]


def running_behind():
    day = TheatreDay(two_theatres(), at(0, "08:00"))
    day.in_room("a1")
    day.now = at(0, "09:30")
    day.out_of_room("a1")
    return day


def test_the_rest_of_the_list_moves_with_each_record():
    day = TheatreDay(two_theatres(), at(0, "08:20"))
    day.in_room("a1")
    assert starts(day) == ["08:20", "09:20", "10:20", "11:20"]
    assert starts(day, "West") == ["08:00", "09:00"]
    day.now = at(0, "08:45")
    day.out_of_room("a1")
    assert starts(day) == ["08:20", "08:55", "09:55", "10:55"]
    assert [own.state for own in day.lists()[0].cases] == ["done", "to come", "to come", "to come"]
    assert (orsched.check(day.schedule), orsched.exceptions(day.schedule)) == ([], [])


def test_a_list_that_is_delayed_keeps_its_team(tmp_path):
    orsched.write_example(tmp_path / "example.xlsx")
    plan = orsched.plan(
        orsched.read(tmp_path / "example.xlsx"), evaluations=2_000, threads=1
    ).schedule
    first = next(own for own in plan.lists if len(own.surgeries) > 2)
    day = TheatreDay(plan, first.start + 20)
    day.in_room(first.surgeries[0])
    assert day.schedule.by_surgery[first.surgeries[1]] != plan.by_surgery[first.surgeries[1]]
    teams = [[step.staff for step in own.placements] for own in (plan, day.schedule)]
    assert (teams[0], any(teams[0])) == (teams[1], True)


def test_a_pinned_case_does_not_move_up():
    day = TheatreDay(two_theatres(), at(0, "08:20"), pin=["a3"])
    day.in_room("a1", at(0, "08:00"))
    day.out_of_room("a1")
    assert starts(day) == ["08:00", "08:30", "10:00", "11:00"]


def test_a_case_that_goes_in_out_of_turn_leaves_the_others_in_their_order():
    day = TheatreDay(two_theatres(), at(0, "08:00"))
    day.in_room("a3")
    assert [case.surgery for case in day.lists()[0].cases] == ["a3", "a1", "a2", "a4"]
    assert starts(day) == ["08:00", "09:00", "10:00", "11:00"]


def test_time_that_passes_puts_the_finish_off_and_changes_nothing_stored():
    day = TheatreDay(two_theatres(), at(0, "09:00"))
    day.in_room("b2")
    stored, seen = day.schedule, []
    for time in ("09:00", "09:45", "10:30", "11:35"):
        day.now = at(0, time)
        seen.append(day.lists()[1])
    assert seen[0].expected_finish == at(0, "10:00")
    assert [own.expected_finish for own in seen] == sorted({own.expected_finish for own in seen})
    assert seen[0].overrun_chance < 0.001 < 0.2 < seen[-1].overrun_chance
    assert day.schedule is stored


def test_what_is_left_of_an_operation_is_what_draws_give():
    real, draw = Uncertainty(100, 35), Random(1)
    lengths = [real.quantile(draw.random()) for _ in range(40_000)]
    for passed in (0, 80, 150):
        left = [minutes - passed for minutes in lengths if minutes > passed]
        assert remaining(real, passed).mean == pytest.approx(fmean(left), rel=0.04)
        share = fmean(minutes > 45 for minutes in left)
        assert remaining(real, passed).chance_above(45) == pytest.approx(share, abs=0.04)


def test_the_remedies_are_another_theatre_overtime_and_the_least_harmful_cancellation():
    day = running_behind()
    east = day.lists()[0]
    assert (east.expected_finish, east.needs_remedy) == (at(0, "12:40"), True)
    moved, overtime, cancelled = day.remedies(east.session)
    assert (moved.kind, moved.room, moved.start, moved.surgeon) == (
        "another theatre",
        "West",
        at(0, "10:00"),
        "Bob",
    )
    assert (overtime.kind, overtime.finish) == ("overtime", at(0, "12:40"))
    assert (cancelled.cancelled, cancelled.finish, cancelled.overtime) == (
        ("a3",),
        at(0, "11:40"),
        -40,
    )
    for number in range(3):
        day = running_behind()
        day.accept(day.remedies(east.session)[number])
        assert not day.lists()[0].needs_remedy
        assert orsched.check(day.schedule) == []
        assert [own for _, own in orsched.exceptions(day.schedule) if own.forced] == []


def test_agreed_overtime_holds_until_the_list_is_later_still():
    day = running_behind()
    day.accept(day.remedies(day.lists()[0].session)[1])
    day.now = at(0, "09:50")
    day.in_room("a2")
    assert (day.lists()[0].will_overrun, day.lists()[0].needs_remedy) == (True, False)
    day.now = at(0, "11:10")
    assert day.lists()[0].needs_remedy


def test_a_repair_leaves_a_list_that_is_running_behind():
    day = running_behind()
    result = orsched.reschedule(day.schedule.problem, day.schedule, now=day.now, cancel=["a4"])
    assert [own.surgery for own in result.schedule.changes] == ["a4"]
    assert (
        orsched.reschedule(day.schedule.problem, day.schedule, now=day.now).schedule.changes == ()
    )


def test_a_patient_who_was_told_is_done_and_leaves_the_next_list():
    office = BookingOffice(two_theatres())
    office.confirm("a1")
    day = TheatreDay(office.schedule, at(0, "09:00"))
    for id_ in ("a1", "b1"):
        day.in_room(id_, "2031-03-03 08:02")
        day.out_of_room(id_, "2031-03-03 08:47")
    assert [day.schedule.state_of(id_) for id_ in ("a1", "b1")] == ["done", "proposed"]
    assert day.schedule.problem.histories["a1"].given.real_minutes == 45
    export = two_theatres().problem
    export = replace(export, clock=Clock(export.clock.start.replace(day=10)))
    found = BookingOffice(day.schedule).next_export(export)
    assert {"a1", "b1"}.isdisjoint(found.schedule.problem.surgery_by_id)
    assert [own.surgery for own in found.differences if own.kind == "stale"] == ["a1", "b1"]


def test_an_operation_may_outlast_its_surgeons_daily_limit():
    plan = two_theatres()
    people = [replace(own, minutes_per_day=220) for own in plan.problem.people]
    day = TheatreDay(replace(plan, problem=replace(plan.problem, people=people)), at(0, "08:00"))
    day.in_room("a1")
    day.now = at(0, "17:00")
    assert day.lists()[0].cases[0].state == "in room"
    assert day.theatre_now(laparotomy(300), "East").wait > 0
    day.out_of_room("a1")
    assert orsched.check(day.schedule) == []


def test_the_afternoon_waits_for_a_morning_that_has_not_finished():
    day = TheatreDay(planned(), at(3, "11:00"))
    morning, afternoon = (own for own in day.lists() if own.session.room == "Theatre 1")
    last, first = morning.cases[-1].surgery, afternoon.cases[0].surgery
    day.in_room(last)
    day.now = at(3, "13:35")
    case = next(case for own in day.lists() for case in own.cases if case.surgery == first)
    assert (case.state, case.start > day.now) == ("to come", True)
    day.now = at(3, "13:45")
    day.out_of_room(last)
    assert day.theatre_now(laparotomy(procedure=None), "Theatre 1").wait == 15
    assert "overlap" not in {violation.rule for violation, _ in orsched.exceptions(day.schedule)}


def test_a_record_makes_no_other_date_a_mere_proposal():
    assert not running_behind().schedule.problem.has_bookings


def test_records_that_cannot_be_true_are_refused():
    day = TheatreDay(two_theatres(), at(0, "08:30"))
    with pytest.raises(InputError, match="has not been in the room"):
        day.out_of_room("a1")
    with pytest.raises(InputError, match="still to come"):
        day.in_room("a1", at(0, "08:31"))
    day.in_room("a1")
    with pytest.raises(InputError, match="a1 is still in East"):
        day.in_room("a2")
    with pytest.raises(InputError, match="came in only at 08:30"):
        day.out_of_room("a1", at(0, "08:20"))
    with pytest.raises(InputError, match="recorded as having been in the room"):
        orsched.PlanEditor(day.schedule).try_move("a1", None)
    day.not_in_room("a1")
    day.in_room("a2")
    day.now = at(1, "09:00")
    with pytest.raises(InputError, match="planned for Mon 2031-03-03"):
        day.in_room("b2")


def test_an_edit_holds_over_exports_until_one_agrees_and_a_conflict_is_shown():
    day, export = TheatreDay(two_theatres(), 0), two_theatres().problem
    day.edit("b2", minutes=80, surgeon="Ann", priority=3, due="2031-03-20")
    assert (day.schedule.by_surgery["b2"][0].room, orsched.check(day.schedule)) == ("East", [])
    office = BookingOffice(day.schedule)

    def after(minutes):
        own = [s.taking(minutes) if s.id == "b2" else s for s in export.surgeries]
        office.accept(found := office.next_export(replace(export, surgeries=own)))
        b2 = office.schedule.problem.surgery_by_id["b2"]
        assert (b2.surgeon, b2.priority, b2.due) == ("Ann", 3, at(18, "00:00"))
        return b2.operating_minutes, [own.text for own in found.differences if own.kind == "edit"]

    assert after(50) == (80, [])
    assert after(65) == (
        80,
        [
            "has another duration in the export, 65 minutes in place of 50 minutes. "
            "It keeps 80 minutes, as edited, until you edit it again"
        ],
    )
    assert after(80) == (80, [])
    assert after(70) == (70, [])


def test_an_edit_with_a_reason_keeps_its_time():
    day = TheatreDay(two_theatres(), 0)
    day.edit("a3", minutes=65, keep="Ann stays on")
    assert starts(day) == ["08:00", "09:00", "10:00", "11:15"]
    assert [(v.surgeries, own.reason) for v, own in orsched.exceptions(day.schedule)] == [
        (("a4",), "Ann stays on")
    ]
