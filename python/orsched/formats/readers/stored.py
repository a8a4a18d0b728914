"""Reads the JSON formats. Files of every earlier version must open for ever."""

from __future__ import annotations

from dataclasses import replace
from datetime import time

from orsched.errors import InputError
from orsched.formats.readers import stored_bookings
from orsched.formats.readers.json_fields import (
    Fields,
    fault,
    list_of,
    mapping_of,
    number,
    one_of,
    parse,
    record,
    text,
    whole,
    wrong,
)
from orsched.model import (
    ALWAYS,
    AcceptedException,
    Bay,
    BayNurse,
    Break,
    Care,
    Change,
    Clock,
    Duty,
    Equipment,
    ExtraHour,
    Inpatient,
    LowerBound,
    Nurse,
    Person,
    Pin,
    Placement,
    Problem,
    Room,
    Schedule,
    Step,
    Surgery,
    Uncertainty,
    Ward,
    WardStay,
    Window,
)
from orsched.model.booking import READY, USUAL_RULES
from orsched.model.problem import BY_PRIORITY, LONG_WAITS, QUEUES, with_queue

PROBLEM_FORMAT = "orsched-problem"
SCHEDULE_FORMAT = "orsched-schedule"
VERSION = 3
"""Versions 2 and 3 only add keys, so one reader serves all."""
USUAL_GRID = 5
"""The minutes of the grid in a file that names none."""
USUAL_SHIFTS = ("early", "late", "night")
"""Those of a ward that names none."""

_texts = list_of(text)
_yes_or_no = one_of(True, False)


def parse_problem(text: str, source: str) -> Problem:
    """The problem in a problem file, or the one that a schedule file embeds."""
    stored = parse(text, source, _file)
    return stored.problem if isinstance(stored, Schedule) else stored


def parse_schedule(text: str, source: str) -> Schedule:
    stored = parse(text, source, _file)
    if isinstance(stored, Problem):
        raise InputError(f"{source}: this file holds a problem, not a schedule")
    if stored.prices is None or stored.problem.queue is not None:
        return stored
    # Before version 3, there was no other queue.
    return replace(stored, problem=with_queue(stored.problem, BY_PRIORITY))


@record
def _file(fields: Fields) -> Problem | Schedule:
    if "format" not in fields.pairs:
        raise fault(
            fields.path,
            'the key "format" is missing, so this is no problem or plan that orsched saved',
        )
    format_ = fields.need("format", one_of(PROBLEM_FORMAT, SCHEDULE_FORMAT))
    fields.need("version", _version)
    return _problem(fields) if format_ == PROBLEM_FORMAT else _schedule(fields)


def _version(value: object, path: str) -> None:
    version = whole(value, path)
    if version < 1:
        raise wrong(path, "a version from 1", value)
    if version > VERSION:
        raise fault(
            path,
            f"this file has version {version} of the format, and this orsched reads up to "
            f"version {VERSION}: install a newer orsched",
        )


def _schedule(fields: Fields) -> Schedule:
    # These follow from the placements, and go stale when someone edits those.
    fields.get("makespan", whole, None)
    fields.get("unscheduled", _texts, None)
    fields.get("lists", list_of(Fields), None)
    fields.get("stays", list_of(_stay), None)
    fields.get("places", list_of(Fields), None)
    return Schedule(
        fields.need("problem", record(_problem)),
        fields.need("placements", _placements),
        bound=fields.get("bound", _bound, None),
        changes=fields.get("changes", list_of(_change), None),
        forced_breaks=fields.get("forced_breaks", _texts, ()),
        prices=fields.get("prices", mapping_of(number), None),
        cost_bound=fields.get("cost_bound", number, None),
        extra_hours=fields.get("extra_hours", list_of(_extra_hour), ()),
        nursing=fields.get("nursing", list_of(_bay_nurse), None),
    )


@record
def _bay_nurse(fields: Fields) -> BayNurse:
    return BayNurse(
        fields.need("ward", text),
        fields.need("bay", text),
        fields.need("day", whole),
        fields.need("shift", text),
        fields.need("nurse", text),
    )


@record
def _stay(fields: Fields) -> None:
    fields.need("surgery", text)
    fields.need("admission", whole)
    fields.need("discharge", whole)


@record
def _extra_hour(fields: Fields) -> ExtraHour:
    return ExtraHour(
        fields.need("kind", one_of("theatre", "surgeon")),
        fields.need("resource", text),
        fields.need("time", whole),
        fields.need("saving", number),
    )


@list_of
@record
def _placements(fields: Fields) -> Placement:
    return Placement(
        fields.need("surgery", text),
        fields.need("step", whole),
        fields.need("room", text),
        fields.need("start", whole),
        fields.need("end", whole),
        surgeon=fields.get("surgeon", text, None),
        staff=fields.get("staff", _texts, ()),
        bay=fields.get("bay", text, None),
    )


