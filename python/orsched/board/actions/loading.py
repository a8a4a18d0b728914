"""The actions of loading files and settings, for a new plan or over an old one."""

from __future__ import annotations

from dataclasses import replace

from orsched.board import fields, settings
from orsched.board.actions.asking import Asking
from orsched.board.actions.links import watched_folder
from orsched.board.actions.showing import show, show_proposal
from orsched.board.draft import Draft
from orsched.board.merging import require_same_files
from orsched.board.proposals import Proposal, after_reading
from orsched.board.sheets import describe_sheet, remedies
from orsched.board.times import Times, clock_of, short_date
from orsched.board.version import Version
from orsched.board.view import Data
from orsched.board.wording import in_the_boards_words
from orsched.errors import InputError
from orsched.formats.example.workbook import render
from orsched.formats.readers.planner.fields import TABLE_KINDS
from orsched.formats.readers.planner.inspection import ShownTable
from orsched.formats.writers.page.names import capitalised
from orsched.model import OPERATING_ROOM, Problem
from orsched.planning.booking.effects import with_today
from orsched.wording import counted

EXAMPLE = "Example.xlsx"


def example_workbook() -> bytes:
    return render(long=True)


def new_draft(asking: Asking) -> Data:
    plans = asking.plans
    draft = plans.new_draft(fields.optional_number(asking.fields, "plan"))
    if exports := fields.texts(asking.fields, "exports"):
        watched_folder(asking).add_to(draft, exports)
    if asking.fields.get("example"):
        draft.add_file(EXAMPLE, example_workbook())
    return {"draft": plans.add_draft(draft, asking.user)}


def read_draft(asking: Asking) -> Data:
    draft = asking.plans.draft(fields.text(asking.fields, "draft"), asking.user)
    with draft.lock:
        for name in fields.texts(asking.fields, "remove"):
            draft.files.pop(name, None)
        if "settings" in asking.fields:
            draft.problem = None
            draft.settings = settings.from_form(fields.part(asking.fields, "settings"))
        if "correction" in asking.fields:
            draft.correct(fields.part(asking.fields, "correction"))
        draft.read()
        problem, words, sheets = draft.problem, in_the_boards_words, draft.sheets()
        if draft.files or (problem and problem.shown):  # Each column shows its first cells.
            what = ", ".join(draft.files) or "The plan's files"
            asking.plans.audit.viewed(asking.user.name, draft.plan, what, ())
        warnings = draft.warnings()
        notes = [note for note in (problem.notes if problem else ()) if note not in warnings]
        return {
            "plan": draft.plan,
            "files": list(draft.files),
            "sheets": [_sheet(draft, tables) for tables in sheets],
            "kinds": list(TABLE_KINDS),
            "mapping": str(draft.whole_mapping(sheets)) if sheets else None,
            "errors": [*map(words, draft.errors)],
            "warnings": [*map(words, warnings)],
            "remedies": {
                words(said): remedies(said, sheets) for said in (*draft.errors, *warnings)
            },
            "notes": [capitalised(words(note)) for note in notes if not note.startswith("read: ")],
            "summary": problem and _summary(problem),
            "settings": draft.settings,
            "form": settings.form(draft.files_settings(), problem),
            "events": [str(event) for event in draft.base.inputs.events] if draft.base else [],
        }


def use_draft(asking: Asking) -> Data:
    """A new plan is stored at once. For an old one, the answer is a proposal."""
    plans, user, name = asking.plans, asking.user, fields.text(asking.fields, "draft")
    draft = plans.draft(name, user)
    with draft.lock:
        if (problem := draft.problem) is None:
            raise InputError("mend the errors first")
        handled = plans.watched.handling(draft) if plans.watched else []
        if draft.plan is None:
            id_ = plans.create(draft, user, handled)
            plans.forget_draft(name, user)
            return show(replace(asking, fields={**asking.fields, "plan": id_}))
        asking = replace(asking, fields={**asking.fields, "plan": draft.plan})
        plan, inputs = asking.plan, draft.inputs()
        if plans.is_shared and draft.base:
            require_same_files(draft.base, plan.current()[1])
        label = "Loaded " + ", ".join(draft.files) if draft.files else "Changed the settings"
    withdrawn = fields.texts(asking.fields, "withdrawn")

    def mend(base: Version) -> Proposal:
        events = [event for event in base.inputs.events if str(event) not in withdrawn]
        dated = problem
        if problem.depends_on_today or base.problem.has_bookings:
            dated = with_today(problem, plan.today(problem, inputs))
        found = after_reading(label, base, replace(inputs, events=events), dated, plan.now(problem))
        now, starts = plan.now(base.problem), clock_of(problem).start
        first = clock_of(base.problem).to_minute(starts)
        ahead = {p.surgery for p in base.schedule.placements if now and now <= p.start < first}
        early = (
            f"Check this first: the board would lose the lists before {short_date(starts)}, with "
            f"{counted(len(ahead), 'case')} still to come. To go on using them, keep the first day."
        )
        return replace(found, also=handled, remarks=[*[early] * bool(ahead), *found.remarks])

    return show_proposal(asking, plan.propose(asking.revision, mend, user))


def _sheet(draft: Draft, tables: list[ShownTable]) -> Data:
    grid = tables[0].grid
    offer = None if draft.is_kept(grid) else draft.corrections.offer(grid)
    return describe_sheet(tables) | {
        "kept": draft.is_kept(grid),
        "corrected": draft.corrections.covers(grid),
        "offer": offer and offer.plan,
    }


def _summary(problem: Problem) -> str:
    times, theatres = Times.of(problem), sum(r.kind == OPERATING_ROOM for r in problem.rooms)
    days = f"{times.day(0)} {times.local(0).year} to {times.day(max(problem.closing - 1, 0))}"
    return f"{counted(len(problem.surgeries), 'case')} for {counted(theatres, 'theatre')}, {days}"
