"""The same invented hospital, with a waiting list that is longer than its two weeks can hold."""

from __future__ import annotations

from datetime import timedelta
from random import Random

from orsched.example import hospital
from orsched.example.hospital import START, Table

_LAST_DAY = START + timedelta(days=11)
# For each priority: the days within which a case is due, and the copies of each short-list case.
_TARGETS = {"Urgent": (28, 2), "Soon": (90, 4), "Routine": (180, 7)}


def cases() -> Table:
    header, *short = hospital.cases()
    priority, due = header.index("Priority"), header.index("Due date")
    # Only `random()` is sure to give the same numbers in every version of Python.
    draw = Random(2027).random
    listed = []
    for row in short:
        target, copies = _TARGETS[str(row[priority])]
        for _ in range(copies):
            # Some are past their target, but none of those that have an earliest date.
            longest = target / 2 if row[due - 1] else 1.2 * target - 10
            day = START - timedelta(days=3 + int(draw() * longest))
            listed.append((day, (*row[1:due], day, day + timedelta(days=target), *row[due + 1 :])))
    listed.sort(key=lambda case: case[0])
    rows = [(f"W{101 + number}", *row) for number, (_, row) in enumerate(listed)]
    return [(*header[:due], "Date listed", *header[due:]), *rows]


def hours() -> Table:
    """Operating hours that would repeat for as long as needed end after two weeks."""
    first = hospital.HOURS[0].index("First date")
    return [
        (*row[: first + 1], _LAST_DAY, *row[first + 2 :])
        if row[first:][:2] == (START, None)
        else row
        for row in hospital.HOURS
    ]


ABOUT: Table = [
    *hospital.ABOUT[:-1],
    (
        "The queue",
        "More cases wait than the two weeks in Hours can hold. Within a priority, the earlier due "
        "date goes first, and then the earlier date listed.",
    ),
    ("Then", "orsched plan waiting-list.xlsx --out plan.html --out plan.xlsx"),
]
