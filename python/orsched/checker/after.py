"""A surgery that comes after another has a time only if that one has, and keeps its gap."""

from __future__ import annotations

from collections.abc import Iterator

from orsched.checker.violation import Violation
from orsched.model import Schedule
from orsched.wording import lasting


def check_after(schedule: Schedule) -> Iterator[Violation]:
    at = schedule.problem.format_time
    for surgery in schedule.problem.surgeries:
        if surgery.after is None or surgery.id not in schedule.by_surgery:
            continue
        id_, before, start = surgery.id, surgery.after, schedule.by_surgery[surgery.id][0].start
        if before not in schedule.by_surgery:
            message = f"surgery {id_} comes after {before}, which has no time"
            yield Violation("after", message, (id_,), None, start)
        elif start < (discharge := schedule.stays[before].discharge) + surgery.gap:
            gap = f"at least {lasting(surgery.gap)} " if surgery.gap else ""
            message = (
                f"surgery {id_} starts at {at(start)}, but must come {gap}after the discharge "
                f"from {before} at {at(discharge)}"
            )
            yield Violation("after", message, (id_, before), None, start)
