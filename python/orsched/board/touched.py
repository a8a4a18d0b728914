"""Which cases and lists a change has touched. Two changes can both stand if they share none."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from orsched.board.store import OutOfDateError
from orsched.board.times import Times
from orsched.board.version import Version
from orsched.model import BookingEntry, Problem
from orsched.planning.editor.sessions import Session, usable_sessions

ListKey = tuple[str, int]
"""A list's theatre, and the minute at which it opens."""
_MOST_REMEMBERED = 5_000


class Touched(NamedTuple):
    """`retimed` are those of the `cases` that only have another time on the same list."""

    cases: frozenset[str] = frozenset()
    lists: frozenset[ListKey] = frozenset()
    retimed: frozenset[str] = frozenset()
    is_everything: bool = False

    @classmethod
    def between(cls, before: Version, after: Version) -> Touched:
        one, other = before.problem, after.problem
        if one.clock != other.clock:
            return cls(frozenset([*one.surgery_by_id, *other.surgery_by_id]), is_everything=True)
        was, now = before.schedule.by_surgery, after.schedule.by_surgery
        moved = {id_ for id_ in was.keys() | now.keys() if was.get(id_) != now.get(id_)}
        altered = {*(before.pins ^ after.pins), *_altered(one, other)}
        excepted = {id_ for own in {*one.exceptions} ^ {*other.exceptions} for id_ in own.surgeries}
        old, new = sessions_by_key(before), sessions_by_key(after)
        lists = {key for key in old.keys() | new.keys() if old.get(key) != new.get(key)}
        lists |= {key for key, own in new.items() if not moved.isdisjoint(own.surgeries)}
        staying = {
            id_
            for key in lists & old.keys() & new.keys()
            for id_ in {*old[key].surgeries} & {*new[key].surgeries}
        }
        # An exception comes and goes with the times, also for the others that it names.
        retimed = (moved & staying | excepted - moved) - altered
        return cls(frozenset(moved | altered | excepted), frozenset(lists), frozenset(retimed))

    def shared_with(self, other: Touched, problem: Problem) -> str | None:
        """What both have touched, in words."""
        if self.is_everything or other.is_everything:
            return "the whole plan"
        if cases := self.cases & other.cases:
            return min(cases)
        if lists := self.lists & other.lists:
            room, opens = min(lists)
            return f"the list in {room}, {Times.of(problem).day(opens)}"
        return None


def sessions_by_key(version: Version) -> dict[ListKey, Session]:
    return {(own.room, own.start): own for own in usable_sessions(version.schedule)}


def log_changes(
    before: Sequence[BookingEntry], after: Sequence[BookingEntry]
) -> tuple[list[BookingEntry], list[BookingEntry]]:
    """The entries that have gone, and those that are new."""
    shared = min(len(before), len(after))
    if tuple(before[:shared]) != tuple(after[:shared]):
        shared = next(n for n, entry in enumerate(after) if entry != before[n])
    was, now = Counter(before[shared:]), Counter(after[shared:])
    return [*(was - now).elements()], [*(now - was).elements()]


def _altered(one: Problem, other: Problem) -> Iterator[str]:
    if one is other:
        return
    was, now = one.surgery_by_id, other.surgery_by_id
    yield from was.keys() ^ now.keys()
    for id_ in was.keys() & now.keys():
        is_same = was[id_] is now[id_] or was[id_] == now[id_]
        if not is_same or one.shown.get(id_) != other.shown.get(id_):
            yield id_
    for entries in log_changes(one.booking_log, other.booking_log):
        # The office's first step also logs the dates that came with the export, which is no change.
        yield from (entry.surgery for entry in entries if not entry.exported)


class _Change(NamedTuple):
    revision: int
    author: str
    label: str
    touched: Touched
    lists_before: tuple[ListKey, ...]


class RecentChanges:
    """Those since the board was started, for judging a request from a page that is behind."""

    def __init__(self) -> None:
        self._changes: deque[_Change] = deque(maxlen=_MOST_REMEMBERED)

    def add(
        self, revision: int, author: str, label: str, touched: Touched, before: Version
    ) -> None:
        lists = tuple(sessions_by_key(before))
        if self._changes and self._changes[-1].lists_before == lists:
            lists = self._changes[-1].lists_before
        self._changes.append(_Change(revision, author, label, touched, lists))

    @property
    def latest(self) -> str | None:
        last = self._changes[-1] if self._changes else None
        return last and f"{last.author}: {last.label}"

    def lists_at(self, revision: int) -> tuple[ListKey, ...]:
        """In the order in which a page of that earlier revision numbers them."""
        return self._since(revision)[0].lists_before

    def require_untouched(self, revision: int, touched: Touched, problem: Problem) -> None:
        for change in reversed(self._since(revision)):
            if what := touched.shared_with(change.touched, problem):
                raise OutOfDateError(changed_by(change.author, what, change.label))

    def _since(self, revision: int) -> list[_Change]:
        found = [change for change in self._changes if change.revision > revision]
        if not found or found[0].revision != revision + 1:
            raise OutOfDateError("the plan has changed since this page last showed it")
        return found


def changed_by(author: str, what: str, label: str) -> str:
    return f"{author or 'somebody'} has changed {what} meanwhile (\u201c{label}\u201d)"
