"""What reading turned up: errors to list together, and notes to print once."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from orsched.errors import InputError

MAX_ERRORS = 50


class Findings:
    def __init__(self) -> None:
        self.errors: list[str] = []
        self.notes: list[str] = []
        self._lists: dict[str, tuple[int, dict[str, None]]] = {}

    def tally(self, note: str, item: object) -> None:
        """Add `item` to the one note that lists its like, such as rows or names."""
        if note not in self._lists:
            self._lists[note] = len(self.notes), {}
            self.notes.append(note)
        self._lists[note][1][str(item)] = None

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

    def all_notes(self) -> list[str]:
        notes = self.notes.copy()
        for note, (position, items) in self._lists.items():
            notes[position] = f"{note}: {some(items)}"
        return list(dict.fromkeys(notes))


def some(items: Iterable[object], most: int = 10) -> str:
    words = [str(item) for item in items]
    more = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + more
