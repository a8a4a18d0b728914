"""Who could take part in a surgery, and what no choice of people can give it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from orsched.model.resources import Person
from orsched.model.surgery import Surgery


class StaffingFault(NamedTuple):
    """`field` is the one of the surgery or its step that asks for what is missing."""

    field: Literal["surgeon", "people", "roles"]
    text: str


def by_role(people: Iterable[Person]) -> dict[str, tuple[str, ...]]:
    holders: dict[str, list[str]] = {}
    for person in people:
        for role in person.roles:
            holders.setdefault(role, []).append(person.id)
    return {role: tuple(ids) for role, ids in holders.items()}


def staffing_faults(
    surgery: Surgery, people: Mapping[str, Person], roles: Mapping[str, Sequence[str]]
) -> Iterator[StaffingFault]:
    """Roles that nobody has, and daily limits shorter than a step. `roles` is from `by_role`.

    Each text goes on from the surgery's name. People who are not in `people` have no limit.
    """

    def too_long(minutes: int, ids: Sequence[str], group: str) -> str | None:
        limits = [people[id_].minutes_per_day if id_ in people else None for id_ in ids]
        if not ids or any(limit is None or limit >= minutes for limit in limits):
            return None
        who = f"{ids[0]} may work only" if len(ids) == 1 else f"{group} may work more than"
        return f"takes {minutes} minutes, but {who} {max(filter(None, limits))} minutes a day"

    for index, step in enumerate(surgery.steps):
        surgeons = surgery.possible_surgeons if index in surgery.operations else ()
        if text := too_long(step.duration, surgeons, "none of its surgeons"):
            yield StaffingFault("surgeon", text)
        for id_ in step.people:
            if text := too_long(step.duration, [id_], ""):
                yield StaffingFault("people", text)
        for role in dict.fromkeys(step.roles):
            if role not in roles:
                yield StaffingFault("roles", f"needs the role {role!r}, which nobody has")
            elif text := too_long(step.duration, roles[role], f"nobody with the role {role!r}"):
                yield StaffingFault("roles", text)
