"""The actions that change a plan other than by hand."""

from __future__ import annotations

from orsched.board import fields
from orsched.board.actions.asking import Asking
from orsched.board.actions.showing import show, show_proposal
from orsched.board.events import from_form
from orsched.board.proposals import Proposal, after_event
from orsched.board.times import clock_of, present_in
from orsched.board.version import Version
from orsched.board.view import Data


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
    event, said = from_form(form), fields.optional_text(form, "now")

    def mend(base: Version) -> Proposal:
        now = (
            plan.now(base.problem) if said is None else fields.minute(clock_of(base.problem), said)
        )
        return after_event(base, event, present_in(base.problem, max(now, 0)))

    return show_proposal(asking, plan.propose(asking.revision, mend, asking.user))


def accept(asking: Asking) -> None:
    asking.plan.accept(asking.revision, fields.text(asking.fields, "token"), asking.user)
