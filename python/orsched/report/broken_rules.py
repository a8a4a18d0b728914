"""The rules that a plan is known to break, which every output must show."""

from __future__ import annotations

from collections import defaultdict

from orsched.checker import check
from orsched.model import Schedule
from orsched.wording import counted


def broken_rules_title(schedule: Schedule) -> str:
    """Rescheduling breaks a rule only where events have. Otherwise a planner chose to."""
    return "Broken rules" if schedule.changes is None else "Broken by what has already happened"


def broken_rules_notice(schedule: Schedule) -> str | None:
    count = len(schedule.forced_breaks)
    return f"This plan breaks {counted(count, 'rule')}" if count else None


def broken_rules_by_surgery(schedule: Schedule) -> dict[str, str]:
    """A schedule has its broken rules only as text. The checker says whom they concern."""
    broken: defaultdict[str, list[str]] = defaultdict(list)
    for violation in check(schedule) if schedule.forced_breaks else ():
        for id_ in violation.surgeries:
            broken[id_].append(violation.message)
    return {id_: "; ".join(messages) for id_, messages in broken.items()}
