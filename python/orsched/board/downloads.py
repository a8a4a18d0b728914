"""The files that the board hands out. Each holds only what its user may see, and is audited."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from datetime import datetime

from orsched.board import audit, fields
from orsched.board.actions.asking import Asking
from orsched.board.actions.loading import EXAMPLE, example_workbook
from orsched.board.actions.team import audit_entries
from orsched.board.events import Closure
from orsched.board.store import Entry, in_force
from orsched.board.times import clock_of
from orsched.board.version import Version
from orsched.board.web import MEDIA_TYPES
from orsched.errors import InputError
from orsched.formats.writers import render_plan
from orsched.formats.writers.day_sheets import HistoryRow
from orsched.formats.writers.forecast import render_forecast
from orsched.formats.writers.theatre_lists import Wanted, render_lists
from orsched.model import Schedule

Download = Callable[[Asking], tuple[str, bytes]]
"""Gives a file's name and content."""
_PLAN_ENDINGS = (*MEDIA_TYPES, "lists.html", "letters.csv", "letters.xlsx", "fhir.json")


def example(_: Asking) -> tuple[str, bytes]:
    return EXAMPLE, example_workbook()


def plan(asking: Asking) -> tuple[str, bytes]:
    own, given, user = asking.plan, asking.fields, asking.user
    if (extension := fields.text(given, "format")) not in _PLAN_ENDINGS:
        raise InputError(f"a plan is one of {', '.join(_PLAN_ENDINGS)}")
    head, version = own.current()
    name = f"{head.name} plan.{extension}"
    if {"shown", "preview"} <= given.keys():
        version = own.preview(user) or version
    schedule = asking.visibility(version).schedule(version.output)
    cases = {*schedule.problem.surgery_by_id, *schedule.problem.histories}
    if "shown" in given and extension == "html":  # The timeline is drawn again after each change.
        asking.saw_names("The timeline", schedule.problem.shown)
    else:
        _note(asking, name, own.id, cases)
    if extension == "ics" and given["method"] == "GET":
        return name, own.calendar(name, user)
    if extension == "lists.html":
        return name, _lists(asking, version, schedule)
    if extension == "xlsx":
        entries = asking.visibility(version).history(in_force(own.history(), head.current))
        return name, render_plan(schedule, name, history=[_row(version, e) for e in entries])
    outbox = asking.plans.outbox
    return name, render_plan(schedule, name, hl7=outbox.settings if outbox else None)


def _lists(asking: Asking, version: Version, schedule: Schedule) -> bytes:
    problem, given = version.problem, asking.fields
    clock, typed = clock_of(problem), fields.optional_text(given, "day")
    day = None if typed is None else problem.day_of(fields.minute(clock, typed))
    theatre, surgeon = (fields.optional_text(given, name) for name in ("theatre", "surgeon"))
    closures = (own for own in version.inputs.events if isinstance(own, Closure))
    closed = [(own.room, *own.span(problem)) for own in closures]
    present = _local(version, asking.plans.present())
    with asking.plan.printing(asking.user) as record:
        return render_lists(schedule, record, Wanted(day, theatre, surgeon), closed, present)


def _row(version: Version, entry: Entry) -> HistoryRow:
    made = _local(version, datetime.fromisoformat(entry.time))
    return HistoryRow(made, entry.author, entry.label, entry.details)


def _local(version: Version, moment: datetime) -> datetime:
    clock = clock_of(version.problem)
    return moment.astimezone(clock.zone if clock.timezone else None).replace(tzinfo=None)


def forecast(asking: Asking) -> tuple[str, bytes]:
    own = asking.plan
    if own.forecasting is None or own.forecasting.result is None:
        raise InputError("this plan has no forecast yet")
    name = f"{own.current()[0].name} forecast.{asking.fields['format']}"
    data = render_forecast(own.forecasting.result, name)
    _note(asking, name, own.id)
    return name, data


def audit_table(asking: Asking) -> tuple[str, bytes]:
    data = audit.as_csv(audit_entries(asking))
    _note(asking, "The audit", None)
    return "audit.csv", data


def _note(asking: Asking, what: str, plan: int | None, cases: Iterable[str] = ()) -> None:
    if asking.plans.is_shared:
        asking.plans.audit.add(audit.entry(asking.user.name, audit.DOWNLOADED, what, plan, cases))
