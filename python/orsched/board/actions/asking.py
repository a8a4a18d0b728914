"""One request of a page: who asks, with which fields, and about which plan."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from orsched.board import fields
from orsched.board.events import Cancellation
from orsched.board.fields import Fields
from orsched.board.open_plan import OpenPlan
from orsched.board.plans import Plans
from orsched.board.users import User
from orsched.board.version import Version
from orsched.board.visibility import Visibility


@dataclass(frozen=True)
class Asking:
    plans: Plans
    user: User
    fields: Fields

    @cached_property
    def plan(self) -> OpenPlan:
        return self.plans.open(fields.number(self.fields, "plan"))

    @property
    def revision(self) -> int:
        """The one that the page shows."""
        return fields.number(self.fields, "revision")

    def visibility(self, version: Version | None = None) -> Visibility:
        version = version or self.plan.current()[1]
        gone = [own.surgery for own in version.inputs.events if isinstance(own, Cancellation)]
        return Visibility(version.problem, self.user, gone)

    def saw_names(self, what: str, cases: Collection[str]) -> None:
        if cases:
            self.plans.audit.viewed(self.user.name, self.plan.id, what, cases)
