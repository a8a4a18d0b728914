from dataclasses import replace
from datetime import UTC, datetime, timedelta

from icalendar import Calendar

from orsched import Change, Clock, Problem, Room, Schedule, Step, Surgery
from orsched.formats.writers.ics import render
from plans import chain, every_rule_plan, in_a_row, over_the_autumn_change, rescheduled_plan


def events(schedule):
    return Calendar.from_ical(render(schedule)).walk("VEVENT")


def test_each_operation_is_one_event():
    hip, *others = events(every_rule_plan())
    assert len({event["uid"] for event in (hip, *others)}) == 4
    assert hip["summary"] == "Surgery hip: Hip replacement (Surgeon A)"
    assert hip["location"] == "OR 1"
    assert (hip.start, hip.end) == tuple(datetime(2027, 1, 4, h, tzinfo=UTC) for h in (8, 10))


def test_a_uid_never_changes_between_releases():
    assert events(in_a_row(["a"]))[0]["uid"] == "efc73c7a-372d-56fd-a517-a3a8006b0179"


def test_a_uid_survives_another_name_start_room_and_a_new_step():
    surgery = Surgery("a", [Step(30, "pre-op"), Step(60)])
    rooms, clock = [Room("Bay", "pre-op"), Room("Other")], Clock(datetime(2027, 2, 1))
    problem = Problem([surgery], rooms, clock=clock, name="another file")
    [new] = events(Schedule(problem, chain("a", ("Bay", 0, 30), ("Other", 30, 90))))
    assert new["uid"] == events(in_a_row(["a"]))[0]["uid"]


def test_a_cancellation_revises_the_event_that_was_handed_out():
    plan = in_a_row("ab")
    before = events(plan)
    changes = [Change("b", "cancelled", plan.by_surgery["b"])]
    after = events(replace(in_a_row("a"), changes=changes))
    assert [event["uid"] for event in after] == [event["uid"] for event in before]
    assert [event["status"] for event in after] == ["CONFIRMED", "CANCELLED"]
    assert before[1]["sequence"] < after[1]["sequence"] < 2**31
    assert before[1]["dtstamp"].dt <= after[1]["dtstamp"].dt


def test_what_was_cancelled_or_lost_its_time_is_cancelled_even_if_its_room_is_gone():
    cancelled = [e for e in events(rescheduled_plan()) if e["status"] == "CANCELLED"]
    assert [event["location"] for event in cancelled] == ["OR 9", "OR 1"]


def test_events_keep_their_length_and_order_when_the_clocks_go_back():
    first, hour = datetime(2027, 10, 30, 23, 30, tzinfo=UTC), timedelta(hours=1)
    spans = [(event.start, event.end) for event in events(over_the_autumn_change())]
    assert spans == [(first + n * hour, first + (n + 1) * hour) for n in range(4)]


def test_without_a_time_zone_times_are_local_wherever_they_are_opened():
    assert b"DTSTART:20270104T080000\r\n" in render(in_a_row())


def test_text_cannot_add_to_the_calendar():
    [event] = events(in_a_row(["a;b,c"], procedure="x\r\nEND:VEVENT\r\nBEGIN:VEVENT" + "é" * 90))
    assert event["summary"].startswith("Surgery a;b,c: x")
    assert event["summary"].endswith("BEGIN:VEVENT" + "é" * 90)


def test_backslashes_and_separators_are_escaped_as_the_standard_says():
    text = render(in_a_row("a", room="A;B,C", procedure=r"Left\Nerve\n"))
    assert rb"SUMMARY:Surgery a: Left\\Nerve\\n" + b"\r\n" in text
    assert rb"DESCRIPTION:Procedure: Left\\Nerve\\n" + b"\r\n" in text
    assert rb"LOCATION:A\;B\,C" + b"\r\n" in text


def test_long_lines_are_folded_between_characters():
    procedure = "aé田😀 " * 40 + "end"
    lines = render(in_a_row("a", procedure=procedure)).split(b"\r\n")
    assert 70 < max(map(len, lines)) <= 75
    unfolded = "\n".join(line.decode() for line in lines).replace("\n ", "")
    assert f"\nSUMMARY:Surgery a: {procedure}\n" in unfolded


def test_a_plan_in_which_nothing_fits_has_a_component_but_no_event():
    [zone] = Calendar.from_ical(render(replace(in_a_row(), placements=[]))).subcomponents
    [rule] = zone.subcomponents
    assert (zone.name, zone["tzid"], rule.name) == ("VTIMEZONE", "UTC", "STANDARD")
    assert set(rule) == {"DTSTART", "TZOFFSETFROM", "TZOFFSETTO"}
