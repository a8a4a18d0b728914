"""One plan of the store, and all that a planner can do to it."""

from __future__ import annotations

import json
import secrets
import threading
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, timedelta
from functools import lru_cache, partial
from typing import Any, NamedTuple, Protocol

from orsched.board import audit, merging
from orsched.board.forecasting import Forecasting
from orsched.board.proposals import Proposal
from orsched.board.searching import Search
from orsched.board.store import Entry, Head, OutOfDateError, Store, Write
from orsched.board.stored_log import StoredLog
from orsched.board.times import clock_of, present_in
from orsched.board.touched import RecentChanges, Touched, sessions_by_key
from orsched.board.undoing import OwnSteps, Step, taken_back
from orsched.board.users import OWNER, Need, User
from orsched.board.version import Inputs, Version, stored_problem
from orsched.board.views import Views
from orsched.board.visibility import Visibility
from orsched.errors import InputError
from orsched.formats.writers import render_plan
from orsched.formats.writers.print_record import PrintRecord
from orsched.model import Problem
from orsched.model.booking import MAX_DAY
from orsched.planning.booking.effects import with_today
from orsched.planning.booking.office import BookingOffice
from orsched.planning.editor import PlanEditor
from orsched.wording import series

# For so long after a plan's last day, its outcomes may still be coming in.
_DAYS_FOR_OUTCOMES = 28
_MOST_OWN_STEPS = 200
# Choices count from the minute at which they were asked for.
_CHOICES_HOLD = timedelta(minutes=10)
_DAYS_FOR_EMERGENCIES = 7
_PAST = {"undo": "Undid", "redo": "Redid"}


class Board(Protocol):
    """What a plan needs of the board that holds it."""

    store: Store
    audit: audit.Audit
    is_shared: bool
    present: Callable[[], datetime]

    def announce(self) -> None: ...

    def messages_for(
        self, version: Version, cases: Collection[str], by: str
    ) -> Sequence[Write]: ...


class _Held(NamedTuple):
    id: int
    version: Version
    log: StoredLog


class _Proposed(NamedTuple):
    """With the version that it was made from, and how to make it again."""

    proposal: Proposal
    base: Version
    revision: int
    make: Callable[[Version], Proposal]


class _Choices(NamedTuple):
    """By token. Each is worked out in full only if it is chosen."""

    proposals: Mapping[str, Callable[[], Proposal]]
    base: Version
    revision: int
    made: datetime


