"""The actions of accepting a broken rule, and of taking that back."""

from __future__ import annotations

from dataclasses import replace

from orsched.board import fields
from orsched.board.actions.asking import Asking
from orsched.board.exceptions import named
from orsched.board.verdicts import plain_words
from orsched.errors import InputError
from orsched.planning.accepting import accept_exceptions
from orsched.wording import series


def accept_rule(asking: Asking) -> None:
    """The page names a fault, or an exception that events have forced, by its `text`."""
    plan, text = asking.plan, fields.text(asking.fields, "text")
    version = plan.current(asking.revision)[1]
    found = [own for own in version.broken_rules if plain_words(version.problem, own) == text]
    found += (violation for violation, own in named(version.schedule, text) if own.forced)
    if not found:
        raise InputError("the plan no longer breaks that rule")
    ids = [*dict.fromkeys(id_ for violation in found for id_ in violation.surgeries)]
    asking.visibility(version).require(ids)
    schedule = accept_exceptions(
        version.schedule, found, fields.typed_name(asking.fields, "reason")
    )
    label = f"Accepted an exception for {series(ids)}"
    plan.change(
        asking.revision, label, replace(version, schedule=schedule), asking.user, details=[text]
    )
