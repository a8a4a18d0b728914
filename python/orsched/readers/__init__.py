"""Turns files into problems and schedules. Dates, names and file quirks end here."""

from __future__ import annotations

from os import PathLike
from pathlib import Path

from orsched.model import Problem
from orsched.readers.benchmark import parse_benchmark


def read(source: str | PathLike[str]) -> Problem:
    path = Path(source)
    return parse_benchmark(path.read_text(encoding="utf-8"), str(path), path.stem)
