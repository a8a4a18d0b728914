"""Lays a new export over a plan, by case id. What the office has done is kept."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace

from orsched.errors import InputError
from orsched.formats.readers.planner.cases import renumbering_warning
from orsched.model import BookingEntry, Edit, Person, Problem, Surgery
from orsched.model.booking import DONE, OFFER_DAYS, REBOOK_DAYS
from orsched.model.booking_log import (
    AS_EXPORTED,
    EDIT_ENDED,
    FOUND,
    MISSING,
    CaseHistory,
    case_histories,
)
from orsched.model.durations import PastCase
from orsched.planning.booking.edits import edited, value_of
from orsched.planning.booking.effects import dated_clock, day_number, with_log
from orsched.planning.booking.entries import exported_entry, today_of, whole_log
from orsched.planning.rescheduling.stand_ins import without_unknowns
from orsched.report.day import value_text
from orsched.report.readiness import fitness_text
from orsched.wording import counted, date_name, day_name, priority_name

KINDS = MISSING_CASE, DATE, EDIT, STALE, CHANGED, NEW, GONE = (
    *("missing", "date", "edit", "stale", "changed", "new", "gone"),
)


@dataclass(frozen=True, slots=True)
class Difference:
    """How an export differs for one surgery. `text` says it for a planner.

    Its `kind` is `"missing"` for one that is booked but no longer listed, `"date"` for another
    date, `"edit"` where it has changed what a planner edited, `"stale"` where it has yet to catch
    up, or `"changed"`, `"new"` or `"gone"`.
    """

    surgery: str
    kind: str
    text: str


def over_export(
    old: Problem, new: Problem, *, is_fresh: bool = True
) -> tuple[Problem, list[Difference]]:
    """`new` with the log of `old`, and their differences, those that need a look first.

    Unless it `is_fresh`, it comes from the same tables as `old`, with other settings.
    """
    log, today = whole_log(old), today_of(new)
    if tuple(log[: len(new.booking_log)]) != tuple(new.booking_log):
        if log:
            raise InputError("this input has a booking log of its own: open it as a plan by itself")
        log = list(new.booking_log)
    if is_fresh and log and (why := renumbering_warning(new)):
        raise InputError(f"bookings go by case id, but {why}. Add a column headed ID")
    histories, found = case_histories(log), []
    for surgery in new.surgeries:
        history = histories.get(surgery.id, CaseHistory())
        adopts, differences = _date(new, surgery, history)
        found += differences
        log += [exported_entry(new, surgery)] if adopts else []
        for edit in history.edits.values() if is_fresh else ():
            listed = value_of(new, surgery, edit.field)
            if edit.value in (listed, edit.listed):
                log.append(BookingEntry(surgery.id, EDIT_ENDED, today, exported=True, edit=edit))
            else:
                found += _conflict(new, surgery, edit, listed)
        if is_fresh and history.missing:
            log.append(BookingEntry(surgery.id, FOUND, today, exported=True))
        # An export that only says "fit" does not take back the end of the office's assessment.
        if is_fresh and history.fit and fitness_text(new, surgery.readiness) != "fit":
            log.append(BookingEntry(surgery.id, AS_EXPORTED, today, exported=True))
    carried = []
    for surgery in (s for s in old.surgeries if s.id not in new.surgery_by_id):
        history = histories.get(surgery.id, CaseHistory())
        booked = history.given.booked if history.given else None
        day = None if booked is None else day_number(new, booked.day)
        carried += [surgery] if day is not None and day >= 0 else []
        if day is None or history.state == DONE:
            said = "was done, and has left the list" if booked else "has left the list"
            found.append(Difference(surgery.id, GONE, said))
            continue
        then = "It keeps its date until you cancel it" if day >= 0 else "Record what happened"
        said = f"is booked for {day_name(new, day)}, but is not in the export. {then}"
        found.append(Difference(surgery.id, MISSING_CASE, said))
        if day >= 0 and not history.missing:
            log.append(BookingEntry(surgery.id, MISSING, today, exported=True))
    merged = with_log(_with_carried(new, old, carried), log)
    found += _changes(old, merged)
    return merged, sorted(found, key=lambda own: KINDS.index(own.kind))


def with_rules_of(old: Problem, new: Problem, options: Collection[str]) -> Problem:
    """Each rule of booking goes on as in `old`, unless `new` or the `options` of it state it."""
    was, rules, now = old.booking_rules, new.booking_rules, _priorities(old, new)
    if not (rules.notice or rules.notice_by_priority or "notice" in options):
        notices = {now(priority): days for priority, days in was.notice_by_priority.items()}
        rules = replace(rules, notice=was.notice, notice_by_priority=notices)
    if was.reserve and not (rules.reserve or "reserve" in options):
        rules = replace(rules, reserve=replace(was.reserve, priority=now(was.reserve.priority)))
    if rules.offer_days == OFFER_DAYS and "offer_days" not in options:
        rules = replace(rules, offer_days=was.offer_days)
    if rules.rebook_days == REBOOK_DAYS and "rebook_days" not in options:
        rules = replace(rules, rebook_days=was.rebook_days)
    return replace(new, booking_rules=rules)


def finished_cases(problem: Problem) -> list[PastCase]:
    """Those whose real times the office has recorded."""
    done = (
        own.given if own.state == DONE else own.out_of_room for own in problem.histories.values()
    )
    return [
        PastCase(own.procedure, own.real_minutes, own.specialty, own.surgeon, own.minutes)
        for own in done
        if own and own.real_minutes
    ]


def _conflict(new: Problem, surgery: Surgery, edit: Edit, listed: str) -> list[Difference]:
    was, now, ours = (value_text(edit.field, own) for own in (edit.listed, listed, edit.value))
    if value_of(new, edited(new, surgery, edit), edit.field) != edit.value:
        said = f"was given the {edit.field} {ours}, which this export does not have. It is {now}"
    elif listed != edit.listed:
        said = (
            f"has another {edit.field} in the export, {now} in place of {was}. It keeps {ours}, "
            "as edited, until you edit it again"
        )
    else:
        return []
    return [Difference(surgery.id, EDIT, said)]


def _date(new: Problem, surgery: Surgery, history: CaseHistory) -> tuple[bool, list[Difference]]:
    """Whether the export's date is taken, and what there is to say of it."""

    def said(kind: str, text: str) -> list[Difference]:
        return [Difference(surgery.id, kind, text)]

    given, booking = history.given, surgery.booking
    day = None if given is None or given.booked is None else day_number(new, given.booked.day)
    ours = "" if day is None else day_name(new, day)
    if history.is_removed:
        return False, said(STALE, "was taken off the list, but is still in the export")
    if history.state == DONE:
        return False, said(STALE, f"was done on {ours}, but is still in the export")
    if history.out_of_room:
        return False, said(
            STALE, f"was done on {date_name(history.out_of_room.on)}, but is still in the export"
        )
    if booking is None:
        is_lost = given is not None and given.exported and (day or 0) >= 0
        return False, said(DATE, f"has no date in the export. It keeps {ours}") * is_lost
    theirs = day_name(new, booking.day)
    if given is not None and day == booking.day:
        now = exported_entry(new, surgery)
        return given.exported and (now.booked, now.action) != (given.booked, given.action), []
    if booking.day in (day_number(new, e.booked.day) for e in history.entries if e.booked):
        stands = f"It keeps {ours}" if ours else "It waits for another"
        return False, said(STALE, f"still has its old date, {theirs}, in the export. {stands}")
    if given is None:
        return True, said(DATE, f"is booked for {theirs} in the export")
    if given.exported or (day or 0) < 0:
        return True, said(DATE, f"was booked for {ours}, and the export has moved it to {theirs}")
    return False, said(DATE, f"has {theirs} in the export, but was told {ours}, which it keeps")


