"""The actions of moving a case by hand, and of finding it a slot."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from orsched.board import fields
from orsched.board.actions.asking import Asking
from orsched.board.fields import Fields
from orsched.board.verdicts import sentences, verdict, where
from orsched.board.view import Data
from orsched.checker.given_dates import BOOKING
from orsched.errors import InputError
from orsched.formats.writers.page.names import capitalised
from orsched.planning.accepting import accept_exceptions, newly_broken
from orsched.planning.booking.office import BookingOffice
from orsched.planning.editor import Move, PlanEditor, Session
from orsched.planning.editor.bays import open_bays
from orsched.report.wards import bay_name
from orsched.wording import series


def places(asking: Asking) -> object:
    """The session, the position and the change in cost of each place where the case fits."""
    with asking.plan.editor(asking.revision) as editor:
        numbers = {session: number for number, session in enumerate(editor.sessions)}
        found = editor.places(fields.text(asking.fields, "case"))
        return [(numbers[m.session], m.position, round(m.cost)) for m in found if m.session]


def bays(asking: Asking) -> object:
    """Each bay that a patient could be moved to."""
    id_ = fields.text(asking.fields, "case")
    with asking.plan.editor(asking.revision) as editor:
        own, found = editor.schedule.bay_of(id_), open_bays(editor.schedule, id_)
        return [{"name": bay, "free": free, "own": bay == own} for bay, free in found.items()]


def judge(asking: Asking) -> Data:
    with asking.plan.editor(asking.revision) as editor:
        return verdict(editor, _asked(editor, asking.fields))


def slots(asking: Asking) -> Data:
    """The best slots of a case; or else why it has none, and who would have to give way."""
    id_ = fields.text(asking.fields, "case")
    with asking.plan.editor(asking.revision) as editor:
        if best := editor.best_slots(id_):
            return {"slots": [verdict(editor, move) for move in best]}
        reason = editor.reason(id_) or "no other list has room for it"
        giving = [verdict(editor, move) for move in _allowed(asking, editor.giving_way(id_))]
        return {"slots": [], "reason": capitalised(reason), "givingWay": giving}


def move(asking: Asking) -> None:
    def asked(editor: PlanEditor) -> Move:
        found = _asked(editor, asking.fields)
        if asking.fields.get("anyway"):
            asking.visibility().require(id_ for own in found.breaks for id_ in own.surgeries)
        if found.breaks and not asking.fields.get("anyway"):
            raise InputError(
                f"that move breaks a rule: {sentences(editor.schedule.problem, found.breaks)[0]}"
            )
        return found

    _make(asking, asked)


def instead(asking: Asking) -> Data | None:
    """For a list that is too full: the move that puts others out of it, if there is one."""
    with asking.plan.editor(asking.revision) as editor:
        found = _giving_way(editor, asking)
        return None if found is None else verdict(editor, found)


def give_way(asking: Asking) -> None:
    def asked(editor: PlanEditor) -> Move:
        if (found := _giving_way(editor, asking)) is None:
            raise InputError("nobody can give way there")
        return found

    _make(asking, asked)


def _giving_way(editor: PlanEditor, asking: Asking) -> Move | None:
    session = _session(editor, fields.number(asking.fields, "session"))
    found = editor.giving_way(fields.text(asking.fields, "case"), session=session)
    return next(iter(_allowed(asking, found)), None)


def _allowed(asking: Asking, moves: list[Move]) -> list[Move]:
    shows = asking.visibility().shows
    return [own for own in moves if all(map(shows, own.displaced))]


def _session(editor: PlanEditor, number: int) -> Session:
    if number >= len(editor.sessions):
        raise InputError("there is no such list")
    return editor.sessions[number]


def _asked(editor: PlanEditor, request: Fields) -> Move:
    if (bay := fields.optional_text(request, "bay")) is not None:
        return editor.try_bay(fields.text(request, "case"), bay)
    number = fields.optional_number(request, "session")
    session = None if number is None else _session(editor, number)
    position = fields.optional_number(request, "position")
    return editor.try_move(fields.text(request, "case"), session, position and min(position, 10**6))


def _make(asking: Asking, asked: Callable[[PlanEditor], Move]) -> None:
    plan, revision = asking.plan, asking.revision
    reason = fields.optional_name(asking.fields, "reason")
    with plan.editor(revision) as editor:
        found, version = asked(editor), plan.current(revision)[1]
        if found.changes:
            is_new = found.surgery not in editor.schedule.by_surgery
            label = f"Put {found.surgery} in " if is_new else f"Moved {found.surgery} to "
            bay = fields.optional_text(asking.fields, "bay")
            label += bay_name(bay) if bay else where(version.problem, found)
            label += f", in place of {series(found.displaced)}" if found.displaced else ""
            schedule = found.unchecked_schedule
            pins = version.pins.intersection(schedule.by_surgery)
            after = replace(version, schedule=schedule, pins=pins)
            if any(violation.rule == BOOKING for violation in found.breaks):
                office = BookingOffice(editor.schedule)
                office.apply(found)
                after = version.after_booking(office.schedule)
            broken, details = newly_broken(editor.schedule, after.schedule) if reason else [], []
            if reason and broken:
                details = sentences(version.problem, broken)
                after = replace(after, schedule=accept_exceptions(after.schedule, broken, reason))
                label += ", as an exception"
            plan.change(revision, label, after, asking.user, details=details)
