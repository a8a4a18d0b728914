"""The actions of the day of surgery: today's lists, their records, emergencies and remedies."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import time
from functools import partial

from orsched.board import fields
from orsched.board.actions.asking import Asking
from orsched.board.affected import change_lines, changes_between
from orsched.board.day_views import choice_label, choice_view, today_view
from orsched.board.event_forms import from_form
from orsched.board.events import Event, absences_during
from orsched.board.proposals import Proposal
from orsched.board.store import Head
from orsched.board.times import Times, clock_of
from orsched.board.version import Version
from orsched.board.view import Data
from orsched.errors import InputError
from orsched.formats.readers.cells import as_time
from orsched.model import DAY, Problem, Surgery
from orsched.planning.day import DayChoice, TheatreDay
from orsched.planning.day.emergencies import able_surgeons, minutes_within

_RECORDS = {
    "in": ("{} came into the room at {}", TheatreDay.in_room),
    "out": ("{} left the room at {}", TheatreDay.out_of_room),
}


def today(asking: Asking) -> Data:
    head, version = asking.plan.current()
    if not version.problem.times_of_day or (now := _now(asking, version.problem)) is None:
        return {"name": head.name, "lists": [], "warnings": [], "isOver": True}
    day = TheatreDay(version.schedule, now, pin=version.pins)
    found = asking.plan.views.slow("today", version, now, partial(today_view, day), may_lag=False)
    return asking.visibility(version).today(found) | {"name": head.name, "revision": head.revision}


def record(asking: Asking) -> None:
    """What has happened holds whatever others have done, so it goes into the plan as it is now."""
    plan, id_ = asking.plan, fields.text(asking.fields, "case")
    with plan.lock:
        head, version = plan.current()
        asking.visibility(version).require([id_])
        problem, step = version.problem, fields.text(asking.fields, "step")
        day = TheatreDay(version.schedule, _required_now(asking, problem), pin=version.pins)
        if step in _RECORDS:
            at, (label, act) = _time_before(asking, problem, day.now), _RECORDS[step]
            act(day, id_, at)
            label = label.format(id_, Times.of(problem).time(at))
        elif step == "not in":
            day.not_in_room(id_)
            label = f"Took back that {id_} is in the room"
        else:
            raise InputError("there is no such step")
        plan.change(head.revision, label, replace(version, schedule=day.schedule), asking.user)


def emergency(asking: Asking) -> Data:
    """The choices for a new case, or for one of the list."""
    head, base = asking.plan.current(asking.revision)
    form = fields.part(asking.fields, "event")
    now, schedule, event = _required_now(asking, base.problem, form), base.schedule, None
    if not form.get("listed"):
        event = from_form({"within": "", **form, "kind": "emergency"}, base.problem)
        schedule = replace(schedule, problem=event.applied(base.problem))
    id_ = fields.text(form, "case") if event is None else fields.typed_name(form, "case")
    if (surgery := schedule.problem.surgery_by_id.get(id_)) is None:
        raise InputError(f"there is no case {id_}")
    within = fields.optional_text(form, "hours") or fields.optional_text(form, "within")
    limit = now + minutes_within(within) if within else max(surgery.start_by or now, now)
    surgery = _with_surgeons(base, schedule.problem, surgery, (now, limit + 1))
    day = TheatreDay(schedule, now, pin=base.pins)
    theatre = fields.optional_text(form, "theatre")
    choices = (
        [day.theatre_now(surgery, theatre, within)] if theatre else day.emergency(surgery, within)
    )
    start_by = choices[0].placed.problem.surgery_by_id[id_].start_by or 0
    nobody = "No surgeon is named, as no other case has this procedure or specialty."
    return _offered(asking, head, base, day, choices, event) | {
        "limit": "now" if start_by == now else f"by {Times.of(base.problem).moment(start_by)}",
        "remarks": [] if choices[0].surgeon else [nobody],
    }


def remedies(asking: Asking) -> Data:
    head, base = asking.plan.current()
    day = TheatreDay(base.schedule, _required_now(asking, base.problem), pin=base.pins)
    wanted = fields.text(asking.fields, "theatre"), fields.number(asking.fields, "start")
    own = (
        live.session for live in day.lists() if (live.session.room, live.session.start) == wanted
    )
    if (session := next(own, None)) is None:
        raise InputError("there is no such list today")
    return _offered(asking, head, base, day, day.remedies(session), None)


def _offered(
    asking: Asking,
    head: Head,
    base: Version,
    day: TheatreDay,
    choices: Sequence[DayChoice],
    event: Event | None,
) -> Data:
    def proposal(choice: DayChoice) -> Proposal:
        schedule, inputs = choice.schedule, base.inputs
        inputs = replace(inputs, events=[*inputs.events, event]) if event else inputs
        version = Version(inputs, schedule, base.pins.intersection(schedule.by_surgery))
        changes = changes_between(base.schedule, schedule)
        details = change_lines(base.problem, schedule.problem, changes)
        return Proposal(
            choice_label(choice, day.now), version, changes, event=event, details=details
        )

    tokens = asking.plan.offer(head, base, [partial(proposal, own) for own in choices], asking.user)
    views = (choice_view(own, day.schedule, day.now) for own in choices)
    shown = [view | {"token": token} for view, token in zip(views, tokens, strict=True)]
    return {"choices": shown, "revision": head.revision}


def _with_surgeons(
    base: Version, problem: Problem, surgery: Surgery, span: tuple[int, int]
) -> Surgery:
    """Hours do not tell one who is ill from one who is off duty, but the board knows."""
    if surgery.surgeon:
        return surgery
    away = {own.person for own in absences_during(base.inputs.events, problem, span)}
    able = surgery.surgeons or able_surgeons(problem, surgery.procedure, surgery.specialty)
    return replace(surgery, surgeons=[id_ for id_ in able if id_ not in away] or able)


def _now(asking: Asking, problem: Problem, form: fields.Fields | None = None) -> int | None:
    if (said := fields.optional_text(asking.fields if form is None else form, "now")) is None:
        return asking.plan.minute_of_the_day(problem)
    minute = fields.exact_minute(clock_of(problem), said)
    if not 0 <= minute < problem.closing + 28 * DAY:
        raise InputError(f"{said} is on none of this plan's days")
    return minute


def _required_now(asking: Asking, problem: Problem, form: fields.Fields | None = None) -> int:
    if (now := _now(asking, problem, form)) is None:
        raise InputError("today is none of this plan's days: give the time that it is to be now")
    return now


def _time_before(asking: Asking, problem: Problem, now: int) -> int:
    """The last time that the clock showed what was typed, as it may have been before midnight."""
    if (typed := fields.optional_text(asking.fields, "at")) is None:
        return now
    wanted = time(*divmod(as_time(typed) % DAY, 60))
    for minute in range(now, now - DAY // 2, -1):
        if problem.time_of_day(minute) == wanted:
            return minute
    raise InputError(f"it is only {Times.of(problem).time(now)}")
