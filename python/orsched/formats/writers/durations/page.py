"""The figures of each procedure beside a picture of its cases. The page has no script."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from importlib.resources import files

import numpy as np

from orsched.formats.writers.durations import TITLE
from orsched.formats.writers.html import report_page
from orsched.formats.writers.page.markup import Markup, table, tag
from orsched.model.durations import ENOUGH_CASES, History
from orsched.report.durations import KEY, RARE, UNNAMED, Figures, by_specialty, headline
from orsched.wording import counted

_WIDTH, _HEIGHT, _BINS = 420, 40, 42
_TICKS = (5, 10, 15, 30, 60, 120, 240)
_MARKS = {
    "cases": "Cases in the log",
    "learned": "What is expected of the next case",
    "usual": "Usual range",
    "book": "Time to book",
    "booked": "Mean booking",
}


def render(history: History, name: str) -> bytes:
    specialties = by_specialty(history)
    has_bookings = any(each.booked for own in specialties.values() for each in own)
    marks = (mark for mark in _MARKS if has_bookings or mark != "booked")
    return report_page(
        title=f"{TITLE}: {name}",
        introduction=f"{headline(history)} {KEY}",
        key={mark: _MARKS[mark] for mark in marks},
        sections=(_section(*specialty) for specialty in specialties.items()),
        style=files(__package__).joinpath("page.css").read_text("utf-8"),
    )


def _section(specialty: str | None, procedures: Sequence[Figures]) -> Markup:
    """All of its pictures have one scale."""
    common = [each for each in procedures if not each.is_rare]
    rare = [each for each in procedures if each.is_rare]
    longest = 1.15 * max(max(each.usual[1], each.booked or 0) for each in common or rare)
    tick = next((tick for tick in _TICKS if longest <= 7 * tick), math.ceil(longest / 7))
    ticks = range(0, math.ceil(longest / tick) * tick + 1, tick)
    parts = [_table(common, ticks)] if common else []
    if rare:
        title = f"{counted(len(rare), 'procedure')} with fewer than {ENOUGH_CASES} cases"
        folded = (tag("small", RARE), _table(rare, ticks))
        parts += [tag("details", tag("summary", title), *folded)] if common else folded
    return tag("section", tag("h2", specialty or "Procedures"), *parts)


def _table(procedures: Sequence[Figures], ticks: range) -> Markup:
    labels = (tag("text", str(t), x=_x(t, ticks), y="12") for t in ticks[:-1])
    axis = tag("svg", *labels, viewBox=f"0 0 {_WIDTH} 16", role="img", aria_label="Minutes")
    rows = [
        {
            "Procedure": tag("span", row.surgeon, class_="surgeon")
            if row.surgeon
            else tag("b", row.procedure or UNNAMED),
            "Cases": f"{len(row.minutes):,}",
            "Usual range": "{}\u2013{}".format(*row.usual),
            "Time to book": tag("b", str(row.to_book)),
            "Booked": f"{row.booked:.0f}" if row.booked else None,
            "Bookings are": row.verdict,
            axis: _picture(row, ticks),
        }
        for each in procedures
        for row in (each, *each.surgeons)
    ]
    return table(rows)


def _picture(row: Figures, ticks: range) -> Markup:
    about = f"{counted(len(row.minutes), 'case')}, of {min(row.minutes)} to {max(row.minutes)} min"
    box = f"0 0 {_WIDTH} {_HEIGHT}"
    return tag("svg", tag("title", about), *_marks(row, ticks), viewBox=box, role="img")


def _marks(row: Figures, ticks: range) -> Iterator[Markup]:
    def upright(minutes: float) -> str:
        return f"M{_x(minutes, ticks)} 0V{_HEIGHT}"

    low, high = row.usual
    yield tag("path", d=f"{upright(low)}H{_x(high, ticks)}V0", class_="usual")
    yield tag("path", d="".join(map(upright, ticks)), class_="grid")
    # Cases beyond the scale stand in its last bar. Bars have whole minutes, as the cases do.
    step = math.ceil(ticks[-1] / _BINS)
    edges = np.arange(0, ticks[-1] + 1, step)
    shares = np.histogram(np.minimum(row.minutes, edges[-1]), edges)[0] / len(row.minutes)
    points = np.linspace(0, ticks[-1], 2 * _BINS + 1)
    above = row.learned.chance_above
    expected = np.array([above(point - step / 2) - above(point + step / 2) for point in points])
    # A few cases make tall bars, beside which the curve would be flat.
    tallest = max(expected.max(), min(shares.max(), 2 * expected.max()), 1e-9)

    def y(share: float) -> str:
        return f"{_HEIGHT - min(share / tallest, 1) * (_HEIGHT - 3):.1f}"

    bars = (
        f"M{_x(edge + 0.1 * step, ticks)} {_HEIGHT}V{y(share)}"
        f"H{_x(edge + 0.9 * step, ticks)}V{_HEIGHT}"
        for edge, share in zip(edges, shares, strict=False)
        if share
    )
    yield tag("path", d="".join(bars), class_="cases")
    curve = (
        f"{_x(point, ticks)},{y(share)}" for point, share in zip(points, expected, strict=True)
    )
    yield tag("polyline", points=" ".join(curve), class_="learned")
    yield tag("path", d=upright(row.to_book), class_="book")
    if row.booked:
        yield tag("path", d=upright(row.booked), class_="booked")


def _x(minutes: float, ticks: range) -> str:
    return f"{min(minutes / ticks[-1], 1) * _WIDTH:.1f}".removesuffix(".0")
