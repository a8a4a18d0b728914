"""What is asked of a plan's rows, whichever format they come from."""

from __future__ import annotations

from orsched.errors import InputError
from orsched.model import Placement, Problem

_MOST_FAULTS = 20


class PlanRows:
    """Collects placements, and their faults, so that all are reported together."""

    def __init__(self, problem: Problem, strict: bool) -> None:
        self._problem = problem
        self._strict = strict
        self._placements: list[Placement] = []
        self._seen: dict[tuple[str, int], str] = {}
        self._faults: list[str] = []

    def add(self, placement: Placement, source: str, place: str) -> None:
        where, id_ = f"{source}, {place}", placement.surgery
        first = self._seen.setdefault((id_, placement.step), place)
        if first != place:
            again = f"step {placement.step} of surgery {id_!r} is there already ({first})"
            self.refuse(where, f"{again}: keep one of the two")
        if self._strict:
            if id_ not in self._problem.surgery_by_id:
                self.refuse(where, f"the input has no surgery {id_!r}")
            if placement.room not in self._problem.room_by_id:
                self.refuse(where, f"the input has no room {placement.room!r}")
            # A date before day 0 is a real date. It breaks a rule, which the checker will name.
            if self._problem.clock is None and (least := min(placement.start, placement.end)) < 0:
                self.refuse(where, f"minutes are counted from 0, and {least} is negative")
        self._placements.append(placement)

    def refuse(self, where: str, cause: str) -> None:
        self._faults.append(f"{where}: {cause}")

    def finish(self) -> list[Placement]:
        if (more := len(self._faults) - _MOST_FAULTS) > 0:
            raise InputError(*self._faults[:_MOST_FAULTS], f"... and {more:,} more")
        if self._faults:
            raise InputError(*self._faults)
        return self._placements
