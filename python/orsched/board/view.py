"""A plan as the page draws it: its figures, its lists by theatre and day, and its waiting list."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import timedelta
from statistics import fmean

from orsched.board.bays import nursing_figure
from orsched.board.booking import card_facts
from orsched.board.events import HandOver
from orsched.board.exceptions import exception_rows
from orsched.board.times import Times
from orsched.board.verdicts import plain_words
from orsched.board.version import Version
from orsched.board.wards import ward_figure, ward_rows
from orsched.checker import exceptions
from orsched.formats.writers.page.names import alphabetical, rooms_by_kind, specialty_colours
from orsched.model import OPERATING_ROOM, OperatingList, Problem, Schedule, Surgery
from orsched.model.queue import in_queue_order, is_by_need, queue_places
from orsched.model.reserve import held_time
from orsched.planning.accepting import can_be_accepted
from orsched.planning.booking.edits import priorities
from orsched.planning.day.outlook import Outlook
from orsched.planning.editor.sessions import Session, still_to_come, usable_sessions
from orsched.report import bookings
from orsched.report.breaks_taken import breaks_by_case
from orsched.report.day import emergency_warnings, surgeon_away
from orsched.report.order import list_places
from orsched.report.planning import PlanFigures
from orsched.report.queue import describe_jump, has_queue, queue_jumps
from orsched.report.risk import USUAL, time_on, uncertain_lists
from orsched.report.session_kinds import kind_at
from orsched.report.turns import queue_rule
from orsched.report.waits import WaitFigures
from orsched.report.wards import bay_name
from orsched.wording import lasting, percent, priority_name

Data = dict[str, object]
FIGURES = ("figures", "waits", "jumps", "jumpCount")
_MOST_ALERTS = 50
# Marks a list where no limit has been set.
_HIGH_RISK = 0.3


def plan_view(version: Version, now: int) -> Data:
    return lists_view(version, now) | figures_view(version, now)


def figures_view(version: Version, now: int) -> Data:
    """The `FIGURES`: what concerns the whole plan, and is too slow for a move to wait for."""
    schedule = version.schedule
    jumps = queue_jumps(schedule) if schedule.placements and not now else []
    jumps = [jump for jump in jumps if not version.pins.intersection(jump.displaced)]
    return {
        "figures": figure_tiles(schedule),
        "waits": [*WaitFigures(schedule).facts()],
        "jumps": [describe_jump(schedule, jump) for jump in jumps[:_MOST_ALERTS]],
        "jumpCount": len(jumps),
    }


def lists_view(version: Version, now: int) -> Data:
    schedule, problem = version.schedule, version.problem
    sessions = usable_sessions(schedule)
    days = _days_shown(problem, {problem.day_of(session.start) for session in sessions})
    risks = {(own.room, own.start): _risk(problem, own) for own in uncertain_lists(schedule)}
    handed = _handed_over(version)
    return {
        "planned": any(not problem.surgery_by_id[id_].booking for id_ in schedule.by_surgery)
        or bool(problem.booking_log and schedule.placements),
        "hasBookings": problem.has_bookings,
        "hasNames": bool(problem.shown),
        "shownHeaders": problem.shown_headers,
        "now": now and Times.of(problem).local(now).isoformat("T", "minutes"),
        "nowText": now and Times.of(problem).moment(now),
        "breaks": [plain_words(problem, v) for v in version.broken_rules[:_MOST_ALERTS]],
        "breakCount": len(version.broken_rules),
        "acceptable": [can_be_accepted(own) for own in version.broken_rules[:_MOST_ALERTS]],
        "exceptions": [*exception_rows(schedule, now)],
        "emergencies": _waiting_emergencies(schedule, now),
        "priorities": [*priorities(problem)],
        "warnings": version.inputs.warnings,
        "days": [_day(problem, day) for day in days],
        "theatres": [room.id for room in problem.rooms if room.kind == OPERATING_ROOM],
        "people": alphabetical(problem.person_by_id),
        "colours": specialty_colours(problem),
        "sessions": [
            _session(schedule, s, now)
            | risks.get((s.room, s.start), {})
            | handed.get((s.room, s.start, s.surgeon), {})
            for s in sessions
        ],
        "timesOfDay": problem.times_of_day,
        "hasBays": any(ward.bays for ward in problem.wards),
        "sexes": problem.sexes,
        "byNeed": is_by_need(problem),
        "queueRule": queue_rule(problem),
        "cases": CaseCards.of(problem).facts,
        "placed": _placed(version, now),
        "beds": list(_beds(schedule, days)),
        "wards": list(ward_rows(schedule, days)),
    }


def figure_tiles(schedule: Schedule) -> list[Data]:
    own, problem = PlanFigures(schedule), schedule.problem
    shares = [f"{priority_name(problem, p)} {n:,}/{total:,}" for p, n, total in own.by_priority]
    changes, idle = (round(own.goals[goal].units) for goal in ("room_changes", "idle"))
    waits = f"surgeons idle {lasting(idle, in_days=False)}"
    found = [
        (
            "Scheduled",
            f"{len(schedule.by_surgery):,} of {len(problem.surgeries):,}",
            ", ".join(shares[:4]) * (len(shares) > 1),
        ),
        (
            "Overdue and waiting",
            f"{len(own.overdue):,}",
            f"{len(schedule.late):,} treated past due",
        ),
        ("Theatre time booked", own.fill or "0%", own.without_turnover),
        *_overruns(schedule),
        *ward_figure(schedule),
        *nursing_figure(schedule),
        ("Changes of theatre", f"{changes:,}", waits if problem.times_of_day else ""),
        ("Cost", f"{own.cost:,.0f}", own.gap_text),
    ]
    return [{"label": label, "value": value, "note": note} for label, value, note in found]


def _overruns(schedule: Schedule) -> Iterator[tuple[str, str, str]]:
    if chances := [own.overrun_chance for own in uncertain_lists(schedule)]:
        note = f"on average; worst {percent(max(chances))}"
        yield "Chance of overrun", percent(fmean(chances)), note


class CaseCards:
    """What does not change with the plan, in the order of the queue.

    A booking changes the problem but few of its cases, so the rest are taken from an `earlier` one.
    """

    def __init__(self, problem: Problem, earlier: CaseCards | None) -> None:
        self._problem, self._times = problem, Times.of(problem)
        self._end = problem.start_of_day(problem.day_after_closing)
        self._shared = problem.clock, self._end, problem.booking_rules, problem.priority_names
        known = earlier._cards if earlier and earlier._shared == self._shared else {}
        places, is_queued = queue_places(problem), has_queue(problem)
        self._cards: dict[str, tuple[object, Data]] = {}
        for surgery in in_queue_order(problem):
            id_, history = surgery.id, problem.histories.get(surgery.id)
            place = places[id_].ahead + 1 if is_queued else None
            own = (
                surgery,
                surgery.alerts,
                place,
                history and history.entries,
                problem.shown.get(id_),
            )
            is_known = id_ in known and known[id_][0] == own
            self._cards[id_] = (
                known[id_] if is_known else (own, self._facts(surgery) | {"place": place})
            )
        self.facts = [facts for _, facts in self._cards.values()]

    @classmethod
    def of(cls, problem: Problem, earlier: CaseCards | None = None) -> CaseCards:
        if cls not in problem.derived:
            problem.derived[cls] = cls(problem, earlier)
        cases: CaseCards = problem.derived[cls]
        return cases

    def _facts(self, surgery: Surgery) -> Data:
        due = surgery.due
        return {
            "id": surgery.id,
            "procedure": surgery.procedure,
            "specialty": surgery.specialty,
            "surgeons": surgery.possible_surgeons,
            "minutes": surgery.operating_minutes,
            "priority": priority_name(self._problem, surgery.priority),
            "due": None if due is None else self._times.day(due - 1),
            "overdue": due is not None and due <= self._end,
            "order": surgery.list_order,
            "mandatory": surgery.mandatory,
            **({"alerts": ", ".join(surgery.alerts)} if surgery.alerts else {}),
            **(
                {}
                if surgery.start_by is None
                else {"startBy": self._times.moment(surgery.start_by)}
            ),
            **card_facts(self._problem, surgery),
        }


def _days_shown(problem: Problem, operating: set[int]) -> list[int]:
    """A closed day in the middle of a week is shown too, or the week would be misread."""
    first = Times.of(problem).local(0).weekday()
    weeks: defaultdict[int, list[int]] = defaultdict(list)
    for day in sorted(operating):
        weeks[(day + first) // 7].append(day)
    return [day for own in weeks.values() for day in range(own[0], own[-1] + 1)]


def _day(problem: Problem, day: int) -> Data:
    times, midnight = Times.of(problem), problem.start_of_day(day)
    date = times.local(midnight).date()
    monday = date - timedelta(days=date.weekday())
    return {"day": day, "name": times.day(midnight), "date": str(date), "week": str(monday)}


def _session(schedule: Schedule, session: Session, now: int) -> Data:
    problem, times = schedule.problem, Times.of(schedule.problem)
    surgeries = [problem.surgery_by_id[id_] for id_ in session.surgeries]
    steps = [surgery.steps[surgery.operations[0]] for surgery in surgeries]
    booked = sum(step.duration + step.cleaning for step in steps)
    hours = {"hours": f"{session.end - session.start:,} min"}
    if problem.times_of_day:
        opens, closes = times.time(session.start), times.time(session.end)
        hours = {"from": opens[:5], "to": closes[:5], "hours": f"{opens}\u2013{closes}"}
    return {
        "room": session.room,
        "day": problem.day_of(session.start),
        **hours,
        "owner": ", ".join(filter(None, (session.specialty, session.surgeon))),
        **({"surgeon": session.surgeon} if session.surgeon else {}),
        **({"away": away} if (away := away_text(problem, session)) else {}),
        "kind": kind_at(problem, session.room, session.start),
        **(
            {"held": held}
            if (held := held_time(problem).get((session.room, session.start)))
            else {}
        ),
        "open": session.open,
        "over": session.end <= now,
        "cases": session.surgeries,
        "fill": booked / (session.end - session.start),
        "free": max(session.end - session.start - booked, 0),
    }


def away_text(problem: Problem, session: Session) -> str | None:
    return surgeon_away(problem, session.surgeon, session.start, session.end)


def _handed_over(version: Version) -> dict[tuple[str, int, str | None], Data]:
    """Whose each session was before it was first handed over."""
    first: dict[tuple[str, int], str | None] = {}
    found: dict[tuple[str, int, str | None], Data] = {}
    for own in (own for own in version.inputs.events if isinstance(own, HandOver)):
        key = own.room, own.span(version.problem)[0]
        if (was := first.setdefault(key, own.was)) != own.surgeon:
            found[*key, own.surgeon] = {"handedFrom": was or ""}
    return found


def _waiting_emergencies(schedule: Schedule, now: int) -> list[Data]:
    found = emergency_warnings(schedule)
    begun = Outlook(schedule, now).begun if found else ()
    return [{"case": id_, "text": said} for id_, said in found.items() if id_ not in begun]


def _risk(problem: Problem, own: OperatingList) -> Data:
    early, likely, late = (time_on(problem, own, own.finish(p)) for p in (USUAL[0], 0.5, USUAL[1]))
    return {
        "chance": percent(own.overrun_chance),
        "atRisk": own.overrun_chance > (_HIGH_RISK if problem.risk is None else problem.risk),
        "finish": f"{likely}, and 8 times in 10 between {early} and {late}",
    }


def _placed(version: Version, now: int) -> dict[str, Data]:
    schedule, problem, times = version.schedule, version.problem, Times.of(version.problem)
    broken = {id_ for violation in version.broken_rules for id_ in violation.surgeries}
    breaks, coming = breaks_by_case(schedule), still_to_come(schedule, now)
    excepted = {
        id_
        for own, accepted in exceptions(schedule)
        if not accepted.forced
        for id_ in own.surgeries
    }
    places = {} if problem.times_of_day else list_places(schedule)
    found: dict[str, Data] = {}
    for id_, steps in schedule.by_surgery.items():
        surgery = problem.surgery_by_id[id_]
        operation = steps[surgery.operations[0]]
        marks = {
            "pinned": id_ in version.pins or bool(surgery.pinned),
            "begun": schedule.stays[id_].admission < now and id_ not in coming,
            "inRoom": id_ in schedule.as_recorded and problem.recorded[id_][1] is None,
            "done": id_ in schedule.as_recorded and problem.recorded[id_][1] is not None,
            "exception": id_ in excepted,
            "late": id_ in schedule.late,
            "broken": id_ in broken,
        }
        when = {"from": times.time(operation.start), "to": times.time(operation.end)}
        if place := places.get(operation):
            when = {"from": f"{place.order}."}
        found[id_] = {
            **when,
            **({"bay": bay_name(operation.bay)} if operation.bay else {}),
            "surgeon": schedule.surgeon_of(id_),
            **({"afterwards": breaks[id_]} if id_ in breaks else {}),
            **{name: True for name, holds in marks.items() if holds},
        }
    return found


def _beds(schedule: Schedule, days: Sequence[int]) -> Iterator[Data]:
    """For each kind of room but the theatres, the most that are in use in each hour of each day."""
    problem = schedule.problem
    kinds = {room.id: room.kind for room in problem.rooms if room.kind != OPERATING_ROOM}
    changes: defaultdict[str, Counter[int]] = defaultdict(Counter)
    for booking in bookings(schedule) if kinds else ():
        if booking.group == "room" and booking.resource in kinds:
            changes[kinds[booking.resource]].update({booking.start: 1, booking.end: -1})
    hours = [problem.start_of_day(day) + 60 * hour for day in days for hour in range(24)]
    for title, rooms in rooms_by_kind(problem):
        if (kind := rooms[0].kind) in changes:
            peaks = list(_peaks(sorted(changes[kind].items(), reverse=True), hours))
            by_day = {day: peaks[24 * n : 24 * n + 24] for n, day in enumerate(days)}
            yield {"name": title, "count": len(rooms), "hours": by_day}


def _peaks(latest_first: list[tuple[int, int]], hours: Sequence[int]) -> Iterator[int]:
    in_use = 0
    for start in hours:
        while latest_first and latest_first[-1][0] <= start:
            in_use += latest_first.pop()[1]
        peak = in_use
        while latest_first and latest_first[-1][0] < start + 60:
            in_use += latest_first.pop()[1]
            peak = max(peak, in_use)
        yield peak
