"""The views of one plan. Each is worked out once, however many pages show it."""

from __future__ import annotations

import secrets
import threading
from collections.abc import Callable, Hashable
from time import monotonic
from typing import Any, NamedTuple

from orsched.board.updates import difference
from orsched.board.users import User
from orsched.board.version import Version
from orsched.board.view import CaseCards, Data, lists_view
from orsched.board.visibility import Visibility

# For each kind of user. A page that is further behind gets the whole view.
_MOST_VIEWS = 32
# For pages that only follow others' work, a slow view may take only this share of the time.
_SHARE_FOR_FOLLOWING = 0.05


class Stamped(NamedTuple):
    """A page names the view that it holds by its `stamp`. The view must not be altered.

    `named` are the cases whose names it shows.
    """

    stamp: str
    view: Data
    named: frozenset[str]
    differences: dict[str | None, Data]


class _Slow(NamedTuple):
    version: Version
    now: int
    view: Data
    good_until: float


class Views:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._whole: list[tuple[Version, int, Data, dict[Hashable, Stamped]]] = []
        self._sent: dict[Hashable, dict[str | None, Data]] = {}
        self._cards: CaseCards | None = None
        self._slow: dict[Hashable, _Slow] = {}
        self._slow_locks: dict[Hashable, threading.Lock] = {}

    def lists(self, version: Version, now: int, user: User) -> Stamped:
        with self._lock:
            found = next((own for own in self._whole if own[:2] == (version, now)), None)
            if found is None:
                self._cards = CaseCards.of(version.problem, self._cards)
                found = version, now, lists_view(version, now), {}
                # Two, as the planner who searches sees another plan than the rest do.
                self._whole = [*self._whole[-1:], found]
            whole, by_sight = found[2:]
            if user.sight not in by_sight:
                view = Visibility(version.problem, user).lists(whole)
                named = frozenset(own["id"] for own in view["cases"] if "shown" in own)
                own = by_sight[user.sight] = Stamped(secrets.token_hex(8), view, named, {})
                sent = [*self._sent.get(user.sight, {}).items(), (own.stamp, view)]
                self._sent[user.sight] = dict(sent[-_MOST_VIEWS:])
            return by_sight[user.sight]

    def difference(self, stamp: str | None, new: Stamped, user: User) -> Data | None:
        """None if the view with that stamp is no longer known."""
        if (held := self._sent.get(user.sight, {}).get(stamp)) is None:
            return None
        if stamp not in new.differences:
            new.differences[stamp] = difference(held, new.view)
        return new.differences[stamp]

    def slow(
        self, name: Hashable, version: Version, now: int, make: Callable[[], Data], *, may_lag: bool
    ) -> dict[str, Any]:
        """One that is still that of an earlier version is marked as `lagging`."""
        with self._slow_locks.setdefault(name, threading.Lock()):
            last, began = self._slow.get(name), monotonic()
            if last and last[:2] == (version, now):
                return last.view
            if last and may_lag and began < last.good_until:
                return last.view | {"lagging": True}
            view = make()
            good_until = began + (monotonic() - began) / _SHARE_FOR_FOLLOWING
            self._slow[name] = _Slow(version, now, view, good_until)
            return view