class OpenPlan:
    """Every change names the `revision` that the page has seen, and is stored before it returns.

    On a shared board that may be an earlier one. The change is then made in the plan as it is now,
    unless a later one has touched the same cases or lists. Hold the `lock` while working it out.
    """

    def __init__(self, board: Board, id_: int) -> None:
        self._board, self._store, self.id = board, board.store, id_
        self.lock, self._calendar_lock = threading.RLock(), threading.Lock()
        self._held: _Held | None = None
        self._editor: tuple[Version, int, PlanEditor] | None = None
        self._recent = RecentChanges()
        self._own_steps: dict[str, OwnSteps] = {}
        self._proposals: dict[str, _Proposed] = {}
        self._choices: dict[str, _Choices] = {}
        self.views = Views()
        self.search: Search | None = None
        self.forecasting: Forecasting | None = None
        # Undoing mostly keeps both, and with the problem all that was worked out from it.
        store = board.store
        self._inputs = lru_cache(2)(lambda digest: Inputs.parse(*store.document(id_, digest)))
        self._problem = lru_cache(2)(
            lambda digest: stored_problem(*store.document(id_, digest), str(store.path))
        )

    def current(self, revision: int | None = None) -> tuple[Head, Version]:
        with self.lock:
            head = self._store.head(self.id)
            if revision not in (None, head.revision) and not self._board.is_shared:
                raise OutOfDateError("the plan was changed in another tab")
            if self._held is None or self._held.id != head.current:
                self._held = self._load(self._store.entry(self.id, head.current))
            version = self._held.version
            if version.problem.depends_on_today:
                problem = with_today(version.problem, self.today(version.problem, version.inputs))
                if problem is not version.problem:
                    version = version.after_booking(replace(version.schedule, problem=problem))
                    self._held = self._held._replace(version=version)
            return head, version

    def list_now(self, revision: int, number: int | None, cases: Collection[str]) -> int | None:
        """The present number of a page's list. It is refused if that or a case has been touched."""
        head, version = self.current(revision)
        if revision == head.revision:
            return number
        lists = self._recent.lists_at(revision)
        if number is not None and number >= len(lists):
            raise InputError("there is no such list")
        keys = [] if number is None else [lists[number]]
        self._recent.require_untouched(
            revision, Touched(frozenset(cases), frozenset(keys)), version.problem
        )
        return list(sessions_by_key(version)).index(keys[0]) if keys else None

    def require_same_lists(self, revision: int) -> None:
        """An answer numbers the lists, so the page that asks must have the same ones."""
        with self.lock:
            head, version = self.current(revision)
            is_behind = revision != head.revision
            if is_behind and self._recent.lists_at(revision) != tuple(sessions_by_key(version)):
                raise OutOfDateError("a list has been opened or closed meanwhile")

    @property
    def searching(self) -> bool:
        return self.search is not None and self.search.running

    def search_of(self, user: User) -> Search | None:
        """Running or not. Only the planner who started a search sees its plans."""
        return self.search if self.search and self.search.by == user.name else None

    def preview(self, user: User) -> Version | None:
        """What the page shows in place of the stored plan: a search's best, or a proposal."""
        if (search := self.search_of(user)) and search.running:
            return search.best
        own = self._proposals.get(user.name)
        return own.proposal.version if own else None

    def now(self, problem: Problem) -> int:
        """The present minute while the plan is under way, and otherwise 0."""
        minute, ends = self._minute(problem), problem.start_of_day(problem.day_after_closing)
        return present_in(problem, minute) if 0 < minute < ends else 0

    def minute_of_the_day(self, problem: Problem) -> int | None:
        """The present minute, also on the days between this plan's last list and the next plan."""
        ends = problem.start_of_day(problem.day_after_closing + _DAYS_FOR_EMERGENCIES)
        return minute if 0 <= (minute := self._minute(problem)) < ends else None

    def today(self, problem: Problem, inputs: Inputs) -> int:
        """The computer's day, unless a later one is stated or the plan is long over."""
        stated, real = problem.booking_rules.today, problem.day_of(self._minute(problem))
        if real >= problem.day_after_closing + _DAYS_FOR_OUTCOMES or real < -MAX_DAY:
            return stated
        return max(real, stated) if stated or "today" in inputs.settings else real

    def _minute(self, problem: Problem) -> int:
        clock, present = clock_of(problem), self._board.present()
        return clock.to_minute(present if clock.timezone else present.astimezone())

    def office(self, revision: int | None = None) -> tuple[Version, BookingOffice]:
        version = self.current(revision)[1]
        problem = version.problem
        today = problem.date_of(self.today(problem, version.inputs))
        now = self.now(problem)
        return version, BookingOffice(version.schedule, today=today, pin=version.pins, now=now)

    @contextmanager
    def editor(self, revision: int) -> Iterator[PlanEditor]:
        with self.lock:
            version = self.current(revision)[1]
            now = self.now(version.problem)
            if self._editor is None or self._editor[:2] != (version, now):
                self._editor = version, now, PlanEditor(version.schedule, pin=version.pins, now=now)
            yield self._editor[2]

    def latest_change(self) -> str | None:
        """With its author, if it was made since the board was started."""
        return self._recent.latest

    def history(self) -> list[Entry]:
        return self._store.history(self.id)

    def change(
        self,
        revision: int,
        label: str,
        version: Version,
        by: User = OWNER,
        also: Sequence[Write] = (),
        details: Sequence[str] = (),
    ) -> None:
        """What is written `also` is in the same transaction."""
        with self.lock:
            self._require_idle(by)
            self._keep(revision, label, version, by, also=also, details=details)

    def pin(
        self, revision: int, ids: Collection[str], label: str, by: User = OWNER, *, pinned: bool
    ) -> None:
        version = self.current(revision)[1]
        if unknown := [id_ for id_ in ids if id_ not in version.schedule.by_surgery]:
            raise InputError(f"{unknown[0]} has no time to be pinned to")
        pins = version.pins.union(ids) if pinned else version.pins.difference(ids)
        # A bound holds only with the pins that it was found with.
        schedule = version.schedule if pinned else replace(version.schedule, cost_bound=None)
        self.change(revision, label, replace(version, schedule=schedule, pins=pins), by)

    def undo(self, revision: int, by: User = OWNER) -> None:
        if self._board.is_shared:
            return self._reverse(self._steps_of(by).undo, "undo", by)
        parent = self._store.entry(self.id, self.current(revision)[0].current).parent
        self._go(revision, self._store.entry(self.id, parent) if parent else None, "undo")

    def redo(self, revision: int, by: User = OWNER) -> None:
        if self._board.is_shared:
            return self._reverse(self._steps_of(by).redo, "redo", by)
        child = self._store.latest_child(self.id, self.current(revision)[0].current)
        self._go(revision, child, "redo")

    def undo_and_redo(self, head: Head, by: User = OWNER) -> tuple[str | None, str | None]:
        """The label of the change that undoing takes back, and of the one that redoing makes."""
        if self._board.is_shared:
            undo, redo = self._steps_of(by)
            return undo and undo.label, redo and redo.label
        own = self._store.entry(self.id, head.current)
        child = self._store.latest_child(self.id, head.current)
        return own.label if own.parent else None, child.label if child else None

    def restore(self, revision: int, id_: int, by: User = OWNER) -> None:
        """Going back is a change like any other, so that it can be undone."""
        with self.lock:
            self._require_idle(by)
            entry = self._store.entry(self.id, id_)
            _, version, log = self._load(entry)
            self._keep(revision, f"Went back to: {entry.label}", version, by, stored=log)

    def calendar(self, name: str, user: User = OWNER) -> bytes:
        """It cancels what the one before held and this one does not, and is kept for the next."""
        whose = json.dumps(user.specialties) if user.specialties else ""
        with self._calendar_lock:
            version, previous = (
                self.current()[1],
                self._store.handed_out("calendars", self.id, whose),
            )
            schedule = Visibility(version.problem, user).schedule(version.output)
            data = render_plan(schedule, name, previous=previous)
            self._store.keep_handed_out("calendars", self.id, data, whose)
            return data

    @contextmanager
    def printing(self, user: User) -> Iterator[PrintRecord]:
        """What was printed before for those who see the same. What is printed now is kept."""
        whose = json.dumps(user.sight)
        with self._calendar_lock:
            record = PrintRecord.parse(self._store.handed_out("printed_lists", self.id, whose))
            only = f"{series(user.specialties)} only" if user.specialties else ""
            record.copy = ", ".join(
                filter(None, (only, "" if user.sees_names else "without names"))
            )
            yield record
            self._store.keep_handed_out("printed_lists", self.id, record.as_stored(), whose)

    def propose(
        self, revision: int, make: Callable[[Version], Proposal], by: User = OWNER
    ) -> Proposal:
        self._require_idle(by)
        head, base = self.current(revision)
        proposal = make(base)
        with self.lock:
            self.current(revision)
            self._proposals[by.name] = _Proposed(proposal, base, head.revision, make)
        return proposal

    def offer(
        self, head: Head, base: Version, choices: Sequence[Callable[[], Proposal]], by: User
    ) -> list[str]:
        """Returns a token for each of the choices, any of which can then be accepted."""
        self._require_idle(by)
        by_token = {secrets.token_hex(8): choice for choice in choices}
        self._choices[by.name] = _Choices(by_token, base, head.revision, self._board.present())
        return list(by_token)

    def _chosen(self, token: str, by: User) -> _Proposed | None:
        offered = self._choices.get(by.name)
        if offered is None or token not in offered.proposals:
            return None
        if self._board.present() - offered.made > _CHOICES_HOLD:
            raise InputError("too much time has passed since these choices were made: ask again")
        proposal = replace(offered.proposals[token](), token=token)
        return _Proposed(proposal, offered.base, offered.revision, lambda _: proposal)

    def accept(self, revision: int, token: str, by: User = OWNER) -> None:
        with self.lock:
            head, current = self.current(revision)
            own = self._chosen(token, by) or self._proposals.get(by.name)
            if own is None or own.proposal.token != token:
                raise OutOfDateError("another change was proposed in another tab")
            proposal = own.proposal
            is_fresh = own.revision == head.revision
            version = proposal.version if is_fresh else self._made_again(own, current)
            self.change(head.revision, proposal.label, version, by, proposal.also, proposal.details)

    def _made_again(self, own: _Proposed, current: Version) -> Version:
        shown, event = own.proposal.version, own.proposal.event
        if own.proposal.is_export:
            merging.require_same_files(own.base, current)
            # An export touches every case, so it is laid over the plan again as that is now.
            return own.make(current).version
        touched = Touched.between(own.base, shown)
        self._recent.require_untouched(own.revision, touched, current.problem)
        inputs, problem = current.inputs, current.problem
        if event is not None:
            inputs, problem = (
                replace(inputs, events=[*inputs.events, event]),
                event.applied(problem),
            )
        problem = merging.problem_after(own.base.problem, shown.problem, problem, touched.cases)
        return merging.carried_over(own.base, shown, current, inputs, problem)

    def start_search(self, revision: int, by: User = OWNER) -> None:
        with self.lock:
            self._require_idle(by)
            if self.search and self.searching:
                raise InputError(f"{self.search.by} is planning already")
            base = self.current(revision)[1]
            label = (
                "Planned the rest again" if base.pins or base.problem.has_bookings else "Planned"
            )

            def keep(base: Version, best: Version) -> None:
                with self.lock:
                    head, current = self.current(revision)
                    self._keep(head.revision, label, merging.search_over(base, best, current), by)

            latest = (lambda: self.current()[1]) if self._board.is_shared else None
            now, announce = self.now(base.problem), self._board.announce
            self.search = Search(base, now, keep, by=by.name, latest=latest, when_over=announce)
        self._board.announce()

    def start_forecast(self, revision: int, options: Mapping[str, Any]) -> None:
        """It changes nothing in the plan, and takes the place of any earlier one."""
        problem = self.current(revision)[1].problem
        with self.lock:
            earlier, self.forecasting = self.forecasting, Forecasting(problem, options)
        if earlier is not None:
            earlier.stop()

    def rename(self, revision: int, name: str, by: User = OWNER) -> None:
        with self.lock:
            self._require_idle(by)
            (head, version), label = self.current(revision), f"Renamed the plan to {name}"
            noted = audit.entry(by.name, audit.CHANGED, label)
            head = self._store.rename(self.id, head.revision, name, [noted])
            self._recent.add(head.revision, by.name, label, Touched(), version)
        self._board.announce()

    def _require_idle(self, by: User) -> None:
        if self.searching and (self.search_of(by) or not self._board.is_shared):
            raise InputError("the search is still running: stop it first")

    def _keep(
        self,
        revision: int,
        label: str,
        version: Version,
        by: User,
        *,
        stored: StoredLog | None = None,
        reverses: int | None = None,
        also: Sequence[Write] = (),
        details: Sequence[str] = (),
    ) -> None:
        """`stored` has the entries that the store need not be given, by default the parent's."""
        with self.lock:
            head, before = self.current(revision)
            assert self._held is not None
            version = version.without_lapsed()
            touched = Touched.between(before, version)
            if revision != head.revision:
                self._recent.require_untouched(revision, touched, before.problem)
            # Closing a list up may retime another specialty's case, which is told only its session.
            Visibility(before.problem, by).require(touched.cases - touched.retimed)
            stored, log = stored or self._held.log, version.problem.booking_log
            head, ids = self._store.add(
                self.id,
                head.revision,
                label,
                version.documents(),
                stored.rows_for(log),
                author=by.name,
                reverses=reverses,
                details=details,
                also=[*also, *self._records(label, version, touched, by)],
            )
            self._held = _Held(head.current, version, stored.followed_by(log, ids))
            self._recent.add(head.revision, by.name, label, touched, before)
            self._own_steps.pop(by.name, None)
            self._forget_proposals(by)
        self._board.announce()

    def _records(self, label: str, version: Version, touched: Touched, by: User) -> list[Write]:
        noted = audit.entry(by.name, audit.CHANGED, label, cases=touched.cases)
        return [noted, *self._board.messages_for(version, touched.cases, by.name)]

    def _forget_proposals(self, by: User) -> None:
        for held in (self._proposals, self._choices):
            held.pop(by.name if self._board.is_shared else OWNER.name, None)

    def _go(self, revision: int, entry: Entry | None, verb: str) -> None:
        with self.lock:
            self._require_idle(OWNER)
            if entry is None:
                raise InputError(f"there is nothing to {verb}")
            before, loaded = self.current(revision)[1], self._load(entry)
            touched = Touched.between(before, loaded.version)
            records = self._records(f"Went to: {entry.label}", loaded.version, touched, OWNER)
            self._store.go_to(self.id, revision, entry.id, records)
            self._held = loaded
            self._forget_proposals(OWNER)
        self._board.announce()

    def _steps_of(self, user: User) -> OwnSteps:
        with self.lock:
            if user.name not in self._own_steps:
                entries = self._store.latest_by(self.id, user.name, _MOST_OWN_STEPS)
                self._own_steps[user.name] = OwnSteps.after(entries)
            return self._own_steps[user.name]

    def _reverse(self, step: Step | None, verb: str, by: User) -> None:
        with self.lock:
            self._require_idle(by)
            if step is None or step.entry.parent is None:
                raise InputError(f"you have nothing to {verb}")
            (head, current), entry = self.current(), step.entry
            after = current if entry.id == head.current else self._load(entry).version
            _, version, log = self._load(self._store.entry(self.id, step.entry.parent))
            if after.inputs.document != version.inputs.document:
                by.require(Need.PLANNING)
            last_change = partial(self._board.audit.last_change, self.id)
            if merged := taken_back(version, after, current, last_change):
                version, log = merged, self._held.log if self._held else log
            label = f"{_PAST[verb]}: {step.label}"
            self._keep(head.revision, label, version, by, stored=log, reverses=entry.id)

    def _load(self, entry: Entry) -> _Held:
        """What is the same as in the version that is held is not read again."""
        of_inputs, of_problem, of_schedule = entry.documents
        held, held_log = self._held[1:] if self._held else (None, StoredLog())
        log = held_log.other(self._store, self.id, entry.last_entry)
        is_same = held and held.inputs.document.digest == of_inputs
        inputs = held.inputs if held and is_same else self._inputs(of_inputs)
        is_same = held and held.problem_document.digest == of_problem and held_log.ids == log.ids
        problem = held.problem if held and is_same else self._problem(of_problem)
        data = self._store.document(self.id, of_schedule)[1]
        return _Held(entry.id, Version.parse(inputs, problem, log.entries, data), log)
