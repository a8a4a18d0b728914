"""The actions that change a plan other than by hand. Most answer with the plan as it then is."""

from __future__ import annotations

from orsched.board import fields
from orsched.board.actions.showing import plan_of, show, show_proposal
from orsched.board.events import from_form
from orsched.board.fields import Fields
from orsched.board.plans import Plans
from orsched.board.proposals import Proposal, after_event
from orsched.board.times import clock_of, present_in
from orsched.board.version import Version
from orsched.board.view import Data


def pin(plans: Plans, request: Fields) -> Data:
    pinned = bool(request.get("pinned"))
    label = f"{'Pinned' if pinned else 'Unpinned'} {fields.typed_name(request, 'what')}"
    ids, revision = fields.texts(request, "cases"), fields.number(request, "revision")
    plan_of(plans, request).pin(revision, ids, label, pinned=pinned)
    return show(plans, request)


def undo(plans: Plans, request: Fields) -> Data:
    plan_of(plans, request).undo(fields.number(request, "revision"))
    return show(plans, request)


def redo(plans: Plans, request: Fields) -> Data:
    plan_of(plans, request).redo(fields.number(request, "revision"))
    return show(plans, request)


def restore(plans: Plans, request: Fields) -> Data:
    revision, version = (fields.number(request, name) for name in ("revision", "version"))
    plan_of(plans, request).restore(revision, version)
    return show(plans, request)


def rename(plans: Plans, request: Fields) -> Data:
    revision, name = fields.number(request, "revision"), fields.typed_name(request, "name")
    plan_of(plans, request).rename(revision, name[:100])
    return show(plans, request)


def delete(plans: Plans, request: Fields) -> Data:
    plans.delete(fields.number(request, "plan"), fields.number(request, "revision"))
    return {}


def start_search(plans: Plans, request: Fields) -> Data:
    plan_of(plans, request).start_search(fields.number(request, "revision"))
    return show(plans, request)


def stop_search(plans: Plans, request: Fields) -> Data:
    if search := plan_of(plans, request).search:
        search.stop()
    return show(plans, request) | ({"error": search.error} if search and search.error else {})


def propose(plans: Plans, request: Fields) -> Data:
    plan, form = plan_of(plans, request), fields.part(request, "event")
    event, said = from_form(form), fields.optional_text(form, "now")

    def mend(base: Version) -> Proposal:
        now = (
            plan.now(base.problem) if said is None else fields.minute(clock_of(base.problem), said)
        )
        return after_event(base, event, present_in(base.problem, max(now, 0)))

    return show_proposal(plan, plan.propose(fields.number(request, "revision"), mend))


def accept(plans: Plans, request: Fields) -> Data:
    plan_of(plans, request).accept(
        fields.number(request, "revision"), fields.text(request, "token")
    )
    return show(plans, request)
