"""Today's lists, and the choices for an emergency or an overrun, as the page shows them."""

from __future__ import annotations

from orsched.board.affected import about, new_order_notes
from orsched.board.exceptions import as_it_is
from orsched.board.times import Times
from orsched.board.view import Data, away_text
from orsched.formats.writers.page.names import capitalised
from orsched.model import Schedule
from orsched.planning.day import DayChoice, LiveCase, LiveList, TheatreDay
from orsched.planning.day.choice import AFTER_HOURS, CANCELLATION, OVERTIME
from orsched.planning.day.outlook import ASSUMED_SPREAD
from orsched.report.day import clock_time, operation_of
from orsched.wording import lasting, percent, priority_name, series

_TITLES = {
    "empty theatre": "A free theatre",
    "breaking in": "Break into a list",
    "after hours": "Outside the sessions",
    "another theatre": "Another theatre",
    "overtime": "Overtime",
    "cancellation": "Cancel",
}


def today_view(day: TheatreDay) -> Data:
    schedule, times = day.schedule, Times.of(day.schedule.problem)
    rooms = [room.id for room in schedule.problem.rooms]
    lists = sorted(day.lists(), key=lambda own: (rooms.index(own.session.room), own.session.start))
    return {
        "day": times.day(day.now),
        "time": times.time(day.now),
        "lists": [_list(schedule, own, day.now) for own in lists],
        "warnings": [{"case": id_, "text": said} for id_, said in day.warnings().items()],
        "hints": [
            {"case": own.surgery, "text": f"{own.surgery} would now be better placed in {own.room}"}
            for own in day.better_places()
        ],
        "assumed": not schedule.problem.is_uncertain and percent(ASSUMED_SPREAD),
    }


def _list(schedule: Schedule, live: LiveList, now: int) -> Data:
    session, times, finish = live.session, Times.of(schedule.problem), live.expected_finish
    is_over = all(own.state != "to come" and own.end <= now for own in live.cases)
    return {
        "room": session.room,
        "start": session.start,
        "hours": f"{times.time(session.start)}\u2013{times.time(session.end)}",
        "open": session.open,
        "owner": ", ".join(filter(None, (session.specialty, session.surgeon))),
        "away": away_text(schedule.problem, session),
        "finish": finish and times.time(finish),
        "finished": is_over,
        "overrun": finish
        and session.open
        and finish > session.end
        and lasting(finish - session.end),
        "chance": finish and session.open and not is_over and percent(live.overrun_chance),
        "needsRemedy": live.needs_remedy,
        "hasRemedies": live.will_overrun,
        "cases": [_case(schedule, own, now) for own in live.cases],
    }


def _case(schedule: Schedule, live: LiveCase, now: int) -> Data:
    problem, times = schedule.problem, Times.of(schedule.problem)
    surgery = problem.surgery_by_id[live.surgery]
    over = now - operation_of(schedule, surgery.id).end
    return {
        "id": surgery.id,
        "state": live.state,
        "entered": surgery.id in schedule.as_recorded,
        "from": times.time(live.start),
        "to": times.time(live.end),
        "procedure": surgery.procedure or surgery.specialty,
        "surgeon": schedule.surgeon_of(surgery.id),
        "priority": priority_name(problem, surgery.priority),
        "emergency": surgery.start_by is not None,
        "alerts": ", ".join(surgery.alerts),
        "longer": live.state == "in room" and over > 0 and lasting(over),
    }


def choice_view(choice: DayChoice, before: Schedule, now: int) -> Data:
    after = choice.placed
    problem, times = after.problem, Times.of(after.problem)

    def at(minute: int) -> str:
        is_today = problem.day_of(minute) == problem.day_of(now)
        return times.time(minute) if is_today else times.moment(minute)

    def affected(id_: str, what: str) -> Data:
        surgery = before.problem.surgery_by_id[id_]
        notes = ["was told this date"] * bool(surgery.booking and id_ in choice.cancelled)
        notes += ["is pinned"] * (id_ in choice.pins or bool(surgery.pinned))
        return {"case": id_, "about": about(before.problem, id_), "what": ", ".join([what, *notes])}

    where = choice.room if choice.start is None else f"{choice.room}, {at(choice.start)}"
    if choice.kind == CANCELLATION:
        where = series(choice.cancelled)
    return {
        "kind": choice.kind,
        "title": _TITLES[choice.kind],
        "case": choice.surgery,
        "about": about(problem, choice.surgery),
        "where": where,
        "surgeon": choice.surgeon,
        "wait": choice.wait is not None and (lasting(choice.wait) if choice.wait > 0 else "none"),
        "overtime": choice.overtime > 0 and lasting(choice.overtime),
        "saves": choice.overtime < 0 and lasting(-choice.overtime),
        "finish": choice.finish is not None and at(choice.finish),
        "cancelled": [affected(id_, "cancelled") for id_ in choice.cancelled],
        "delayed": [
            affected(id_, f"{lasting(later)} later, at {at(operation_of(after, id_).start)}")
            for id_, later in choice.delayed.items()
        ],
        "breaks": [*dict.fromkeys(capitalised(as_it_is(problem, own)) for own in choice.breaks)],
        "order": new_order_notes(before, after),
        "warnings": choice.warnings,
    }


def choice_label(choice: DayChoice, now: int) -> str:
    problem = choice.placed.problem
    where = choice.start is not None and f"{choice.room}, {Times.of(problem).moment(choice.start)}"
    if choice.kind == OVERTIME:
        return (
            f"Agreed overtime in {choice.room} until {clock_time(problem, choice.finish or 0, now)}"
        )
    if choice.kind == CANCELLATION:
        return f"Cancelled {series(choice.cancelled)}, as {choice.room} would have overrun"
    if problem.surgery_by_id[choice.surgery].start_by is None:
        return f"Moved {choice.surgery} to {where}, with {choice.surgeon or 'no surgeon'}"
    hours = ", outside the sessions" * (choice.kind == AFTER_HOURS)
    return f"Put the emergency {choice.surgery} in {where}{hours}"
