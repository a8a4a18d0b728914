"""Writes the JSON formats.

Every key and default is spelt out, here and in the reader, so that no change to the model can
change what a stored file means.
"""

from __future__ import annotations

from collections.abc import Sequence
from datetime import time

from orsched.formats.readers.stored import (
    PROBLEM_FORMAT,
    SCHEDULE_FORMAT,
    USUAL_GRID,
    USUAL_SHIFTS,
    VERSION,
)
from orsched.formats.writers.json_layout import Object, encode, given
from orsched.formats.writers.stored_bookings import (
    booking_json,
    entry_json,
    readiness_json,
    rules_json,
)
from orsched.model import (
    AcceptedException,
    BayNurse,
    Break,
    Care,
    Change,
    Clock,
    Inpatient,
    Nurse,
    Person,
    Pin,
    Placement,
    Problem,
    Schedule,
    Step,
    Surgery,
    Uncertainty,
    Ward,
    WardStay,
    Window,
)
from orsched.model.problem import LONG_WAITS
from orsched.report.queue import queue_of
from orsched.report.risk import lists_json
from orsched.report.turns import places_json


def render(schedule: Schedule) -> bytes:
    bound, changes = schedule.bound, schedule.changes
    stored = given(
        format=SCHEDULE_FORMAT,
        version=VERSION,
        makespan=schedule.makespan,
        unscheduled=schedule.unscheduled,
        forced_breaks=list(schedule.forced_breaks) or None,
        bound=bound
        and given(
            minutes=bound.minutes,
            bottleneck=bound.bottleneck,
            bounds=dict(bound.bounds) or None,
            skipped=dict(bound.skipped) or None,
        ),
        prices=schedule.prices and dict(schedule.prices),
        cost_bound=schedule.cost_bound,
        extra_hours=[
            {"kind": hour.kind, "resource": hour.resource, "time": hour.time, "saving": hour.saving}
            for hour in schedule.extra_hours
        ]
        or None,
        lists=lists_json(schedule) if schedule.problem.is_uncertain else None,
        placements=_placements(schedule.placements),
        nursing=None if schedule.nursing is None else [_bay_nurse(n) for n in schedule.nursing],
        stays=[{"surgery": id_, **stay._asdict()} for id_, stay in schedule.stays.items()]
        if schedule.problem.has_stay_hours
        else None,
        changes=None if changes is None else [_change(change) for change in changes],
        places=list(places_json(schedule)) if schedule.prices else None,
        problem=_problem(schedule.problem, queue_of(schedule), schedule.standing_exceptions),
    )
    return encode(stored)


def render_problem(problem: Problem) -> bytes:
    stored = _problem(problem, problem.queue, problem.exceptions)
    return encode({"format": PROBLEM_FORMAT, "version": VERSION, **stored})


def _placements(placements: Sequence[Placement]) -> list[Object]:
    return [
        given(surgery=p.surgery, step=p.step, room=p.room, start=p.start, end=p.end, **_chosen(p))
        for p in placements
    ]


def _chosen(step: Placement | Pin) -> Object:
    return given(surgeon=step.surgeon, staff=step.staff or None, bay=step.bay)


def _bay_nurse(own: BayNurse) -> Object:
    return given(ward=own.ward, bay=own.bay, day=own.day, shift=own.shift, nurse=own.nurse)


def _change(change: Change) -> Object:
    return {
        "surgery": change.surgery,
        "change": change.kind,
        "before": _placements(change.before),
        "after": _placements(change.after),
    }


def _problem(
    problem: Problem, queue: str | None, exceptions: Sequence[AcceptedException]
) -> Object:
    return given(
        name=problem.name,
        clock=problem.clock and _clock(problem.clock),
        start_time=None if problem.start_time == time() else f"{problem.start_time:%H:%M}",
        times_of_day=None if problem.times_of_day else False,
        max_wait=problem.max_wait,
        overtime=problem.overtime or None,
        grid=None if problem.grid == USUAL_GRID else problem.grid,
        risk=problem.risk,
        fill=problem.fill,
        queue=queue,
        long_waits=None if problem.long_waits == LONG_WAITS else problem.long_waits,
        prices=dict(problem.prices) or None,
        priority_names=[{"priority": p, "name": n} for p, n in problem.priority_names.items()]
        or None,
        surgeries=[_surgery(surgery) for surgery in problem.surgeries],
        rooms=[
            given(id=r.id, kind=r.kind, specialties=r.specialties, windows=_windows(r.windows))
            for r in problem.rooms
        ],
        people=[_person(person) for person in problem.people],
        equipment=[
            given(
                id=e.id, units=e.units, turnaround=e.turnaround or None, windows=_windows(e.windows)
            )
            for e in problem.equipment
        ],
        wards=[_ward(ward) for ward in problem.wards] or None,
        admission_windows=_windows(problem.admission_windows),
        discharge_windows=_windows(problem.discharge_windows),
        booking_rules=rules_json(problem.booking_rules),
        booking_log=[entry_json(entry) for entry in problem.booking_log] or None,
        shown={id_: dict(cells) for id_, cells in problem.shown.items()} or None,
        exceptions=[_exception(own) for own in exceptions] or None,
    )


