"""The table with a row for each step, which CSV files and workbooks share."""

from __future__ import annotations

from collections.abc import Iterator

from orsched.checker import exceptions
from orsched.model import Placement, Schedule
from orsched.model.problem import BY_NEED
from orsched.model.schedule import operations
from orsched.report.session_kinds import kind_at
from orsched.report.turns import goes_by_queue

COLUMNS = ("surgery", "step", "room", "start", "end")
"""What is read back. Of the `DETAILS` after them, only who was chosen is, and the bay."""
EXCEPTION_COLUMN = "exception"
EXCEPTIONS_SHEET, AGREED, FORCED = "Exceptions", "agreed", "forced by events"
EXCEPTION_COLUMNS = (
    *("No.", "Surgery", "Place", "What is broken", "Reason", "Accepted"),
    *("Rule", "Concerns", "By how much"),
)
DETAILS = ("kind", "procedure", "specialty", "surgeon", "staff", "equipment")
CHOICE_COLUMNS = ("surgeon", "staff")
STAY_COLUMNS = ("admission", "discharge")
WARD_COLUMNS = ("ward", "nights")
BAY_COLUMN = "bay"
MANDATORY_COLUMN = "mandatory"
KIND_COLUMN = "session_kind"
STATE_COLUMN = "state"
LIST_COLUMNS = ("likely_finish", "overrun_chance")
BROKEN_RULES_COLUMN = "broken_rules"
PLACE_COLUMNS = ("place", "why_this_place", "out_of_turn")
QUEUE_COLUMN = "queue"

PLAN_SHEET = "Plan"
START_COLUMN = "plan"
START_WORD = "from"
"""`from 2027-01-04` records day 0 as text, which no spreadsheet reformats as it would a date."""


def steps_with_details(schedule: Schedule) -> Iterator[tuple[Placement, list[str]]]:
    """Surgeries in the order of their admission, each with its steps in order."""
    for placed in sorted(schedule.by_surgery.values(), key=lambda placed: placed[0].start):
        for placement in placed:
            yield placement, list(details(schedule, placement).values())


def details(schedule: Schedule, placement: Placement) -> dict[str, str]:
    """The text of each of `DETAILS`; blank for a step that the problem does not have."""
    surgery = schedule.problem.surgery_by_id.get(placement.surgery)
    if surgery is None or placement.step >= len(surgery.steps):
        return dict.fromkeys(DETAILS, "")
    step = surgery.steps[placement.step]
    named = (person for person in step.people if person != surgery.surgeon)
    texts = (
        step.kind,
        surgery.procedure or "",
        surgery.specialty or "",
        surgery.surgeon or placement.surgeon or "",
        ", ".join((*named, *placement.staff)),
        ", ".join(step.equipment),
    )
    return dict(zip(DETAILS, texts, strict=True))


def excepted_rules(schedule: Schedule) -> dict[str, dict[str, None]]:
    """By surgery. The reasons are free text, which may name a patient, so no table has them."""
    found: dict[str, dict[str, None]] = {}
    for violation, _ in exceptions(schedule):
        for id_ in violation.surgeries:
            found.setdefault(id_, {})[violation.rule] = None
    return found


def exact_place(schedule: Schedule, id_: str) -> str:
    """A surgery's operations as one text, by which a table tells whether it has moved since."""
    at = schedule.problem.format_time
    steps = operations(schedule.problem, schedule.by_surgery.get(id_, ()))
    return " ".join("; ".join(f"{p.room}, {at(p.start)} to {at(p.end)}" for p in steps).split())


def stay_columns(schedule: Schedule) -> tuple[str, ...]:
    """Without hours for them, they are the start of the first step and the end of the last."""
    return STAY_COLUMNS if schedule.problem.has_stay_hours else ()


class OwnColumns:
    """The columns for wards, bays, mandatory cases, kinds of session and bookings, if any."""

    def __init__(self, schedule: Schedule) -> None:
        self._problem = problem = schedule.problem
        self._state_of = schedule.state_of
        self._has_kinds = any(window.has_kind for room in problem.rooms for window in room.windows)
        self.headers = [*WARD_COLUMNS] if problem.wards else []
        self._has_bays = any(ward.bays for ward in problem.wards)
        self._mandatory = {surgery.id for surgery in problem.surgeries if surgery.mandatory}
        if self._has_bays:
            self.headers.append(BAY_COLUMN)
        if self._mandatory:
            self.headers.append(MANDATORY_COLUMN)
        if self._has_kinds:
            self.headers.append(KIND_COLUMN)
        if problem.has_bookings:
            self.headers.append(STATE_COLUMN)
        self._excepted = excepted_rules(schedule)
        if self._excepted:
            self.headers.append(EXCEPTION_COLUMN)

    def cells(self, step: Placement) -> list[str]:
        """A stay on several wards is like `ICU; Ward 7` and `1; 5`."""
        problem, cells = self._problem, []
        if problem.wards:
            surgery = problem.surgery_by_id.get(step.surgery)
            stays = surgery.ward_stays if surgery else ()
            cells.append("; ".join(stay.ward for stay in stays))
            cells.append("; ".join(str(stay.nights) for stay in stays))
        if self._has_bays:
            cells.append(step.bay or "")
        if self._mandatory:
            cells.append("yes" if step.surgery in self._mandatory else "")
        if self._has_kinds:
            cells.append(kind_at(problem, step.room, step.start))
        if problem.has_bookings:
            cells.append(self._state_of(step.surgery))
        if self._excepted:
            cells.append(", ".join(self._excepted.get(step.surgery, ())))
        return cells


def list_columns(schedule: Schedule) -> tuple[str, ...]:
    """Each operation has those of its list, if durations are uncertain."""
    return LIST_COLUMNS if schedule.problem.is_uncertain else ()


def broken_rules_columns(schedule: Schedule) -> tuple[str, ...]:
    return (BROKEN_RULES_COLUMN,) if schedule.forced_breaks else ()


def place_columns(schedule: Schedule) -> tuple[str, ...]:
    return PLACE_COLUMNS if goes_by_queue(schedule) else ()


def plan_notes(schedule: Schedule) -> dict[str, str]:
    """The last columns, with the text that each has in every row: the queue, and day 0."""
    problem, notes = schedule.problem, {}
    if problem.clock is not None or schedule.prices is not None:
        notes[QUEUE_COLUMN] = f"by {problem.queue or BY_NEED}"
    if problem.clock is not None:
        notes[START_COLUMN] = f"{START_WORD} {problem.clock.start.date()}"
    return notes
