"""The readers' findings in the board's words: it has fields and menus where a command has flags."""

from __future__ import annotations

from orsched.board.settings import LABELS
from orsched.messages import Choice, Option, worded

_MENUS = {
    "columns": "the column's menu",
    "unused": "the column's menu",
    "units": "the column's unit",
    "tables": "the table's menu",
    "sheets": "the table's menu",
    "mapping": "the tables below",
    "history": "\u201cAdd a case log\u201d",
}


def in_the_boards_words(message: str) -> str:
    return worded(message, _words_for)


def _words_for(said: Option | Choice) -> str:
    if isinstance(said, Option):
        return _MENUS.get(said.name) or f"\u201c{LABELS.get(said.name, said.name)}\u201d"
    control = _words_for(Option(said.option))
    if said.option == "unused" or (said.option, said.value) in (
        ("columns", ""),
        ("tables", "none"),
    ):
        return f"choose \u201cNot used\u201d in {control}"
    if said.option in _MENUS:
        return f"use {control}"
    return f"fill in {control}" if said.value in ("", "DATE") else f"set {control} to {said.value}"
