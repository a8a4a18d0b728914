"""What the page calls a kind of room, and the order in which it shows the kinds."""

from __future__ import annotations

from collections import defaultdict

from orsched.model import BED, ICU, OPERATING_ROOM, WARD, Problem, Room
from orsched.report import printable

_TITLES = {OPERATING_ROOM: "Operating rooms", BED: "Beds", ICU: "ICU", WARD: "Ward beds"}


def rooms_by_kind(problem: Problem) -> list[tuple[str, list[Room]]]:
    """Operating rooms first, then the small groups: a hundred beds would push them out of sight."""
    kinds: defaultdict[str, list[Room]] = defaultdict(list)
    for room in problem.rooms:
        kinds[room.kind].append(room)
    order = sorted(kinds, key=lambda kind: (kind != OPERATING_ROOM, len(kinds[kind])))
    return [(_TITLES.get(kind) or capitalised(printable(kind)), kinds[kind]) for kind in order]


def people_by_role(problem: Problem) -> list[tuple[str, list[str]]]:
    """Someone whom no step asks for by name is taken for a surgeon, with or without cases."""
    staff = {person for s in problem.surgeries for step in s.steps for person in step.people}
    staff -= {surgery.surgeon for surgery in problem.surgeries}
    roles = [
        ("Surgeons", [person.id for person in problem.people if person.id not in staff]),
        ("Other staff", [person.id for person in problem.people if person.id in staff]),
    ]
    return [(title, people) for title, people in roles if people]


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, this leaves the names inside as they are."""
    return text[:1].upper() + text[1:]
