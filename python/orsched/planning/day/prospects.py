"""What a list is likely to cost by its end, from many runs of it with drawn durations.

Few hospitals start an elective case that would end long after closing time. So a list that is too
full loses its last cases, and only the rest runs over.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from orsched.model import Surgery
from orsched.planning.day.outlook import Outlook, Steps
from orsched.planning.editor.sessions import Session

_RUNS = 128
# So long after closing time, beyond any allowance, an elective case may be expected to end.
_TOLERATED = 30
# A longer gap before a case has a reason, so the case does not move up.
_LONGEST_PAUSE = 15


class Prospect(NamedTuple):
    """The means of all runs."""

    overtime: float
    cancellations: float


class Prospects:
    """`own` is a surgery that is new, or differs from the plan's."""

    def __init__(self, outlook: Outlook, own: Surgery) -> None:
        self._outlook, self._by_id = outlook, outlook.problem.surgery_by_id | {own.id: own}
        self._drawn: dict[str, NDArray[np.float64]] = {}

    def of(self, session: Session, ids: Iterable[str], changed: Mapping[str, Steps]) -> Prospect:
        """For a list of these, with the `changed` at other times."""
        outlook, by_id = self._outlook, self._by_id
        steps = [
            changed[id_][by_id[id_].operations[0]] if id_ in changed else outlook.operations[id_]
            for id_ in ids
            if changed.get(id_) != ()
        ]
        last_end = session.end + outlook.problem.overtime + _TOLERATED
        clean, planned, cancelled = np.zeros(_RUNS), 0, 0
        for step in sorted(steps, key=lambda step: step.start):
            surgery = by_id[step.surgery]
            cleaning = surgery.steps[step.step].cleaning
            if surgery.id in outlook.begun:
                left = outlook.left_of(surgery)
                end = max(outlook.now, step.start) + self._minutes(surgery) if left else step.end
                clean, planned = np.maximum(clean, end + cleaning), outlook.clean_at(surgery.id)
                continue
            start = np.maximum(
                clean, step.start if step.start > planned + _LONGEST_PAUSE else outlook.now
            )
            is_done = (start + step.end - step.start <= last_end) | (surgery.start_by is not None)
            clean = np.where(is_done, start + self._minutes(surgery) + cleaning, clean)
            planned, cancelled = step.end + cleaning, cancelled + _RUNS - int(is_done.sum())
        return Prospect(float(np.maximum(clean - session.end, 0).mean()), cancelled / _RUNS)

    def _minutes(self, surgery: Surgery) -> NDArray[np.float64]:
        """A case has the same draws on every list, so that only the lists differ."""
        if surgery.id not in self._drawn:
            left = self._outlook.left_of(surgery)
            assert left is not None
            minutes = [max(left[1].quantile((n + 0.5) / _RUNS), 1) for n in range(_RUNS)]
            draw = np.random.default_rng(crc32(surgery.id.encode(errors="replace")))
            self._drawn[surgery.id] = draw.permutation(minutes)
        return self._drawn[surgery.id]