def _priorities(old: Problem, new: Problem) -> Callable[[int], int]:
    """Each export numbers its own priorities, so they are matched by name."""
    numbers = {name: priority for priority, name in new.priority_names.items()}
    return lambda priority: numbers.get(old.priority_names.get(priority, ""), priority)


def _with_carried(new: Problem, old: Problem, carried: list[Surgery]) -> Problem:
    if not carried:
        return new
    was, now, priority = dated_clock(old), dated_clock(new), _priorities(old, new)

    def shifted(minute: int | None) -> int | None:
        return None if minute is None else now.to_minute(was.to_datetime(minute))

    lost = {id_ for s in carried for id_ in s.possible_surgeons} - new.person_by_id.keys()
    new = replace(new, people=[*new.people, *map(Person, sorted(lost))])
    surgeries = [
        replace(
            without_unknowns(new, surgery),
            priority=priority(surgery.priority),
            due=shifted(surgery.due),
            listed=shifted(surgery.listed),
        )
        for surgery in carried
    ]
    # Only columns that are still to be shown.
    shown = {
        s.id: {h: cell for h, cell in old.shown[s.id].items() if h in new.shown_headers}
        for s in carried
        if s.id in old.shown and new.shown
    }
    return replace(new, surgeries=[*new.surgeries, *surgeries], shown={**new.shown, **shown})


def _changes(old: Problem, new: Problem) -> Iterator[Difference]:
    for surgery in new.surgeries:
        if (before := old.surgery_by_id.get(surgery.id)) is None:
            about = filter(None, (surgery.procedure, priority_name(new, surgery.priority)))
            yield Difference(surgery.id, NEW, f"is new: {', '.join(about)}")
            continue
        was, now = _facts(old, before), _facts(new, surgery)
        if changed := [f"{f} {was[f]} → {now[f]}" for f in now if was[f] != now[f]]:
            day = surgery.booking and f"is booked for {day_name(new, surgery.booking.day)}, and "
            yield Difference(surgery.id, CHANGED, f"{day or ''}has changed: {'; '.join(changed)}")


def _facts(problem: Problem, surgery: Surgery) -> dict[str, str]:
    due = surgery.due
    return {
        "procedure": surgery.procedure or "none",
        "surgeon": " or ".join(surgery.possible_surgeons) or "none",
        "duration": counted(surgery.operating_minutes, "minute"),
        "priority": priority_name(problem, surgery.priority),
        "due": "never" if due is None else day_name(problem, problem.day_of(due - 1)),
        "alerts": ", ".join(surgery.alerts) or "none",
        "fitness": fitness_text(problem, surgery.readiness),
    }
