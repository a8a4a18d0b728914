"""The same invented hospital, with a waiting list that is longer than its two weeks can hold."""

from __future__ import annotations

from datetime import date, timedelta
from random import Random

from orsched.formats.example import hospital
from orsched.formats.example.hospital import START, Cell, Table

_LAST_DAY = START + timedelta(days=11)
# For each priority: the days within which a case is due, and the copies of each short-list case.
_TARGETS = {"Urgent": (28, 2), "Soon": (90, 4), "Routine": (180, 7)}


def cases() -> Table:
    header, *short = hospital.cases()
    # Only `random()` is sure to give the same numbers in every version of Python.
    draw = Random(2027).random
    days: dict[tuple[Cell, int], date] = {}
    listed = []
    for row in (dict(zip(header, cells, strict=True)) for cells in short):
        target, copies = _TARGETS[str(row["Priority"])]
        for copy in range(copies):
            # Some are past their target, but none of those that have an earliest date.
            longest = target / 2 if row["Earliest date"] else 1.2 * target - 10
            day = START - timedelta(days=3 + int(draw() * longest))
            # The cases of one patient were listed together.
            listed.append((days.setdefault((row["Patient ID"], copy), day), copy, row))
    listed.sort(key=lambda case: case[0])
    ids = {(row["Case ID"], copy): f"W{101 + n}" for n, (_, copy, row) in enumerate(listed)}
    patients = {key: hospital.patient_id(number) for number, key in enumerate(days, 1)}
    due = header.index("Due date")
    columns = (*header[:due], "Date listed", *header[due:])
    rows: Table = [columns]
    for day, copy, row in listed:
        own: dict[Cell, Cell] = {
            "Case ID": ids[row["Case ID"], copy],
            "Date listed": day,
            "Due date": day + timedelta(days=_TARGETS[str(row["Priority"])][0]),
            "Patient ID": patients[row["Patient ID"], copy],
            "After": ids.get((row["After"], copy)),
        }
        rows.append(tuple((row | own)[column] for column in columns))
    return rows


def hours() -> Table:
    """Operating hours that would repeat for as long as needed end after two weeks."""
    first = hospital.HOURS[0].index("First date")
    return [
        (*row[: first + 1], _LAST_DAY, *row[first + 2 :])
        if row[first:][:2] == (START, None)
        else row
        for row in hospital.HOURS
    ]


SETTINGS: Table = [*hospital.SETTINGS, ("Risk", "15%")]

ABOUT: Table = [
    *hospital.ABOUT[:-1],
    (
        "The queue",
        "More cases wait than the two weeks in Hours can hold. Those who are overdue or due within "
        "three weeks come first, the most urgent before the others, and then everyone else by due "
        "date.",
    ),
    (
        "Case history",
        "Past cases, from which orsched learns how long operations really take. Risk, in Settings, "
        "is the most chance that a list may have of running past its overtime.",
    ),
    ("Then", "orsched plan waiting-list.xlsx --out plan.html --out plan.xlsx"),
]
