"""The text format of the hospital instances of Vieira, Silva and Chaves."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import fields, replace
from typing import Any

from orsched.errors import InputError
from orsched.formats.readers.benchmark import KINDS, parse_benchmark
from orsched.model import BED, ICU, OPERATING_ROOM, RECOVERY, Problem, Room, Step, Surgery, Window

# Two columns that we do not read. Other programs may, so they get their published values.
_UNUSED = {BED: (60, 15), OPERATING_ROOM: (60, 15), ICU: (30, 20), RECOVERY: (60, 25)}
_TYPE = re.compile(r"type (0|[1-9][0-9]{0,3})")


def render(problem: Problem) -> bytes:
    """The file's bytes. Refuses a problem that would not read back equal, its name aside."""
    try:
        text = "".join(" ".join(map(_word, line)) + "\n" for line in _lines(problem))
        if lost := next(_differences(problem, parse_benchmark(text, "the file")), None):
            raise InputError(f"it has no way to state {lost}")
    except InputError as error:
        raise InputError(
            f"the benchmark format cannot hold this problem: {error}. Write a .json file instead"
        ) from None
    return text.encode("utf-8")


def _lines(problem: Problem) -> Iterator[Sequence[object]]:
    rooms = [(room, _kind(room.kind)) for room in problem.rooms]
    named = [s.specialty for s in problem.surgeries]
    named += [specialty for room in problem.rooms for specialty in room.specialties or ()]
    types = [f"type {number}" for number in range(1 + max(map(_type, named), default=0))]
    equipment = list(problem.equipment_by_id)
    yield len(problem.people), len(problem.surgeries), len(rooms), len(types), len(equipment)
    for person in problem.people:
        yield person.id, *_instants(person.windows)
    for item in problem.equipment:
        yield item.id, item.units
    for surgery in problem.surgeries:
        yield _surgery(surgery, equipment)
    for room, kind in rooms:
        yield room.id, kind, *_room(room, types)


def _surgery(surgery: Surgery, equipment: Sequence[str]) -> list[object]:
    if surgery.surgeon is None:
        raise InputError(f"surgery {surgery.id} has no surgeon")
    line: list[object] = [surgery.id, _type(surgery.specialty), surgery.surgeon]
    line += surgery.priority, surgery.release, len(surgery.steps)
    for index, step in enumerate(surgery.steps):
        line += index, _kind(step.kind), step.duration, *_UNUSED[step.kind], step.cleaning
        line.append(_mask(equipment, step.equipment))
    return line


def _room(room: Room, types: Sequence[str]) -> list[object]:
    if room.kind == BED:
        return [room.windows[0].start if room.windows else 0]
    mask = [_mask(types, room.specialties or ())] if room.kind == OPERATING_ROOM else []
    return [*mask, *_instants(room.windows)]


def _instants(windows: Iterable[Window]) -> list[int]:
    instants = [at for window in windows for at in (window.start, window.end) if at is not None]
    return [len(instants), *instants]


def _mask(labels: Sequence[str], chosen: Container[str]) -> str:
    return "".join("1" if label in chosen else "0" for label in labels) or "0"


def _kind(kind: str) -> int:
    if kind not in KINDS:
        raise InputError(f"it has no rooms of the kind {kind!r}")
    return KINDS.index(kind)


def _type(specialty: str | None) -> int:
    if not (match := _TYPE.fullmatch(specialty or "")):
        raise InputError(f"its specialties are 'type 0', 'type 1' and so on, not {specialty!r}")
    return int(match[1])


def _word(field: object) -> str:
    word = str(field)
    if word.split() != [word]:
        raise InputError(f"its ids have no spaces, but {word!r} does")
    return word


def _differences(problem: Problem, read: Problem) -> Iterator[str]:
    """What reading back has changed. Comparing every field also covers those added later."""
    groups: dict[str, Iterable[tuple[Any, Any]]] = {
        "surgery": zip(problem.surgeries, read.surgeries, strict=True),
        "room": zip(problem.rooms, read.rooms, strict=True),
        "person": zip(problem.people, read.people, strict=True),
        "equipment": zip(problem.equipment, read.equipment, strict=True),
    }
    for noun, pairs in groups.items():
        for item, again in pairs:
            yield from _changed_fields(item, again, f"{noun} {item.id}")
    yield from _changed_fields(problem, replace(read, name=problem.name), "the problem")


def _changed_fields(item: Problem | Surgery | Step, again: Any, owner: str) -> Iterator[str]:
    if item == again:
        return
    if isinstance(item, Surgery):
        for index, (step, same) in enumerate(zip(item.steps, again.steps, strict=True)):
            yield from _changed_fields(step, same, f"step {index} of {owner}")
    for field in fields(item):
        if field.compare and getattr(item, field.name) != getattr(again, field.name):
            yield f"the field {field.name!r} of {owner}"
