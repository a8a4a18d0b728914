"""What reading turned up: errors to list together, warnings, and a few lines of routine notes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from orsched.errors import InputError
from orsched.messages import Finding, Option, Text, joined

MAX_ERRORS = 50

# Each opens one note, in this order.
TOPICS = READ, RANKED, ASSUMED, MATCHED, UNUSED = (
    *("read", "priorities, the most urgent first", "assumed", "taken as the same", "not used"),
)

_Said = TypeVar("_Said", bound=str)


class Findings:
    """An `item`, such as a row or a name, joins the others of which the same is said."""

    def __init__(self) -> None:
        self.errors: list[str] = []
        self._warnings: dict[Finding, dict[str, None]] = {}
        self._notes: dict[str, dict[str, dict[str, None]]] = {topic: {} for topic in TOPICS}

    def fail(self, place: str, cause: str, *remedy: str) -> None:
        self.errors.append(Finding(place, cause, *remedy))

    def warn(self, cause: str, item: object = None, *, place: str = "", remedy: str = "") -> None:
        """Of something that can change who is treated, if it was taken wrongly."""
        _add(self._warnings, Finding(place, cause, remedy), item)

    def note(self, topic: str, text: str, item: object = None, *, option: str = "") -> None:
        """A `text` that ends in a space runs on into its items. An `option` would change it."""
        _add(self._notes[topic], Text(text, " (", Option(option), ")") if option else text, item)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.errors += error.messages

    def raise_errors(self) -> None:
        errors = list(dict.fromkeys(self.errors))
        if len(errors) > MAX_ERRORS:
            errors[MAX_ERRORS:] = [f"... and {len(errors) - MAX_ERRORS} more"]
        if errors:
            raise InputError(*errors)

    def warnings(self) -> list[str]:
        return [
            Finding(found.place, _with_items(found.cause, items), found.remedy)
            for found, items in self._warnings.items()
        ]

    def notes(self) -> list[str]:
        return [
            Text(f"{topic}: ", joined("; ", map(_with_items, said, said.values())))
            for topic, said in self._notes.items()
            if said
        ]


def some(items: Iterable[object], most: int = 10) -> str:
    words = [str(item) for item in items]
    more = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + more


def _add(lists: dict[_Said, dict[str, None]], text: _Said, item: object) -> None:
    items = lists.setdefault(text, {})
    if item is not None:
        items[str(item)] = None


def _with_items(text: str, items: dict[str, None]) -> str:
    return Text(text, ": " if items and text[-1:].strip() else "", some(items))
