"""The actions that change a plan other than by hand."""

from __future__ import annotations

from orsched.board import fields
from orsched.board.actions.asking import Asking
from orsched.board.actions.showing import show, show_proposal
from orsched.board.event_forms import edited_values, from_form
from orsched.board.events import HandOver, absences_during
from orsched.board.proposals import Proposal, after_edit, after_event, after_withdrawal
from orsched.board.times import clock_of, present_in
from orsched.board.version import Version
from orsched.board.view import Data
from orsched.errors import InputError
from orsched.planning.booking.editing import is_surgeon
from orsched.planning.day.outlook import Outlook
from orsched.planning.editor.sessions import usable_sessions


def pin(asking: Asking) -> None:
    pinned = bool(asking.fields.get("pinned"))
    label = f"{'Pinned' if pinned else 'Unpinned'} {fields.typed_name(asking.fields, 'what')}"
    ids = fields.texts(asking.fields, "cases")
    asking.plan.pin(asking.revision, ids, label, asking.user, pinned=pinned)


def undo(asking: Asking) -> None:
    asking.plan.undo(asking.revision, asking.user)


def redo(asking: Asking) -> None:
    asking.plan.redo(asking.revision, asking.user)


def restore(asking: Asking) -> None:
    asking.plan.restore(asking.revision, fields.number(asking.fields, "version"), asking.user)


def rename(asking: Asking) -> None:
    asking.plan.rename(asking.revision, fields.typed_name(asking.fields, "name")[:100], asking.user)


def delete(asking: Asking) -> Data:
    asking.plans.delete(asking.plan.id, asking.revision, asking.user)
    return {}


def start_search(asking: Asking) -> None:
    asking.plan.start_search(asking.revision, asking.user)


def stop_search(asking: Asking) -> Data:
    if search := asking.plan.search_of(asking.user):
        search.stop()
    return show(asking) | ({"error": search.error} if search and search.error else {})


def propose(asking: Asking) -> Data:
    plan, form = asking.plan, fields.part(asking.fields, "event")
    kind, said = fields.text(form, "kind"), fields.optional_text(form, "now")
    if kind == "hand-over":
        plan.require_same_lists(asking.revision)

    def mend(base: Version) -> Proposal:
        problem = base.problem
        now = plan.now(problem) if said is None else fields.minute(clock_of(problem), said)
        now = present_in(problem, max(now, 0))
        if kind == "edit":
            values, keep = edited_values(form, problem), fields.optional_text(form, "reason")
            return after_edit(base, fields.text(form, "case"), values, now, keep)
        if kind == "withdrawal":
            return after_withdrawal(base, fields.text(form, "text"), now)
        if kind == "hand-over":
            return _handing_over(base, form, now)
        return after_event(base, from_form(form, problem), now)

    return show_proposal(asking, plan.propose(asking.revision, mend, asking.user))


def _handing_over(base: Version, form: fields.Fields, now: int) -> Proposal:
    problem, sessions = base.problem, usable_sessions(base.schedule)
    number, surgeon = fields.number(form, "session"), fields.optional_text(form, "surgeon")
    if number >= len(sessions) or not (session := sessions[number]).open:
        raise InputError("there is no such session")
    earlier = (own.was for own in base.inputs.events if isinstance(own, HandOver))
    if surgeon is not None and not is_surgeon(problem, surgeon) and surgeon not in earlier:
        raise InputError(f"there is no surgeon {surgeon}")
    if surgeon == session.surgeon and not session.specialty:
        raise InputError(f"that session is for {surgeon or 'any surgeon'} already")
    for own in absences_during(base.inputs.events, problem, (session.start, session.end)):
        if own.person == surgeon:
            raise InputError(f"{surgeon} is away, {own.when}")
    start, end = map(clock_of(problem).format, (session.start, session.end))
    event = HandOver(start, end, session.room, session.surgeon, surgeon)
    begun, by_id = Outlook(base.schedule, now).begun, problem.surgery_by_id
    cases = session.surgeries if surgeon and form.get("patients") else ()
    going = [id_ for id_ in cases if id_ not in begun and by_id[id_].surgeon != surgeon]
    return after_event(base, event, now, going)


def accept(asking: Asking) -> None:
    asking.plan.accept(asking.revision, fields.text(asking.fields, "token"), asking.user)
