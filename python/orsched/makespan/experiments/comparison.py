"""What an experiment found."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Sequence
from dataclasses import asdict, astuple, fields
from itertools import combinations
from math import inf
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

from orsched.errors import InputError
from orsched.formats.guard import guard
from orsched.formats.writers.backups import needs_backup, warn_of_backups
from orsched.formats.writers.files import NewFile, replace_together
from orsched.makespan.experiments.measures import Row, contests
from orsched.makespan.experiments.runs import FinishedRun
from orsched.makespan.experiments.significance import differences, paired_test
from orsched.makespan.experiments.store import make_folder
from orsched.makespan.experiments.tables import describe

DEFAULT_WITHIN = 1.0
"""The target of the paper's performance profile, in percent above the best."""
_FORMAT = "orsched-comparison"


class Comparison:
    """Every one of the `runs`, `rows` by instance and method, and `tests` by pair of methods."""

    def __init__(self, runs: Sequence[FinishedRun]) -> None:
        self.runs = tuple(runs)
        self._contests = contests(runs)
        methods = list(self._contests[0].runs)
        self.rows = tuple(contest.row(method) for contest in self._contests for method in methods)
        self.tests = tuple(
            paired_test(first, second, differences(self._contests, first, second))
            for first, second in combinations(methods, 2)
        )

    def __str__(self) -> str:
        return describe(self.rows, self.tests)

    def __repr__(self) -> str:
        return f"<Comparison: {len(self.runs)} runs on {len(self._contests)} instances>"

    def to_json(self) -> str:
        """The rows, the tests and each run's outcome, as one JSON object."""
        return json.dumps(
            {
                "format": _FORMAT,
                "version": 1,
                "rows": [asdict(row) for row in self.rows],
                "tests": [asdict(test) for test in self.tests],
                "runs": [_outcome(run) for run in self.runs],
            }
        )

    def write(self, folder: str | PathLike[str], *, within: float = DEFAULT_WITHIN) -> list[Path]:
        """Write the table, the JSON and the plots, whose target is `within` percent of the best."""
        from orsched.makespan.experiments.plots import draw  # Matplotlib is slow to load.

        check_within(within)
        files = {
            "summary.csv": _csv(self.rows),
            "summary.json": f"{self.to_json()}\n".encode("ascii"),
            **draw(self._contests, within),
        }
        make_folder(Path(folder))
        paths = {Path(folder, name): data for name, data in files.items()}
        backups = replace_together(
            NewFile(path, data, needs_backup(path, _is_ours)) for path, data in paths.items()
        )
        warn_of_backups(backups, stacklevel=2)
        return list(paths)


def check_within(within: object) -> None:
    if not (isinstance(within, Real) and 0 <= float(within) < inf):
        raise InputError(f"within must be a percentage of 0 or more, not {within!r}")


def _is_ours(old: bytes) -> bool:
    """Whether `old` is a table, JSON or plot of an earlier comparison, whose runs can remake it."""
    starts = (_csv([]), f'{{"format": "{_FORMAT}"'.encode())
    return old.startswith(starts) or b"tEXtSoftware\0orsched" in old[:200]


def _outcome(run: FinishedRun) -> dict[str, Any]:
    names = (
        "instance",
        "method",
        "seed",
        "evaluations",
        "seconds",
        "seconds_to_best",
        "stopped_by",
    )
    return {name: getattr(run, name) for name in names} | run.schedule.score._asdict()


def _csv(rows: Sequence[Row]) -> bytes:
    writer = csv.writer(buffer := io.StringIO())
    writer.writerow(field.name for field in fields(Row))
    for instance, method, *figures in map(astuple, rows):
        writer.writerow([guard(instance), guard(method), *figures])
    return buffer.getvalue().encode("utf-8", "backslashreplace")
