"""What the commands say beside their result. It goes to stderr, so that a pipe stays clean."""

from __future__ import annotations

import sys

from orsched.report import printable


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr)


def note(message: str) -> None:
    tell(f"note: {message}")


def warn(message: str) -> None:
    tell(f"warning: {message}")
