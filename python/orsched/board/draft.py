"""Files and settings while the planner is still getting them right. They stay in memory."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import Any

from orsched.board.kept_tables import used_cells
from orsched.board.sheets import describe_sheet
from orsched.board.times import clock_of
from orsched.board.version import Inputs, Version
from orsched.errors import InputError
from orsched.formats.readers import is_whole_problem, read_whole_problem
from orsched.formats.readers.grid import Grid
from orsched.formats.readers.planner.columns import HISTORY, same_header
from orsched.formats.readers.planner.findings import Findings
from orsched.formats.readers.planner.layout import MAX_TITLE_ROWS, split
from orsched.formats.readers.planner.options import Options
from orsched.formats.readers.planner.reading import Reading
from orsched.formats.readers.planner.selection import is_named
from orsched.formats.readers.planner.settings import read_settings, with_settings
from orsched.formats.readers.planner.sources import grids_of, logs_among, read_problem
from orsched.formats.readers.stored import parse_schedule
from orsched.formats.readers.text import MAX_FILE_BYTES, checked_encoding, decode, is_workbook
from orsched.formats.writers.stored import render_problem
from orsched.model import Problem, Schedule
from orsched.model.problem import BY_COST, BY_NEED, BY_PRIORITY, with_queue

_MOST_FILES = 100


class Draft:
    """With a `base`, its tables stay unless new files bring tables of the same kind."""

    def __init__(self, base: Version | None = None, plan: int | None = None) -> None:
        self.base, self.plan, self.lock = base, plan, threading.Lock()
        self._inputs = base.inputs if base else Inputs()
        self.files: dict[str, bytes] = {}
        self.settings: dict[str, Any] = dict(self._inputs.settings)
        if base and base.problem.queue in (BY_PRIORITY, BY_COST):
            self.settings.setdefault("queue", base.problem.queue)
        self.problem: Problem | None = None
        self.errors: Sequence[str] = ()
        self._grids: list[Grid] = []
        self._findings = Reading()
        self._whole: str | None = None

    @property
    def room_left(self) -> int:
        """In bytes. Together, the files may be as large as the readers let one be."""
        return MAX_FILE_BYTES - sum(map(len, self.files.values()))

    def add_file(self, name: str, data: bytes) -> None:
        if len(self.files) >= _MOST_FILES:
            raise InputError(f"there are more than {_MOST_FILES} files, the limit")
        self.files[name], self.problem = data, None

    def read(self) -> None:
        self.problem, self.errors, self._grids, self._findings = None, (), [], Reading()
        try:
            problem = self._read()
            stored = self.stored_plan()
            # The store always names the queue, to tell these plans from those before it had one.
            queue = problem.queue or (stored and stored.problem.queue) or BY_NEED
            self.problem = with_queue(problem, queue)
        except InputError as error:
            self.errors = error.messages
        except MemoryError:
            self.errors = ["there is not enough memory to read the input: split it"]

    def sheets(self) -> list[dict[str, object]]:
        settings = self._given(self._grids)
        with suppress(InputError):
            options = with_settings(self._grids, settings, Findings())
            logs = logs_among(self._grids, options)
            return [
                describe_sheet(grid, self._findings, options, is_log=grid in logs)
                | {"kept": grid in self._inputs.tables}
                for grid in self._grids
                if grid.rows
            ]
        return []

    def files_settings(self) -> dict[str, object]:
        with suppress(InputError):
            return read_settings(self._grids, self._given(self._grids), Findings())
        return {}

    def inputs(self) -> Inputs:
        """What is to be stored of a draft that has been read without errors."""
        assert self.problem is not None
        kept = used_cells(self._grids, self._findings)
        if self.files and kept and not self._reads_alike(kept):
            kept = []  # Better to ask for the files again than to read these in another way.
        said = self.problem if self.files or not self.base else self._inputs
        return replace(
            self._inputs,
            tables=kept if self.files else self._inputs.tables,
            whole=self._whole and render_problem(read_whole_problem("", self._whole, {})).decode(),
            settings=self.settings,
            notes=self.problem.notes,
            warnings=list(dict.fromkeys([*said.warnings, *self.problem.warnings])),
        )

    def stored_plan(self) -> Schedule | None:
        """The times and rooms that a JSON plan brings with it."""
        with suppress(InputError):
            return parse_schedule(self._whole, "") if self._whole and self.files else None
        return None

    def _read(self) -> Problem:
        warnings: list[str] = []
        encoding = (
            checked_encoding(self.settings["encoding"]) if "encoding" in self.settings else None
        )
        contents = [
            (name, data if is_workbook(data) else decode(data, name, warnings, encoding))
            for name, data in self.files.items()
        ]
        whole = [
            (n, text) for n, text in contents if isinstance(text, str) and is_whole_problem(text)
        ]
        if whole and len(contents) > 1:
            raise InputError(f"{whole[0][0]} is a whole problem: give it without other files")
        if self._inputs.whole and not contents:
            whole = [("the problem", self._inputs.whole)]
        self._whole = whole[0][1] if whole else None
        if whole:
            given = {n: v for n, v in self.settings.items() if n not in ("encoding", "prices")}
            problem = read_whole_problem(*whole[0], given)
            clock_of(problem)
            return replace(problem, prices={**problem.prices, **self.settings.get("prices", {})})
        options = Options.checked({n: v for n, v in self.settings.items() if n != "encoding"})
        new = grids_of(contents, options, self._findings, warnings) if contents else []
        self._grids = grids = [*new, *self._still_needed(new, options)]
        if not grids:
            raise InputError("there is no table yet: add a workbook or CSV files")
        return read_problem(grids, (), self._given(grids), self._findings, self._start)

    def _still_needed(self, new: Sequence[Grid], options: Options) -> list[Grid]:
        logs = logs_among([*new, *self._inputs.tables], options)

        def kinds(grid: Grid) -> set[str]:
            if grid in logs:
                return {HISTORY}
            said = [kind for name, kind in options.tables.items() if is_named(grid, name)]
            if said == [None]:
                return set()
            return {table.kind for table in split(grid, options.columns, Findings(), *said[-1:])}

        replaced = {kind for grid in new for kind in kinds(grid)}
        old = (grid for grid in self._inputs.tables if grid.source not in self.files)
        return [grid for grid in old if not new or (grid.rows and not kinds(grid) & replaced)]

    def _given(self, grids: Sequence[Grid]) -> dict[str, Any]:
        """The settings, without corrections of last week's files that these do not need."""
        rows = [row for grid in grids for row in grid.rows[:MAX_TITLE_ROWS]]
        headers = {cell for row in rows for cell in row.cells if isinstance(cell, str)}
        given = {name: value for name, value in self.settings.items() if name != "encoding"}
        earlier = self._inputs.settings

        def is_there(name: str) -> bool:
            return any(is_named(grid, name) for grid in grids)

        given["columns"] = {
            field: header
            for field, header in given.get("columns", {}).items()
            if not header
            or earlier.get("columns", {}).get(field) != header
            or any(same_header(header, other) for other in headers)
        }
        given["tables"] = {n: kind for n, kind in given.get("tables", {}).items() if is_there(n)}
        given["sheets"] = [name for name in given.get("sheets", ()) if is_there(name)]
        return given

    def _start(self) -> date | None:
        problem = self.problem or (self.base and self.base.problem)
        return clock_of(problem).start.date() if problem else None

    def _reads_alike(self, grids: Sequence[Grid]) -> bool:
        with suppress(InputError):
            again = read_problem(grids, (), self._given(grids), Reading(), self._start)
            return again == self.problem
        return False
