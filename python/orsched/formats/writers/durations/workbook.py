"""The figures of each procedure and surgeon, with a chart of the commonest procedures."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from orsched.formats.writers.durations import TITLE
from orsched.formats.writers.sheets import Sheet, Value, save
from orsched.model.durations import History
from orsched.report.durations import KEY, RARE, UNNAMED, Figures, by_specialty, headline
from orsched.wording import printable

_HEADERS = (
    *("Specialty", "Procedure", "Surgeon", "Cases", "Usually from", "Usually up to"),
    *("Time to book", "Booked", "Over the booking", "Bookings are", "Note"),
)
_MOST_CHARTED = 30
_PARTS = {"": None, "From the usual least to the time to book": "#1F5F9E"} | {
    "From there to the usual most": "#A9C6E3"
}


def render(history: History, name: str) -> bytes:
    procedures = [each for own in by_specialty(history).values() for each in own]
    surgeons = [own for each in procedures for own in each.surgeons]
    commonest = sorted(procedures, key=lambda each: -len(each.minutes))[:_MOST_CHARTED]
    about = [("The log", headline(history)), ("The figures", KEY)]
    sheets = [
        Sheet("Summary", (TITLE, name), [(None, about)], widest=90),
        *(
            Sheet(title, _HEADERS, [(None, [*map(_row, rows)])], "Times are in minutes.", widest=44)
            for title, rows in (("Procedures", procedures), ("Surgeons", surgeons))
            if rows
        ),
    ]
    return save(sheets, partial(_add_chart, commonest))


def _row(row: Figures) -> list[Value]:
    return [
        *(row.specialty, row.procedure or UNNAMED, row.surgeon),
        *(len(row.minutes), *row.usual, row.to_book),
        *(
            None if minutes is None else round(minutes)
            for minutes in (row.booked, row.over_booking)
        ),
        *(row.verdict, RARE if row.is_rare else None),
    ]


def _add_chart(rows: Sequence[Figures], book: Any) -> None:
    """Bars that float over each usual range, from a hidden sheet."""
    data, last = book.add_worksheet("Chart data"), len(rows) - 1
    data.hide()
    for number, row in enumerate(rows):
        low, high = row.usual
        middle = min(max(row.to_book, low), high)
        data.write_string(number, 0, f"{printable(row.procedure or UNNAMED)[:50]} ")
        data.write_row(number, 1, [low, middle - low, high - middle])
    chart = book.add_chart({"type": "bar", "subtype": "stacked"})
    for column, (name, colour) in enumerate(_PARTS.items(), 1):
        chart.add_series(
            {
                "name": name,
                "categories": [data.name, 0, 0, last, 0],
                "values": [data.name, 0, column, last, column],
                "fill": {"color": colour} if colour else {"none": True},
                "gap": 60,
            }
        )
    chart.set_title(
        {"name": "The usual range of the commonest procedures", "name_font": {"size": 12}}
    )
    chart.set_x_axis(
        {"name": "Minutes", "major_gridlines": {"visible": True, "line": {"color": "#D0D0D0"}}}
    )
    chart.set_y_axis({"reverse": True, "interval_unit": 1})
    chart.set_legend({"position": "bottom", "delete_series": [0]})
    chart.set_size({"width": 820, "height": 150 + 22 * len(rows)})
    book.get_worksheet_by_name("Summary").insert_chart(4, 0, chart)
