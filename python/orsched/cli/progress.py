"""One line in a terminal that says what a long step is doing, and for how long it has run."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from time import monotonic

from orsched.wording import printable

_QUIET_SECONDS = 0.3
_REDRAW_SECONDS = 0.1

_lock = threading.RLock()
_drawn = 0  # The characters that the line has on the screen.


@contextmanager
def working(text: str) -> Iterator[Callable[[str], None]]:
    """Shows `text` with the seconds so far, and gives a function that changes the text.

    A quick step shows nothing, and nor does any step whose standard error is not a terminal.
    """

    def change(new: str) -> None:
        nonlocal text
        text = new

    def redraw() -> None:
        wait = _QUIET_SECONDS
        while not done.wait(wait):
            _draw(f"{monotonic() - began:5.1f} s  {printable(text)}")
            wait = _REDRAW_SECONDS

    if not sys.stderr.isatty():
        yield change
        return
    began, done = monotonic(), threading.Event()
    thread = threading.Thread(target=redraw, daemon=True)
    thread.start()
    try:
        yield change
    finally:
        done.set()
        thread.join()
        _erase()


@contextmanager
def line_cleared() -> Iterator[None]:
    """Keeps the line out of the way of a message."""
    with _lock:
        _erase()
        yield


def _draw(line: str) -> None:
    global _drawn
    with suppress(OSError, ValueError):  # A line that wraps could not be drawn over.
        line = line[: (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1]
    with _lock:
        _drawn = max(_drawn, len(line))
        print(f"\r{line:{_drawn}}", end="", file=sys.stderr, flush=True)


def _erase() -> None:
    global _drawn
    with _lock:
        if _drawn:  # Two more for the "^C" that a terminal echoes.
            print(f"\r{'':{_drawn + 2}}\r", end="", file=sys.stderr, flush=True)
        _drawn = 0
