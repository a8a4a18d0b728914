"""What reading turned up: errors to list together, warnings, and a few lines of routine notes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from orsched.errors import InputError

MAX_ERRORS = 50

# Each opens one note, in this order.
TOPICS = READ, RANKED, ASSUMED, MATCHED, UNUSED = (
    *("read", "priorities, the most urgent first", "assumed", "taken as the same", "not used"),
)

_Lists = dict[str, dict[str, None]]


class Findings:
    """An `item`, such as a row or a name, joins the others of which the same is said."""

    def __init__(self) -> None:
        self.errors: list[str] = []
        self._warnings: _Lists = {}
        self._notes: dict[str, _Lists] = {topic: {} for topic in TOPICS}

    def warn(self, text: str, item: object = None) -> None:
        """Of something that can change who is treated, if it was taken wrongly."""
        _add(self._warnings, text, item)

    def note(self, topic: str, text: str, item: object = None) -> None:
        """A `text` that ends in a space runs on into its items."""
        _add(self._notes[topic], text, item)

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
        return _texts(self._warnings)

    def notes(self) -> list[str]:
        return [f"{t}: {'; '.join(_texts(said))}" for t, said in self._notes.items() if said]


def some(items: Iterable[object], most: int = 10) -> str:
    words = [str(item) for item in items]
    more = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + more


def _add(lists: _Lists, text: str, item: object) -> None:
    items = lists.setdefault(text, {})
    if item is not None:
        items[str(item)] = None


def _texts(lists: _Lists) -> list[str]:
    return [
        (f"{text}: " if items and text[-1:].strip() else text) + some(items)
        for text, items in lists.items()
    ]
