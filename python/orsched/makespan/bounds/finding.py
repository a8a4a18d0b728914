"""What one bound found, and how several add up to a `LowerBound`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from orsched.model import LowerBound


class Finding(NamedTuple):
    """Proven `minutes` and their bottleneck; or no minutes, and the reason for that."""

    minutes: int | None
    words: str


def combine(findings: Mapping[str, Finding]) -> LowerBound:
    """Of equal bounds, the first names the bottleneck."""
    bounds = {name: f.minutes for name, f in findings.items() if f.minutes is not None}
    highest = max(bounds, key=bounds.__getitem__, default=None)
    return LowerBound(
        max(bounds.values(), default=0),
        bounds=bounds,
        skipped={name: f.words for name, f in findings.items() if f.minutes is None},
        bottleneck=None if highest is None else findings[highest].words,
    )
