"""Files and settings while the planner is still getting them right. They stay in memory."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from itertools import groupby
from typing import Any

from orsched.board import fields
from orsched.board.corrections import Corrections, Remembered
from orsched.board.kept_tables import used_cells
from orsched.board.times import clock_of
from orsched.board.version import Inputs, Version
from orsched.board.wording import in_the_boards_words
from orsched.errors import InputError
from orsched.formats.readers import is_whole_problem, read_whole_problem
from orsched.formats.readers.grid import Grid
from orsched.formats.readers.planner.columns import HISTORY, is_among, same_header
from orsched.formats.readers.planner.findings import Findings
from orsched.formats.readers.planner.inspection import ShownTable, mapping_of, shown_tables
from orsched.formats.readers.planner.layout import MAX_TITLE_ROWS
from orsched.formats.readers.planner.mapped import tables_in
from orsched.formats.readers.planner.mapping import NO_TABLE, NOT_READ, InputMapping, parse_mapping
from orsched.formats.readers.planner.options import OF_LOG, Options, is_named
from orsched.formats.readers.planner.reading import Reading
from orsched.formats.readers.planner.settings import read_settings
from orsched.formats.readers.planner.sources import grids_of, logs_among, read_problem
from orsched.formats.readers.stored import parse_schedule
from orsched.formats.readers.text import MAX_FILE_BYTES, checked_encoding, decode, is_workbook
from orsched.formats.writers.stored import render_problem
from orsched.model import Problem, Schedule
from orsched.model.problem import BY_COST, BY_NEED, BY_PRIORITY, with_queue
from orsched.planning.booking.export import finished_cases

_MOST_FILES = 100


class Draft:
    """With a `base`, its tables stay unless new files bring tables of the same kind."""

    def __init__(
        self,
        base: Version | None = None,
        plan: int | None = None,
        others: Sequence[Remembered] = (),
    ) -> None:
        self.base, self.plan, self.lock = base, plan, threading.Lock()
        self._inputs = base.inputs if base else Inputs()
        self.corrections = Corrections(self._inputs.mapping, others)
        self.files: dict[str, bytes] = {}
        self.exports: dict[str, str] = {}
        """The digest of each of the files that came from the watched folder."""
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
        if name.lower().endswith(".toml"):
            self.use_mapping(parse_mapping(decode(data, name), name))
            return
        self.files[name], self.problem = data, None
        self.corrections.expect_again(name)

    def use_mapping(self, mapping: InputMapping) -> None:
        self.corrections.take(mapping.tables)
        for name, value in mapping.options.items():
            self.settings.setdefault(name, str(value) if isinstance(value, date) else value)
        self.problem = None

    def correct(self, request: fields.Fields) -> None:
        """Changes how one of the `sheets` is read. Flags that would overrule that are dropped."""
        sheets, number = self.sheets(), fields.number(request, "sheet")
        index = fields.optional_number(request, "table") or 0
        if not 0 <= number < len(sheets) or not 0 <= index < len(sheets[number]):
            raise InputError("there is no such table")
        grid, self.problem = sheets[number][0].grid, None
        if "header" in request:
            self.corrections.edit(sheets[number], index, request)
            self._drop_flags(fields.text(request, "header"), request.get("field"))
            return
        tables = self.settings.get("tables", {})
        tables = {name: kind for name, kind in tables.items() if not is_named(grid, name)}
        if request.get("accept"):
            self.corrections.accept(grid)
        else:
            self.corrections.forget(grid)
        if request.get("kind"):
            tables[grid.name] = fields.text(request, "kind")
        self.settings["tables"] = tables

    def _drop_flags(self, header: str, field: object) -> None:
        def is_other(name: str) -> bool:
            return not same_header(name, header)

        columns, units = (self.settings.get(name, {}).items() for name in ("columns", "units"))
        self.settings |= {
            "columns": {
                f: h for f, h in columns if is_other(h) and f.removeprefix(OF_LOG) != field
            },
            "units": {name: unit for name, unit in units if is_other(name)},
            "unused": list(filter(is_other, self.settings.get("unused", ()))),
        }

    def read(self) -> None:
        self.problem, self.errors, self._grids, self._findings = None, (), [], self._new_reading()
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

    def sheets(self) -> list[list[ShownTable]]:
        """The tables of each, as they were last read."""
        shown = shown_tables(self._findings, is_whole=not self.errors)
        return [list(own) for _, own in groupby(shown, lambda table: id(table.grid))]

    def is_kept(self, grid: Grid) -> bool:
        return any(grid is other for other in self._inputs.tables)

    def whole_mapping(self, sheets: Sequence[Sequence[ShownTable]]) -> InputMapping:
        return mapping_of([table for own in sheets for table in own], self._findings)

    def warnings(self) -> Sequence[str]:
        """Also beside errors, as they may be the cause."""
        return self.problem.warnings if self.problem else self._findings.warnings()

    def files_settings(self) -> dict[str, object]:
        with suppress(InputError):
            return read_settings(self._grids, self._given(self._grids), Findings())
        return {}

    def inputs(self) -> Inputs:
        """What is to be stored of a draft that has been read without errors."""
        assert self.problem is not None
        options = Options.checked(self._given(self._grids))
        for tables in self.sheets():
            if options.kind_of(tables[0].grid) not in ("", NO_TABLE, HISTORY.lower()):
                self.corrections.keep(tables)
        mapping = self.corrections.mapping(self._grids)
        for table in (table for table in mapping.tables if table.kind == HISTORY.lower()):
            self.settings.setdefault("tables", {})[table.name] = table.kind
        kept = used_cells(self._grids, self._findings)
        # A column that is no longer to be shown must leave the kept tables too.
        is_new = bool(self.files) or self.settings.get("show") != self._inputs.settings.get("show")
        if is_new and kept and not self._reads_alike(kept):
            kept = []  # Better to ask for the files again than to read these in another way.
        said = self.problem if self.files or not self.base else self._inputs
        warnings = [*said.warnings, *self.problem.warnings]
        return replace(
            self._inputs,
            tables=kept if is_new else self._inputs.tables,
            whole=self._whole and render_problem(read_whole_problem("", self._whole, {})).decode(),
            settings=self.settings,
            notes=self.problem.notes,
            warnings=list(dict.fromkeys(map(in_the_boards_words, warnings))),
            mapping=str(mapping) if mapping.tables else None,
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
            problem = read_whole_problem(*whole[0], given, finished=self._findings.finished)
            clock_of(problem)
            return replace(problem, prices={**problem.prices, **self.settings.get("prices", {})})
        options = Options.checked({n: v for n, v in self.settings.items() if n != "encoding"})
        new = grids_of(contents, options, self._findings, warnings) if contents else []
        self._findings.form["encoding"] = encoding
        self.corrections.meet(new)
        self.corrections.drop_logs(g for g in self._inputs.tables if g.source not in self.files)
        options = replace(options, mapping=self.corrections.mapping([*new, *self._inputs.tables]))
        self._grids = grids = [*new, *self._still_needed(new, options)]
        if not grids:
            raise InputError("there is no table yet: add a workbook or CSV files")
        return read_problem(grids, (), self._given(grids), self._findings, self._start)

    def _still_needed(self, new: Sequence[Grid], options: Options) -> list[Grid]:
        logs = logs_among([*new, *self._inputs.tables], options)

        def kinds(grid: Grid) -> set[str]:
            if grid in logs:
                return {HISTORY}
            tables = tables_in(grid, options, Findings())
            return {table.kind for table in tables} - {*NOT_READ}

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
            or is_among(header, headers)
        }
        given["tables"] = {n: kind for n, kind in given.get("tables", {}).items() if is_there(n)}
        given["units"] = {
            header: unit
            for header, unit in given.get("units", {}).items()
            if is_among(header, headers)
        }
        given["mapping"] = self.corrections.mapping(grids)
        given["sheets"] = [name for name in given.get("sheets", ()) if is_there(name)]
        return given

    def _new_reading(self) -> Reading:
        reading = Reading()
        reading.finished = finished_cases(self.base.problem) if self.base else ()
        return reading

    def _start(self) -> date | None:
        problem = self.problem or (self.base and self.base.problem)
        return clock_of(problem).start.date() if problem else None

    def _reads_alike(self, grids: Sequence[Grid]) -> bool:
        with suppress(InputError):
            self.corrections.drop_logs(grids)
            again = read_problem(grids, (), self._given(grids), self._new_reading(), self._start)
            return again == self.problem
        return False
