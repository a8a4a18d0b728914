"""The booking office as the page shows it: a case's state, the day's work, gaps and outcomes."""

from __future__ import annotations

from datetime import date
from itertools import groupby

from orsched.board.times import Times, short_date
from orsched.board.verdicts import place_words, plain_words
from orsched.errors import InputError
from orsched.formats.writers.page.names import capitalised
from orsched.model import BookingEntry, Problem, Schedule, Surgery
from orsched.model.booking_log import AS_EXPORTED, AWAY, NOTE
from orsched.planning.booking.gaps import Gap
from orsched.planning.booking.office import BookingOffice
from orsched.planning.editor import Move
from orsched.report.booking_work import TITLES, Wording, days_work
from orsched.report.changes import operations
from orsched.report.day import edit_text
from orsched.report.outcomes import outcomes
from orsched.report.readiness import dates_text, fitness_text, reserve_text
from orsched.wording import counted

Data = dict[str, object]
_MOST_SURGEONS = 3


def card_facts(problem: Problem, surgery: Surgery) -> Data:
    """Only what a case has, so that a plan without bookings sends nothing more."""
    booking, own = surgery.booking, surgery.readiness
    history = problem.histories.get(surgery.id)
    facts = {
        "shown": [*filter(None, problem.shown.get(surgery.id, {}).values())],
        "state": booking.state if booking else history and history.state,
        "bookedFor": booking and Times.of(problem).day(problem.start_of_day(booking.day)),
        "isDue": booking and booking.day <= problem.booking_rules.today,
        "untold": bool(history and history.untold),
        "unfit": own.unfit,
        "unassessed": own.unassessed,
        "shortNotice": own.short_notice and problem.booking_rules.notice > 0,
    }
    return {name: value for name, value in facts.items() if value}


def case_booking(schedule: Schedule, surgery: Surgery) -> Data:
    problem, history = schedule.problem, schedule.problem.histories.get(surgery.id)
    fitness = fitness_text(problem, surgery.readiness)
    limits = "" if surgery.booking else dates_text(problem, surgery)
    facts = {
        **problem.shown.get(surgery.id, {}),
        "Fitness": fitness != "fit" and capitalised(fitness),
        "The patient": not (surgery.readiness.unfit or surgery.readiness.unassessed) and limits,
    }
    entries = [e for e in history.entries if e.action != AS_EXPORTED] if history else []
    return {
        "facts": [(name, value) for name, value in facts.items() if value],
        "log": [{"on": short_date(e.on), "text": entry_text(e)} for e in reversed(entries)],
    }


def entry_text(entry: BookingEntry) -> str:
    if entry.action == NOTE:
        return f"Note: {entry.text}"
    if entry.edit:
        return f"{capitalised(entry.action)}: {edit_text(entry.edit)}"
    said = [capitalised(entry.action)]
    said += [f"at {entry.at:%H:%M}"] if entry.at else []
    said += [f"({entry.by})"] if entry.by else []
    said += [_WORDING.booked(entry.booked)] if entry.booked else []
    said += [f"from {short_date(entry.since)}"] if entry.action == AWAY and entry.since else []
    said += [f"until {short_date(entry.until)}"] if entry.until and not entry.booked else []
    said += [f"in {counted(entry.real_minutes, 'minute')}"] if entry.real_minutes else []
    said += ["(from the export)"] if entry.exported and entry.booked else []
    return " ".join(said) + (f": {entry.text}" if entry.text else "")


def work_view(office: BookingOffice) -> Data:
    schedule, problem = office.schedule, office.schedule.problem
    wording = Wording(short_date, lambda violation: plain_words(problem, violation))

    def row(id_: str, text: str, by: date | None) -> Data:
        """A case that has left the list has only what its entries say of it."""
        surgery, history = problem.surgery_by_id.get(id_), problem.histories.get(id_)
        about = surgery or (history and history.given)
        return {
            "case": id_,
            "procedure": about and about.procedure,
            "shown": [*filter(None, problem.shown.get(id_, {}).values())],
            "text": capitalised(text),
            "pressing": by is not None and by <= office.today,
            "hasDate": bool(history and history.given),
        }

    groups = [
        {"kind": kind, "title": TITLES[kind], "tasks": [row(t.surgery, t.text, t.by) for t in own]}
        for kind, own in groupby(days_work(schedule, wording), lambda task: task.kind)
    ]
    return {"today": short_date(office.today), "groups": groups}


def gaps_view(office: BookingOffice, gaps: list[Gap]) -> Data:
    problem, reserve = office.schedule.problem, office.schedule.problem.booking_rules.reserve
    try:
        suggested = reserve_text(problem, office.suggested_reserve())
    except InputError:  # Without dates of listing, there are no rates.
        suggested = None
    return {
        "gaps": [gap_view(office, gap) for gap in gaps],
        "reserve": reserve and reserve_text(problem, reserve),
        "suggested": suggested,
    }


def gap_view(office: BookingOffice, gap: Gap) -> Data:
    return {
        "session": office.sessions.index(gap.session),
        "free": gap.free,
        "held": gap.held,
        "lacksSurgeon": gap.lacks_surgeon,
        "patients": [slot_view(office, move) for move in gap.patients],
        "surgeons": [
            f"{name} ({counted(count, 'patient')} waiting)"
            for name, count in gap.surgeons[:_MOST_SURGEONS]
        ],
    }


def slot_view(office: BookingOffice, move: Move) -> Data:
    problem, session = office.schedule.problem, move.session
    assert session is not None
    places = [(own.room, own.start) for own in office.sessions]
    return {
        "case": move.surgery,
        "session": places.index((session.room, session.start)),
        "where": place_words(problem, operations(problem, move.placements)[0]),
    }


def outcomes_view(problem: Problem) -> Data:
    found = outcomes(problem)
    use = [own._asdict() | {"week": short_date(own.week)} for own in found.use]
    return {"facts": [*found.facts()], "use": use}


_WORDING = Wording(short_date)
