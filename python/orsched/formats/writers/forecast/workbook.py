"""A forecast as a workbook: a summary with its charts, and each week's figures."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime, time
from functools import partial
from typing import Any

from orsched.formats.writers.forecast import TITLE
from orsched.formats.writers.sheets import Sheet, Time, Value, save
from orsched.model.forecast import DIFFERENCE, MEASURES, Clearing, Forecast, ForecastRow
from orsched.report.forecast import (
    FUTURE_TITLES,
    RANGES,
    TITLES,
    cells,
    clearing_title,
    headline_rows,
    session_days,
    whose,
)

_WHOLE = "Whole list"
_COLOURS = ("#1F5FA8", "#B45309")
_FIGURES = [f"{TITLES[name]}{end}" for name in MEASURES for end in ("", ", low", ", high")]


def render(forecast: Forecast) -> bytes:
    rows = forecast.rows
    whole = _weeks(_WHOLE, None, [r for r in rows if not r.specialty and not r.surgeon])
    sheets = [
        _summary(forecast),
        *([_clearing(forecast.clearing)] if forecast.clearing else []),
        whole,
        _weeks("By specialty", "specialty", [row for row in rows if row.specialty]),
        _weeks("By surgeon", "surgeon", [row for row in rows if row.surgeon]),
        _about(forecast),
    ]
    return save([sheet for sheet in sheets if sheet.rows], partial(_add_charts, forecast, whole))


def _summary(forecast: Forecast) -> Sheet:
    rows = [[label, *cells(row).values()] for label, row in headline_rows(forecast).items()]
    headers = (TITLE, *TITLES.values())
    return Sheet(
        "Summary", headers, [(None, rows)], f"After week {forecast.weeks}. {RANGES}", widest=30
    )


def _clearing(clearing: Clearing) -> Sheet:
    rows: list[list[Value]] = [
        ["Add", whose(own), own.sessions, own.minutes, ", ".join(session_days(clearing, own))]
        for own in clearing.extra
    ]
    rows += (["Give up", t.removeprefix("drop "), None, None, "Every week"] for t in clearing.spare)
    rows += (["Not cleared", text, None, None, None] for text in clearing.obstacles)
    headers = ("Change", "Whose or which", "Sessions", "Minutes each", "Days")
    rows = rows or [["None", None, None, None, None]]
    return Sheet("Clearing", headers, [(None, rows)], clearing_title(clearing), widest=70)


def _weeks(name: str, by: str | None, rows: Sequence[ForecastRow]) -> Sheet:
    def values(row: ForecastRow) -> list[Value]:
        day = Time(datetime.combine(row.date, time()), "yyyy-mm-dd") if row.date else None
        ranges = (getattr(row, measure) for measure in MEASURES)
        figures = [number for own in ranges for number in (own.median, own.low, own.high)]
        return [FUTURE_TITLES[row.future], by and getattr(row, by), row.week, day, *figures]

    headers = ("Future", (by or "").capitalize(), "Week", "Date", *_FIGURES)
    return Sheet(name, headers, [(None, [values(row) for row in rows])], RANGES, widest=24)


def _about(forecast: Forecast) -> Sheet:
    rows = [
        *(("Warning", text) for text in forecast.warnings),
        *(("Change", text) for text in forecast.what_if),
        *(("Assumed", text) for text in forecast.notes),
        ("Replications", f"{forecast.replications}, with seed {forecast.seed}"),
    ]
    return Sheet("About", ("Forecast", forecast.name or ""), [(None, rows)], widest=100)


def _add_charts(forecast: Forecast, whole: Sheet, book: Any) -> None:
    """The rows of each future follow one another, under a note and the headers."""
    futures = [future for future in forecast.futures if future != DIFFERENCE]
    column = {whole.headers[index]: position for position, index in enumerate(whole.columns)}
    for number, measure in enumerate(MEASURES[:3]):
        chart, title = book.add_chart({"type": "line"}), TITLES[measure]
        for order, (future, colour) in enumerate(zip(futures, _COLOURS, strict=False)):
            first = 2 + order * (forecast.weeks + 1)
            for end in ("", ", low", ", high"):
                own, weeks, last = column[title + end], column["Week"], first + forecast.weeks
                line = {"width": 0.75, "dash_type": "dash"} if end else {"width": 2.25}
                rows = whole.rows[first - 2 : last - 1]
                series = {
                    "name": FUTURE_TITLES[future],
                    "categories": [_WHOLE, first, weeks, last, weeks],
                    "values": [_WHOLE, first, own, last, own],
                    # For previews, which draw a chart without reading its cells.
                    "categories_data": [row[whole.columns[weeks]] for row in rows],
                    "values_data": [row[whole.columns[own]] for row in rows],
                    "line": {"color": colour, **line},
                }
                chart.add_series(series)
        chart.set_title({"name": title, "name_font": {"size": 12}})
        chart.set_x_axis({"name": "Week", "position_axis": "on_tick"})
        chart.set_y_axis(
            {"min": 0, "major_gridlines": {"visible": True, "line": {"color": "#DDDDDD"}}}
        )
        chart.set_legend({"position": "bottom", "delete_series": [1, 2, 4, 5][: 2 * len(futures)]})
        chart.set_size({"width": 400, "height": 300})
        book.get_worksheet_by_name("Summary").insert_chart(7, 0, chart, {"x_offset": 410 * number})
