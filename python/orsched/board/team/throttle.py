"""Slows down the guessing of passwords, for one name and from one address."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from time import monotonic
from typing import NamedTuple

from orsched.errors import OrschedError
from orsched.wording import counted

# A whole hospital may have one address.
_FREE_FOR_A_NAME, _FREE_FOR_AN_ADDRESS = 3, 30
_LONGEST_WAIT, _FORGOTTEN_AFTER, _MOST_KEYS = 300, 3_600, 100_000


class TooManyAttemptsError(OrschedError):
    """The next attempt must wait."""


class _Failures(NamedTuple):
    number: int
    last: float


class Throttle:
    """Each failure past the free ones doubles the wait. Nobody is locked out for good."""

    def __init__(self, clock: Callable[[], float] = monotonic) -> None:
        self._clock, self._lock = clock, threading.Lock()
        self._failures: dict[tuple[int, str], _Failures] = {}

    def attempt(self, name: str, address: str) -> None:
        """It counts as failed until it has `succeeded`, so that many at once gain nothing."""
        with self._lock:
            now = self._clock()
            found = {key: self._recent(key, now) for key in _keys(name, address)}
            wait = max(
                own.last + min(2 ** min(own.number - free, 20), _LONGEST_WAIT) - now
                if own.number >= free
                else 0
                for (free, _), own in found.items()
            )
            if wait > 0:
                again = counted(math.ceil(wait), "second")
                raise TooManyAttemptsError(f"there were too many attempts: try again in {again}")
            for key, own in found.items():
                self._failures.pop(key, None)
                self._failures[key] = _Failures(own.number + 1, now)
            while len(self._failures) > _MOST_KEYS:
                del self._failures[next(iter(self._failures))]

    def succeeded(self, name: str, address: str) -> None:
        of_name, of_address = _keys(name, address)
        with self._lock:
            self._failures.pop(of_name, None)
            if own := self._failures.get(of_address):
                self._failures[of_address] = own._replace(number=max(own.number - 1, 0))

    def _recent(self, key: tuple[int, str], now: float) -> _Failures:
        """One failure is forgiven for each longest wait, or a busy address would never recover."""
        own = self._failures.get(key)
        if own is None or now - own.last > _FORGOTTEN_AFTER:
            return _Failures(0, now)
        return own._replace(number=max(own.number - int((now - own.last) / _LONGEST_WAIT), 0))


def _keys(name: str, address: str) -> tuple[tuple[int, str], tuple[int, str]]:
    return (_FREE_FOR_A_NAME, name.casefold()[:100]), (_FREE_FOR_AN_ADDRESS, address)
