"""The actions of a shared board's admins: reading the audit, and shutting users out."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from itertools import islice

from orsched.board import fields
from orsched.board.accounts import Accounts
from orsched.board.actions.asking import Asking
from orsched.board.audit import AuditEntry
from orsched.board.store import NoSuchPlanError
from orsched.board.view import Data
from orsched.board.visibility import Visibility
from orsched.errors import InputError

_ENTRIES_AT_ONCE, _CASES_SHOWN = 100, 5


def audit(asking: Asking) -> Data:
    found = list(islice(audit_entries(asking), _ENTRIES_AT_ONCE + 1))
    entries = [
        own._asdict() | {"cases": own.cases[:_CASES_SHOWN], "caseCount": len(own.cases)}
        for own in found[:_ENTRIES_AT_ONCE]
    ]
    return {"entries": entries, "hasMore": len(found) > _ENTRIES_AT_ONCE}


def audit_entries(asking: Asking) -> Iterator[AuditEntry]:
    """An admin of some specialties gets only what concerns their cases in a plan that is there."""
    case, user = (fields.optional_text(asking.fields, name) for name in ("case", "user"))
    before = fields.optional_number(asking.fields, "before")
    found = asking.plans.audit.search(
        case=case and case.strip(), user=user and user.strip(), before=before
    )
    if not asking.user.specialties:
        yield from found
        return

    @cache
    def visibility_in(plan: int) -> Visibility | None:
        try:
            return asking.visibility(asking.plans.open(plan).current()[1])
        except NoSuchPlanError:
            return None

    for entry in found:
        visibility = visibility_in(entry.plan) if entry.plan else None
        own = [*filter(visibility.has, entry.cases)] if visibility else []
        if visibility and own and (not case or case.strip().casefold() in map(str.casefold, own)):
            yield entry._replace(what=visibility.answer(entry.what), cases=own)


def accounts(asking: Asking) -> object:
    return [
        {
            "name": own.user.name,
            "standing": own.user.standing,
            "hasPassword": own.user.has_password,
            "isRemoved": own.is_removed,
            "sessions": own.sessions,
        }
        for own in Accounts(asking.plans.store).all()
    ]


def end_sessions(asking: Asking) -> object:
    Accounts(asking.plans.store, asking.user.name).sign_out(fields.text(asking.fields, "name"))
    return accounts(asking)


def remove_account(asking: Asking) -> object:
    name = fields.text(asking.fields, "name")
    if name.casefold() == asking.user.name.casefold():
        raise InputError("you cannot remove your own account: ask another admin")
    Accounts(asking.plans.store, asking.user.name).remove(name)
    return accounts(asking)
