"""What a theatre manager wants to know of each procedure in a case log."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from orsched.model.durations import ENOUGH_CASES, History, PastCase, WaitingCase
from orsched.model.uncertainty import Uncertainty
from orsched.report.risk import USUAL
from orsched.wording import counted, printable

UNNAMED = "(no procedure given)"
KEY = (
    "Times are in minutes. Eight cases in ten lie within the usual range. The time to book is the "
    "mean to expect, so that a list's bookings add up to its likely length."
)
RARE = f"Of fewer than {ENOUGH_CASES} cases: the figures borrow from the specialty."
# Bookings that are off by less than this share are called right.
_NEAR = 0.05


class Figures(NamedTuple):
    """Of one procedure, or of one surgeon's cases of it. Times are minutes."""

    specialty: str | None
    procedure: str | None
    surgeon: str | None
    minutes: Sequence[int]
    learned: Uncertainty
    usual: tuple[int, int]
    booked: float | None
    """The mean booking, and by how much the cases that had one took longer."""
    over_booking: float | None
    surgeons: Sequence[Figures] = ()

    @property
    def to_book(self) -> int:
        return self.learned.to_book

    @property
    def is_rare(self) -> bool:
        return len(self.minutes) < ENOUGH_CASES

    @property
    def verdict(self) -> str | None:
        """Like `12 min too short (15%)`."""
        if self.booked is None or self.over_booking is None:
            return None
        minutes = abs(self.over_booking)
        if minutes < max(_NEAR * self.booked, 1):
            return "about right"
        way = "short" if self.over_booking > 0 else "long"
        return f"{minutes:.0f} min too {way} ({minutes / self.booked:.0%})"


def by_specialty(history: History) -> dict[str | None, list[Figures]]:
    """The largest specialty first, and in each the commonest procedure."""
    found = defaultdict(list)
    for (specialty, procedure), cases in sorted(history.cases.items(), key=lambda g: -len(g[1])):
        whole, by_surgeon = WaitingCase(procedure, specialty), defaultdict(list)
        for case in cases:
            by_surgeon[case.surgeon].append(case)
        surgeons = [
            _figures(history, whole._replace(surgeon=surgeon), own)
            for surgeon, own in sorted(by_surgeon.items(), key=lambda pair: pair[0] or "")
            if surgeon and ENOUGH_CASES <= len(own) < len(cases)
        ]
        found[specialty].append(_figures(history, whole, cases)._replace(surgeons=surgeons))
    return dict(sorted(found.items(), key=lambda s: -sum(len(f.minutes) for f in s[1])))


def headline(history: History) -> str:
    cases = [case for own in history.cases.values() for case in own]
    procedures = {case.procedure for case in cases} - {None}
    text = f"{counted(len(cases), 'case')} of {counted(len(procedures), 'procedure')}."
    if pairs := [(case.minutes, case.booked) for case in cases if case.booked]:
        over = sum(real for real, _ in pairs) / sum(booked for _, booked in pairs) - 1
        longer = fmean(real > booked for real, booked in pairs)
        text += (
            f" In all, they took {abs(over):.0%} {'more' if over >= 0 else 'less'} time than was "
            f"booked, and {longer:.0%} of them ran over their booking."
        )
    return text


def as_text(history: History) -> Iterator[str]:
    specialties = by_specialty(history)
    has_bookings = any(f.booked for own in specialties.values() for f in own)
    headers = ["Cases", "Usual range", "Time to book", *(["Booked"] if has_bookings else [])]
    tables = {
        printable(specialty or "Procedure"): [
            (_label(row), row) for each in own for row in (each, *each.surgeons)
        ]
        for specialty, own in specialties.items()
    }
    labels = [*tables, *(label for rows in tables.values() for label, _ in rows)]
    width = min(max(map(len, labels)), 48)

    def line(label: str, cells: Sequence[object], verdict: str | None) -> str:
        if len(label) > width:
            label = f"{label}\n{'':{width}}"
        aligned = (f"{c!s:>{len(h)}}" for c, h in zip(cells, headers, strict=False))
        return "  ".join([f"{label:{width}}", *aligned, verdict or ""]).rstrip()

    yield headline(history)
    yield KEY
    for title, rows in tables.items():
        yield ""
        yield line(title, headers, "Bookings are" if has_bookings else None)
        for label, row in rows:
            usual, booked = "{}-{}".format(*row.usual), round(row.booked) if row.booked else ""
            yield line(label, [f"{len(row.minutes):,}", usual, row.to_book, booked], row.verdict)
    if any(row.is_rare for rows in tables.values() for _, row in rows):
        yield ""
        yield f"* {RARE}"


def as_data(figures: Figures) -> dict[str, object]:
    return {
        "specialty": figures.specialty,
        "procedure": figures.procedure,
        "surgeon": figures.surgeon,
        "cases": len(figures.minutes),
        "usual_range": figures.usual,
        "time_to_book": figures.to_book,
        "sd": figures.learned.sd,
        "booked": figures.booked and round(figures.booked, 1),
        "over_booking": figures.over_booking and round(figures.over_booking, 1),
        "surgeons": [as_data(own) for own in figures.surgeons],
    }


def _label(row: Figures) -> str:
    if row.surgeon:
        return f"    {printable(row.surgeon)}"
    return f"  {printable(row.procedure or UNNAMED)}{' *' if row.is_rare else ''}"


def _figures(history: History, case: WaitingCase, cases: Sequence[PastCase]) -> Figures:
    minutes, learned = [past.minutes for past in cases], history.minutes(case).uncertainty()
    # Where there are cases enough, they speak for themselves.
    is_common = len(cases) >= 4 * ENOUGH_CASES
    low, high = np.quantile(minutes, USUAL) if is_common else map(learned.quantile, USUAL)
    booked = [(past.booked, past.minutes - past.booked) for past in cases if past.booked]
    return Figures(
        case.specialty,
        case.procedure,
        case.surgeon,
        minutes,
        learned,
        (max(round(low), 1), max(round(high), 1)),
        fmean(pair[0] for pair in booked) if booked else None,
        fmean(pair[1] for pair in booked) if booked else None,
    )
