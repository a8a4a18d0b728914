"""Lets a command finish its work though its standard output or error is full or closed."""

from __future__ import annotations

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO


class Stream:
    """Passes text on until that fails. It then keeps the `error`, and drops all further text."""

    def __init__(self, stream: TextIO | None) -> None:
        self.error: OSError | None = None
        self._stream = stream
        if isinstance(stream, io.TextIOWrapper) and not stream.closed:
            stream.reconfigure(errors="backslashreplace")  # A narrow code page must not end a run.

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        if self.error is None:
            try:
                self._open_stream().write(text)
            except OSError as error:
                self._give_up(error)
        return len(text)

    def flush(self) -> None:
        if self.error is None and self._stream is not None:
            try:
                self._open_stream().flush()
            except OSError as error:
                self._give_up(error)

    def isatty(self) -> bool:
        try:
            return self._open_stream().isatty()
        except OSError:
            return False

    def _open_stream(self) -> TextIO:
        if self._stream is None or self._stream.closed:
            raise OSError(errno.EBADF, "it is closed")
        return self._stream

    def _give_up(self, error: OSError) -> None:
        self.error = error
        with suppress(OSError):  # Python would try the buffered text again when it exits.
            _point_at_nothing(self._open_stream().fileno())


@contextmanager
def guarded_streams() -> Iterator[Stream]:
    """Puts a `Stream` in the place of both standard streams, and gives that of the output."""
    for descriptor in (1, 2):
        try:
            os.fstat(descriptor)
        except OSError:  # The next file that is opened would get this number, and stray text.
            _point_at_nothing(descriptor)
    before = sys.stdout, sys.stderr
    sys.stdout, sys.stderr = output, errors = Stream(sys.stdout), Stream(sys.stderr)
    try:
        yield output
    finally:
        output.flush()
        errors.flush()
        sys.stdout, sys.stderr = before


def _point_at_nothing(descriptor: int) -> None:
    nothing = os.open(os.devnull, os.O_WRONLY)
    if nothing == descriptor:
        os.set_inheritable(descriptor, True)
    else:
        os.dup2(nothing, descriptor)
        os.close(nothing)