def _exception(own: AcceptedException) -> Object:
    return given(
        rule=own.rule,
        surgeries=own.surgeries,
        reason=own.reason,
        resource=own.resource,
        excess=own.excess or None,
        forced=own.forced or None,
        placements=_placements(own.placements),
    )


def _person(person: Person) -> Object:
    return given(
        id=person.id,
        roles=person.roles or None,
        cases_per_day=person.cases_per_day,
        minutes_per_day=person.minutes_per_day,
        rooms_per_day=person.rooms_per_day,
        windows=_windows(person.windows),
        breaks=person.breaks and _break(person.breaks),
    )


def _break(rest: Break) -> Object:
    return given(minutes=rest.minutes, after=rest.after, windows=_windows(rest.windows))


def _ward(ward: Ward) -> Object:
    return given(
        id=ward.id,
        beds=ward.beds,
        beds_by_weekday=[{"weekday": day, "beds": n} for day, n in ward.beds_by_weekday.items()]
        or None,
        beds_by_night=[{"night": night, "beds": n} for night, n in ward.beds_by_night.items()]
        or None,
        occupied=ward.occupied or None,
        bays=[given(id=bay.id, beds=bay.beds, sex=bay.sex) for bay in ward.bays] or None,
        inpatients=[_inpatient(patient) for patient in ward.inpatients] or None,
        shifts=None if ward.shifts == USUAL_SHIFTS else ward.shifts,
        nurses=[_nurse(nurse) for nurse in ward.nurses] or None,
    )


def _inpatient(patient: Inpatient) -> Object:
    return given(
        bay=patient.bay,
        nights=patient.nights,
        sex=patient.sex,
        age_group=patient.age_group,
        care=_care(patient.care),
    )


def _nurse(nurse: Nurse) -> Object:
    duties = [{"day": d.day, "shift": d.shift, "max_load": d.max_load} for d in nurse.duties]
    return given(id=nurse.id, skill=nurse.skill or None, duties=duties)


def _ward_stay(stay: WardStay) -> Object:
    return given(
        ward=stay.ward,
        nights=stay.nights,
        unsuitable_bays=stay.unsuitable_bays or None,
        care=_care(stay.care),
    )


def _care(care: Sequence[Care]) -> list[Object] | None:
    return [given(workload=own.workload, skill=own.skill or None) for own in care] or None


def _clock(clock: Clock) -> Object:
    start = clock.start
    return given(
        start=start.isoformat(" ", "minutes"), fold=start.fold or None, timezone=clock.timezone
    )


def _surgery(surgery: Surgery) -> Object:
    return given(
        id=surgery.id,
        procedure=surgery.procedure,
        specialty=surgery.specialty,
        surgeon=surgery.surgeon,
        surgeons=surgery.surgeons or None,
        priority=surgery.priority,
        release=surgery.release or None,
        due=surgery.due,
        start_by=surgery.start_by,
        mandatory=surgery.mandatory or None,
        booking=surgery.booking and booking_json(surgery.booking),
        readiness=readiness_json(surgery.readiness),
        listed=surgery.listed,
        claim=surgery.claim,
        patient=surgery.patient,
        after=surgery.after,
        gap=surgery.gap or None,
        list_order=surgery.list_order,
        alerts=surgery.alerts or None,
        uncertainty=surgery.uncertainty and _uncertainty(surgery.uncertainty),
        attributes=surgery.attributes or None,
        requires=surgery.requires or None,
        sex=surgery.sex,
        age_group=surgery.age_group,
        ward_stays=[_ward_stay(stay) for stay in surgery.ward_stays] or None,
        holds=surgery.holds,
        steps=[_step(step) for step in surgery.steps],
        windows=_windows(surgery.windows),
        pinned=surgery.pinned
        and [{"room": p.room, "start": p.start, **_chosen(p)} for p in surgery.pinned],
    )


def _uncertainty(real: Uncertainty) -> Object:
    return given(mean=real.mean, sd=real.sd, skew=real.skew, shared=real.shared or None)


def _step(step: Step) -> Object:
    return given(
        kind=step.kind,
        duration=step.duration,
        moving=step.moving or None,
        cleaning=step.cleaning or None,
        rooms=step.rooms,
        people=step.people or None,
        roles=step.roles or None,
        equipment=step.equipment or None,
    )


def _windows(windows: Sequence[Window]) -> list[Object] | None:
    stored = [_window(window) for window in windows]
    return None if stored == [{"start": 0}] else stored


def _window(window: Window) -> Object:
    return given(
        start=window.start,
        end=window.end,
        specialty=window.specialty,
        surgeon=window.surgeon,
        attributes=window.attributes or None,
        only=window.only or None,
    )
