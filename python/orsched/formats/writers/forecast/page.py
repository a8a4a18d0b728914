"""A forecast as one web page, with charts of the whole list and of each part. It has no script."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from importlib.resources import files

from orsched.formats.writers.forecast import TITLE
from orsched.formats.writers.forecast.chart import chart
from orsched.formats.writers.html import report_page
from orsched.formats.writers.page.markup import Markup, table, tag
from orsched.formats.writers.page.names import capitalised
from orsched.model.forecast import (
    AS_NOW,
    CHANGED,
    DIFFERENCE,
    MEASURES,
    Clearing,
    Forecast,
    ForecastRow,
)
from orsched.report.forecast import (
    FUTURE_TITLES,
    RANGES,
    cells,
    clearing_title,
    group_rows,
    headline_rows,
    own_changes,
    session_days,
    when,
    whose,
)
from orsched.wording import counted, lasting


def render(forecast: Forecast) -> bytes:
    return report_page(
        title=f"{TITLE}: {forecast.name}" if forecast.name else TITLE,
        introduction=f"{capitalised(str(forecast))}. {RANGES}",
        key={future.replace(" ", "-"): FUTURE_TITLES[future] for future in _drawn(forecast)},
        sections=_sections(forecast),
        style=files(__package__).joinpath("page.css").read_text("utf-8"),
    )


def _drawn(forecast: Forecast) -> list[str]:
    return [future for future in forecast.futures if future != DIFFERENCE]


def _sections(forecast: Forecast) -> Iterator[Markup]:
    def section(title: str, *content: str) -> Markup:
        return tag("section", tag("h2", title), *content)

    if forecast.warnings:
        yield section("Warnings", _bullets(forecast.warnings))
    if changes := own_changes(forecast):
        yield section("What if", _bullets(changes))
    if forecast.clearing:
        yield section(clearing_title(forecast.clearing), *_clearing(forecast.clearing))
    summary = _table(when(forecast.at()), headline_rows(forecast))
    yield section("The whole list", _charts(forecast, None, None), summary)
    for by in ("specialty", "surgeon"):
        if rows := group_rows(forecast, by, AS_NOW):
            yield section(f"By {by}", *(_group(forecast, row) for row in rows.values()))
    runs = f"{counted(forecast.replications, 'replication')}, each planned week by week"
    yield section("What was assumed", _bullets([*forecast.notes, runs]))


def _group(forecast: Forecast, row: ForecastRow) -> Markup:
    """One line, which opens on its charts."""

    def at(week: int, future: str = AS_NOW) -> ForecastRow:
        return forecast.at(week, specialty=row.specialty, surgeon=row.surgeon, future=future)

    now = at(0)
    parts = [
        f"Now {now.waiting.median:,} waiting, {now.overdue.median:,} overdue",
        f"Week {row.week}: {row.waiting} waiting, {row.overdue} overdue",
    ]
    if CHANGED in forecast.futures:
        parts.append(f"With the changes: {at(row.week, CHANGED).overdue} overdue")
    name = tag("b", row.specialty or row.surgeon or "")
    line = tag("summary", name, *(tag("span", part) for part in parts))
    return tag("details", line, _charts(forecast, row.specialty, row.surgeon))


def _charts(forecast: Forecast, specialty: str | None, surgeon: str | None) -> Markup:
    futures = {
        future: [
            forecast.at(week, specialty=specialty, surgeon=surgeon, future=future)
            for week in range(forecast.weeks + 1)
        ]
        for future in _drawn(forecast)
    }
    return tag("div", *(chart(futures, measure) for measure in MEASURES[:3]), class_="charts")


def _clearing(clearing: Clearing) -> Iterator[Markup]:
    rows = [
        {
            "For": whose(own),
            "Sessions": f"{own.sessions:,}",
            "Each": lasting(own.minutes, in_days=False),
            "Days": tag("details", tag("summary", f"From {days[0]}"), ", ".join(days)),
        }
        for own in clearing.extra
        for days in [session_days(clearing, own)]
    ]
    if rows:
        yield table(rows)
    if clearing.obstacles:
        yield tag("h3", "Sessions alone do not clear")
        yield _bullets(clearing.obstacles)
    if clearing.spare:
        yield tag("h3", "These could be given up every week")
        yield _bullets([text.removeprefix("drop ") for text in clearing.spare])
    else:
        yield tag("p", "No session could be given up.")


def _table(label: str, rows: Mapping[str, ForecastRow]) -> Markup:
    return table([{label: tag("b", name), **cells(row)} for name, row in rows.items()])


def _bullets(texts: Sequence[str]) -> Markup:
    return tag("ul", *(tag("li", capitalised(text)) for text in texts), class_="bullets")
