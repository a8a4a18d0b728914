"""The surgeon and the staff that a row of a plan's table has chosen."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from orsched.formats.guard import unguard
from orsched.formats.readers.cells import as_text
from orsched.formats.readers.grid import Value
from orsched.formats.readers.plan_ids import Ids
from orsched.model import Problem, Surgery

_MOST_COMMAS_IN_A_NAME = 4


class ChosenPeople:
    """A name that the problem lacks is kept as it is written, for the checker to report."""

    def __init__(self, problem: Problem, *, from_csv: bool) -> None:
        self._problem, self._from_csv = problem, from_csv
        self._ids = Ids(problem.person_by_id, problem.person_by_id, from_csv=False)

    def surgeon(self, surgery: Surgery, step: int, cell: Value) -> str | None:
        is_chosen = surgery.surgeons and step in surgery.operations
        return self._ids(text) if is_chosen and (text := self._text(cell)) else None

    def staff(self, surgery: Surgery, step: int, cell: Value) -> Sequence[str]:
        """In the order of the step's roles, and without those whom it needs by name."""
        if step >= len(surgery.steps) or not (roles := surgery.steps[step].roles):
            return ()
        names = list(self._names(self._text(cell)))
        for named in surgery.steps[step].people:
            if named in names and named != surgery.surgeon:
                names.remove(named)
        return self._in_their_roles(names, roles)

    def _text(self, cell: Value) -> str:
        text = "" if cell is None else as_text(cell)
        return unguard(text) if self._from_csv else text

    def _names(self, text: str) -> Iterator[str]:
        """A comma may be part of a name, so the longest text that is a known name counts."""
        pieces = re.split(r"([,;])", text)
        while pieces:
            lengths = range(min(len(pieces), 2 * _MOST_COMMAS_IN_A_NAME + 1), 0, -2)
            length = next((n for n in lengths if "".join(pieces[:n]).strip() in self._ids), 1)
            if name := "".join(pieces[:length]).strip():
                yield self._ids(name)
            del pieces[: length + 1]

    def _in_their_roles(self, names: list[str], roles: Sequence[str]) -> list[str]:
        """A planner may write them in any order. Where that cannot be mended, it stays."""
        holders = [self._problem.people_by_role[role] for role in roles]
        seats: dict[int, int] = {}

        def seat(name: int, tried: set[int]) -> bool:
            for role in sorted(range(len(roles)), key=lambda role: (role in seats, role != name)):
                if role not in tried and names[name] in holders[role]:
                    tried.add(role)
                    if role not in seats or seat(seats[role], tried):
                        seats[role] = name
                        return True
            return False

        if len(names) != len(roles) or not all(seat(name, set()) for name in range(len(names))):
            return names
        return [names[seats[role]] for role in range(len(roles))]
