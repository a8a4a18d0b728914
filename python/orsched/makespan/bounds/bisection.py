"""Turns a test that can refute a makespan into a lower bound."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from orsched.makespan.bounds.finding import Finding


class Refutation(NamedTuple):
    """A makespan is too short because of `bottleneck`, which lacks about `shortfall` minutes."""

    bottleneck: str
    shortfall: float = 0


_SMALL_SHORTFALL = 5
_FEW_TRIALS = 6

Test = Callable[[int], Refutation | None]


def raise_bound(
    refute: Test, low: int, high: int | None, precision: float, *, thorough: bool = False
) -> Iterator[Finding]:
    """Ever higher bounds above `low`, until what is left to gain is below `precision` of it.

    `thorough` goes on to the minute while the trials have been few, or the shortfall is still
    large. It then vanishes in the minute that brings another day within reach, often the optimum.

    `high` is a makespan that need not be tried. Only a refutation raises the bound, so a wrong
    `high` or a poor guess costs time or strength, never validity.
    """
    close = int(low * precision)
    stride, guessed, trials = max(1, low // (50 if precision else 2000)), False, 0
    refuted: list[tuple[int, float]] = []
    # Most tests add nothing to the bounds before them, which one trial shows.
    trial = low + close if high is None else min(low + close, high - 1)
    while high is None or low < high:
        trials += 1
        if (refutation := refute(trial)) is None:
            high = trial
        else:
            low = trial + 1
            refuted.append((trial, refutation.shortfall))
            yield Finding(low, refutation.bottleneck)
        if high is not None and high - low <= close:
            jump = refuted and refuted[-1][1] > _SMALL_SHORTFALL * close
            if not (thorough and (jump or trials < _FEW_TRIALS)):
                return
            trial = (low + high) // 2 if refuted else low
        elif refutation is None and guessed:
            # A guess that overshoots is seldom far off.
            trial, guessed = trial - 1 - (trial - low) // 5, False
        else:
            trial = low + stride if high is None else (low + high) // 2
            stride, guessed = 2 * stride, False
            if refutation is not None and (root := _root(refuted[-2:])) is not None:
                guess = max(root - close // 2, low + close)
                if guessed := guess < (low + stride if high is None else high - close):
                    trial = guess


def _root(points: list[tuple[int, float]]) -> int | None:
    """Where the shortfall would vanish if it kept falling as it has."""
    (before, more), (last, less) = points[0], points[-1]
    return int(last + less * (last - before) / (more - less)) if more > 1.2 * less > 0 else None
