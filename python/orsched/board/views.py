"""The views of one plan. Each is worked out once, however many pages show it."""

from __future__ import annotations

import secrets
import threading
from time import monotonic
from typing import NamedTuple

from orsched.board.users import User
from orsched.board.version import Version
from orsched.board.view import CaseCards, Data, figures_view, lists_view
from orsched.board.visibility import Visibility

# For each kind of user. A page that is further behind gets the whole view.
_MOST_VIEWS = 32
# On a shared board, working out the figures may take only this share of the time.
_SHARE_FOR_FIGURES = 0.05


class Stamped(NamedTuple):
    """A page names the view that it holds by its `stamp`. It must not be altered."""

    stamp: str
    view: Data


class _Figures(NamedTuple):
    version: Version
    now: int
    view: Data
    good_until: float


class Views:
    def __init__(self) -> None:
        self._lock, self._figures_lock = threading.Lock(), threading.Lock()
        self._whole: list[tuple[Version, int, Data, dict[object, Stamped]]] = []
        self._sent: dict[object, dict[str, Data]] = {}
        self._cards: CaseCards | None = None
        self._figures: _Figures | None = None

    def lists(self, version: Version, now: int, user: User) -> Stamped:
        with self._lock:
            found = next((own for own in self._whole if own[:2] == (version, now)), None)
            if found is None:
                self._cards = CaseCards.of(version.problem, self._cards)
                found = version, now, lists_view(version, now), {}
                # Two, as the planner who searches sees another plan than the rest do.
                self._whole = [*self._whole[-1:], found]
            if user.sight not in found[3]:
                own = Stamped(secrets.token_hex(8), Visibility(version.problem, user).lists(found[2]))
                found[3][user.sight] = own
                self._sent[user.sight] = dict([*self._sent.get(user.sight, {}).items(), own][-_MOST_VIEWS:])
            return found[3][user.sight]

    def held(self, stamp: str | None, user: User) -> Data | None:
        return self._sent.get(user.sight, {}).get(stamp or "")

    def figures(self, version: Version, now: int, *, may_lag: bool) -> tuple[Data, bool]:
        """Also whether they are still those of an earlier version."""
        with self._figures_lock:
            last, began = self._figures, monotonic()
            if last and last[:2] == (version, now):
                return last.view, False
            if last and may_lag and began < last.good_until:
                return last.view, True
            view = figures_view(version, now)
            self._figures = _Figures(
                version, now, view, began + (monotonic() - began) / _SHARE_FOR_FIGURES
            )
            return view, False
