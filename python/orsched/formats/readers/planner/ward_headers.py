"""Headers of the Wards table that name weekdays, such as `Sat` and `Beds at weekends`."""

from __future__ import annotations

import re
from functools import lru_cache

from orsched.formats.readers.planner.week import as_weekdays

WEEKEND = frozenset({5, 6})
_BESIDE_THE_DAYS = re.compile(r"\b(?:beds?|capacity|open|staffed|at|on|the|nights?)\b|[()\[\]]")


@lru_cache(maxsize=4096)
def weekdays_of(header: str) -> frozenset[int] | None:
    """The weekdays whose beds stand under `header`, if it names any."""
    spaced = re.sub(r"_|(?<=[a-z])(?=[A-Z])", " ", header[:200]).lower()
    if spaced.strip() in ("weekday", "weekdays"):
        return None  # The cells under it name the days.
    days = " ".join(_BESIDE_THE_DAYS.sub(" ", spaced).split()).strip(" -:")
    return WEEKEND if days in ("w/e", "wkend", "wknd") else as_weekdays(days)
