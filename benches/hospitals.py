"""The paper's 20 instances, which the project may not ship, and the five tracks."""

from __future__ import annotations

import csv
from dataclasses import replace
from functools import cache
from pathlib import Path
from random import Random

import orsched
from orsched.model import DAY

TRACKS = {
    "published_open": ("calendars", "equipment", "priorities"),
    "published_calendars": ("equipment", "priorities"),
    "equipment_open": ("calendars", "priorities"),
    "equipment_calendars": ("priorities",),
    "all_rules": (),
}
PUBLISHED = {"published_open": "best_always_open", "published_calendars": "best_with_calendars"}
WITHOUT_PRIORITIES = [track for track, ignored in TRACKS.items() if "priorities" in ignored]


def instance_names(folder: Path) -> list[str]:
    return sorted(path.name for path in folder.glob("p[0-9][0-9][0-9]"))


def hospital(folder: Path, name: str, track: str, redraw: int = 0) -> orsched.Problem:
    """With a seed to `redraw` by, each case gets the needs of a random one of all the hospitals."""
    problem = orsched.read(folder / name)
    if redraw:
        draw, rooms = Random(f"{name} {redraw}"), problem.rooms
        taken = {own for room in rooms for own in room.specialties or ()}
        cases = [own for own in _all_cases(folder) if own.specialty in taken]
        others = draw.choices(cases, k=len(problem.surgeries))
        pairs = zip(problem.surgeries, others, strict=True)
        surgeries = [replace(own, steps=new.steps, specialty=new.specialty) for own, new in pairs]
        problem = replace(problem, surgeries=surgeries)
    return problem.ignoring(*TRACKS[track])


@cache
def _all_cases(folder: Path) -> list[orsched.Surgery]:
    return [own for name in instance_names(folder) for own in orsched.read(folder / name).surgeries]


def read_table(path: Path) -> dict[str, dict[str, float]]:
    """A table of figures, such as published.csv, by instance and column."""
    with path.open(encoding="utf-8", newline="") as file:
        return {
            row.pop("instance"): {column: float(cell) for column, cell in row.items()}
            for row in csv.DictReader(file)
        }


def published_best(folder: Path, track: str) -> dict[str, int]:
    """The paper's best makespans in minutes, or none if there are no figures for the track."""
    path = folder / "published.csv"
    table = read_table(path) if track in PUBLISHED and path.exists() else {}
    return {name: round(row[PUBLISHED[track]] * DAY) for name, row in table.items()}
