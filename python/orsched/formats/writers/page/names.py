"""What the page calls its groups of rooms and people, and the order in which it shows them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import cycle

from orsched.model import BED, ICU, OPERATING_ROOM, WARD, Problem, Room
from orsched.report import printable

_TITLES = {OPERATING_ROOM: "Operating rooms", BED: "Beds", ICU: "ICU", WARD: "Ward beds"}
_HUES = (
    *("#1f5f9e", "#0f7268", "#b0561a", "#6b4ba1", "#5c7018", "#a13d6b", "#85641a"),
    *("#0b7a99", "#27306e", "#7a4a3c", "#2e7d32", "#8f2c96", "#5d6770", "#8c2727"),
)


def rooms_by_kind(problem: Problem) -> list[tuple[str, list[Room]]]:
    """Operating rooms first, then the small groups: a hundred beds would push them out of sight."""
    kinds: defaultdict[str, list[Room]] = defaultdict(list)
    for room in problem.rooms:
        kinds[room.kind].append(room)
    order = sorted(kinds, key=lambda kind: (kind != OPERATING_ROOM, len(kinds[kind])))
    return [(_TITLES.get(kind) or capitalised(printable(kind)), kinds[kind]) for kind in order]


def people_by_role(problem: Problem) -> list[tuple[str, list[str]]]:
    """Someone who has no role, and whom no step asks for by name, is taken for a surgeon."""
    staff = {person for s in problem.surgeries for step in s.steps for person in step.people}
    staff |= {person.id for person in problem.people if {*person.roles} - {"Surgeon", "surgeon"}}
    staff -= {surgeon for surgery in problem.surgeries for surgeon in surgery.possible_surgeons}
    ids = alphabetical(problem.person_by_id)
    roles = [
        ("Surgeons", [id_ for id_ in ids if id_ not in staff]),
        ("Other staff", [id_ for id_ in ids if id_ in staff]),
    ]
    return [(title, people) for title, people in roles if people]


def specialty_colours(problem: Problem) -> dict[str, str]:
    """By the alphabet, so that a specialty keeps its colour whatever the order of the cases."""
    names = alphabetical({surgery.specialty for surgery in problem.surgeries if surgery.specialty})
    return dict(zip(names, cycle(_HUES), strict=False))


def alphabetical(names: Iterable[str]) -> list[str]:
    """With numbers in their order: 9 before 10."""
    return sorted(names, key=lambda n: (re.sub(r"\d+", lambda d: d[0].zfill(20), n.casefold()), n))


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, this leaves the names inside as they are."""
    return text[:1].upper() + text[1:]
