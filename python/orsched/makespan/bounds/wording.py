"""Names for bottlenecks, as a planner would say them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from orsched.model import BED, ICU, OPERATING_ROOM, Equipment, Person, Problem, Room
from orsched.wording import series

NO_FULL_SCHEDULE = "no schedule holds every surgery"
TOO_LARGE = "the problem is too large for this model"
NO_HIGHER = "it is no higher than the other bounds"
OUT_OF_TIME = "the time limit was reached first"

_NUMBERS = ("two", "three", "four", "five", "six", "seven", "eight", "nine")


def unsplit(pool: str) -> str:
    return f"{pool}, given that operations cannot be split"


def too_much_work(name: str) -> str:
    return f"{NO_FULL_SCHEDULE}: there is too much work for {name}"


def why_incomplete(skipped: Mapping[str, str]) -> str | None:
    """The first reason that a bound has found why some surgery must be left out."""
    return next((why for why in skipped.values() if why.startswith(NO_FULL_SCHEDULE)), None)


def rooms(problem: Problem, some: Sequence[Room]) -> str:
    kind = some[0].kind
    if kind in (BED, OPERATING_ROOM) or kind.endswith((" room", " bed")):
        noun = kind
    else:
        noun = f"{'ICU' if kind == ICU else kind} bed"
    if len(some) == sum(room.kind == kind for room in problem.rooms):
        return f"the {noun}" if len(some) == 1 else f"the {_count(len(some))} {noun}s"
    return f"{noun}{'s' * (len(some) > 1)} {series([room.id for room in some])}"


def person(who: Person) -> str:
    return f"the hours of {'staff member ' * who.id.isdigit()}{who.id}"


def equipment(what: Equipment) -> str:
    units = "only unit" if what.units == 1 else f"{_count(what.units)} units"
    return f"the {units} of {what.id}"


def _count(number: int) -> str:
    return _NUMBERS[number - 2] if number - 2 < len(_NUMBERS) else str(number)
