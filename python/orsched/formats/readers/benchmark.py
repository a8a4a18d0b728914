"""The text format of the hospital instances of Vieira, Silva and Chaves."""

from __future__ import annotations

import re
from collections.abc import Container, Sequence
from datetime import datetime
from itertools import zip_longest

from orsched.errors import InputError
from orsched.model import (
    BED,
    ICU,
    MAX_MINUTE,
    OPERATING_ROOM,
    RECOVERY,
    Equipment,
    Person,
    Problem,
    Room,
    Step,
    Surgery,
    Window,
)

KINDS = (BED, OPERATING_ROOM, ICU, RECOVERY)
# The files do not state it. This value reproduces the paper's operating-room bounds.
MOVING = 15
BENCHMARK_START = datetime(2001, 1, 1, 7)
"""Minute 0 is a Monday at 07:00. The date means nothing."""

_HEADER = re.compile(r"\s*-?\d+([ \t]+-?\d+)+[ \t]*(\r|\n|$)")


def is_benchmark(text: str) -> bool:
    """Whether `text` opens with a line of counts, as no table or JSON does."""
    return _HEADER.match(text) is not None


def parse_benchmark(text: str, source: str, name: str | None = None) -> Problem:
    lines = _Lines(text)
    try:
        return _problem(lines, name)
    except InputError as error:
        raise InputError(f"{source}, line {lines.number}: {error}") from None


class _Lines:
    """The fields of one line after another."""

    def __init__(self, text: str) -> None:
        rows = [(n, line.split()) for n, line in enumerate(text.splitlines(), 1) if line.strip()]
        self._rows = rows[::-1]
        self._fields: list[str] = []
        self._what = ""
        self.number = 1

    def advance(self, what: str | None) -> None:
        """Go to the line that holds `what`; with None, to the end of the file."""
        if self._fields:
            raise InputError(
                f"{self._what} has {len(self._fields)} fields too many: "
                "is a count on this line or in the header wrong?"
            )
        if not self._rows:
            if what is not None:
                raise InputError(f"the file ends before {what}: is it cut short?")
            return
        self.number, fields = self._rows.pop()
        if what is None:
            raise InputError("there are more lines than the header's counts allow for")
        self._fields, self._what = fields[::-1], what

    def word(self, field: str) -> str:
        if not self._fields:
            raise InputError(
                f"{self._what} ends before its {field}: is the line cut short, or a count wrong?"
            )
        return self._fields.pop()

    def new_id(self, seen: Container[str]) -> str:
        id_ = self.word("id")
        if id_ in seen:
            raise InputError(f"{self._what} repeats the id {id_}")
        return id_

    def whole(self, field: str, most: int = MAX_MINUTE) -> int:
        word = self.word(field)
        if not (word.isascii() and word.isdigit() and len(word) < 20 and int(word) <= most):
            raise InputError(
                f"the {field} of {self._what} must be a whole number from 0 to {most}, not {word!r}"
            )
        return int(word)

    def mask(self, field: str, labels: Sequence[str]) -> list[str]:
        word = self.word(field)
        if not labels and word == "0":
            return []
        if len(word) != len(labels) or word.strip("01"):
            raise InputError(
                f"the {field} of {self._what} must be {len(labels)} zeros and ones, not {word!r}"
            )
        return [label for label, bit in zip(labels, word, strict=True) if bit == "1"]

    def windows(self) -> list[Window]:
        instants = [self.whole("opening or closing time") for _ in range(self.whole("count"))]
        if instants != sorted(instants):
            raise InputError(f"the opening and closing times of {self._what} are not in order")
        pairs = zip_longest(instants[::2], instants[1::2])
        return [Window(start, end) for start, end in pairs if start != end]


def _problem(lines: _Lines, name: str | None) -> Problem:
    lines.advance("the header")
    n_people, n_surgeries, n_rooms, n_types, n_equipment = (
        lines.whole(f"number of {counted}", most=1_000_000)
        for counted in ("surgeons", "surgeries", "rooms", "surgery types", "equipment types")
    )
    types = [f"type {number}" for number in range(n_types)]
    people: dict[str, Person] = {}
    for number in range(1, n_people + 1):
        lines.advance(f"surgeon {number} of {n_people}")
        id_ = lines.new_id(people)
        people[id_] = Person(id_, windows=lines.windows())
    equipment: dict[str, Equipment] = {}
    for number in range(1, n_equipment + 1):
        lines.advance(f"equipment type {number} of {n_equipment}")
        id_ = lines.new_id(equipment)
        equipment[id_] = Equipment(id_, lines.whole("units"))
    surgeries: dict[str, Surgery] = {}
    for number in range(1, n_surgeries + 1):
        lines.advance(f"surgery {number} of {n_surgeries}")
        id_ = lines.new_id(surgeries)
        surgeries[id_] = _surgery(lines, id_, types, people, list(equipment))
    rooms: dict[str, Room] = {}
    for number in range(1, n_rooms + 1):
        lines.advance(f"room {number} of {n_rooms}")
        id_ = lines.new_id(rooms)
        rooms[id_] = _room(lines, id_, types)
    lines.advance(None)
    return Problem(
        [*surgeries.values()],
        [*rooms.values()],
        [*people.values()],
        [*equipment.values()],
        name=name,
        start_time=BENCHMARK_START.time(),
    )


def _surgery(
    lines: _Lines, id_: str, types: Sequence[str], people: Container[str], equipment: Sequence[str]
) -> Surgery:
    specialty = types[lines.whole("type", most=len(types) - 1)]
    surgeon = lines.word("surgeon")
    if surgeon not in people:
        raise InputError(f"surgery {id_} names the unknown surgeon {surgeon}")
    priority, release = lines.whole("priority"), lines.whole("release")
    steps = []
    for index in range(lines.whole("number of steps")):
        if lines.whole("step index") != index:
            raise InputError(f"the steps of surgery {id_} are not numbered in order from 0")
        kind = KINDS[lines.whole("room kind", most=len(KINDS) - 1)]
        duration, _, _, cleaning = map(lines.whole, ("duration", "A", "B", "cleaning time"))
        needed = lines.mask("equipment mask", equipment)
        steps.append(Step(duration, kind, moving=MOVING, cleaning=cleaning, equipment=needed))
    return Surgery(
        id_,
        steps,
        specialty=specialty,
        surgeon=surgeon,
        priority=priority,
        release=release,
        holds=BED if any(step.kind == BED for step in steps) else None,
    )


def _room(lines: _Lines, id_: str, types: Sequence[str]) -> Room:
    kind = KINDS[lines.whole("kind", most=len(KINDS) - 1)]
    if kind == BED:
        return Room(id_, kind, windows=[Window(lines.whole("first available minute"))])
    specialties = lines.mask("type mask", types) if kind == OPERATING_ROOM else None
    return Room(id_, kind, windows=lines.windows(), specialties=specialties)
