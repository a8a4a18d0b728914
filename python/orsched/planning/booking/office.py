"""The booking office: it turns a plan's proposals into booked patients, and records outcomes."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime, timedelta
from os import PathLike
from typing import Any

from orsched.checker import check
from orsched.checker.given_dates import BOOKING
from orsched.checker.readiness import NOTICE, check_readiness
from orsched.engine.nursing import with_nurses
from orsched.errors import InputError
from orsched.model import BookingEntry, Placement, Problem, Reserve, Schedule, Surgery
from orsched.model import booking_log as actions
from orsched.model.booking import CONFIRMED, DONE, OFFERED
from orsched.model.booking_log import CaseHistory, case_histories
from orsched.model.fields import names
from orsched.model.patients import with_followers
from orsched.model.schedule import in_order
from orsched.planning import plan
from orsched.planning.booking.effects import day_number, surgery_after, with_log, with_today
from orsched.planning.booking.entries import date_to_tell, dated_entry, today_of, whole_log
from orsched.planning.booking.gaps import Gap, GapFinder
from orsched.planning.booking.next_export import NextExport, next_export
from orsched.planning.booking.suggested_reserve import suggested_reserve
from orsched.planning.editor import Move, PlanEditor, Session
from orsched.report.booking_work import Task, days_work
from orsched.report.outcomes import Outcomes, outcomes
from orsched.result import Result
from orsched.wording import day_name


class ShortNoticeError(InputError):
    """The date would do, if the patient agreed to less notice."""


class BookingOffice:
    """Works on a plan, or on a problem that has none yet. Each action adds to its booking log.

    `today` replaces the day that the problem's rules have. `pin` and `now` are those of
    `PlanEditor`. An action that is refused raises `InputError`, and changes nothing.
    """

    _problem: Problem
    _schedule: Schedule | None

    def __init__(
        self,
        plan: Problem | Schedule | Result,
        *,
        today: date | str | None = None,
        pin: Iterable[str] = (),
        now: int = 0,
    ) -> None:
        given = plan.schedule if isinstance(plan, Result) else plan
        given = Schedule(given, []) if isinstance(given, Problem) else given
        if not isinstance(given, Schedule):
            raise InputError(f"expected a Problem, a Schedule or a Result, not {plan!r}")
        self._pins, self._now = names(pin, "the ids in pin"), now
        self._hold(given)
        if today is not None:
            self.today = as_date(today)

    @property
    def today(self) -> date:
        """Notice counts from it, and actions are logged on it."""
        return today_of(self._problem)

    @today.setter
    def today(self, day: date) -> None:
        problem = with_today(self._problem, day_number(self._problem, as_date(day)))
        if problem is not self._problem:
            self._problem, self._schedule = problem, None

    @property
    def schedule(self) -> Schedule:
        """The plan as it stands. Its problem has the booking log."""
        if self._schedule is None:
            self._problem = problem = with_log(self._problem, tuple(self._log))
            held, placed = self._held, in_order(problem, self._steps)
            self._schedule = with_nurses(replace(placed, prices=held.prices, nursing=held.nursing))
        return self._schedule

    def plan(self, **options: Any) -> Result:
        """Plans again, with the options of `orsched.plan`. Only proposals can move."""
        now = self.schedule
        options = {"prices": now.prices, "start": now if now.placements else None, **options}
        result = plan(now.problem, **options)
        self._hold(result.schedule)
        return result

    def offer(
        self, surgery: str, session: Session | None = None, *, short_notice: bool = False
    ) -> None:
        """Offers the date that is proposed, or one in `session`. From now on it is kept.

        `short_notice` says that the patient has agreed to come with less notice.
        """
        self._give(surgery, OFFERED, session, short_notice)

    def confirm(
        self, surgery: str, session: Session | None = None, *, short_notice: bool = False
    ) -> None:
        """The patient accepts the date that was offered, or at once one as `offer` gives it."""
        history = self._history(surgery)
        if history.given is None or session is not None:
            self._give(surgery, CONFIRMED, session, short_notice)
        elif history.state == OFFERED:
            self._follow(surgery, CONFIRMED)
        else:
            raise InputError(f"{surgery} is {history.state} already")

    def decline(self, surgery: str, reason: str | None = None) -> None:
        """The patient turns down a date that was offered or proposed, and is not given it again."""
        history = self._history(surgery)
        if history.state in (CONFIRMED, DONE):
            raise InputError(f"{surgery} is {history.state}: cancel it instead")
        if history.given is None:
            own = self._surgery(surgery)
            booked = date_to_tell(self._problem, own, self._operation(own, self._steps))
            self._add(dated_entry(own, actions.DECLINED, self.today, booked, text=reason or None))
        else:
            self._follow(surgery, actions.DECLINED, text=reason or None)
        self._take_out(surgery)

    def withdraw(self, surgery: str) -> None:
        """Takes back an offer that got no answer. The date is a proposal again."""
        if self._history(surgery).state != OFFERED:
            raise InputError(f"{surgery} has no open offer")
        self._follow(surgery, actions.WITHDRAWN)

    def move(
        self, surgery: str, session: Session | None = None, *, short_notice: bool = False
    ) -> None:
        """Gives a patient who was told a date another: in `session`, or else the best slot.

        It is an offer, and the patient is on the day's work until they are `told`.
        """
        self._open_date(surgery)
        if session is None:
            if not (best := self.slots(surgery, 1, short_notice=short_notice)):
                raise InputError(f"there is no other slot for {surgery}: cancel it instead")
            session = best[0].session
        self._give(surgery, actions.MOVED, session, short_notice)

    def apply(self, move: Move) -> None:
        """Makes a `PlanEditor`'s move. It may change or take a date that was told."""
        if not isinstance(move, Move) or move._before is not self.schedule:
            raise InputError("that is no move in the plan as it is now: try it again")
        after = move.unchecked_schedule
        concerned = {id_ for v in move.breaks if v.rule == BOOKING for id_ in v.surgeries}
        changed = [change for change in move.changes if change.surgery in concerned]
        for change in changed:
            self._open_date(change.surgery)
        self._hold(after)
        for change in changed:
            if change.after:
                self._log_date(self._surgery(change.surgery), actions.MOVED)
            else:
                self._follow(change.surgery, actions.CANCELLED, by=actions.HOSPITAL)

    def told(self, surgery: str) -> None:
        """The patient has heard of a move or a cancellation."""
        if self._history(surgery).untold is None:
            raise InputError(f"there is no change that {surgery} has yet to hear of")
        self._add(BookingEntry(surgery, actions.TOLD, self.today))

    def cancel(self, surgery: str, by: str, reason: str | None = None) -> None:
        """Cancels a date that was told, `by` `"patient"`, `"clinical"` or `"hospital"`.

        The patient waits again, and after a cancellation by the hospital is due again soon.
        """
        self._follow(surgery, actions.CANCELLED, by=by, text=reason or None)
        self._take_out(surgery)

    def not_attended(self, surgery: str, reason: str | None = None) -> None:
        """The patient did not come, and waits again."""
        self._require_due(surgery)
        self._follow(surgery, actions.NOT_ATTENDED, text=reason or None)
        self._take_out(surgery)

    def done(self, surgery: str, minutes: int | None = None) -> None:
        """The operation took place, in so many real `minutes`. Repeat it to correct them."""
        self._require_due(surgery)
        self._follow(surgery, DONE, real_minutes=minutes)

    def remove(self, surgery: str, reason: str | None = None) -> None:
        """Takes a patient who has no date off the list for good, with what must come after."""
        self._surgery(surgery)
        gone = with_followers(self._problem.surgery_by_id, (surgery,))
        if told := [id_ for id_ in gone if self._histories.get(id_, CaseHistory()).given]:
            raise InputError(f"{told[0]} has been told a date: cancel that first")
        self._add(BookingEntry(surgery, actions.REMOVED, self.today, text=reason or None))
        self._take_out(surgery)

    def keep(self, surgery: str) -> None:
        """A booked case that the export lacks is to stay, and leaves the day's work."""
        if self._history(surgery).missing is None:
            raise InputError(f"{surgery} is not missing from the export")
        self._add(BookingEntry(surgery, actions.KEPT, self.today))

    def note(self, surgery: str, text: str) -> None:
        self._history(surgery)
        if not isinstance(text, str) or not text.strip():
            raise InputError("a note must have some text")
        self._add(BookingEntry(surgery, actions.NOTE, self.today, text=text))

    def away(self, surgery: str, first: date | str, last: date | str | None = None) -> None:
        """The patient cannot come on these days."""
        since, until = as_date(first), as_date(last or first)
        self._restrict(BookingEntry(surgery, actions.AWAY, self.today, since=since, until=until))

    def unfit(self, surgery: str, until: date | str | None = None) -> None:
        """The patient is not fit, up to and including the day `until` if that is known."""
        last = None if until is None else as_date(until)
        self._restrict(BookingEntry(surgery, actions.UNFIT, self.today, until=last))

    def fit(self, surgery: str, until: date | str | None = None) -> None:
        """The patient has been assessed as fit. That holds `until` a day, or an export differs."""
        last = None if until is None else as_date(until)
        self._restrict(BookingEntry(surgery, actions.FIT, self.today, until=last))

    def work(self) -> list[Task]:
        """The day's work, the most pressing first."""
        return days_work(self.schedule)

    def slots(self, surgery: str, count: int = 5, *, short_notice: bool = False) -> list[Move]:
        """The best places for a surgery on other lists, as if it had been told nothing."""
        found = self._editor_for(surgery, short_notice).best_slots(surgery, count + 1)
        return [m for m in found if m.session and surgery not in m.session.surgeries][:count]

    @property
    def sessions(self) -> tuple[Session, ...]:
        return self._editor().sessions

    def gap(self, session: Session, count: int = 5) -> Gap:
        """The first patients in the queue who are fit, fit into `session`, and can come in time."""
        editor = self._editor()
        return GapFinder(editor, self._now).gap(_same(editor, session), count)

    def gaps(self, weeks: int = 6, count: int = 3) -> list[Gap]:
        """The lists of the coming weeks that are under-filled or have no surgeon."""
        return GapFinder(self._editor(), self._now).gaps(weeks, count)

    def suggested_reserve(self, priority: int | None = None) -> Reserve:
        """The shares that new cases of this or a more urgent `priority` are likely to need."""
        return suggested_reserve(self.schedule.problem, priority)

    def outcomes(self) -> Outcomes:
        """Cancellations by reason, and planned against real use."""
        return outcomes(self.schedule.problem)

    def next_export(self, *sources: object, **options: Any) -> NextExport:
        """What a new export would change: a `Problem`, or what `orsched.read` takes."""
        return next_export(self.schedule, sources, options)

    def accept(self, export: NextExport) -> None:
        if not isinstance(export, NextExport) or export._before is not self.schedule:
            raise InputError("that export was laid over another plan: read it again")
        self._hold(export.schedule)

    def write(self, path: str | PathLike[str]) -> None:
        """As `Schedule.write`. Only JSON keeps the log, and `read_schedule` opens it again."""
        self.checked().write(path)

    def checked(self) -> Schedule:
        """The schedule, with all the rules that it breaks as its `forced_breaks`."""
        return replace(self.schedule, forced_breaks=[v.message for v in check(self.schedule)])

    def _hold(self, schedule: Schedule) -> None:
        """Actions only change these parts, and the schedule is made from them when it is needed."""
        self._held, self._problem = schedule, schedule.problem
        today_of(self._problem)  # Refuses a problem without dates.
        self._log, self._steps = whole_log(self._problem), dict(schedule.by_surgery)
        self._histories = case_histories(self._log)
        self._schedule = schedule
        self._last_editor: tuple[Schedule, PlanEditor] | None = None

    def _add(self, entry: BookingEntry) -> None:
        self._log.append(entry)
        self._histories.setdefault(entry.surgery, CaseHistory()).add(entry)
        self._schedule = None

    def _history(self, id_: str) -> CaseHistory:
        """Also of a case that has left the list, as its outcome may come later."""
        if not isinstance(id_, str) or id_ not in self._histories:
            self._surgery(id_)
        return self._histories.get(id_) or CaseHistory()

    def _surgery(self, id_: str) -> Surgery:
        own = self._problem.surgery_by_id.get(id_) if isinstance(id_, str) else None
        history = self._histories.get(id_) if own else None
        if own is None or (history and history.is_removed):
            raise InputError(f"there is no case {id_} on the list")
        return surgery_after(history, own, self._problem) if history else own

    def _operation(self, surgery: Surgery, steps: dict[str, tuple[Placement, ...]]) -> Placement:
        if surgery.id not in steps:
            raise InputError(f"{surgery.id} has no date yet: plan, or choose a slot for it")
        return steps[surgery.id][surgery.operations[0]]

    def _open_date(self, id_: str) -> BookingEntry:
        history = self._history(id_)
        if history.given is None:
            raise InputError(f"{id_} has not been told a date")
        if history.state == DONE:
            raise InputError(f"{id_} is done")
        return history.given

    def _require_due(self, id_: str) -> None:
        given = self._history(id_).given or self._open_date(id_)
        if given.booked and given.booked.day > self.today:
            day, today = (day_number(self._problem, d) for d in (given.booked.day, self.today))
            raise InputError(
                f"{id_} is booked for {day_name(self._problem, day)}, and today is only "
                f"{day_name(self._problem, today)}"
            )

    def _follow(self, id_: str, action: str, **fields: Any) -> None:
        """An entry about the date that the patient has."""
        given = (action == DONE and self._history(id_).given) or self._open_date(id_)
        blank = {"until": None, "text": None, "exported": False, "real_minutes": None}
        if id_ in self._steps and not given.surgeon:
            blank["surgeon"] = self.schedule.surgeon_of(id_)  # type: ignore[assignment]
        self._add(replace(given, action=action, on=self.today, **{**blank, **fields}))

    def _give(self, id_: str, action: str, session: Session | None, short_notice: bool) -> None:
        own, steps = self._surgery(id_), self._steps
        if own.booking and action != actions.MOVED:
            told = day_name(self._problem, own.booking.day)
            raise InputError(f"{id_} has been told {told} already: move it instead")
        if session is not None:
            editor = self._editor_for(id_, short_notice)
            move = editor.try_move(id_, _same(editor, session))
            if move.breaks:
                kind = ShortNoticeError if move.breaks[0].rule == NOTICE else InputError
                raise kind(f"{id_} cannot have that session: {move.breaks[0].message}")
            steps = dict(move.unchecked_schedule.by_surgery)
        operation, own = self._operation(own, steps), replace(own, booking=None)
        if self._problem.day_of(operation.start) < self._problem.booking_rules.today:
            raise InputError(f"the date that was proposed for {id_} has passed: plan again")
        for fault in check_readiness(self._problem, own, operation):
            if fault.rule != NOTICE:
                raise InputError(fault.message)
            if not short_notice:
                raise ShortNoticeError(f"{fault.message}, unless they accept short notice")
        self._steps = steps
        self._log_date(own, action)

    def _log_date(self, surgery: Surgery, action: str) -> None:
        booked = date_to_tell(self._problem, surgery, self._operation(surgery, self._steps))
        last = min(self.today + timedelta(self._problem.booking_rules.offer_days), booked.day)
        until = None if action == CONFIRMED else last
        self._add(dated_entry(surgery, action, self.today, booked, until=until))

    def _restrict(self, entry: BookingEntry) -> None:
        """A proposal that the patient can no longer have goes. A date that was told stays."""
        self._surgery(entry.surgery)
        self._add(entry)
        own = self._surgery(entry.surgery)
        if own.id in self._steps:
            faults = check_readiness(self._problem, own, self._operation(own, self._steps))
            if any(fault.rule != NOTICE for fault in faults):
                self._take_out(own.id)

    def _take_out(self, id_: str) -> None:
        """With the proposals that must come after it. One that has been operated on stays."""
        if self._histories.get(id_, CaseHistory()).out_of_room:
            return
        self._steps.pop(id_, None)
        for other in with_followers(self._problem.surgery_by_id, (id_,)):
            if not self._histories.get(other, CaseHistory()).given:
                self._steps.pop(other, None)

    def _editor(self) -> PlanEditor:
        if self._last_editor is None or self._last_editor[0] is not self.schedule:
            self._last_editor = self.schedule, self._new_editor(self.schedule)
        return self._last_editor[1]

    def _editor_for(self, id_: str, short_notice: bool) -> PlanEditor:
        """In which this surgery has been told nothing."""
        own = self._surgery(id_)
        if own.booking is None and not short_notice:
            return self._editor()
        now = self.schedule
        is_willing = short_notice or own.readiness.short_notice
        free = replace(own, booking=None, readiness=replace(own.readiness, short_notice=is_willing))
        surgeries = [free if surgery.id == id_ else surgery for surgery in now.problem.surgeries]
        problem = replace(now.problem, surgeries=surgeries)
        return self._new_editor(replace(now, problem=problem, cost_bound=None))

    def _new_editor(self, schedule: Schedule) -> PlanEditor:
        pins = [id_ for id_ in self._pins if id_ in schedule.by_surgery]
        return PlanEditor(schedule, pin=pins, now=self._now)


def as_date(given: object) -> date:
    if isinstance(given, date):
        return given.date() if isinstance(given, datetime) else given
    from orsched.formats.readers.cells import as_datetime

    if not isinstance(given, str):
        raise InputError(f"expected a date, not {given!r}")
    return as_datetime(given).date()


def _same(editor: PlanEditor, session: Session) -> Session:
    """A session stays the same one while its cases change."""
    for own in editor.sessions if isinstance(session, Session) else ():
        if (own.room, own.start) == (session.room, session.start):
            return own
    raise InputError(f"{session!r} is not among the plan's sessions")