@record
def _bound(fields: Fields) -> LowerBound:
    bounds = fields.get("bounds", mapping_of(whole), None)
    skipped = fields.get("skipped", mapping_of(text), None)
    return LowerBound(
        fields.need("minutes", whole),
        bounds=bounds or {},
        skipped=skipped or {},
        bottleneck=fields.get("bottleneck", text, None),
    )


@record
def _change(fields: Fields) -> Change:
    return Change(
        fields.need("surgery", text),
        fields.need("change", one_of("added", "cancelled", "moved", "reassigned", "unscheduled")),
        fields.get("before", _placements, ()),
        fields.get("after", _placements, ()),
    )


def _problem(fields: Fields) -> Problem:
    return Problem(
        fields.need("surgeries", list_of(_surgery)),
        fields.need("rooms", list_of(_room)),
        fields.get("people", list_of(_person), ()),
        fields.get("equipment", list_of(_equipment), ()),
        max_wait=fields.get("max_wait", whole, 15),
        clock=fields.get("clock", _clock, None),
        name=fields.get("name", text, None),
        priority_names=dict(fields.get("priority_names", list_of(_priority_name), ())),
        admission_windows=fields.get("admission_windows", _windows, ALWAYS),
        discharge_windows=fields.get("discharge_windows", _windows, ALWAYS),
        overtime=fields.get("overtime", whole, 0),
        prices=fields.get("prices", mapping_of(number), dict[str, float]()),
        start_time=fields.get("start_time", _time_of_day, time()),
        risk=fields.get("risk", number, None),
        fill=fields.get("fill", number, None),
        queue=fields.get("queue", one_of(*QUEUES), None),
        long_waits=fields.get("long_waits", list_of(whole), LONG_WAITS),
        wards=fields.get("wards", list_of(_ward), ()),
        grid=fields.get("grid", whole, USUAL_GRID),
        times_of_day=fields.get("times_of_day", _yes_or_no, True),
        booking_rules=fields.get("booking_rules", stored_bookings.rules, USUAL_RULES),
        booking_log=fields.get("booking_log", list_of(stored_bookings.entry), ()),
        shown=fields.get("shown", stored_bookings.shown, dict[str, dict[str, str]]()),
        exceptions=fields.get("exceptions", list_of(_exception), ()),
    )


@record
def _exception(fields: Fields) -> AcceptedException:
    return AcceptedException(
        fields.need("rule", text),
        fields.need("surgeries", _texts),
        fields.need("reason", text),
        placements=fields.need("placements", _placements),
        resource=fields.get("resource", text, None),
        excess=fields.get("excess", number, 0.0),
        forced=fields.get("forced", _yes_or_no, False),
    )


@record
def _ward(fields: Fields) -> Ward:
    return Ward(
        fields.need("id", text),
        fields.need("beds", whole),
        beds_by_weekday=_beds_by(fields, "weekday"),
        beds_by_night=_beds_by(fields, "night"),
        occupied=fields.get("occupied", list_of(whole), ()),
        bays=fields.get("bays", list_of(_bay), ()),
        inpatients=fields.get("inpatients", list_of(_inpatient), ()),
        nurses=fields.get("nurses", list_of(_nurse), ()),
        shifts=fields.get("shifts", _texts, USUAL_SHIFTS),
    )


@record
def _bay(fields: Fields) -> Bay:
    return Bay(
        fields.need("id", text), fields.need("beds", whole), sex=fields.get("sex", text, None)
    )


@record
def _inpatient(fields: Fields) -> Inpatient:
    return Inpatient(
        fields.need("bay", text),
        fields.need("nights", whole),
        sex=fields.get("sex", text, None),
        age_group=fields.get("age_group", whole, None),
        care=fields.get("care", _care, ()),
    )


@record
def _nurse(fields: Fields) -> Nurse:
    return Nurse(
        fields.need("id", text),
        fields.need("duties", list_of(_duty)),
        skill=fields.get("skill", whole, 0),
    )


@record
def _duty(fields: Fields) -> Duty:
    return Duty(
        fields.need("day", whole), fields.need("shift", text), fields.need("max_load", whole)
    )


@list_of
@record
def _care(fields: Fields) -> Care:
    return Care(fields.get("workload", whole, 1), fields.get("skill", whole, 0))


def _beds_by(ward: Fields, key: str) -> dict[int, int]:
    entry = record(lambda fields: (fields.need(key, whole), fields.need("beds", whole)))
    beds: dict[int, int] = {}
    for when, count in ward.get(f"beds_by_{key}", list_of(entry), ()):
        if when in beds:
            raise fault(f"{ward.path}.beds_by_{key}", f"{key} {when} is listed twice")
        beds[when] = count
    return beds


@record
def _ward_stay(fields: Fields) -> WardStay:
    return WardStay(
        fields.need("ward", text),
        fields.need("nights", whole),
        unsuitable_bays=fields.get("unsuitable_bays", _texts, ()),
        care=fields.get("care", _care, ()),
    )


