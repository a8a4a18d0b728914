"""A plan as it stands at one point of its history, and how it is stored."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, field, replace
from functools import cached_property
from typing import Any

from orsched.board import events, kept_tables
from orsched.board.store import Document
from orsched.checker import Violation, judged_faults
from orsched.formats.readers.grid import Grid
from orsched.formats.readers.stored import parse_problem
from orsched.formats.writers.stored import render_problem
from orsched.model import BayNurse, BookingEntry, ExtraHour, Placement, Problem, Schedule
from orsched.model.booking_log import OUT_OF_ROOM
from orsched.model.problem import BY_PRIORITY, with_queue
from orsched.planning.accepting import having
from orsched.planning.booking.effects import with_log, with_today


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
    def parse(cls, document: Document, data: bytes) -> Inputs:
        stored = json.loads(data)
        stored["tables"] = [kept_tables.from_stored(grid) for grid in stored["tables"]]
        stored["events"] = [events.from_stored(event) for event in stored["events"]]
        inputs = cls(**stored)
        # Otherwise the first change would pack all the cells again.
        vars(inputs)["document"] = document
        return inputs


def stored_problem(document: Document, data: bytes, source: str) -> Problem:
    """One that names no queue was stored when there was only that by priority."""
    problem = parse_problem(data.decode(), source)
    return _stored_as(document, with_queue(problem, problem.queue or BY_PRIORITY))


def _stored_as(document: Document, problem: Problem) -> Problem:
    problem.derived[Document] = document
    return problem


def _problem_document(problem: Problem) -> Document:
    if Document not in problem.derived:
        # Without these, an operation that took longer than a daily limit would be refused.
        done = [entry for entry in problem.booking_log if entry.action == OUT_OF_ROOM]
        bare = replace(problem, booking_log=done) if problem.booking_log else problem
        _stored_as(Document.of(render_problem(bare)), problem)
    document: Document = problem.derived[Document]
    return document


@dataclass(frozen=True, eq=False)
class Version:
    """The problem is stored too, so that a plan opens as it was whatever later readers do."""

    inputs: Inputs
    schedule: Schedule
    pins: frozenset[str] = frozenset()

    @property
    def problem(self) -> Problem:
        return self.schedule.problem

    @property
    def problem_document(self) -> Document:
        """It lacks most of the booking log, and may lack the effects of the latest entries."""
        return _problem_document(self.problem)

    @cached_property
    def broken_rules(self) -> list[Violation]:
        return judged_faults(self.schedule)

    @cached_property
    def output(self) -> Schedule:
        """The schedule as every file shows it."""
        return replace(self.schedule, forced_breaks=[v.message for v in self.broken_rules])

    def without_lapsed(self) -> Version:
        """Or an exception would hold again if its case came back to the same place."""
        schedule = having(self.schedule)
        return self if schedule is self.schedule else replace(self, schedule=schedule)

    def after_booking(self, schedule: Schedule) -> Version:
        """The next version, which shares the stored problem of this one.

        The problem of `schedule` must be what `with_today` and `with_log` make of this version's,
        because that is how it is loaded. A case that has lost its time loses its pin.
        """
        _stored_as(self.problem_document, schedule.problem)
        return Version(self.inputs, schedule, self.pins.intersection(schedule.by_surgery))

    def documents(self) -> list[Document]:
        schedule = self.schedule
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
            today=self.problem.booking_rules.today,
        )
        return [self.inputs.document, self.problem_document, plan]

    @classmethod
    def parse(
        cls, inputs: Inputs, problem: Problem, log: Sequence[BookingEntry], data: bytes
    ) -> Version:
        """`problem` is the stored one, with or without `log`."""
        stored, document = json.loads(data), _problem_document(problem)
        problem = with_today(problem, stored.get("today", problem.booking_rules.today))
        if problem.booking_log != log:
            problem = with_log(problem, log)
        nursing = stored.get("nursing")
        schedule = Schedule(
            _stored_as(document, problem),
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
