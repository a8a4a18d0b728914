"""One measure of one list over the weeks, as a picture: each future's median within its range."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import count

from orsched.formats.writers.page.markup import Markup, tag
from orsched.model.forecast import ForecastRow, Range
from orsched.report.forecast import FUTURE_TITLES, TITLES, when

_WIDTH, _HEIGHT = 320, 180
_LEFT, _RIGHT, _TOP, _BOTTOM = 46, 22, 10, 24
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def chart(futures: Mapping[str, Sequence[ForecastRow]], measure: str) -> Markup:
    """Each future has a row for each week. The scale begins at 0."""
    rows = next(iter(futures.values()))
    figures: dict[str, list[Range]] = {
        future: [getattr(row, measure) for row in own] for future, own in futures.items()
    }
    highest = max(figure.high for own in figures.values() for figure in own)
    step = _round_step(highest / 5)
    ticks = range(0, max(-(-highest // step), 1) * step + 1, step)
    weeks = len(rows) - 1

    def x(week: float) -> str:
        return f"{_LEFT + (_WIDTH - _LEFT - _RIGHT) * week / weeks:.1f}"

    def y(value: int) -> str:
        return f"{_HEIGHT - _BOTTOM - (_HEIGHT - _BOTTOM - _TOP) * value / ticks[-1]:.1f}"

    def points(values: Sequence[int]) -> list[str]:
        return [f"{x(week)},{y(value)}" for week, value in enumerate(values)]

    def marks() -> Iterator[Markup]:
        yield tag("path", d="".join(f"M{x(0)} {y(t)}H{x(weeks)}" for t in ticks), class_="grid")
        for tick in ticks:
            yield tag("text", f"{tick:,}", x=str(_LEFT - 6), y=y(tick), class_="scale")
        for row in rows[:: -(-weeks // 4)]:
            yield tag("text", _label(row), x=x(row.week), y=str(_HEIGHT - 6))
        for future, own in figures.items():
            low, median, high = (points(values) for values in zip(*own, strict=True))
            band = tag("polygon", points=" ".join([*low, *reversed(high)]))
            line = tag("polyline", points=" ".join(median))
            yield tag("g", band, line, class_=future.replace(" ", "-"))

    ends = (f"{FUTURE_TITLES[f].lower()}, {own[-1]}" for f, own in figures.items())
    now = getattr(rows[0], measure).median
    about = f"{TITLES[measure]}: now {now:,}. {when(rows[-1])}: {'; '.join(ends)}"
    picture = tag(
        "svg", tag("title", about), *marks(), viewBox=f"0 0 {_WIDTH} {_HEIGHT}", role="img"
    )
    return tag("figure", tag("figcaption", TITLES[measure]), picture)


def _round_step(least: float) -> int:
    steps = (digit * 10**power for power in count() for digit in (1, 2, 5))
    return int(next(step for step in steps if step >= least))


def _label(row: ForecastRow) -> str:
    if row.week == 0 or row.date is None:
        return f"week {row.week}" if row.week else "now"
    return f"{row.date.day} {_MONTHS[row.date.month - 1]}"