@record
def _priority_name(fields: Fields) -> tuple[int, str]:
    return fields.need("priority", whole), fields.need("name", text)


@record
def _clock(fields: Fields) -> Clock:
    start = fields.need("start", stored_bookings.local_time).replace(
        fold=fields.get("fold", one_of(0, 1), 0)
    )
    return Clock(start, fields.get("timezone", text, None))


def _time_of_day(value: object, path: str) -> time:
    written = text(value, path)
    try:
        return time.fromisoformat(written)
    except ValueError:
        raise wrong(path, 'a time of day like "07:00"', value) from None


@list_of
@record
def _windows(fields: Fields) -> Window:
    return Window(
        fields.need("start", whole),
        fields.get("end", whole, None),
        specialty=fields.get("specialty", text, None),
        surgeon=fields.get("surgeon", text, None),
        attributes=fields.get("attributes", _texts, ()),
        only=fields.get("only", _texts, ()),
    )


@record
def _surgery(fields: Fields) -> Surgery:
    return Surgery(
        fields.need("id", text),
        fields.need("steps", list_of(_step)),
        procedure=fields.get("procedure", text, None),
        specialty=fields.get("specialty", text, None),
        surgeon=fields.get("surgeon", text, None),
        priority=fields.get("priority", whole, 1),
        release=fields.get("release", whole, 0),
        due=fields.get("due", whole, None),
        holds=fields.get("holds", text, None),
        windows=fields.get("windows", _windows, ALWAYS),
        pinned=fields.get("pinned", list_of(_pin), None),
        listed=fields.get("listed", whole, None),
        claim=fields.get("claim", number, None),
        patient=fields.get("patient", _label, None),
        after=fields.get("after", text, None),
        gap=fields.get("gap", whole, 0),
        surgeons=fields.get("surgeons", _texts, ()),
        list_order=fields.get("list_order", one_of("first", "early", "late", "last"), None),
        uncertainty=fields.get("uncertainty", _uncertainty, None),
        ward_stays=fields.get("ward_stays", list_of(_ward_stay), ()),
        attributes=fields.get("attributes", _texts, ()),
        requires=fields.get("requires", _texts, ()),
        sex=fields.get("sex", text, None),
        age_group=fields.get("age_group", whole, None),
        mandatory=fields.get("mandatory", _yes_or_no, False),
        booking=fields.get("booking", stored_bookings.booking, None),
        readiness=fields.get("readiness", stored_bookings.readiness, READY),
        start_by=fields.get("start_by", whole, None),
        alerts=fields.get("alerts", _texts, ()),
    )


@record
def _uncertainty(fields: Fields) -> Uncertainty:
    return Uncertainty(
        fields.need("mean", number),
        fields.need("sd", number),
        skew=fields.get("skew", number, None),
        shared=fields.get("shared", number, 0.0),
    )


def _label(value: object, path: str) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        # It may be a hospital number, which no message repeats.
        raise fault(path, "expected text in quotes, found a number")
    return text(value, path)


@record
def _step(fields: Fields) -> Step:
    return Step(
        fields.need("duration", whole),
        fields.get("kind", text, "operating room"),
        moving=fields.get("moving", whole, 0),
        cleaning=fields.get("cleaning", whole, 0),
        rooms=fields.get("rooms", _texts, None),
        people=fields.get("people", _texts, ()),
        equipment=fields.get("equipment", _texts, ()),
        roles=fields.get("roles", _texts, ()),
    )


@record
def _pin(fields: Fields) -> Pin:
    return Pin(
        fields.need("room", text),
        fields.need("start", whole),
        surgeon=fields.get("surgeon", text, None),
        staff=fields.get("staff", _texts, ()),
        bay=fields.get("bay", text, None),
    )


@record
def _room(fields: Fields) -> Room:
    return Room(
        fields.need("id", text),
        fields.get("kind", text, "operating room"),
        windows=fields.get("windows", _windows, ALWAYS),
        specialties=fields.get("specialties", _texts, None),
    )


@record
def _person(fields: Fields) -> Person:
    return Person(
        fields.need("id", text),
        windows=fields.get("windows", _windows, ALWAYS),
        roles=fields.get("roles", _texts, ()),
        cases_per_day=fields.get("cases_per_day", whole, None),
        minutes_per_day=fields.get("minutes_per_day", whole, None),
        rooms_per_day=fields.get("rooms_per_day", whole, None),
        breaks=fields.get("breaks", _break, None),
    )


@record
def _break(fields: Fields) -> Break:
    return Break(
        fields.need("minutes", whole),
        fields.need("after", whole),
        windows=fields.get("windows", _windows, ALWAYS),
    )


@record
def _equipment(fields: Fields) -> Equipment:
    return Equipment(
        fields.need("id", text),
        fields.get("units", whole, 1),
        windows=fields.get("windows", _windows, ALWAYS),
        turnaround=fields.get("turnaround", whole, 0),
    )
