"""Builds HTML in which a user's text cannot become markup."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from html import escape
from typing import NamedTuple

from orsched.wording import printable

_DATE_COLUMNS = ("Session", "Due", "Ends")


class Markup(str):
    """HTML that is written here. Any other string is a user's, and gets escaped."""


class Section(NamedTuple):
    """`alert` is the text of a link at the top of the page, for what a planner must not miss."""

    id: str
    title: str
    body: Markup
    alert: str | None = None


def markup(text: str) -> Markup:
    return text if isinstance(text, Markup) else Markup(escape(printable(text)))


def tag(name: str, *content: str, **attributes: str) -> Markup:
    """An element. In an attribute's name `_` is `-`, and is dropped at the end, as in `class_`."""
    written = ""
    for key, value in attributes.items():
        written += f' {key.rstrip("_").replace("_", "-")}="{markup(value)}"'
    return Markup(f"<{name}{written}>{''.join(map(markup, content))}</{name}>")


def table(rows: Sequence[Mapping[str, str | None]]) -> Markup:
    """Columns that are empty in every row are left out."""
    columns = [column for column in rows[0] if any(row[column] for row in rows)]
    head = tag("tr", *(tag("th", column, scope="col") for column in columns))
    marks = {column: {"class_": "date"} for column in _DATE_COLUMNS}
    body = (
        tag("tr", *(tag("td", row[column] or "", **marks.get(column, {})) for column in columns))
        for row in rows
    )
    return tag("table", tag("thead", head), tag("tbody", *body))
