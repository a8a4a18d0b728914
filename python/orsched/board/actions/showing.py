"""The actions that only look."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from orsched.board import fields
from orsched.board.actions.asking import Asking
from orsched.board.actions.links import notices
from orsched.board.affected import change_view
from orsched.board.booking import case_booking
from orsched.board.proposals import Proposal
from orsched.board.searching import ROUNDS
from orsched.board.store import in_force
from orsched.board.times import Times
from orsched.board.users import Need
from orsched.board.verdicts import sentences
from orsched.board.version import Version
from orsched.board.view import FIGURES, Data, figure_tiles, figures_view, plan_view
from orsched.board.wards import ward_facts
from orsched.errors import InputError
from orsched.formats.writers.page.names import capitalised
from orsched.report.changes import ordered, tally
from orsched.report.day import edits_text
from orsched.report.queue import has_queue
from orsched.report.turns import OutOfTurn, place_text, why_there
from orsched.wording import lasting

_MOST_CHANGES = 500


def plans(asking: Asking) -> object:
    own, user = asking.plans, asking.user
    stored = [{**head._asdict(), "time": time} for head, time in own.store.plans()]
    found: Data = {"plans": stored, "draft": own.first_draft}
    if said := own.store.recovery:
        # The changes that are lost may be those of other specialties.
        found["recovery"] = [said[0], "Ask a planner what is lost."] if user.specialties else said
    if own.is_shared:
        may = [need.name.lower() for need in Need if user.may(need)]
        found["user"] = {
            "name": user.name,
            "standing": user.standing,
            "may": may,
            "hasPassword": user.has_password,
        }
    return found | notices(asking)


def show(asking: Asking) -> Data:
    """While the user's search runs, its best plan so far.

    A page that says which view it `holds` gets only what differs from that, and no figures.
    """
    plan, user = asking.plan, asking.user
    status = _search_status(asking)
    with plan.lock:
        (head, version), latest = plan.current(), plan.latest_change()
        undo, redo = plan.undo_and_redo(head, user)
    shown, now = (plan.search and status and plan.search.best) or version, plan.now(version.problem)
    lists = plan.views.lists(shown, now, user)
    asking.saw_names("The plan", lists.named)
    own = {**head._asdict(), "undo": undo, "redo": redo, "search": status, **notices(asking)}
    if asking.plans.is_shared:
        own["latest"] = None if user.specialties else latest
        own["planner"] = plan.search.by if plan.search and plan.searching and not status else None
    if "holds" in asking.fields:
        own["stamp"] = lists.stamp
        found = plan.views.difference(fields.optional_text(asking.fields, "holds"), lists, user)
        if found is not None and not status:
            return found | own | {"awaited": FIGURES}
    return lists.view | _figures(asking, shown, may_lag=False) | own


def figures(asking: Asking) -> Data:
    """What an answer has left to be `awaited`."""
    return _figures(asking, asking.plan.current(asking.revision)[1], may_lag=asking.plans.is_shared)


def _figures(asking: Asking, version: Version, *, may_lag: bool) -> Data:
    now, views = asking.plan.now(version.problem), asking.plan.views
    found = views.slow("figures", version, now, lambda: figures_view(version, now), may_lag=may_lag)
    return asking.visibility(version).figures(found)


def show_proposal(asking: Asking, proposal: Proposal) -> Data:
    plan = asking.plan
    (head, before), after = plan.current(), proposal.version
    changes = ordered(proposal.changes)
    asking.saw_names(f"Proposed: {proposal.label}", after.problem.shown)
    return {
        **plan_view(after, plan.now(after.problem)),
        **head._asdict(),
        "warnings": [],
        "proposal": {
            "token": proposal.token,
            "label": proposal.label,
            "remarks": proposal.remarks,
            "released": proposal.released,
            "differences": [
                {"case": own.surgery, "kind": own.kind, "text": own.text}
                for own in proposal.differences
            ],
            "before": figure_tiles(before.schedule),
            "tally": tally(changes),
            "changes": [
                change_view(before.problem, after.problem, change)
                for change in changes[:_MOST_CHANGES]
            ],
            "kinds": {change.surgery: change.kind for change in changes},
        },
    }


def search(asking: Asking) -> Data:
    plan = asking.plan
    status, own = _search_status(asking), plan.search_of(asking.user)
    error = own.error if own and not status else None
    return {"search": status, "revision": plan.current()[0].revision, "error": error}


def history(asking: Asking) -> object:
    plan = asking.plan
    entries, current = plan.history(), plan.current()[0].current
    standing = {entry.id for entry in in_force(entries, current)}
    shown = asking.visibility().history(entries)
    return [
        {
            "id": entry.id,
            **({"author": entry.author} if entry.author else {}),
            "time": entry.time,
            "label": entry.label,
            **({"details": entry.details.split("\n")} if entry.details else {}),
            "current": entry.id == current,
            "undone": entry.id not in standing,
        }
        for entry in reversed(shown)
    ]


def case(asking: Asking) -> Data:
    """What the details show beyond a card: the patient's path, the team, and what is broken."""
    plan = asking.plan
    version = (
        plan.preview(asking.user) if asking.fields.get("preview") else None
    ) or plan.current()[1]
    schedule, problem, id_ = version.schedule, version.problem, fields.text(asking.fields, "case")
    visibility = asking.visibility(version)
    visibility.require([id_])
    if (surgery := problem.surgery_by_id.get(id_)) is None:
        raise InputError(f"there is no case {id_}")
    times, steps = Times.of(problem), schedule.by_surgery.get(id_, ())
    operation = surgery.steps[surgery.operations[0]]
    team = [*dict.fromkeys(person for step in steps for person in schedule.people_in(step))]
    team = team if steps else [*operation.people, *operation.roles]
    stay = schedule.stays.get(id_) if surgery.holds else None
    place = capitalised(place_text(problem, surgery))
    facts = {
        "Place in queue": has_queue(problem) and f"{place}: {why_there(problem, surgery)}",
        "Out of turn": capitalised(OutOfTurn(schedule).reasons([id_]).get(id_, "")),
        "Staff": _with_counts(p for p in team if p != schedule.surgeon_of(id_)),
        "Equipment": _with_counts(operation.equipment),
        "Must start by": surgery.start_by is not None and times.moment(surgery.start_by),
        "Edited": edits_text(problem, id_),
        "Earliest": surgery.release and times.moment(surgery.release),
        "After": surgery.after
        and surgery.after + f", by {lasting(surgery.gap)}" * bool(surgery.gap),
        "Kind of case": ", ".join(surgery.attributes),
        "Needs a session": ", ".join(surgery.requires),
        **ward_facts(schedule, id_),
        "Arrives": stay and times.moment(stay.admission),
        "Leaves": stay and times.moment(stay.discharge),
    }
    sees_names = asking.user.sees_names
    asking.saw_names("The details of a case", [id_] if sees_names and id_ in problem.shown else [])
    found = {
        "facts": {name: value for name, value in facts.items() if value},
        "path": [{"room": step.room, "when": times.span(step.start, step.end)} for step in steps],
        "breaks": sentences(problem, [v for v in version.broken_rules if id_ in v.surgeries]),
        "booking": case_booking(schedule if sees_names else visibility.schedule(schedule), surgery),
        "needsBay": bool(steps and problem.bay_stay(surgery)),
    }
    return dict(visibility.answer(found))


def _with_counts(names: Iterable[str]) -> str:
    return ", ".join(name + f" x{n}" * (n > 1) for name, n in Counter(names).items())


def _search_status(asking: Asking) -> Data | None:
    if (own := asking.plan.search_of(asking.user)) is None or not own.running:
        return None
    return {"seconds": own.seconds, "longest": sum(ROUNDS), "costs": [*own.costs]}
