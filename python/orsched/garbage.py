"""Keeps Python's garbage collector out of the way of long lists."""

from __future__ import annotations

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_ALTERING = threading.Lock()


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """A long list is very many objects that all stay, and Python would scan them over and over."""
    # Only the first caller alters the threshold, or a later one would restore the altered one.
    if not _ALTERING.acquire(blocking=False):
        yield
        return
    usual = gc.get_threshold()
    gc.set_threshold(usual[0] and max(usual[0], 100_000), *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)
        _ALTERING.release()
