"""The actions about the hospital's other systems: exports that wait, and messages."""

from __future__ import annotations

from typing import TYPE_CHECKING

from orsched.board import fields
from orsched.board.actions.asking import Asking
from orsched.board.users import Need
from orsched.board.view import Data
from orsched.board.watched_folder import WatchedFolder
from orsched.errors import InputError

if TYPE_CHECKING:  # It needs an extra.
    from orsched.board.outbox import Outbox


def notices(asking: Asking) -> Data:
    """What needs a planner's attention. A board without such links has none."""
    watched, outbox = asking.plans.watched, asking.plans.outbox
    if not (watched or outbox):
        return {}
    found: Data = {}
    if asking.user.may(Need.PLANNING):
        found |= (
            {"exports": len(watched.waiting()), "folderFault": watched.fault} if watched else {}
        )
        found |= {"messages": outbox.counts()} if outbox else {}
    return {"notices": found}


def watched_folder(asking: Asking) -> WatchedFolder:
    if asking.plans.watched is None:
        raise InputError("the board watches no folder: start it with --watch")
    return asking.plans.watched


def exports(asking: Asking) -> object:
    return [
        {"name": own.name, "time": own.time, "digest": own.digest, "finding": own.finding}
        for own in watched_folder(asking).waiting()
    ]


def dismiss_export(asking: Asking) -> object:
    watched_folder(asking).dismiss(fields.text(asking.fields, "export"), asking.user.name)
    return exports(asking)


def _outbox(asking: Asking) -> Outbox:
    if asking.plans.outbox is None:
        raise InputError("the board sends no messages: start it with --hl7")
    return asking.plans.outbox


def messages(asking: Asking) -> Data:
    return _outbox(asking).overview()


def link(asking: Asking) -> Data:
    """Without a plan, none is linked any more."""
    outbox = _outbox(asking)
    if asking.fields.get("plan") is None:
        outbox.unlink(asking.user.name)
    else:
        with asking.plan.lock:
            outbox.link(asking.plan.id, asking.plan.current()[1].schedule, asking.user.name)
    return messages(asking)


def send_again(asking: Asking) -> Data:
    outbox, id_ = _outbox(asking), fields.number(asking.fields, "message")
    plan = asking.plans.open(outbox.rejected(id_).plan)
    with plan.lock:
        outbox.write_anew(id_, plan.current()[1].schedule, asking.user.name)
    return messages(asking)


def give_up(asking: Asking) -> Data:
    _outbox(asking).give_up(fields.number(asking.fields, "message"), asking.user.name)
    return messages(asking)


def dismiss_refusal(asking: Asking) -> Data:
    _outbox(asking).dismiss_refusal(fields.number(asking.fields, "refusal"), asking.user.name)
    return messages(asking)
