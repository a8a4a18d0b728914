"""A plan as it stands at one point of its history, and how it is stored."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, field, replace
from functools import cached_property
from typing import Any

from orsched.board import events, kept_tables
from orsched.board.store import Document
from orsched.checker import Violation, check
from orsched.formats.readers.grid import Grid
from orsched.formats.writers.stored import render_problem
from orsched.model import BayNurse, ExtraHour, Placement, Problem, Schedule


@dataclass(frozen=True, eq=False)
class Inputs:
    """What the problem was made from, so that it can be made again with other settings.

    A problem that came whole from a JSON file has that text as `whole`, and no `tables`.
    """

    tables: Sequence[Grid] = ()
    whole: str | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    events: Sequence[events.Event] = ()
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    mapping: str | None = None
    """The text of the mapping of those tables that the planner has corrected."""

    @cached_property
    def document(self) -> Document:
        return _document(
            tables=[kept_tables.as_stored(grid) for grid in self.tables],
            whole=self.whole,
            settings=self.settings,
            events=[events.as_stored(event) for event in self.events],
            notes=self.notes,
            warnings=self.warnings,
            **({"mapping": self.mapping} if self.mapping else {}),
        )

    @classmethod
    def parse(cls, data: bytes) -> Inputs:
        stored = json.loads(data)
        stored["tables"] = [kept_tables.from_stored(grid) for grid in stored["tables"]]
        stored["events"] = [events.from_stored(event) for event in stored["events"]]
        return cls(**stored)


@dataclass(frozen=True, eq=False)
class Version:
    """The problem is stored too, so that a plan opens as it was whatever later readers do."""

    inputs: Inputs
    schedule: Schedule
    pins: frozenset[str] = frozenset()

    @property
    def problem(self) -> Problem:
        return self.schedule.problem

    @cached_property
    def broken_rules(self) -> list[Violation]:
        return check(self.schedule)

    @cached_property
    def output(self) -> Schedule:
        """The schedule as every file shows it."""
        return replace(self.schedule, forced_breaks=[v.message for v in self.broken_rules])

    def documents(self) -> list[Document]:
        schedule, derived = self.schedule, self.problem.derived
        if Document not in derived:
            derived[Document] = Document.of(render_problem(self.problem))
        plan = _document(
            placements=[
                (
                    p.surgery,
                    p.step,
                    p.room,
                    p.start,
                    p.end,
                    p.surgeon,
                    p.staff,
                    *filter(None, [p.bay]),
                )
                for p in schedule.placements
            ],
            pins=sorted(self.pins),
            prices=schedule.prices,
            cost_bound=schedule.cost_bound,
            extra_hours=[astuple(hour) for hour in schedule.extra_hours],
            nursing=schedule.nursing and [astuple(own) for own in schedule.nursing],
        )
        return [self.inputs.document, derived[Document], plan]

    @classmethod
    def parse(cls, inputs: Inputs, problem: Problem, data: bytes) -> Version:
        stored = json.loads(data)
        nursing = stored.get("nursing")
        schedule = Schedule(
            problem,
            [_placement(*row) for row in stored["placements"]],
            prices=stored["prices"],
            cost_bound=stored["cost_bound"],
            extra_hours=[ExtraHour(*row) for row in stored["extra_hours"]],
            nursing=nursing and [BayNurse(*row) for row in nursing],
        )
        return cls(inputs, schedule, frozenset(stored["pins"]))


def _placement(*row: Any) -> Placement:
    return Placement(*row[:5], surgeon=row[5], staff=row[6], bay=row[7] if row[7:] else None)


def _document(**parts: object) -> Document:
    return Document.of(json.dumps(parts, separators=(",", ":")).encode())
